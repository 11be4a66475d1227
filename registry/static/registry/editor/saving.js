// Saving the draft as a revision, and merging it with what a colleague saved first.

import { goTo } from "./figures.js";
import { forget, settle } from "./keeper.js";
import { bullets, dialog, h, notice, put, setup, text, toast } from "./page.js";
import { call } from "./server.js";
import { replace, store } from "./store.js";

let reason = setup.who.hazard ? "" : text.firstReason;
let isBusy = false;

// One dialog at a time, however often its button is pressed while the server answers.
const alone = (task) => async () => {
  if (isBusy) return;
  isBusy = true;
  await task().finally(() => (isBusy = false));
};

function clashFields({ key, subject, ...sides }) {
  const side = (value) =>
    h(
      "label.choice",
      {},
      h("input", { type: "radio", name: key, value, required: true }),
      h("div", {}, h("b", {}, text[value]), " ", sides[value]),
    );
  return h("fieldset.field.clash", {}, h("legend", {}, subject), side("mine"), side("theirs"));
}

async function mergeDraft() {
  const { state } = store;
  const offer = await call("merge", state);
  if (!offer?.state) return toast(offer?.refused ?? "");
  const content = [
    offer.revisions.map((line) => h("p", {}, line)),
    h("div", {}, h("h3", {}, text.theirChanges), bullets(offer.changes)),
    h("p.notice", {}, offer.clashes.length ? text.clashes : text.noClash),
    offer.clashes.map(clashFields),
  ];
  const chosen = await dialog(text.mergeTitle, content, text.merge);
  const merged = chosen && (await call("merge", { ...state, choices: Object.fromEntries(chosen) }));
  if (!merged?.state) return;
  if (merged.seen !== offer.seen || state !== store.state) return mergeDraft();
  notice("behind");
  replace(merged.state);
  toast(text.merged);
}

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

async function saveDraft() {
  const { state } = store;
  let answer = await call("review", state);
  if (!answer) return;
  if (answer.refused) {
    toast(text.fixFirst);
    if (store.drawn?.problems.length) goTo(store.drawn.problems[0]);
    return;
  }
  if (answer.behind) return mergeDraft();
  if (state !== store.state) return saveDraft();
  let { consent } = answer;
  const changes = h("div.stack", {}, summary(answer));
  const error = h("p.field-error", { role: "alert" });
  const input = h("input", {
    id: "save-reason",
    value: reason,
    required: true,
    maxlength: 2000,
    autocomplete: "off",
  });
  input.addEventListener("input", () => (reason = input.value));
  const submit = async (form) => {
    const area = Number(form.get("area")) || null;
    answer = await call("save", { ...state, reason, consent, area, version: await settle() });
    error.textContent = answer
      ? (answer.refused ?? "")
      : document.querySelector("#editor-notices .error p").textContent;
    if (answer?.changes) {
      consent = answer.consent;
      put(changes, summary(answer));
    }
    return Boolean(answer?.url || answer?.behind);
  };
  const fields = [
    h("div.field", {}, h("label", { for: input.id }, text.reason), input, error),
    !setup.who.hazard && setup.areas.length > 0 && areaField(),
  ];
  await dialog(text.saveTitle, [changes, fields], text.save, submit);
  if (answer?.behind) return mergeDraft();
  if (!answer?.url) return;
  forget();
  location.assign(answer.url);
}

export const save = alone(saveDraft);
export const merge = alone(mergeDraft);
