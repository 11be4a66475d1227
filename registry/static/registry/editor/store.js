// The draft, its undo history, and what is selected.

import { index, reservedCodes, spreadSharing } from "./model.js";
import { bullets, dialog, h, setup, text } from "./page.js";

const MOST_UNDO_STEPS = 200;
const listeners = {};
const past = [];
const future = [];
let typingIn = null;

export const store = {
  // The document, the revision that it started from, and the shared items as they were taken.
  state: structuredClone(setup.start),
  // The data attributes of a figure in the diagram, or just a `code` or a `path`.
  selection: { kind: "hazard" },
  // The server's answer about this very draft, or null while there is none.
  drawn: null,
  // By shared item, the other hazards that use it.
  users: new Map(),
  unlocked: new Set(),
  get doc() {
    return this.state.document;
  },
  get isChanged() {
    return JSON.stringify(this.state) !== JSON.stringify(setup.start);
  },
  get canUndo() {
    return past.length > 0;
  },
  get canRedo() {
    return future.length > 0;
  },
};

export const on = (name, listener) => (listeners[name] ??= []).push(listener);
export const emit = (name, detail) => listeners[name]?.forEach((listener) => listener(detail));

export function select(selection) {
  store.selection = selection ?? { kind: "hazard" };
  typingIn = null;
  emit("select");
}

export function noteUsers(users) {
  for (const [code, hazards] of Object.entries(users)) {
    store.users.set(code, hazards);
    reservedCodes.add(code);
  }
}

export const otherUsers = (item) => (item?.shared && store.users.get(item.code)) || [];
export const isLocked = (item) => otherUsers(item).length > 0 && !store.unlocked.has(item.code);

function lockedChanges(next) {
  const after = index(next.document);
  return [...index(store.doc).values()]
    .map(({ item }) => [item, after.get(item.code)?.item])
    .filter(
      ([old, now]) => now?.shared && isLocked(old) && JSON.stringify(old) !== JSON.stringify(now),
    )
    .map(([old]) => old);
}

// `edit` changes a copy, and may give the next selection. Keystrokes in one `field` undo together.
export async function change(edit, { field = null } = {}) {
  const next = structuredClone(store.state);
  const selection = edit(next.document, next);
  spreadSharing(next.document);
  const locked = lockedChanges(next);
  if (locked.length) {
    const lists = locked.map((item) => [
      h("h3", {}, item.name),
      h("p", {}, text.sharedWarning),
      bullets(otherUsers(item)),
    ]);
    if (!(await dialog(text.sharedTitle, lists, text.unlock))) {
      emit("select");
      return false;
    }
    for (const { code } of locked) store.unlocked.add(code);
  }
  replace(next, { field, selection });
  return true;
}

export function replace(state, { field = null, selection } = {}) {
  if (JSON.stringify(state) === JSON.stringify(store.state)) {
    if (selection) select(selection);
    return;
  }
  if (!field || field !== typingIn) past.push([store.state, store.selection]);
  if (past.length > MOST_UNDO_STEPS) past.shift();
  future.length = 0;
  arrive(state, selection ?? store.selection, field);
}

function arrive(state, selection, field) {
  Object.assign(store, { state, selection, drawn: null });
  typingIn = field;
  emit("change", { isTyping: Boolean(field) });
}

function travel(from, to) {
  if (!from.length) return;
  to.push([store.state, store.selection]);
  arrive(...from.pop(), null);
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
