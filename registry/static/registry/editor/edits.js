// The edits that change a bow-tie's structure. The diagram and the side panel both use them.

import * as model from "./model.js";
import { fill, setup, text, toast } from "./page.js";
import { ask, codeFor } from "./picker.js";
import { change, store } from "./store.js";

const { find, listAt } = model;
export const LOGIC = ["events", "gates", "barriers"];
// What may be put under each key, and what a new name becomes there.
export const SLOTS = {
  barriers: { title: text.addBarrier, kind: "barrier", lists: ["barriers"] },
  controls: { title: text.addControl, kind: "control", lists: ["barriers"] },
  conditions: {
    title: text.addCondition,
    kind: "condition",
    lists: LOGIC,
    keys: { kind: "condition" },
  },
  members: { title: text.addMember, lists: ["events"] },
  event: { title: text.addEvent, lists: [...LOGIC, "threats", "degradation"] },
  or: { title: text.addOr, lists: ["gates"], keys: { type: "or", inputs: [] } },
  and: { title: text.addAnd, lists: ["gates"], keys: { type: "and", inputs: [] } },
  outcome: { title: text.chooseOutcome, lists: ["outcomes"] },
  parameter: { title: text.addParameter, lists: ["parameters"], keys: { value: "" } },
};
const OWNER_KEYS = { threats: "threat", outcomes: "outcome", degradation: "factor" };

// Asks for an item that fits the slot, then calls `use(doc, code)` within one change.
export async function pickInto(slot, use, except = []) {
  const { title, lists, keys } = SLOTS[slot];
  const answer = await ask(title, { lists, except });
  if (!answer) return false;
  return change((doc, state) => use(doc, codeFor(state, answer, lists[0], keys)));
}

async function addNamed(title, add) {
  const answer = await ask(title);
  if (answer) await change((doc) => add(doc, answer.name));
}

export const addThreat = () =>
  addNamed(text.addThreat, (doc, name) => ({
    kind: "threat",
    code: model.create(doc, "threats", name),
  }));
export const addOutcome = () =>
  addNamed(text.addOutcome, (doc, name) => ({
    kind: "outcome",
    code: model.create(doc, "outcomes", name),
  }));
export const addParameter = () =>
  addNamed(text.addParameter, (doc, name) => ({
    code: model.create(doc, "parameters", name, { value: "" }),
  }));
export const addGroup = (members) =>
  addNamed(text.addGroup, (doc, name) => {
    const shared = members.some((member) => find(doc, member).item.shared) && { shared: true };
    return {
      code: model.create(doc, "common_causes", name, {
        members,
        model: "beta",
        factors: [""],
        ...shared,
      }),
    };
  });

export const addFactor = (barrier) =>
  addNamed(text.addFactor, (doc, name) => {
    const code = model.freeCode(doc, name);
    listAt(find(doc, barrier).item, "degradation").push({ code, name });
    return { kind: "factor", code, barrier };
  });

// `owner` is a path, since taking a shared item can give the owner another code.
export function addTo(owner, key, place) {
  const { item, path, list, barrier } = find(store.doc, owner);
  const use = (doc, code) => {
    const holder = model.get(doc, path);
    const index = place ?? listAt(holder, key).length;
    holder[key].splice(index, 0, code);
    if (key === "members") return model.fitFactors(holder);
    return { kind: SLOTS[key].kind, code, index, [OWNER_KEYS[list]]: holder.code };
  };
  return pickInto(key, use, [...(item[key] ?? []), barrier?.code]);
}

// Adds an input under a gate, or under the logic of a threat or a barrier.
export function addInput(owner, slot) {
  const { path, list } = find(store.doc, owner);
  const use = (doc, code) => {
    let holder = model.get(doc, path);
    if (list !== "gates") {
      const key = list === "threats" ? "occurs_when" : "fails_when";
      if (!holder[key]) {
        if (model.MODEL_KEYS.some((each) => (holder[each] ?? "") !== ""))
          toast(text.numberReplaced);
        for (const each of [...model.MODEL_KEYS, "distribution"]) delete holder[each];
        holder[key] = code;
        return { code, parent: holder.code };
      }
      if (find(doc, holder[key])?.item.type !== "or") {
        holder[key] = model.create(doc, "gates", holder.name, {
          type: "or",
          inputs: [holder[key]],
        });
      }
      holder = find(doc, holder[key]).item;
    }
    return { code, parent: holder.code, index: holder.inputs.push(code) - 1 };
  };
  return pickInto(slot, use, [owner]);
}

export const develop = (code) =>
  change((doc) => {
    const { item, path } = find(doc, code);
    const { name, description, shared } = item;
    doc.events.splice(path[1], 1);
    listAt(doc, "gates").push(
      JSON.parse(JSON.stringify({ code, name, description, shared, type: "or", inputs: [] })),
    );
    if (model.MODEL_KEYS.some((key) => key in item)) toast(text.numberReplaced);
  });

export async function rename(title, path) {
  const answer = await ask(title, { value: model.get(store.doc, path) });
  if (answer) await change((doc) => model.set(doc, path, answer.name));
}

export async function changeCode(old) {
  const { name: code } = (await ask(text.changeCode, { value: old })) ?? {};
  if (!code || code === old) return;
  if (!/^[\p{L}\p{N}_.-]{1,100}$/u.test(code) || find(store.doc, code)) return toast(text.badCode);
  await change((doc) => {
    model.recode(doc, old, code);
    return { ...store.selection, code };
  });
  if (setup.who.hazard) toast(text.codeChanged);
}

// `place` is {path, index}: an entry of the list at that path, or with no index a single link.
export async function removeFrom({ path, index }, name, selection) {
  const entry = index === undefined ? null : model.get(store.doc, path)[index];
  const done = await change((doc) => {
    if (entry?.code) model.removeItem(doc, entry.code);
    else if (path.at(-1) === "members") {
      model.get(doc, path).splice(index, 1);
      model.fitFactors(model.get(doc, path.slice(0, -1)));
    } else
      model.pruning(
        doc,
        () =>
          void (entry === null ? model.set(doc, path, "") : model.get(doc, path).splice(index, 1)),
      );
    return selection;
  });
  if (done) toast(fill(text.removed, { name }));
}

export async function move(from, to, selection) {
  const done = await change((doc) => {
    const [entry] = model.get(doc, from.path).splice(from.index, 1);
    listAt(model.get(doc, to.path.slice(0, -1)), to.path.at(-1)).splice(to.index, 0, entry);
    return selection;
  });
  if (done)
    toast(fill(text.moved, { place: to.index + 1, count: model.get(store.doc, to.path).length }));
}
