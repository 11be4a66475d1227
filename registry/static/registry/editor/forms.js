// The fields of each kind of item.

import { addFactor, addInput, addTo } from "./edits.js";
import { check, choice, entries, group, number, reference, words } from "./fields.js";
import { MODEL_KEYS, fitFactors, get, index, listAt, set } from "./model.js";
import { button, choices, fill, fold, h, labels, setup, text } from "./page.js";
import { change, store } from "./store.js";

// The keys of each way to give a number. An empty text is a field that waits to be filled.
const MODELS = {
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
const WITHOUT_SPREAD = ["channels", "state", "fails_when", "occurs_when", "operation"];

const numberAt = (path, key, options) =>
  number([...path, key], { parameter: WITH_PARAMETER.includes(key), ...options });
const adding = (item, path, key) => entries([...path, key], [[key, () => addTo(item.code, key)]]);

function setModel(item, model) {
  const keys = structuredClone(MODELS[model]);
  const keepsNumber = "failure_rate" in keys && "failure_rate" in item;
  if (keepsNumber) keys.failure_rate = item.failure_rate;
  else delete item.distribution;
  for (const key of MODEL_KEYS) delete item[key];
  Object.assign(item, keys);
  if (model === "state") item.kind = "house";
  else if (item.kind === "house") delete item.kind;
}

function distribution(item, path) {
  const at = [...path, "distribution"];
  const type = item.distribution?.type ?? "";
  const apply = (doc, chosen) => set(doc, at, chosen ? { type: chosen } : undefined);
  const label = (key) => (key === "beta" ? choices.distribution.beta : labels[key]);
  const numbers = (setup.distributions[type] ?? []).map((key) =>
    number([...at, key], { label: label(key) }),
  );
  return [choice(at, choices.distribution, { value: type, apply }), numbers];
}

function calculation(item, path) {
  const at = [...path, "arguments"];
  const argument = (_, place) => {
    const label = `${labels.arguments} ${place + 1}`;
    const remove = () => change((doc) => void get(doc, at).splice(place, 1));
    return [
      number([...at, place], { label, parameter: true }),
      h("div", {}, button(fill(text.removeNamed, { name: place + 1 }), remove)),
    ];
  };
  const add = button(text.addArgument, () =>
    change((doc) => void listAt(get(doc, path), "arguments").push("")),
  );
  return [
    choice([...path, "operation"], choices.operation),
    group(at, labels.arguments, (item.arguments ?? []).map(argument), h("div", {}, add)),
  ];
}

// The first of `models` is shown for an item that has no number yet, so that one can be typed at once.
function quantity(item, path, models) {
  const model = models.find((each) => each in item) ?? models[0];
  const options = models.map((each) => [each, choices.model[each]]);
  const apply = (doc, chosen) => setModel(get(doc, path), chosen);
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
    (!WITHOUT_SPREAD.includes(model) || item.distribution) && distribution(item, path),
  ];
}

const equipment = (path) =>
  words([...path, "equipment"], { list: "equipment-tags", maxlength: 100 });

function severity(item, path) {
  const { categories } = setup.matrix;
  const unknown = Object.keys(item.severity ?? {}).filter(
    (code) => !categories.some(([known]) => known === code),
  );
  const all = [
    ...categories,
    ...unknown.map((code) => [code, fill(text.notInMatrix, { term: code }), []]),
  ];
  const level = ([code, label, levels]) =>
    choice([...path, "severity", code], [["", text.notAssessed], ...levels], { label });
  return group([...path, "severity"], labels.severity, h("div.indented", {}, all.map(level)));
}

const hasNamesake = ({ code, name }) =>
  [...index(store.doc).values()].some(
    ({ item }) => item.code !== code && fold(item.name ?? "") === fold(name),
  );

export const FORMS = {
  threats: (item, path) => [
    quantity(item, path, ["frequency", "probability", "occurs_when"]),
    adding(item, path, "conditions"),
    adding(item, path, "barriers"),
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
    adding(item, path, "controls"),
  ],
  outcomes: (item, path) => [
    check([...path, "harmful"], { usual: true }),
    severity(item, path),
    numberAt(path, "target_frequency", { optional: true }),
    choice([...path, "likelihood"], [["", text.notAssessed], ...setup.matrix.likelihoods]),
    ["conditions", "barriers"].map(
      (key) => (!store.doc.event_tree || item[key]?.length > 0) && adding(item, path, key),
    ),
    ["loss", "deaths", "exposure"].map((key) => numberAt(path, key, { optional: true })),
  ],
  events: (item, path) => {
    const apply = (doc, kind) => {
      if ((kind === "house") !== "state" in item)
        setModel(get(doc, path), kind === "house" ? "state" : "");
      get(doc, path).kind = kind;
    };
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
    // A beta factor is no alpha factor, so the numbers start again.
    const apply = (doc, model) => fitFactors(Object.assign(get(doc, path), { model, factors: [] }));
    const label = (place) =>
      ({ beta: labels.beta, mgl: `ρ${place + 2}`, alpha: `α${place + 1}` })[item.model];
    const factors = item.factors.map((_, place) =>
      number([...path, "factors", place], { label: label(place) }),
    );
    return [
      adding(item, path, "members"),
      choice([...path, "model"], choices.group, { apply }),
      group([...path, "factors"], labels.factors, h("div.indented", {}, factors)),
    ];
  },
  parameters: (item, path) => quantity(item, path, ["value", "operation"]),
};
