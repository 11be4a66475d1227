// Edits to a bow-tie's items. Each changes the document it is given, and may return what to select.

import {
  create,
  cutAndPrune,
  ensureList,
  find,
  fitFactors,
  freeCode,
  get,
  getEntry,
  isHolder,
  itemAt,
  removeItem,
  set,
} from "./model.js";

/** @type {(keyof Quantified)[]} */
const MODEL_KEYS = [
  "probability",
  "pfd",
  "frequency",
  "failure_rate",
  "mission_hours",
  "test_interval_hours",
  "repair_hours",
  "duration_hours",
  "state",
  "channels",
  "fails_when",
  "occurs_when",
  "value",
  "operation",
  "arguments",
];
/**
 * The keys of each way to give a number. An empty text is a field that waits to be filled.
 * @type {Record<string, Quantified>}
 */
export const MODELS = {
  "": {},
  probability: { probability: "" },
  pfd: { pfd: "" },
  frequency: { frequency: "" },
  test_interval_hours: { failure_rate: "", test_interval_hours: "" },
  mission_hours: { failure_rate: "", mission_hours: "" },
  repair_hours: { failure_rate: "", repair_hours: "" },
  channels: { channels: { voting: "1oo2" } },
  state: { state: false },
  fails_when: { fails_when: "" },
  occurs_when: { occurs_when: "" },
  value: { value: "" },
  operation: { operation: "mul", arguments: ["", ""] },
};
/** @type {Partial<Record<CodeListKey, string>>} */
const SHAPE_KINDS = { barriers: "barrier", controls: "control", conditions: "condition" };

/** @type {(doc: Bowtie, path: Path) => CommonCause} */
export const groupAt = (doc, path) => /** @type {CommonCause} */ (get(doc, path));

/**
 * Whether an item has a number that logic would replace.
 * @param {Item} item
 */
export const hasNumber = (item) =>
  !item.fails_when && !item.occurs_when && MODEL_KEYS.some((key) => (item[key] ?? "") !== "");

/**
 * Changes how an item's number is given. Only a failure rate means the same in another model.
 * @param {Item} item
 * @param {string} model
 */
export function setModel(item, model) {
  const keys = structuredClone(MODELS[model]);
  if ("failure_rate" in keys && "failure_rate" in item) keys.failure_rate = item.failure_rate;
  else delete item.distribution;
  for (const key of MODEL_KEYS) delete item[key];
  Object.assign(item, keys);
  if (model === "state") item.kind = "house";
  else if (item.kind === "house") delete item.kind;
}

/**
 * @param {Item} event
 * @param {string} kind
 */
export function setEventKind(event, kind) {
  const isHouse = kind === "house";
  if (isHouse !== "state" in event) setModel(event, isHouse ? "state" : "");
  event.kind = kind;
}

/**
 * A beta factor is no alpha factor, so the factors are emptied.
 * @param {CommonCause} group
 * @param {string} model
 */
export const setGroupModel = (group, model) =>
  fitFactors(Object.assign(group, { model, factors: [] }));

/** @type {(doc: Bowtie, name: string, members: string[]) => Selected} */
export function addGroup(doc, name, members) {
  const shared = members.some((member) => getEntry(doc, member).item.shared) && { shared: true };
  const code = create(doc, "common_causes", name, {
    members,
    model: "beta",
    factors: [""],
    ...shared,
  });
  return { code };
}

/** @type {(doc: Bowtie, barrier: string, name: string) => Selected} */
export function addFactor(doc, barrier, name) {
  const code = freeCode(doc, name);
  (getEntry(doc, barrier).item.degradation ??= []).push({ code, name });
  return { kind: "factor", code, barrier };
}

/**
 * Adds a code to one of an item's lists, by default at the end.
 * @param {Bowtie} doc
 * @param {Path} owner A path, since taking a shared item can give the owner another code.
 * @param {CodeListKey} key
 * @param {string} code
 * @param {number} [place]
 * @returns {Selected | void}
 */
export function addTo(doc, owner, key, code, place) {
  const codes = ensureList(doc, [...owner, key]);
  const index = place ?? codes.length;
  codes.splice(index, 0, code);
  if (key === "members") return fitFactors(groupAt(doc, owner));
  const role = { threats: "threat", outcomes: "outcome" }[owner[0]] ?? "factor";
  return { kind: SHAPE_KINDS[key], code, index, [role]: itemAt(doc, owner).code };
}

/**
 * Adds an input under a gate, or under the logic of a threat or a barrier.
 * @param {Bowtie} doc
 * @param {Path} owner
 * @param {string} code
 * @returns {Selected}
 */
export function addInput(doc, owner, code) {
  let parent = itemAt(doc, owner);
  if (owner[0] !== "gates") {
    const key = owner[0] === "threats" ? "occurs_when" : "fails_when";
    let logic = parent[key];
    if (!logic) {
      setModel(parent, key);
      parent[key] = code;
      return { code, parent: parent.code };
    }
    if (find(doc, logic)?.item.type !== "or") {
      logic = parent[key] = create(doc, "gates", parent.name, { type: "or", inputs: [logic] });
    }
    parent = getEntry(doc, logic).item;
  }
  return { code, parent: parent.code, index: (parent.inputs ??= []).push(code) - 1 };
}

/**
 * Turns an event into an OR gate with the same code. A gate cannot have an equipment tag, so a
 * tagged event stays as its first input, where an impairment of that equipment still reaches it.
 * @param {Bowtie} doc
 * @param {string} code
 */
export function develop(doc, code) {
  const { item } = getEntry(doc, code);
  const { name, description, shared } = item;
  const optional = { ...(description && { description }), ...(shared && { shared }) };
  if (item.equipment) item.code = freeCode(doc, code);
  else doc.events = doc.events?.filter((event) => event.code !== code);
  const inputs = item.equipment ? [item.code] : [];
  (doc.gates ??= []).push({ code, name, ...optional, type: "or", inputs });
}

/**
 * Removes an item, or one use of it, with the logic that nothing else uses.
 * @param {Bowtie} doc
 * @param {Place} place
 */
export function removeFrom(doc, { path, index }) {
  if (index === undefined) return cutAndPrune(doc, () => set(doc, path, ""));
  const list = ensureList(doc, path);
  if (isHolder(list[index])) return removeItem(doc, itemAt(doc, [...path, index]).code);
  if (path.at(-1) !== "members") return cutAndPrune(doc, () => list.splice(index, 1));
  list.splice(index, 1);
  fitFactors(groupAt(doc, path.slice(0, -1)));
}

/**
 * @param {Bowtie} doc
 * @param {ListPlace} from
 * @param {ListPlace} to
 */
export function move(doc, from, to) {
  const [entry] = ensureList(doc, from.path).splice(from.index, 1);
  ensureList(doc, to.path).splice(to.index, 0, entry);
}
