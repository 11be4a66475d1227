import assert from "node:assert/strict";
import { test } from "node:test";
import * as model from "../../registry/static/registry/editor/model.js";
import { numberText } from "../../registry/static/registry/editor/strings.js";
import {
  danglingLinks,
  draftOf,
  item,
  removedCodes,
  sharedCodes,
  tank,
  tankWithTree,
} from "./documents.js";

const itemOf = (doc, code) => model.getEntry(doc, code).item;

test("a path reads back as it was written", () => {
  const path = ["barriers", 1, "degradation", 0, "probability"];
  assert.equal(model.pathText(path), "barriers[1].degradation[0].probability");
  assert.deepEqual(model.parsePath(model.pathText(path)), path);
  assert.equal(model.get(tank(), path), 0.2);
});

test("zero and false are stored, and only undefined deletes", () => {
  const root = {};
  model.set(root, ["a", "zero"], 0);
  model.set(root, ["a", "no"], false);
  assert.deepEqual(root, { a: { zero: 0, no: false } });
  model.set(root, ["a", "no"], undefined);
  assert.deepEqual(root, { a: { zero: 0 } });
});

test("a stored number is shown as text that cannot be misread", () => {
  const shown = [1.125, -12.125, 0.125, 1125, 0, 1e-7, "1.125", undefined].map(numberText);
  assert.deepEqual(shown, ["1.1250", "-12.1250", "0.125", "1125", "0", "1e-7", "1.125", ""]);
});

test("codes are made from names", () => {
  const names = ["Válvula nº 2", "?!", "High level trip on the storage tank", "x".repeat(99)];
  assert.deepEqual(
    names.map((name) => model.freeCode(tank(), name)),
    ["VALVULA-NO-2", "ITEM", "HIGH-LEVEL-TRIP-ON-THE", "X".repeat(24)],
  );
});

test("a new code differs from those of every list, and of degradation factors", () => {
  const doc = tank();
  const made = ["Power", "power", "Fatigue"].map((name) => model.create(doc, "threats", name));
  assert.deepEqual(made, ["POWER-2", "POWER-3", "FATIGUE-2"]);
});

test("a typed code must be well formed and free", () => {
  const typed = ["Válvula_1.a", "FATIGUE", "POWER", "a b", "", "x".repeat(101)];
  assert.deepEqual(
    typed.filter((code) => model.isValidNewCode(tank(), code)),
    ["Válvula_1.a"],
  );
});

test("changing any code changes every use of it, and nothing else", () => {
  for (const make of [tank, tankWithTree]) {
    for (const code of model.index(make()).keys()) {
      const doc = make();
      model.changeCode(doc, code, "NEW");
      assert.equal(JSON.stringify(doc), JSON.stringify(make()).replaceAll(`"${code}"`, '"NEW"'));
    }
  }
});

test("a severity is no link, whatever its category is called", () => {
  const doc = tank();
  doc.outcomes[0].severity = { condition: "POWER" };
  model.changeCode(doc, "POWER", "UPS");
  assert.deepEqual(doc.outcomes[0].severity, { condition: "POWER" });
});

test("removing any item leaves no link to it, and the other items' numbers as they were", () => {
  const numbers = (each) =>
    ["probability", "pfd", "frequency", "test_interval_hours", "value", "factors"].map(
      (key) => each[key],
    );
  for (const make of [tank, tankWithTree]) {
    for (const code of model.index(make()).keys()) {
      const doc = make();
      model.removeItem(doc, code);
      assert.equal(model.find(doc, code), undefined);
      assert.deepEqual(danglingLinks(doc), [], code);
      for (const [other, entry] of model.index(doc)) {
        assert.deepEqual(numbers(entry.item), numbers(itemOf(make(), other)), `${code}, ${other}`);
      }
    }
  }
});

for (const [what, code, removed] of [
  ["a threat takes what only it used", "FILLING", ["ALARM", "FATIGUE", "FILLING", "ROTA"]],
  ["a threat leaves a barrier of another line", "TRANSFER", ["TRANSFER"]],
  [
    "a gate takes its events with their common cause",
    "SENSORS",
    ["CCF", "LT-A", "LT-B", "SENSORS"],
  ],
  ["a barrier leaves an event that another needs", "FOAM", ["FOAM"]],
  ["a common cause leaves its events", "CCF", ["CCF"]],
]) {
  test(`removing ${what}`, () => {
    const doc = tank();
    model.removeItem(doc, code);
    assert.deepEqual(removedCodes(tank(), doc), removed);
  });
}

test("removing a parameter in use leaves a gap to fill, not an event without a number", () => {
  const doc = tank();
  model.removeItem(doc, "RATE");
  assert.deepEqual(itemOf(doc, "LT-A").failure_rate, { parameter: "" });
});

test("removing an input that is listed twice leaves the others", () => {
  const doc = tank();
  itemOf(doc, "SENSORS").inputs = ["POWER", "LT-A", "POWER", "LT-B"];
  model.removeItem(doc, "POWER");
  assert.deepEqual(itemOf(doc, "SENSORS").inputs, ["LT-A", "LT-B"]);
});

test("sharing a barrier shares its logic, parameters and common causes", () => {
  const doc = tank();
  model.share(doc, "TRIP");
  model.spreadSharing(doc);
  assert.deepEqual(sharedCodes(doc), [
    "CCF",
    "LT-A",
    "LT-B",
    "POWER",
    "RATE",
    "SENSORS",
    "TRIP",
    "TRIP-FAILS",
  ]);
});

test("an event put under a shared gate is shared with its common cause", () => {
  const doc = tank();
  doc.gates.push(item("SITE", { type: "or", inputs: ["LT-A"], shared: true }));
  model.spreadSharing(doc);
  assert.deepEqual(sharedCodes(doc), ["CCF", "LT-A", "LT-B", "RATE", "SITE"]);
});

test("a hazard's own common cause of events that are already shared stays its own", () => {
  const doc = tank();
  for (const code of ["LT-A", "LT-B"]) itemOf(doc, code).shared = true;
  model.spreadSharing(doc);
  assert.deepEqual(sharedCodes(doc), ["LT-A", "LT-B", "RATE"]);
});

const siteEvent = (code) => ({
  [code]: ["events", item(code, { probability: 0.9, shared: true })],
});

test("an own item gives its code to a shared one, and keeps its number and its uses", () => {
  const draft = draftOf(tank());
  const recoded = model.takeShared(draft, siteEvent("POWER"));
  const doc = draft.document;
  assert.deepEqual(recoded, [{ name: "Name of POWER", old: "POWER", code: "POWER-OWN" }]);
  assert.equal(itemOf(doc, "FOAM").fails_when, "POWER-OWN");
  assert.equal(itemOf(doc, "POWER-OWN").probability, 0.003);
  assert.equal(itemOf(doc, "POWER").probability, 0.9);
});

test("an own item's new code is not that of another arriving item", () => {
  const draft = draftOf(tank());
  model.takeShared(draft, { ...siteEvent("POWER-OWN"), ...siteEvent("POWER") });
  assert.equal(itemOf(draft.document, "POWER-OWN").probability, 0.9);
  assert.equal(itemOf(draft.document, "POWER-OWN-2").probability, 0.003);
});

test("taking a shared item again keeps the draft's changes, and the record of the original", () => {
  const draft = draftOf(tank());
  model.takeShared(draft, siteEvent("UPS"));
  itemOf(draft.document, "UPS").probability = "0.5";
  model.takeShared(draft, siteEvent("UPS"));
  const copies = draft.document.events.filter(({ code }) => code === "UPS");
  assert.deepEqual(
    copies.map((each) => each.probability),
    ["0.5"],
  );
  assert.deepEqual(draft.taken, siteEvent("UPS"));
});
