// The draft, its undo history, and what is selected.

import { index, reservedCodes, spreadSharing } from "./model.js";

/** @typedef {[Draft, Selected]} Step */
/** @typedef {(items: Item[]) => Promise<boolean>} ConfirmShared */

const MAX_UNDO_STEPS = 200;

/** @type {(one: unknown, other: unknown) => boolean} */
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

class Store {
  /** @type {Selected} */
  selection = { kind: "hazard" };
  /**
   * The server's answer about this very draft, or null while there is none.
   * @type {Drawn | null}
   */
  drawn = null;
  /**
   * By shared item, the other hazards that use it.
   * @type {Map<string, string[]>}
   */
  users = new Map();
  /** @type {Set<string>} */
  unlocked = new Set();
  /** @type {Step[]} */
  past = [];
  /** @type {Step[]} */
  future = [];
  /** @type {string | null} */
  typingIn = null;

  /**
   * @param {Draft} start
   * @param {ConfirmShared} confirmShared
   */
  constructor(start, confirmShared) {
    this.start = start;
    this.state = structuredClone(start);
    this.confirmShared = confirmShared;
  }

  get doc() {
    return this.state.document;
  }
  get isChanged() {
    return !isSame(this.state, this.start);
  }
  get canUndo() {
    return this.past.length > 0;
  }
  get canRedo() {
    return this.future.length > 0;
  }
}

/** @type {Store} */
export let store;
/** @type {{[Name in keyof EditorEvents]?: ((...detail: EditorEvents[Name]) => void)[]}} */
let listeners = {};

/**
 * Call this first.
 * @param {Draft} start
 * @param {ConfirmShared} confirmShared Asks whether items that other hazards use may change.
 */
export function startStore(start, confirmShared) {
  store = new Store(start, confirmShared);
  listeners = {};
  reservedCodes.clear();
}

/**
 * @template {keyof EditorEvents} Name
 * @param {Name} name
 * @param {(...detail: EditorEvents[Name]) => void} listener
 */
export function on(name, listener) {
  listeners[name] ??= [];
  listeners[name].push(listener);
}

/**
 * @template {keyof EditorEvents} Name
 * @param {Name} name
 * @param {EditorEvents[Name]} detail
 */
export function emit(name, ...detail) {
  for (const listener of listeners[name] ?? []) listener(...detail);
}

/** @param {Selected | null} [selection] */
export function select(selection) {
  store.selection = selection ?? { kind: "hazard" };
  store.typingIn = null;
  emit("select");
}

/** @param {Users} users */
export function recordUsers(users) {
  for (const [code, hazards] of Object.entries(users)) {
    store.users.set(code, hazards);
    reservedCodes.add(code);
  }
}

/** @param {Item} [item] */
export const otherUsers = (item) => (item?.shared && store.users.get(item.code)) || [];
/** @param {Item} item */
export const isLocked = (item) => otherUsers(item).length > 0 && !store.unlocked.has(item.code);

/** @param {Draft} next */
function changedLockedItems(next) {
  const after = index(next.document);
  return [...index(store.doc).values()]
    .map(({ item }) => item)
    .filter((item) => {
      const changed = after.get(item.code)?.item;
      return changed?.shared && isLocked(item) && !isSame(item, changed);
    });
}

/**
 * Resolves to false if the user would not change a shared item.
 * @param {(doc: Bowtie, draft: Draft) => Selected | void} edit Changes a copy. May return what to select.
 * @param {{field?: string}} [options] Keystrokes in one `field` undo together.
 */
export async function change(edit, { field } = {}) {
  const next = structuredClone(store.state);
  const selection = edit(next.document, next) ?? undefined;
  spreadSharing(next.document);
  const locked = changedLockedItems(next);
  if (locked.length && !(await store.confirmShared(locked))) {
    // Redraws the field that was changed.
    emit("select");
    return false;
  }
  for (const { code } of locked) store.unlocked.add(code);
  replace(next, { field, selection });
  return true;
}

/**
 * @param {Draft} state
 * @param {{field?: string, selection?: Selected}} [options]
 */
export function replace(state, { field, selection } = {}) {
  if (isSame(state, store.state)) {
    if (selection) select(selection);
    return;
  }
  if (!field || field !== store.typingIn) store.past.push([store.state, store.selection]);
  if (store.past.length > MAX_UNDO_STEPS) store.past.shift();
  store.future.length = 0;
  setState([state, selection ?? store.selection], field);
}

/**
 * @param {Step} step
 * @param {string} [field]
 */
function setState([state, selection], field) {
  store.state = state;
  store.selection = selection;
  store.drawn = null;
  store.typingIn = field ?? null;
  emit("change", { isTyping: Boolean(field) });
}

/** @type {(from: Step[], to: Step[]) => void} */
function restore(from, to) {
  const step = from.pop();
  if (!step) return;
  to.push([store.state, store.selection]);
  setState(step);
}

export const undo = () => restore(store.past, store.future);
export const redo = () => restore(store.future, store.past);
