// Reads a document, and keeps its codes, links and shared items consistent.

import { fold } from "./strings.js";

/** @type {ItemKind[]} */
export const SHAREABLE = ["parameters", "events", "common_causes", "gates", "barriers"];
/** @type {ListName[]} */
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
const MAX_CODE_LENGTH = 24;

/**
 * @param {unknown} value
 * @returns {value is Holder}
 */
export const isHolder = (value) => typeof value === "object" && value !== null;

/**
 * @param {unknown} root
 * @param {Path} path
 * @returns {unknown}
 */
export const get = (root, path) =>
  path.reduce((value, key) => (isHolder(value) ? value[key] : undefined), root);

/**
 * Creates the objects on the way. `undefined` deletes the key.
 * @param {object} root
 * @param {Path} path
 * @param {unknown} value
 */
export function set(root, [key, ...rest], value) {
  const holder = /** @type {Holder} */ (root);
  if (rest.length) set((holder[key] ??= {}), rest, value);
  else if (value === undefined) delete holder[key];
  else holder[key] = value;
}

/** @type {(doc: Bowtie, path: Path) => Item} */
export const itemAt = (doc, path) => /** @type {Item} */ (get(doc, path));

/** @type {(doc: Bowtie, path: Path) => number} */
export const lengthAt = (doc, path) => Number(get(doc, [...path, "length"]) ?? 0);

/**
 * The list at a path, created if it is missing.
 * @param {Bowtie} doc
 * @param {Path} path
 */
export function ensureList(doc, path) {
  if (!get(doc, path)) set(doc, path, []);
  return /** @type {unknown[]} */ (get(doc, path));
}

/**
 * As the server writes paths: events[3].name.
 * @param {Path} path
 */
export const pathText = (path) =>
  path
    .map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`))
    .join("")
    .slice(1);

/** @type {(written: string) => Path} */
export const parsePath = (written) =>
  [...written.matchAll(/\[(\d+)\]|([^.[]+)/g)].map(([, index, key]) => key ?? Number(index));

/**
 * Every item by code.
 * @param {Bowtie} doc
 */
export function index(doc) {
  /** @type {Map<string | undefined, Entry>} */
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

/** @type {(doc: Bowtie, code?: string) => Entry | undefined} */
export const find = (doc, code) => index(doc).get(code);

/**
 * Like `find`, for an item that must exist.
 * @param {Bowtie} doc
 * @param {string} code
 */
export function getEntry(doc, code) {
  const entry = find(doc, code);
  if (!entry) throw new Error(`No item has the code ${code}`);
  return entry;
}

/**
 * Every place under `value` that names an item.
 * @param {unknown} value
 * @returns {Generator<{holder: object, key: Key, code: string}>}
 */
function* links(value) {
  if (!isHolder(value)) return;
  for (const [key, entry] of Object.entries(value)) {
    if (LINK_KEYS.includes(key) && typeof entry === "string") {
      yield { holder: value, key, code: entry };
    } else if (LINK_LISTS.includes(key) && Array.isArray(entry) && typeof entry[0] === "string") {
      for (const [place, code] of entry.entries()) yield { holder: entry, key: place, code };
    } else if (key !== "severity") yield* links(entry);
  }
}

/** @param {unknown} value */
export const linkedCodes = (value) => [...links(value)].map(({ code }) => code);

/**
 * These codes, and all that they name, directly or not.
 * @param {Bowtie} doc
 * @param {string[]} codes
 */
function reachable(doc, codes) {
  const items = index(doc);
  const reached = new Set(codes);
  for (const code of reached) {
    const entry = items.get(code);
    for (const next of linkedCodes(entry?.item)) reached.add(next);
    if (entry?.barrier) reached.add(entry.barrier.code);
  }
  return reached;
}

/** @param {Item} item */
const codesIn = (item) => [item, ...(item.degradation ?? [])].map(({ code }) => code);

/**
 * The codes of the site's shared items seen so far. New items avoid them.
 * @type {Set<string>}
 */
export const reservedCodes = new Set();

/**
 * @param {Bowtie} doc
 * @param {string} name
 * @param {string[]} [avoid]
 */
export function freeCode(doc, name, avoid = []) {
  const words = fold(name)
    .toUpperCase()
    .match(/[\p{L}\p{N}]+/gu) ?? ["ITEM"];
  while (words.length > 1 && words.join("-").length > MAX_CODE_LENGTH) words.pop();
  const stem = [...words.join("-")].slice(0, MAX_CODE_LENGTH).join("");
  const taken = new Set([...index(doc).keys(), ...reservedCodes, ...avoid]);
  let code = stem;
  for (let number = 2; taken.has(code); number++) code = `${stem}-${number}`;
  return code;
}

/** @type {(doc: Bowtie, code: string) => boolean} */
export const isValidNewCode = (doc, code) =>
  /^[\p{L}\p{N}_.-]{1,100}$/u.test(code) && !find(doc, code);

/**
 * Adds an item, and returns its code.
 * @param {Bowtie} doc
 * @param {ItemKind} list
 * @param {string} name
 * @param {Partial<Item | CommonCause>} [keys]
 */
export function create(doc, list, name, keys = {}) {
  const code = freeCode(doc, name);
  ensureList(doc, [list]).push({ code, name, ...structuredClone(keys) });
  return code;
}

/**
 * @param {Bowtie} doc
 * @param {string} old
 * @param {string} code
 */
export function changeCode(doc, old, code) {
  for (const link of links(doc)) if (link.code === old) set(link.holder, [link.key], code);
  getEntry(doc, old).item.code = code;
}

/**
 * Shares all that shared items name, since a shared item may name only shared items.
 * @param {Bowtie} doc
 */
export function spreadSharing(doc) {
  const items = index(doc);
  const shared = [...items.values()].filter(({ item }) => item.shared).map(({ item }) => item.code);
  const added = new Set();
  for (const code of reachable(doc, shared)) {
    const entry = items.get(code);
    if (!entry || entry.item.shared || !SHAREABLE.includes(entry.list)) continue;
    entry.item.shared = true;
    added.add(code);
  }
  if (!added.size) return;
  shareCommonCauses(doc, added);
  spreadSharing(doc);
}

/**
 * Without the common causes of shared events, the other hazards' figures would be too low.
 * @param {Bowtie} doc
 * @param {Set<string>} events
 */
function shareCommonCauses(doc, events) {
  for (const group of doc.common_causes ?? []) {
    if (group.members.some((member) => events.has(member))) group.shared = true;
  }
}

/**
 * @param {Bowtie} doc
 * @param {string} code
 */
export function share(doc, code) {
  getEntry(doc, code).item.shared = true;
  shareCommonCauses(doc, reachable(doc, [code]));
}

/**
 * Puts shared items into the draft. Returns the hazard's own items that had to give up a code.
 * @param {Draft} draft
 * @param {SharedItems} items
 */
export function takeShared(draft, items) {
  const doc = draft.document;
  const entries = Object.values(items);
  const incoming = entries.flatMap(([, item]) => codesIn(item));
  const recoded = [];
  for (const old of incoming) {
    const own = find(doc, old);
    if (!own || (own.barrier ?? own.item).shared) continue;
    const code = freeCode(doc, `${old} own`, incoming);
    changeCode(doc, old, code);
    recoded.push({ name: own.item.name, old, code });
  }
  for (const [list, item] of entries) {
    if (find(doc, item.code)) continue;
    ensureList(doc, [list]).push(structuredClone(item));
    draft.taken[item.code] = [list, item];
  }
  return recoded;
}

/**
 * Runs `cut`, then drops the logic that only the cut part used. What was unused before stays.
 * @param {Bowtie} doc
 * @param {() => unknown} cut
 */
export function cutAndPrune(doc, cut) {
  const roots = () => [
    ...[...doc.threats, ...(doc.outcomes ?? [])].map(({ code }) => code),
    ...linkedCodes(doc.event_tree),
  ];
  const before = reachable(doc, roots());
  const unused = [...index(doc).values()]
    .filter(
      ({ item, list }) =>
        !before.has(item.code) && !["common_causes", "degradation"].includes(list),
    )
    .map(({ item }) => item.code);
  cut();
  const kept = reachable(doc, [...roots(), ...unused]);
  for (const { code, members } of doc.common_causes ?? []) {
    const wasUsed = members.some((member) => before.has(member));
    if (wasUsed && !members.some((member) => kept.has(member))) continue;
    for (const each of reachable(doc, [code])) kept.add(each);
  }
  for (const list of /** @type {const} */ (["barriers", "gates", "events", "common_causes"])) {
    set(
      doc,
      [list],
      doc[list]?.filter(({ code }) => kept.has(code)),
    );
  }
}

/**
 * Takes an item out of the document, and out of everything that names it.
 * @param {Bowtie} doc
 * @param {string} code
 */
export function removeItem(doc, code) {
  cutAndPrune(doc, () => {
    const { path, item } = getEntry(doc, code);
    const removed = codesIn(item);
    ensureList(doc, path.slice(0, -1)).splice(Number(path.at(-1)), 1);
    // Last first, so that the indexes still to come stay right.
    for (const link of [...links(doc)].reverse()) {
      if (!removed.includes(link.code)) continue;
      if (Array.isArray(link.holder)) link.holder.splice(Number(link.key), 1);
      else set(link.holder, [link.key], "");
    }
    doc.common_causes?.forEach(fitFactors);
  });
}

/**
 * Gives a group as many factors as its model and size need. New ones are empty.
 * @param {CommonCause} group
 */
export function fitFactors(group) {
  const size = Math.max(group.members.length, 2);
  const length = { beta: 1, mgl: size - 1, alpha: size }[group.model];
  group.factors = Array.from({ length }, (_, place) => group.factors[place] ?? "");
}
