// The side panel: the details of whatever is selected.

import { actionsFor, itemOf, nodeOf } from "./actions.js";
import { addGroup, addParameter } from "./edits.js";
import { check, choice, group, itemLink, number, reference, remarks, words } from "./fields.js";
import { FORMS } from "./forms.js";
import * as model from "./model.js";
import { bullets, button, choices, fill, fold, h, labels, link, put, setup, text } from "./page.js";
import { focusStage, looking } from "./stage.js";
import { change, isLocked, on, otherUsers, select, store } from "./store.js";
import { addBranch, answerText, at, removeTree, toTree } from "./tree_edits.js";

const MOST_LISTED = 60;
const panel = document.getElementById("editor-panel");
let showsMore = false;
let shownKey;

const heading = (title, code) =>
  h("div.cluster.apart", {}, h("h2", {}, title), code && h("span.code", {}, code));

function hazardForm() {
  const isTree = Boolean(store.doc.event_tree);
  const convert = isTree ? button(text.toLines, removeTree) : button(text.toTree, toTree);
  return [
    heading(labels.hazard, setup.who.hazard && store.doc.code),
    words(["name"], { required: true }),
    words(["top_event"], { required: true }),
    !setup.who.hazard && words(["code"], { required: true, hint: text.autoCode, maxlength: 100 }),
    words(["description"], { long: true }),
    number(["demands_per_year"], { optional: true }),
    group(
      ["event_tree"],
      text.rightSide,
      h("p.soft", {}, isTree ? text.asTree : text.asLines),
      h("div", {}, convert),
    ),
  ];
}

function allItems() {
  const items = [...model.index(store.doc).values()];
  const used = new Set(model.named(store.doc));
  const lists = h("div.stack");
  const row = ({ item, list }) => {
    const isUnused =
      ["barriers", "gates", "events", "parameters"].includes(list) && !used.has(item.code);
    return h(
      "li",
      {},
      link(item.name || item.code, () => select({ code: item.code })),
      isUnused && h("span.badge.caution", {}, text.unused),
    );
  };
  const show = (filter) => {
    const matching = items.filter(({ item }) =>
      fold(`${item.name} ${item.code}`).includes(fold(filter)),
    );
    const section = (list) => {
      const found = matching.filter((entry) => entry.list === list);
      const more =
        found.length > MOST_LISTED &&
        h("p.note", {}, fill(text.andMore, { items: "…", count: found.length - MOST_LISTED }));
      return (
        found.length > 0 &&
        h(
          "div",
          {},
          h("h3", {}, labels[list]),
          h("ul.entry-list", {}, found.slice(0, MOST_LISTED).map(row)),
          more,
        )
      );
    };
    put(lists, [...model.LISTS, "degradation"].map(section));
  };
  show("");
  const input = h("input", { id: "item-filter", type: "search", oninput: () => show(input.value) });
  return [
    heading(text.allItems),
    h(
      "div.cluster",
      {},
      button(text.addParameter, addParameter),
      button(text.addGroup, () => addGroup([])),
    ),
    h("div.field", {}, h("label", { for: input.id }, text.filter), input),
    lists,
  ];
}

function sharedNotice(item, canUnshare) {
  if (!otherUsers(item).length) return null;
  const unlock = () => {
    store.unlocked.add(item.code);
    render();
    focusDetails();
  };
  const unshare = () => change((doc) => void delete model.find(doc, item.code).item.shared);
  const buttons = [
    isLocked(item) && button(text.unlock, unlock),
    canUnshare && button(text.unshare, unshare),
  ];
  return h(
    "div.notice.warning",
    {},
    h("p", {}, text.sharedWarning),
    bullets(otherUsers(item)),
    h("div.cluster", {}, buttons),
  );
}

function itemForm({ item, list, path, barrier }) {
  const owner = barrier ?? item;
  const items = [...model.index(store.doc).values()];
  const usersOf = (code) =>
    items.filter((other) => other.list !== "degradation" && model.named(other.item).includes(code));
  const users = usersOf(item.code).map((other) => other.item);
  const isHeldShared = usersOf(owner.code).some((other) => other.item.shared);
  const isStoredGroup = list === "common_causes" && item.shared && store.users.has(item.code);
  const apply = (doc, isShared) =>
    isShared ? model.share(doc, item.code) : model.set(doc, [...path, "shared"], undefined);
  const hint = isStoredGroup ? text.staysShared : isHeldShared && text.sharedByParent;
  const more = h(
    "details",
    { open: showsMore, ontoggle: () => (showsMore = more.open) },
    h("summary", {}, text.more),
    h(
      "div.stack.tight",
      {},
      !["gates", "outcomes"].includes(list) && words([...path, "source"], { long: true }),
      words([...path, "description"], { long: true }),
      model.SHAREABLE.includes(list) &&
        check([...path, "shared"], { apply, disabled: Boolean(hint), hint }),
    ),
  );
  return [
    heading(choices.item[list], item.code),
    sharedNotice(owner, !isHeldShared && !isStoredGroup),
    remarks(path),
    h(
      "fieldset.stack.details",
      { disabled: isLocked(owner) },
      words([...path, "name"], { required: true }),
      FORMS[list](item, path),
      more,
    ),
    users.length > 0 &&
      h(
        "div",
        {},
        h("h3", {}, text.usedBy),
        h(
          "ul.entry-list",
          {},
          users.slice(0, MOST_LISTED).map(({ code }) => h("li", {}, itemLink(code))),
        ),
      ),
  ];
}

function splitForm(node, path) {
  const mode = "when" in node.branches[0] ? "when" : "probability";
  const apply = (doc, key) => {
    const split = model.get(doc, path);
    split.branches = split.branches.map(({ label, then }) => ({ label, [key]: "", then }));
  };
  const branch = (_, place) => {
    const own = [...path, "branches", place];
    const remove = () =>
      change((doc) => model.pruning(doc, () => model.get(doc, path).branches.splice(place, 1)));
    return h(
      "div.branch",
      {},
      words([...own, "label"], { required: true, label: `${labels.label} ${place + 1}` }),
      mode === "when"
        ? reference([...own, mode], "conditions")
        : number([...own, mode], { label: `${labels[mode]} ${place + 1}` }),
      button("×", remove, {
        "aria-label": fill(text.removeNamed, { name: `${labels.label} ${place + 1}` }),
        disabled: node.branches.length < 2,
      }),
    );
  };
  const modes = ["probability", "when"].map((key) => [key, choices.model[key]]);
  return [
    heading(text.split),
    words([...path, "split"], { required: true }),
    choice([...path, "given_by"], modes, { label: text.quantifiedBy, value: mode, apply }),
    group(
      [...path, "branches"],
      labels.branches,
      node.branches.map(branch),
      h(
        "div",
        {},
        button(text.addBranch, () => addBranch(path), { id: "add-branch" }),
      ),
    ),
  ];
}

function waysOn({ node, path }) {
  const way = ([steps, answer], place) =>
    h(
      "li",
      {},
      link(`→ ${answerText(node, answer) || place + 1}`, () => select(at([...path, ...steps]))),
    );
  return h("ul.cluster.ways", {}, model.ways(node).map(way));
}

function actionButtons() {
  const isWanted = ({ inPanel, key }) => inPanel || ["f", "o", "Delete"].includes(key);
  const actions = actionsFor(store.selection, looking.view).filter(isWanted);
  return h(
    "div.cluster.panel-actions",
    {},
    actions.map(({ label, run }) => button(label, run)),
  );
}

function nodeForm({ node, path }) {
  const kind = ["outcome", "barrier", "condition"].find((key) => key in node);
  return [
    kind
      ? [
          heading(kind === "outcome" ? text.sequenceEnd : labels.event_tree),
          remarks([...path, kind]),
        ]
      : splitForm(node, path),
    kind !== "outcome" && waysOn({ node, path }),
  ];
}

export function render() {
  const { selection } = store;
  const [node, entry] = [nodeOf(selection), itemOf(selection)];
  const hadFocus = panel.contains(document.activeElement);
  const focused = document.activeElement.id;
  const key = selection.path ?? selection.code ?? selection.kind;
  put(
    panel,
    selection.kind === "items" ? allItems() : !node && !entry && hazardForm(),
    node && nodeForm(node),
    entry && itemForm(entry),
    (node || entry) && actionButtons(),
  );
  if (key !== shownKey) panel.scrollTop = 0;
  const successor = key === shownKey && document.getElementById(focused);
  shownKey = key;
  showRemarks();
  if (hadFocus && successor && !successor.disabled) successor.focus();
  else if (hadFocus) focusStage();
}

// Each problem goes to the nearest field on its path.
function showRemarks() {
  const { numbers = {}, problems = [], code } = store.drawn ?? {};
  const places = new Map(
    [...panel.querySelectorAll(".remarks")].map((each) => [each.dataset.path, each]),
  );
  for (const [path, place] of places) {
    put(
      place,
      Object.hasOwn(numbers, path) &&
        h("p.reading", {}, fill(text.readAs, { number: numbers[path] })),
    );
    document.getElementById(place.id.replace(/-remarks$/, ""))?.removeAttribute("aria-invalid");
  }
  for (const { path, message, unfinished } of problems) {
    const steps = model.parsePath(path);
    while (steps.length && !places.has(model.pathText(steps))) steps.pop();
    const place = places.get(model.pathText(steps));
    const isFurtherOn =
      steps[0] === "event_tree" &&
      (steps.length === 1 || model.parsePath(path).includes("then", steps.length));
    if (!place || isFurtherOn) continue;
    place.append(h(unfinished ? "p.to-do" : "p.field-error", {}, message));
    if (!unfinished)
      document
        .getElementById(place.id.replace(/-remarks$/, ""))
        ?.setAttribute("aria-invalid", "true");
  }
  if (code) document.getElementById("field-code")?.setAttribute("placeholder", code);
}

export function focusDetails(path = "") {
  const field = document.getElementById(`field-${encodeURIComponent(path)}`);
  if (field?.closest("details")) field.closest("details").open = true;
  (field ?? panel.querySelector(":is(input, select, textarea, button):enabled"))?.focus();
}

function redoLinks() {
  panel.querySelector(".ways").replaceWith(waysOn(nodeOf(store.selection)));
  panel.querySelector(".panel-actions").replaceWith(actionButtons());
}

export function startPanel() {
  let sharing = "";
  const usersShown = () =>
    String(otherUsers(itemOf(store.selection)?.barrier ?? itemOf(store.selection)?.item));
  const redo = () => {
    sharing = usersShown();
    render();
  };
  on("select", redo);
  on("change", ({ isTyping }) => (isTyping ? showRemarks() : redo()));
  on("drawn", () => (usersShown() === sharing ? showRemarks() : redo()));
  on("details", focusDetails);
  // The links and buttons of a split repeat its answers.
  panel.addEventListener("input", () => nodeOf(store.selection)?.node.branches && redoLinks());
  panel.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape" || (key === "Enter" && target.matches("input"))) focusStage();
  });
  render();
}
