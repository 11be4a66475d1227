// A small bow-tie for the unit tests, and what they check it with.

import { index, linkedCodes } from "../../registry/static/registry/editor/model.js";

export const item = (code, keys = {}) => ({ code, name: `Name of ${code}`, ...keys });

// POWER fails two barriers, LT-A and LT-B have a common cause, and nothing uses SPARE.
export const tank = () => ({
  format: "bowtie/1",
  code: "TANK",
  name: "Petrol in a tank",
  top_event: "Overflow",
  parameters: [item("RATE", { value: 2e-6 })],
  events: [
    item("POWER", { probability: 0.003, distribution: { type: "lognormal", error_factor: 3 } }),
    item("LT-A", { failure_rate: { parameter: "RATE" }, test_interval_hours: 8760 }),
    item("LT-B", { failure_rate: { parameter: "RATE" }, test_interval_hours: 8760 }),
    item("IGNITION", { kind: "condition", probability: "1/10" }),
    item("SPARE", { probability: 0 }),
  ],
  common_causes: [item("CCF", { members: ["LT-A", "LT-B"], model: "beta", factors: [0.1] })],
  gates: [
    item("SENSORS", { type: "and", inputs: ["LT-A", "LT-B"] }),
    item("TRIP-FAILS", { type: "or", inputs: ["SENSORS", "POWER"] }),
  ],
  barriers: [
    item("TRIP", { fails_when: "TRIP-FAILS" }),
    item("ALARM", {
      pfd: 0.1,
      degradation: [item("FATIGUE", { probability: 0.2, controls: ["ROTA"] })],
    }),
    item("ROTA", { pfd: 0.5 }),
    item("FOAM", { fails_when: "POWER" }),
  ],
  threats: [
    item("FILLING", { frequency: 0.5, barriers: ["ALARM", "TRIP"] }),
    item("TRANSFER", { frequency: 0.02, barriers: ["TRIP"] }),
  ],
  outcomes: [
    item("FIRE", { conditions: ["IGNITION"], barriers: ["FOAM"], target_frequency: 1e-5 }),
    item("SPILL", { harmful: false }),
  ],
});

export function tankWithTree() {
  const doc = tank();
  delete doc.outcomes[0].conditions;
  delete doc.outcomes[0].barriers;
  const foam = { barrier: "FOAM", works: { outcome: "SPILL" }, fails: { outcome: "FIRE" } };
  return { ...doc, event_tree: { condition: "IGNITION", yes: foam, no: { outcome: "SPILL" } } };
}

export const draftOf = (document) => ({ document, revision: 1, taken: {} });

const codes = (doc) => [...index(doc).keys()];

export const removedCodes = (before, after) =>
  codes(before)
    .filter((code) => !index(after).has(code))
    .sort();

export const sharedCodes = (doc) =>
  codes(doc)
    .filter((code) => index(doc).get(code).item.shared)
    .sort();

export const danglingLinks = (doc) =>
  linkedCodes(doc).filter((code) => code && !index(doc).has(code));
