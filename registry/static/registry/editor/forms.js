// The fields of each kind of item.

import { addFactor, addInput, addTo } from "./commands.js";
import { groupAt, MODELS, setEventKind, setGroupModel, setModel } from "./edits.js";
import { check, choice, entries, group, number, reference, words } from "./fields.js";
import { ensureList, index, itemAt, set } from "./model.js";
import { choices, labels, setup, text } from "./setup.js";
import { change, store } from "./store.js";
import { fill, fold } from "./strings.js";
import { button, h } from "./widgets.js";

/** @typedef {(item: Item, path: Path) => Content} Form */
/** @typedef {(doc: Bowtie, value: string) => void} Apply */

const WITH_PARAMETER = [
  "probability",
  "pfd",
  "frequency",
  "failure_rate",
  "undetected_rate",
  "detected_rate",
  "beta",
  "beta_detected",
];
const CHANNEL_NUMBERS = [
  "undetected_rate",
  "detected_rate",
  "test_interval_hours",
  "repair_hours",
  "beta",
  "beta_detected",
];
const WITHOUT_DISTRIBUTION = ["channels", "state", "fails_when", "occurs_when", "operation"];

/** @type {(path: Path, key: string, options: {optional: boolean}) => HTMLElement} */
const numberAt = (path, key, options) =>
  number([...path, key], { parameter: WITH_PARAMETER.includes(key), ...options });

/** @type {(item: Item, path: Path, key: CodeListKey) => HTMLElement} */
const codeList = (item, path, key) => entries([...path, key], [[key, () => addTo(item.code, key)]]);

/** @type {Form} */
function distribution(item, path) {
  const at = [...path, "distribution"];
  const type = item.distribution?.type ?? "";
  /** @type {Apply} */
  const apply = (doc, chosen) => set(doc, at, chosen ? { type: chosen } : undefined);
  const numbers = (setup.distributions[type] ?? []).map((key) =>
    number([...at, key], { label: key === "beta" ? choices.distribution.beta : labels[key] }),
  );
  return [choice(at, choices.distribution, { value: type, apply }), numbers];
}

/** @type {Form} */
function calculation(item, path) {
  const at = [...path, "arguments"];
  /** @type {(argument: Quantity, place: number) => Content} */
  const argument = (_, place) => {
    const label = `${labels.arguments} ${place + 1}`;
    const remove = () => change((doc) => void ensureList(doc, at).splice(place, 1));
    return [
      number([...at, place], { label, parameter: true }),
      h("div", {}, button(fill(text.removeNamed, { name: place + 1 }), remove)),
    ];
  };
  const add = button(text.addArgument, () => change((doc) => void ensureList(doc, at).push("")));
  return [
    choice([...path, "operation"], choices.operation),
    group(at, labels.arguments, (item.arguments ?? []).map(argument), h("div", {}, add)),
  ];
}

/**
 * The first of `models` is shown for an item that has no number yet, so that one can be typed at once.
 * @param {Item} item
 * @param {Path} path
 * @param {string[]} models
 */
function quantity(item, path, models) {
  const model = models.find((each) => each in item) ?? models[0];
  /** @type {Pair[]} */
  const options = models.map((each) => [each, choices.model[each]]);
  /** @type {Apply} */
  const apply = (doc, chosen) => setModel(itemAt(doc, path), chosen);
  const special = {
    channels: () => [
      choice([...path, "channels", "voting"], choices.voting),
      CHANNEL_NUMBERS.map((key) => numberAt([...path, "channels"], key, { optional: true })),
    ],
    state: () =>
      check([...path, "state"], {
        label: text.isTrue,
        apply: (doc, on) => set(doc, [...path, "state"], on),
      }),
    fails_when: () => reference([...path, model], "event"),
    occurs_when: () => reference([...path, model], "event"),
    operation: () => calculation(item, path),
  }[model];
  const optional = model === models[0];
  return [
    models.length > 1 &&
      choice([...path, "given_by"], options, { label: text.quantifiedBy, value: model, apply }),
    special
      ? special()
      : Object.keys(MODELS[model]).map((key) => numberAt(path, key, { optional })),
    model === "frequency" &&
      path[0] === "events" &&
      numberAt(path, "duration_hours", { optional: true }),
    (!WITHOUT_DISTRIBUTION.includes(model) || item.distribution) && distribution(item, path),
  ];
}

/** @param {Path} path */
const equipment = (path) =>
  words([...path, "equipment"], { list: "equipment-tags", maxlength: 100 });

/** @type {Form} */
function severity(item, path) {
  const { categories } = setup.matrix;
  const unknown = Object.keys(item.severity ?? {}).filter(
    (code) => !categories.some(([known]) => known === code),
  );
  const levels = [
    ...categories.map(([code, label, options]) => ({ code, label, options })),
    ...unknown.map((code) => ({
      code,
      label: fill(text.notInMatrix, { term: code }),
      options: [],
    })),
  ].map(({ code, label, options }) =>
    choice([...path, "severity", code], [["", text.notAssessed], ...options], { label }),
  );
  return group([...path, "severity"], labels.severity, h("div.indented", {}, levels));
}

/** @param {Item} item */
const hasNamesake = ({ code, name }) =>
  [...index(store.doc).values()].some(
    ({ item }) => item.code !== code && fold(item.name ?? "") === fold(name),
  );

/** @type {Record<ItemKind, Form>} */
export const FORMS = {
  threats: (item, path) => [
    quantity(item, path, ["frequency", "probability", "occurs_when"]),
    codeList(item, path, "conditions"),
    codeList(item, path, "barriers"),
  ],
  barriers: (item, path) => [
    quantity(item, path, ["pfd", "fails_when"]),
    choice([...path, "type"], choices.barrier),
    equipment(path),
    entries([...path, "degradation"], [[text.addFactor, () => addFactor(item.code)]]),
  ],
  degradation: (item, path) => [
    hasNamesake(item) && h("p.notice.warning", {}, text.factorNamesake),
    quantity(item, path, ["probability"]),
    codeList(item, path, "controls"),
  ],
  outcomes: (item, path) => [
    check([...path, "harmful"], { usual: true }),
    severity(item, path),
    numberAt(path, "target_frequency", { optional: true }),
    choice([...path, "likelihood"], [["", text.notAssessed], ...setup.matrix.likelihoods]),
    /** @type {const} */ (["conditions", "barriers"]).map(
      (key) => (!store.doc.event_tree || item[key]?.length) && codeList(item, path, key),
    ),
    ["loss", "deaths", "exposure"].map((key) => numberAt(path, key, { optional: true })),
  ],
  events: (item, path) => {
    /** @type {Apply} */
    const apply = (doc, kind) => setEventKind(itemAt(doc, path), kind);
    return [
      quantity(item, path, [
        "probability",
        "frequency",
        "test_interval_hours",
        "mission_hours",
        "repair_hours",
        "channels",
        "state",
      ]),
      choice([...path, "kind"], choices.kind, { value: item.kind ?? "basic", apply }),
      equipment(path),
      check([...path, "human"]),
    ];
  },
  gates: (item, path) => {
    /** @type {Apply} */
    const apply = (doc, type) => {
      set(doc, [...path, "type"], type);
      set(doc, [...path, "k"], type === "vote" ? "" : undefined);
    };
    return [
      choice([...path, "type"], choices.gate, { apply }),
      item.type === "vote" && number([...path, "k"]),
      entries(
        [...path, "inputs"],
        ["event", "or", "and"].map((slot) => [slot, () => addInput(item.code, slot)]),
      ),
    ];
  },
  common_causes: (item, path) => {
    const { model, factors: values } = groupAt(store.doc, path);
    /** @type {Apply} */
    const apply = (doc, chosen) => setGroupModel(groupAt(doc, path), chosen);
    const factors = values.map((_, place) => {
      const label = { beta: labels.beta, mgl: `ρ${place + 2}`, alpha: `α${place + 1}` }[model];
      return number([...path, "factors", place], { label });
    });
    return [
      codeList(item, path, "members"),
      choice([...path, "model"], choices.group, { apply }),
      group([...path, "factors"], labels.factors, h("div.indented", {}, factors)),
    ];
  },
  parameters: (item, path) => quantity(item, path, ["value", "operation"]),
};
