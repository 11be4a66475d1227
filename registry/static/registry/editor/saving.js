// Saving the draft as a revision, and merging it with what a colleague saved first.

import { flushDraft, stopAutosave } from "./autosave.js";
import { goTo } from "./results.js";
import { call } from "./server.js";
import { setup, text } from "./setup.js";
import { replace, store } from "./store.js";
import { bullets, dialog, h, notice, noticeText, put, toast } from "./widgets.js";

let reason = setup.who.hazard ? "" : text.firstReason;
let isBusy = false;

/**
 * One dialog at a time, however often its button is pressed while the server answers.
 * @param {() => Promise<void>} task
 */
const oneAtATime = (task) => async () => {
  if (isBusy) return;
  isBusy = true;
  await task().finally(() => (isBusy = false));
};

/** @param {Clash} clash */
function clashFields({ key, subject, ...sides }) {
  /** @param {"mine" | "theirs"} value */
  const side = (value) =>
    h(
      "label.choice",
      {},
      h("input", { type: "radio", name: key, value, required: true }),
      h("div", {}, h("b", {}, text[value]), " ", sides[value]),
    );
  return h("fieldset.field.clash", {}, h("legend", {}, subject), side("mine"), side("theirs"));
}

/** @returns {Promise<void>} */
async function mergeDraft() {
  const { state } = store;
  const offer = await call("merge", state);
  if (!offer) return;
  if ("refused" in offer) return toast(offer.refused);
  const content = [
    offer.revisions.map((line) => h("p", {}, line)),
    h("div", {}, h("h3", {}, text.theirChanges), bullets(offer.changes)),
    h("p.notice", {}, offer.clashes.length ? text.clashes : text.noClash),
    offer.clashes.map(clashFields),
  ];
  const chosen = await dialog(text.mergeTitle, content, text.merge);
  const merged = chosen && (await call("merge", { ...state, choices: Object.fromEntries(chosen) }));
  if (!merged) return;
  if ("refused" in merged) return toast(merged.refused);
  if (merged.seen !== offer.seen || state !== store.state) return mergeDraft();
  notice("behind");
  replace(merged.state);
  toast(text.merged);
}

/** @param {Review} review */
function summary({ changes, shared, hazards }) {
  const others = hazards.length > 0 && [h("p", {}, text.alsoRevised), bullets(hazards)];
  return [
    setup.who.hazard &&
      h(
        "div",
        {},
        h("h3", {}, text.yourChanges),
        changes.length ? bullets(changes) : h("p", {}, text.unchanged),
      ),
    shared.length > 0 &&
      h("div.notice.warning", {}, h("p", {}, text.sharedChanges), bullets(shared), others),
  ];
}

function areaField() {
  const options = [["", text.noArea], ...setup.areas].map(([value, name]) =>
    h("option", { value }, name),
  );
  return h(
    "div.field",
    {},
    h("label", { for: "save-area" }, text.area),
    h("select", { id: "save-area", name: "area" }, options),
  );
}

/** @returns {Promise<void>} */
async function saveDraft() {
  const { state } = store;
  const review = await call("review", state);
  if (!review) return;
  if ("refused" in review) {
    toast(text.fixFirst);
    if (store.drawn?.problems.length) goTo(store.drawn.problems[0]);
    return;
  }
  if ("behind" in review) return mergeDraft();
  if (state !== store.state) return saveDraft();
  let { consent } = review;
  const changes = h("div.stack", {}, summary(review));
  const error = h("p.field-error", { role: "alert" });
  const input = h("input", {
    id: "save-reason",
    value: reason,
    required: true,
    maxlength: 2000,
    autocomplete: "off",
  });
  input.addEventListener("input", () => (reason = input.value));
  let isBehind = false;
  /** @param {FormData} form */
  const submit = async (form) => {
    const area = Number(form.get("area")) || null;
    const version = await flushDraft();
    const answer = await call("save", { ...state, reason, consent, area, version });
    error.textContent = "";
    if (!answer) error.textContent = noticeText("server");
    else if ("refused" in answer) error.textContent = answer.refused;
    else if ("changes" in answer) {
      consent = answer.consent;
      put(changes, summary(answer));
    } else if ("behind" in answer) {
      isBehind = true;
      return true;
    } else {
      // Here, since the revision is stored even if the dialog was closed while the server worked.
      stopAutosave();
      location.assign(answer.url);
      return true;
    }
    return false;
  };
  const fields = [
    h("div.field", {}, h("label", { for: input.id }, text.reason), input, error),
    !setup.who.hazard && setup.areas.length > 0 && areaField(),
  ];
  await dialog(text.saveTitle, [changes, fields], text.save, submit);
  if (isBehind) return mergeDraft();
}

export const save = oneAtATime(saveDraft);
export const merge = oneAtATime(mergeDraft);
