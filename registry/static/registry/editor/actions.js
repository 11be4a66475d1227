// What can be done to the selection. Each action has a label, and most have a key.

import * as edits from "./edits.js";
import { find, get, index, parsePath } from "./model.js";
import { labels, text } from "./page.js";
import { emit, store } from "./store.js";
import { nodeActions } from "./tree_edits.js";

const KEYS_BY_KIND = { condition: ["conditions"], barrier: ["barriers"], control: ["controls"] };
const KEYS_IN_TREES = ["inputs", "occurs_when", "fails_when", "conditions", "barriers", "controls"];

export function nodeOf(selection) {
  const path = selection.path && parsePath(selection.path);
  const node = path && get(store.doc, path);
  return node ? { node, path } : null;
}

export function itemOf(selection) {
  const { node } = nodeOf(selection) ?? {};
  return find(store.doc, node ? (node.barrier ?? node.condition ?? node.outcome) : selection.code);
}

// The list, or the single key, through which the selected item is drawn where it is.
export function placeOf(selection, items = index(store.doc)) {
  const { code, kind, parent, path } = selection;
  const entry = items.get(code);
  if (!entry || path || parent === code) return null;
  const ownerCode =
    parent ?? (kind === "control" ? selection.factor : (selection.threat ?? selection.outcome));
  const owner = items.get(ownerCode);
  for (const key of owner ? (parent ? KEYS_IN_TREES : (KEYS_BY_KIND[kind] ?? [])) : []) {
    const value = owner.item[key];
    const place = { path: [...owner.path, key], owner: ownerCode, key };
    if (value === code) return place;
    if (!Array.isArray(value) || !value.includes(code)) continue;
    return {
      ...place,
      index: value[selection.index] === code ? Number(selection.index) : value.indexOf(code),
    };
  }
  if (!["threats", "outcomes", "degradation"].includes(entry.list)) return null;
  return {
    path: entry.path.slice(0, -1),
    index: entry.path.at(-1),
    owner: entry.barrier?.code,
    key: entry.list,
  };
}

export function shift(step) {
  const { selection } = store;
  const place = placeOf(selection);
  const to = place?.index + step;
  if (!place || get(store.doc, place.path)[to] === undefined) return;
  edits.move(place, { ...place, index: to }, { ...selection, index: to });
}

function inputActions(owner) {
  return [
    { label: text.addEvent, key: "e", run: () => edits.addInput(owner, "event") },
    { label: text.addOr, key: "g", run: () => edits.addInput(owner, "or") },
    { label: text.addAnd, key: "a", run: () => edits.addInput(owner, "and") },
  ];
}

function addActions({ item, list }, place, view) {
  const { code } = item;
  const adding = (owner, key, shortcut, at) => ({
    label: edits.SLOTS[key].title,
    key: shortcut,
    run: () => edits.addTo(owner, key, at),
  });
  const hasLogic = ["threats", "barriers"].includes(list);
  if (list === "gates" || (hasLogic && view === "fault-tree")) return inputActions(code);
  if (list === "events" && place && place.key !== "conditions") return inputActions(place.owner);
  const hasLine = list === "threats" || (list === "outcomes" && !store.doc.event_tree);
  const isOnLine = ["barriers", "controls"].includes(place?.key);
  return [
    hasLine && [adding(code, "barriers", "b"), adding(code, "conditions", "c")],
    isOnLine && adding(place.owner, place.key, "b", place.index + 1),
    place?.key === "conditions" && adding(place.owner, "barriers", "b"),
    list === "degradation" && adding(code, "controls", "b"),
    list === "barriers" && { label: text.addFactor, key: "d", run: () => edits.addFactor(code) },
  ].flat();
}

function itemActions(entry, selection, view) {
  const { item, list, path } = entry;
  const place = placeOf(selection);
  const isGrouped = store.doc.common_causes?.some(({ members }) => members.includes(item.code));
  const opens =
    ["threats", "barriers", "gates"].includes(list) && (view !== "fault-tree" || selection.parent);
  const open = () =>
    emit("view", { view: "fault-tree", root: item.code, selection: { code: item.code } });
  const isReordered = place?.index !== undefined && get(store.doc, place.path).length > 1;
  const isPlantWide = item.shared && store.users.has(item.code);
  const staysShared = list === "common_causes" && isPlantWide;
  const whole = { path: path.slice(0, -1), index: path.at(-1) };
  const remove = () =>
    edits.removeFrom(
      place ?? whole,
      item.name,
      place?.owner ? { code: place.owner } : { kind: "hazard" },
    );
  const inTree = Boolean(selection.path);
  return [
    ...addActions(entry, place, view),
    opens && { label: text.openTree, key: "f", run: open },
    { label: text.rename, key: "F2", run: () => edits.rename(text.rename, [...path, "name"]) },
    list === "events" &&
      !isGrouped && { label: text.develop, inPanel: true, run: () => edits.develop(item.code) },
    list === "events" &&
      !isGrouped && { label: text.addGroup, inPanel: true, run: () => edits.addGroup([item.code]) },
    !isPlantWide && {
      label: text.changeCode,
      inPanel: true,
      run: () => edits.changeCode(item.code),
    },
    isReordered && { label: text.earlier, inPanel: true, run: () => shift(-1) },
    isReordered && { label: text.later, inPanel: true, run: () => shift(1) },
    !inTree &&
      !staysShared &&
      selection.parent !== item.code && { label: text.remove, key: "Delete", run: remove },
  ];
}

export function actionsFor(selection, view) {
  const { node, path } = nodeOf(selection) ?? {};
  const entry = itemOf(selection);
  const key = { hazard: "name", top: "top_event" }[selection.kind];
  return [
    node && nodeActions(path),
    node?.split !== undefined && {
      label: text.rename,
      key: "F2",
      run: () => edits.rename(text.rename, [...path, "split"]),
    },
    selection.kind === "outcome" &&
      store.doc.event_tree && {
        label: text.openEventTree,
        run: () => emit("view", { view: "event-tree" }),
      },
    entry && itemActions(entry, selection, view),
    key && {
      label: text.rename,
      key: "F2",
      run: () => edits.rename(key === "name" ? labels.hazard : labels[key], [key]),
    },
  ]
    .flat()
    .filter(Boolean);
}
