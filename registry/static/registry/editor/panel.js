// The side panel: the details of whatever is selected.

import { all, closest, one } from "../js/dom.js";
import { actionsFor, itemOf, nodeOf } from "./actions.js";
import { addGroup, addParameter } from "./commands.js";
import { focusDiagram, viewOptions } from "./diagram.js";
import { check, choice, group, itemLink, number, reference, remarks, words } from "./fields.js";
import { FORMS } from "./forms.js";
import * as model from "./model.js";
import { choices, labels, setup, text } from "./setup.js";
import { change, isLocked, on, otherUsers, select, store } from "./store.js";
import { fill, fold } from "./strings.js";
import { answerText, removeTree, selectionAt, toTree } from "./tree_commands.js";
import {
  addBranch,
  answersOf,
  linkOf,
  removeBranch,
  setSplitMode,
  splitMode,
} from "./tree_edits.js";
import { bullets, button, h, link, put } from "./widgets.js";

const MAX_LISTED = 60;
const panel = one("#editor-panel", HTMLElement);
let showsMore = false;
/** @type {string | undefined} */
let shownKey;

/** @type {(title: string, code?: string | Falsy) => HTMLElement} */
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
  const used = new Set(model.linkedCodes(store.doc));
  const lists = h("div.stack");
  /** @param {Entry} entry */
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
  /** @param {string} filter */
  const show = (filter) => {
    const matching = items.filter(({ item }) =>
      fold(`${item.name} ${item.code}`).includes(fold(filter)),
    );
    /** @param {string} list */
    const section = (list) => {
      const found = matching.filter((entry) => entry.list === list);
      const more =
        found.length > MAX_LISTED &&
        h("p.note", {}, fill(text.andMore, { items: "…", count: found.length - MAX_LISTED }));
      return (
        found.length > 0 &&
        h(
          "div",
          {},
          h("h3", {}, labels[list]),
          h("ul.entry-list", {}, found.slice(0, MAX_LISTED).map(row)),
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

/** @type {(item: Item, canUnshare: boolean) => Content} */
function sharedNotice(item, canUnshare) {
  if (!otherUsers(item).length) return null;
  const unlock = () => {
    store.unlocked.add(item.code);
    render();
    focusDetails();
  };
  const unshare = () => change((doc) => void delete model.getEntry(doc, item.code).item.shared);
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

/** @param {Entry} entry */
function itemForm({ item, list, path, barrier }) {
  const owner = barrier ?? item;
  const items = [...model.index(store.doc).values()];
  /** @param {string} code */
  const usersOf = (code) =>
    items.filter(
      (other) => other.list !== "degradation" && model.linkedCodes(other.item).includes(code),
    );
  const users = usersOf(item.code).map((other) => other.item);
  const isHeldShared = usersOf(owner.code).some((other) => other.item.shared);
  const isStoredGroup = list === "common_causes" && item.shared && store.users.has(item.code);
  /** @type {(doc: Bowtie, isShared: boolean) => void} */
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
          users.slice(0, MAX_LISTED).map(({ code }) => h("li", {}, itemLink(code))),
        ),
      ),
  ];
}

/** @type {(node: SplitNode, path: Path) => Content} */
function splitForm(node, path) {
  const mode = splitMode(node);
  /** @type {(doc: Bowtie, mode: string) => void} */
  const apply = (doc, chosen) => setSplitMode(doc, path, chosen);
  /** @type {(branch: Branch, place: number) => HTMLElement} */
  const branch = (_, place) => {
    const own = [...path, "branches", place];
    const remove = () => change((doc) => removeBranch(doc, path, place));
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
  /** @type {Pair[]} */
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
        button(text.addBranch, () => change((doc) => addBranch(doc, path)), { id: "add-branch" }),
      ),
    ),
  ];
}

/** @param {{node: TreeNode, path: Path}} selected */
function answerLinks({ node, path }) {
  const links = answersOf(node).map(({ answer, steps }, place) => {
    const follow = () => select(selectionAt([...path, ...steps]));
    return h("li", {}, link(`→ ${answerText(node, answer, place)}`, follow));
  });
  return h("ul.cluster.ways", {}, links);
}

function actionButtons() {
  /** @param {Action} action */
  const isWanted = ({ inPanel, key = "" }) => inPanel || ["f", "o", "Delete"].includes(key);
  const actions = actionsFor(store.selection, viewOptions.view).filter(isWanted);
  return h(
    "div.cluster.panel-actions",
    {},
    actions.map(({ label, run }) => button(label, run)),
  );
}

/** @param {{node: TreeNode, path: Path}} selected */
function nodeForm({ node, path }) {
  const key = linkOf(node)?.key;
  return [
    key && heading(key === "outcome" ? text.sequenceEnd : labels.event_tree),
    key && remarks([...path, key]),
    "split" in node && splitForm(node, path),
    key !== "outcome" && answerLinks({ node, path }),
  ];
}

export function render() {
  const { selection } = store;
  const [node, entry] = [nodeOf(selection), itemOf(selection)];
  const hadFocus = panel.contains(document.activeElement);
  const focused = document.activeElement?.id ?? "";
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
  if (hadFocus && successor && !successor.matches(":disabled")) successor.focus();
  else if (hadFocus) focusDiagram();
}

// Each problem goes to the nearest field on its path.
function showRemarks() {
  const { numbers = {}, problems = [], code } = store.drawn ?? {};
  const places = new Map(
    all(".remarks", HTMLElement, panel).map((each) => [each.dataset.path ?? "", each]),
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
  field?.closest("details")?.setAttribute("open", "");
  (field ?? all(":is(input, select, textarea, button):enabled", HTMLElement, panel).at(0))?.focus();
}

// The links and buttons of a split repeat the labels being typed.
function refreshSplitLinks() {
  const selected = nodeOf(store.selection);
  if (!selected || !("split" in selected.node)) return;
  one(".ways", Element, panel).replaceWith(answerLinks(selected));
  one(".panel-actions", Element, panel).replaceWith(actionButtons());
}

export function startPanel() {
  let sharing = "";
  const usersShown = () =>
    String(otherUsers(itemOf(store.selection)?.barrier ?? itemOf(store.selection)?.item));
  const refresh = () => {
    sharing = usersShown();
    render();
  };
  on("select", refresh);
  on("change", ({ isTyping }) => (isTyping ? showRemarks() : refresh()));
  on("drawn", () => (usersShown() === sharing ? showRemarks() : refresh()));
  on("details", focusDetails);
  panel.addEventListener("input", refreshSplitLinks);
  panel.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape" || (key === "Enter" && closest(target, "input", Element))) focusDiagram();
  });
  render();
}
