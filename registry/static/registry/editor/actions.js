// What can be done to the selection. Each action has a label, and most have a key.

import * as commands from "./commands.js";
import { find, get, index, lengthAt, parsePath } from "./model.js";
import { labels, text } from "./setup.js";
import { emit, store } from "./store.js";
import { nodeActions } from "./tree_commands.js";
import { linkOf, nodeAt } from "./tree_edits.js";

/** @type {Record<string, string[]>} */
const KEYS_BY_KIND = { condition: ["conditions"], barrier: ["barriers"], control: ["controls"] };
const KEYS_IN_TREES = ["inputs", "occurs_when", "fails_when", "conditions", "barriers", "controls"];

/** @param {Selected} selection */
export function nodeOf(selection) {
  const path = selection.path && parsePath(selection.path);
  const node = path && nodeAt(store.doc, path);
  return node ? { node, path } : null;
}

/** @param {Selected} selection */
export function itemOf(selection) {
  const node = nodeOf(selection)?.node;
  return find(store.doc, node ? linkOf(node)?.code : selection.code);
}

/**
 * The list, or the single key, through which the selected item is drawn where it is.
 * @param {Selected} selection
 * @returns {Place | null}
 */
export function placeOf(selection, items = index(store.doc)) {
  const { code, kind = "", parent, path } = selection;
  const entry = items.get(code);
  if (!entry || path || parent === code) return null;
  const owner = items.get(
    parent ?? (kind === "control" ? selection.factor : (selection.threat ?? selection.outcome)),
  );
  if (owner) {
    for (const key of parent ? KEYS_IN_TREES : (KEYS_BY_KIND[kind] ?? [])) {
      const value = get(owner.item, [key]);
      const place = { path: [...owner.path, key], owner: owner.item.code, key };
      if (value === code) return place;
      if (!Array.isArray(value) || !value.includes(code)) continue;
      const drawnAt = Number(selection.index);
      return { ...place, index: value[drawnAt] === code ? drawnAt : value.indexOf(code) };
    }
  }
  if (!["threats", "outcomes", "degradation"].includes(entry.list)) return null;
  return { ...ownPlace(entry), owner: entry.barrier?.code, key: entry.list };
}

/** @type {(entry: Entry) => ListPlace} */
const ownPlace = ({ path }) => ({ path: path.slice(0, -1), index: Number(path.at(-1)) });

/**
 * @param {Place | null} place
 * @returns {place is ListPlace}
 */
export const isInList = (place) => place?.index !== undefined;

/**
 * Moves the selected item along its list.
 * @param {number} step
 */
export function shift(step) {
  const { selection } = store;
  const place = placeOf(selection);
  if (!isInList(place)) return;
  const to = place.index + step;
  if (to < 0 || to >= lengthAt(store.doc, place.path)) return;
  commands.move(place, { ...place, index: to }, { ...selection, index: to });
}

/** @type {(owner: string) => Action[]} */
function inputActions(owner) {
  return [
    { label: text.addEvent, key: "e", run: () => commands.addInput(owner, "event") },
    { label: text.addOr, key: "g", run: () => commands.addInput(owner, "or") },
    { label: text.addAnd, key: "a", run: () => commands.addInput(owner, "and") },
  ];
}

/** @type {(entry: Entry, place: Place | null, view: string) => (Action | Falsy)[]} */
function addActions({ item, list }, place, view) {
  const { code } = item;
  const { owner, key } = place ?? {};
  /** @type {(to: string, slot: CodeListKey, shortcut: string, at?: number) => Action} */
  const adding = (to, slot, shortcut, at) => ({
    label: commands.SLOTS[slot].title,
    key: shortcut,
    run: () => commands.addTo(to, slot, at),
  });
  const hasLogic = ["threats", "barriers"].includes(list);
  if (list === "gates" || (hasLogic && view === "fault-tree")) return inputActions(code);
  if (list === "events" && owner && key !== "conditions") return inputActions(owner);
  const hasLine = list === "threats" || (list === "outcomes" && !store.doc.event_tree);
  const isOnLine = key === "barriers" || key === "controls";
  return [
    hasLine && adding(code, "barriers", "b"),
    hasLine && adding(code, "conditions", "c"),
    owner && isOnLine && isInList(place) && adding(owner, key, "b", place.index + 1),
    owner && key === "conditions" && adding(owner, "barriers", "b"),
    list === "degradation" && adding(code, "controls", "b"),
    list === "barriers" && { label: text.addFactor, key: "d", run: () => commands.addFactor(code) },
  ];
}

/** @type {(path: Path, title?: string) => Action} */
const renameAction = (path, title = text.rename) => ({
  label: text.rename,
  key: "F2",
  run: () => commands.rename(title, path),
});

/** @type {(label: string, run: () => unknown) => Action} */
const panelAction = (label, run) => ({ label, inPanel: true, run });

/** @type {(entry: Entry, selection: Selected, view: string) => (Action | Falsy)[]} */
function itemActions(entry, selection, view) {
  const { item, list, path } = entry;
  const { code } = item;
  const place = placeOf(selection);
  const isUngroupedEvent =
    list === "events" && !store.doc.common_causes?.some(({ members }) => members.includes(code));
  const canOpen =
    ["threats", "barriers", "gates"].includes(list) && (view !== "fault-tree" || selection.parent);
  const open = () => emit("view", { view: "fault-tree", root: code, selection: { code } });
  const canReorder = isInList(place) && lengthAt(store.doc, place.path) > 1;
  const isPlantWide = item.shared && store.users.has(code);
  const staysShared = list === "common_causes" && isPlantWide;
  const canRemove = !selection.path && !staysShared && selection.parent !== code;
  const next = place?.owner ? { code: place.owner } : { kind: "hazard" };
  const remove = () => commands.removeFrom(place ?? ownPlace(entry), item.name, next);
  return [
    ...addActions(entry, place, view),
    canOpen && { label: text.openTree, key: "f", run: open },
    renameAction([...path, "name"]),
    isUngroupedEvent && panelAction(text.develop, () => commands.develop(code)),
    isUngroupedEvent && panelAction(text.addGroup, () => commands.addGroup([code])),
    !isPlantWide && panelAction(text.changeCode, () => commands.changeCode(code)),
    canReorder && panelAction(text.earlier, () => shift(-1)),
    canReorder && panelAction(text.later, () => shift(1)),
    canRemove && { label: text.remove, key: "Delete", run: remove },
  ];
}

/** @type {(selection: Selected, view: string) => Action[]} */
export function actionsFor(selection, view) {
  const inTree = nodeOf(selection);
  const entry = itemOf(selection);
  const openEventTree = () => emit("view", { view: "event-tree" });
  return [
    ...(inTree ? nodeActions(inTree.path) : []),
    inTree && "split" in inTree.node && renameAction([...inTree.path, "split"]),
    selection.kind === "outcome" &&
      store.doc.event_tree && { label: text.openEventTree, run: openEventTree },
    ...(entry ? itemActions(entry, selection, view) : []),
    selection.kind === "hazard" && renameAction(["name"], labels.hazard),
    selection.kind === "top" && renameAction(["top_event"], labels.top_event),
  ].filter((action) => !!action);
}
