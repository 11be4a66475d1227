// The commands of the diagram and the side panel. Each asks for what it needs, then makes an edit.

import * as edits from "./edits.js";
import * as model from "./model.js";
import { ask, askName } from "./picker.js";
import { setup, text } from "./setup.js";
import { change, store } from "./store.js";
import { fill } from "./strings.js";
import { button, notice, toast } from "./widgets.js";

/** @type {ItemKind[]} */
const LOGIC = ["events", "gates", "barriers"];
/**
 * What may be picked for each slot. A new name goes in the first list, with `keys`.
 * @type {Record<string, {title: string, lists: ItemKind[], keys?: Partial<Item>}>}
 */
export const SLOTS = {
  barriers: { title: text.addBarrier, lists: ["barriers"] },
  controls: { title: text.addControl, lists: ["barriers"] },
  conditions: { title: text.addCondition, lists: LOGIC, keys: { kind: "condition" } },
  members: { title: text.addMember, lists: ["events"] },
  event: { title: text.addEvent, lists: [...LOGIC, "threats", "degradation"] },
  or: { title: text.addOr, lists: ["gates"], keys: { type: "or", inputs: [] } },
  and: { title: text.addAnd, lists: ["gates"], keys: { type: "and", inputs: [] } },
  outcome: { title: text.chooseOutcome, lists: ["outcomes"] },
  parameter: { title: text.addParameter, lists: ["parameters"], keys: { value: "" } },
};

/**
 * Asks for an item that fits the slot, and adds and uses it in one undo step.
 * @param {string} slot
 * @param {(doc: Bowtie, code: string) => Selected | void} use
 * @param {string[]} [except]
 */
export async function pickInto(slot, use, except = []) {
  const { title, lists, keys } = SLOTS[slot];
  const picked = await ask(title, { lists, except });
  if (!picked) return false;
  /** @type {string[]} */
  let recoded = [];
  const done = await change((doc, draft) => {
    if ("name" in picked) return use(doc, model.create(doc, lists[0], picked.name, keys));
    recoded = model
      .takeShared(draft, picked.items ?? {})
      .map((each) => fill(text.ownRecoded, each));
    return use(doc, picked.code);
  });
  if (done && recoded.length) {
    const dismiss = button(text.dismiss, () => notice("recoded"));
    notice("recoded", [...recoded, text.codeChanged].join(" "), "warning", dismiss);
  }
  return done;
}

/**
 * Asks for a name, then makes an edit with it.
 * @param {string} title
 * @param {(doc: Bowtie, name: string) => Selected | void} edit
 * @param {string} [value]
 */
export async function withName(title, edit, value) {
  const name = await askName(title, value);
  if (name) await change((doc) => edit(doc, name));
}

export const addThreat = () =>
  withName(text.addThreat, (doc, name) => ({
    kind: "threat",
    code: model.create(doc, "threats", name),
  }));

export const addOutcome = () =>
  withName(text.addOutcome, (doc, name) => ({
    kind: "outcome",
    code: model.create(doc, "outcomes", name),
  }));

export const addParameter = () =>
  withName(text.addParameter, (doc, name) => ({
    code: model.create(doc, "parameters", name, { value: "" }),
  }));

/** @param {string[]} members */
export const addGroup = (members) =>
  withName(text.addGroup, (doc, name) => edits.addGroup(doc, name, members));

/** @param {string} barrier */
export const addFactor = (barrier) =>
  withName(text.addFactor, (doc, name) => edits.addFactor(doc, barrier, name));

/** @type {(owner: string, key: CodeListKey, place?: number) => Promise<boolean>} */
export function addTo(owner, key, place) {
  const { item, path, barrier } = model.getEntry(store.doc, owner);
  const except = [...(item[key] ?? []), ...(barrier ? [barrier.code] : [])];
  return pickInto(key, (doc, code) => edits.addTo(doc, path, key, code, place), except);
}

/** @type {(owner: string, slot: string) => Promise<void>} */
export async function addInput(owner, slot) {
  const { item, path } = model.getEntry(store.doc, owner);
  const done = await pickInto(slot, (doc, code) => edits.addInput(doc, path, code), [owner]);
  if (done && edits.hasNumber(item)) toast(text.numberReplaced);
}

/** @param {string} code */
export async function develop(code) {
  const { item } = model.getEntry(store.doc, code);
  const done = await change((doc) => edits.develop(doc, code));
  if (done && edits.hasNumber(item) && !item.equipment) toast(text.numberReplaced);
}

/** @type {(title: string, path: Path) => Promise<void>} */
export const rename = (title, path) =>
  withName(
    title,
    (doc, name) => model.set(doc, path, name),
    String(model.get(store.doc, path) ?? ""),
  );

/** @param {string} old */
export async function changeCode(old) {
  const code = await askName(text.changeCode, old);
  if (!code || code === old) return;
  if (!model.isValidNewCode(store.doc, code)) return toast(text.badCode);
  const done = await change((doc) => {
    model.changeCode(doc, old, code);
    return { ...store.selection, code };
  });
  if (done && setup.who.hazard) toast(text.codeChanged);
}

/** @type {(place: Place, name: string, selection?: Selected) => Promise<void>} */
export async function removeFrom(place, name, selection) {
  const done = await change((doc) => {
    edits.removeFrom(doc, place);
    return selection;
  });
  if (done) toast(fill(text.removed, { name }));
}

/** @type {(from: ListPlace, to: ListPlace, selection?: Selected) => Promise<void>} */
export async function move(from, to, selection) {
  const done = await change((doc) => {
    edits.move(doc, from, to);
    return selection;
  });
  if (done)
    toast(fill(text.moved, { place: to.index + 1, count: model.lengthAt(store.doc, to.path) }));
}
