// Reading and changing a document. A path is a list of keys, such as ["events", 3, "name"].

import { button, fill, fold, notice, text } from "./page.js";

export const SHAREABLE = ["parameters", "events", "common_causes", "gates", "barriers"];
export const LISTS = [
  "threats",
  "outcomes",
  "barriers",
  "gates",
  "events",
  "common_causes",
  "parameters",
];
const LINK_KEYS = [
  "fails_when",
  "occurs_when",
  "parameter",
  "outcome",
  "barrier",
  "condition",
  "when",
];
const LINK_LISTS = ["inputs", "conditions", "barriers", "controls", "members"];
export const MODEL_KEYS = [
  ...["probability", "pfd", "frequency", "failure_rate", "mission_hours", "test_interval_hours"],
  ...["repair_hours", "duration_hours", "state", "channels", "fails_when", "occurs_when"],
  ...["value", "operation", "arguments"],
];
const CODE_LENGTH = 24;

export const get = (root, path) => path.reduce((value, key) => value?.[key], root);

export function set(root, path, value) {
  const holder = path.slice(0, -1).reduce((object, key) => (object[key] ??= {}), root);
  if (value === undefined) delete holder[path.at(-1)];
  else holder[path.at(-1)] = value;
}

export const listAt = (holder, key) => (holder[key] ??= []);

// As the server writes paths: events[3].name.
export const pathText = (path) =>
  path
    .map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`))
    .join("")
    .slice(1);
export const parsePath = (written) =>
  [...written.matchAll(/\[(\d+)\]|([^.[]+)/g)].map(([, index, key]) => key ?? Number(index));

// Every item by code, as {item, list, path}.
export function index(doc) {
  const found = new Map();
  for (const list of LISTS) {
    doc[list]?.forEach((item, place) => {
      found.set(item.code, { item, list, path: [list, place] });
      item.degradation?.forEach((factor, order) => {
        const path = [list, place, "degradation", order];
        found.set(factor.code, { item: factor, list: "degradation", path, barrier: item });
      });
    });
  }
  return found;
}

export const find = (doc, code) => index(doc).get(code);

// Every place that names an item, as [holder, key].
export function* links(value) {
  if (!value || typeof value !== "object") return;
  for (const [key, entry] of Object.entries(value)) {
    if (LINK_KEYS.includes(key) && typeof entry === "string") yield [value, key];
    else if (LINK_LISTS.includes(key) && typeof entry[0] === "string") {
      for (const place of entry.keys()) yield [entry, place];
    } else if (key !== "severity") yield* links(entry);
  }
}

export const named = (value) => [...links(value)].map(([holder, key]) => holder[key]);

// These codes, and all that they name in turn.
export function reach(doc, codes) {
  const items = index(doc);
  const reached = new Set(codes);
  for (const code of reached) {
    const { item, barrier } = items.get(code) ?? {};
    for (const next of named(item)) reached.add(next);
    if (barrier) reached.add(barrier.code);
  }
  return reached;
}

// The codes of the site's shared items that have been seen, which a new item had better not take.
export const reservedCodes = new Set();

export function freeCode(doc, name) {
  const words = fold(name)
    .toUpperCase()
    .match(/[\p{L}\p{N}]+/gu) ?? ["ITEM"];
  while (words.length > 1 && words.join("-").length > CODE_LENGTH) words.pop();
  const stem = [...words.join("-")].slice(0, CODE_LENGTH).join("");
  const taken = index(doc);
  let code = stem;
  for (let number = 2; taken.has(code) || reservedCodes.has(code); number++)
    code = `${stem}-${number}`;
  return code;
}

export function create(doc, list, name, keys = {}) {
  const item = { code: freeCode(doc, name), name, ...structuredClone(keys) };
  listAt(doc, list).push(item);
  return item.code;
}

export function recode(doc, old, code) {
  for (const [holder, key] of links(doc)) if (holder[key] === old) holder[key] = code;
  find(doc, old).item.code = code;
}

// A shared item may name only shared items.
export function spreadSharing(doc) {
  const items = index(doc);
  const shared = [...items.values()].filter(({ item }) => item.shared).map(({ item }) => item.code);
  for (const code of reach(doc, shared)) {
    if (SHAREABLE.includes(items.get(code)?.list)) items.get(code).item.shared = true;
  }
}

// Left behind, a common cause would be missing from the other hazards.
export function share(doc, code) {
  const below = reach(doc, [code]);
  find(doc, code).item.shared = true;
  for (const group of doc.common_causes ?? []) {
    if (group.members.some((member) => below.has(member))) group.shared = true;
  }
}

// Puts a shared item, with all that it needs, into the draft.
export function take(state, items) {
  const doc = state.document;
  const entries = Object.values(items);
  const parts = entries.flatMap(([, item]) => [item, ...(item.degradation ?? [])]);
  for (const { code } of parts) {
    const mine = find(doc, code);
    if (!mine || (mine.barrier ?? mine.item).shared) continue;
    recode(doc, code, freeCode(doc, `${code} own`));
    const what = fill(text.ownRecoded, { name: mine.item.name, old: code, code: mine.item.code });
    notice(
      "recoded",
      `${what} ${text.codeChanged}`,
      "warning",
      button(text.dismiss, () => notice("recoded")),
    );
  }
  for (const [list, item] of entries) {
    if (find(doc, item.code)) continue;
    listAt(doc, list).push(structuredClone(item));
    state.taken[item.code] = [list, item];
  }
}

// Runs `cut`, then drops the logic that only the cut part used.
export function pruning(doc, cut) {
  const roots = () => [...doc.threats, ...(doc.outcomes ?? [])].map(({ code }) => code);
  const used = (more = []) => reach(doc, [...roots(), ...named(doc.event_tree), ...more]);
  const before = used();
  const spare = [...index(doc).values()]
    .filter(
      ({ item, list }) =>
        !before.has(item.code) && !["common_causes", "degradation"].includes(list),
    )
    .map(({ item }) => item.code);
  cut();
  const kept = used(spare);
  for (const { code, members } of doc.common_causes ?? []) {
    if (
      members.some((member) => kept.has(member)) ||
      !members.some((member) => before.has(member))
    ) {
      for (const each of reach(doc, [code])) kept.add(each);
    }
  }
  for (const list of ["barriers", "gates", "events", "common_causes"]) {
    if (doc[list]) doc[list] = doc[list].filter(({ code }) => kept.has(code));
  }
}

// Takes an item out of the document, and out of everything that names it.
export function removeItem(doc, code) {
  pruning(doc, () => {
    const { path, item } = find(doc, code);
    const gone = [item, ...(item.degradation ?? [])].map((each) => each.code);
    get(doc, path.slice(0, -1)).splice(path.at(-1), 1);
    for (const [holder, key] of [...links(doc)].reverse()) {
      if (!gone.includes(holder[key])) continue;
      if (Array.isArray(holder)) holder.splice(key, 1);
      else holder[key] = "";
    }
    doc.common_causes?.forEach(fitFactors);
  });
}

export function fitFactors(group) {
  const size = Math.max(group.members.length, 2);
  const length = { beta: 1, mgl: size - 1, alpha: size }[group.model];
  group.factors = Array.from({ length }, (_, place) => group.factors[place] ?? "");
}

// The answers of an event-tree node, as [path from the node, answer].
export function ways(node) {
  if ("barrier" in node)
    return [
      [["works"], "works"],
      [["fails"], "fails"],
    ];
  if ("condition" in node)
    return [
      [["yes"], "yes"],
      [["no"], "no"],
    ];
  return (node.branches ?? []).map((branch, place) => [["branches", place, "then"], branch.label]);
}
