import assert from "node:assert/strict";
import { test } from "node:test";
import * as edits from "../../registry/static/registry/editor/edits.js";
import { getEntry } from "../../registry/static/registry/editor/model.js";
import { item, removedCodes, tank } from "./documents.js";

const itemOf = (doc, code) => getEntry(doc, code).item;
const pathOf = (doc, code, ...keys) => [...getEntry(doc, code).path, ...keys];

test("a barrier goes in at its place on the line, and is selected there", () => {
  const doc = tank();
  const selection = edits.addTo(doc, pathOf(doc, "FILLING"), "barriers", "FOAM", 1);
  assert.deepEqual(itemOf(doc, "FILLING").barriers, ["ALARM", "FOAM", "TRIP"]);
  assert.deepEqual(selection, { kind: "barrier", code: "FOAM", index: 1, threat: "FILLING" });
});

test("a control is selected under its degradation factor", () => {
  const doc = tank();
  const selection = edits.addTo(doc, pathOf(doc, "FATIGUE"), "controls", "FOAM");
  assert.deepEqual(selection, { kind: "control", code: "FOAM", index: 1, factor: "FATIGUE" });
});

test("a degradation factor gets a code of its own", () => {
  const doc = tank();
  edits.addFactor(doc, "FOAM", "Fatigue");
  assert.deepEqual(itemOf(doc, "FOAM").degradation, [{ code: "FATIGUE-2", name: "Fatigue" }]);
});

test("a barrier on two lines is removed with its logic only from the last", () => {
  const doc = tank();
  edits.removeFrom(doc, { path: pathOf(doc, "FILLING", "barriers"), index: 1 });
  assert.deepEqual(removedCodes(tank(), doc), []);
  edits.removeFrom(doc, { path: pathOf(doc, "TRANSFER", "barriers"), index: 0 });
  assert.deepEqual(removedCodes(tank(), doc), [
    "CCF",
    "LT-A",
    "LT-B",
    "SENSORS",
    "TRIP",
    "TRIP-FAILS",
  ]);
});

test("an event stays in its common cause while another member is used", () => {
  const doc = tank();
  edits.removeFrom(doc, { path: pathOf(doc, "SENSORS", "inputs"), index: 0 });
  assert.deepEqual(itemOf(doc, "SENSORS").inputs, ["LT-B"]);
  assert.deepEqual(removedCodes(tank(), doc), []);
});

test("removing a single link empties it, and removing a factor takes its controls", () => {
  const doc = tank();
  edits.removeFrom(doc, { path: pathOf(doc, "FOAM", "fails_when") });
  edits.removeFrom(doc, { path: pathOf(doc, "ALARM", "degradation"), index: 0 });
  assert.equal(itemOf(doc, "FOAM").fails_when, "");
  assert.deepEqual(removedCodes(tank(), doc), ["FATIGUE", "ROTA"]);
});

test("a barrier moved to another line keeps its number and factors", () => {
  const doc = tank();
  const to = { path: pathOf(doc, "SPILL", "barriers"), index: 0 };
  edits.move(doc, { path: pathOf(doc, "FILLING", "barriers"), index: 0 }, to);
  assert.deepEqual(itemOf(doc, "FILLING").barriers, ["TRIP"]);
  assert.deepEqual(itemOf(doc, "SPILL").barriers, ["ALARM"]);
  assert.deepEqual(doc.barriers, tank().barriers);
});

test("reordering changes only the order", () => {
  const doc = tank();
  edits.move(doc, { path: ["threats"], index: 0 }, { path: ["threats"], index: 1 });
  assert.deepEqual(doc, { ...tank(), threats: tank().threats.reverse() });
});

test("a first input takes the place of the number and its distribution", () => {
  const doc = tank();
  itemOf(doc, "TRANSFER").distribution = { type: "gamma", shape: 2 };
  edits.addInput(doc, pathOf(doc, "TRANSFER"), "SPARE");
  assert.deepEqual(
    itemOf(doc, "TRANSFER"),
    item("TRANSFER", { barriers: ["TRIP"], occurs_when: "SPARE" }),
  );
});

test("the user is told of a replaced number, even of zero, but not of an empty field", () => {
  const keys = [{ pfd: 0 }, { state: false }, { pfd: "" }, { fails_when: "POWER" }, {}];
  assert.deepEqual(
    keys.map((each) => edits.hasNumber(item("X", each))),
    [true, true, false, false, false],
  );
});

test("a further input fails the barrier by itself, also beside an AND gate", () => {
  const doc = tank();
  itemOf(doc, "FOAM").fails_when = "SENSORS";
  edits.addInput(doc, pathOf(doc, "FOAM"), "POWER");
  edits.addInput(doc, pathOf(doc, "FOAM"), "SPARE");
  const { type, inputs } = itemOf(doc, itemOf(doc, "FOAM").fails_when);
  assert.deepEqual([type, inputs], ["or", ["SENSORS", "POWER", "SPARE"]]);
  assert.deepEqual(itemOf(doc, "SENSORS"), itemOf(tank(), "SENSORS"));
});

test("a developed event is a gate wherever it was used, and stays shared", () => {
  const doc = tank();
  itemOf(doc, "POWER").shared = true;
  edits.develop(doc, "POWER");
  assert.deepEqual(doc.gates.at(-1), item("POWER", { shared: true, type: "or", inputs: [] }));
  assert.deepEqual(doc.events, tank().events.slice(1));
  assert.equal(itemOf(doc, "FOAM").fails_when, "POWER");
});

test("a developed event with an equipment tag stays under its gate", () => {
  const doc = tank();
  const before = { ...Object.assign(itemOf(doc, "POWER"), { equipment: "UPS-1" }) };
  edits.develop(doc, "POWER");
  assert.deepEqual(itemOf(doc, "POWER").inputs, ["POWER-2"]);
  assert.deepEqual(itemOf(doc, "POWER-2"), { ...before, code: "POWER-2" });
  assert.equal(itemOf(doc, "FOAM").fails_when, "POWER");
});

test("a failure rate and its distribution carry over to another rate model", () => {
  const rate = { failure_rate: "2e-6", distribution: { type: "lognormal", error_factor: 3 } };
  const event = item("X", { ...rate, test_interval_hours: 8760 });
  edits.setModel(event, "repair_hours");
  assert.deepEqual(event, item("X", { ...rate, repair_hours: "" }));
});

test("a probability is never reused as a frequency", () => {
  const event = itemOf(tank(), "POWER");
  edits.setModel(event, "frequency");
  assert.deepEqual(event, item("POWER", { frequency: "" }));
});

test("an event keeps its number through any kind but a house event", () => {
  const event = item("X", { probability: 0.1 });
  edits.setEventKind(event, "condition");
  assert.deepEqual(event, item("X", { kind: "condition", probability: 0.1 }));
  edits.setEventKind(event, "house");
  assert.deepEqual(event, item("X", { kind: "house", state: false }));
  edits.setEventKind(event, "basic");
  assert.deepEqual(event, item("X", { kind: "basic" }));
});

test("a group's factors follow its model and size, and none is made up", () => {
  const doc = tank();
  const group = itemOf(doc, "CCF");
  edits.setGroupModel(group, "alpha");
  assert.deepEqual(group.factors, ["", ""]);
  group.factors = ["0.95", "0.05"];
  edits.addTo(doc, pathOf(doc, "CCF"), "members", "SPARE");
  assert.deepEqual(group.factors, ["0.95", "0.05", ""]);
  edits.removeFrom(doc, { path: pathOf(doc, "CCF", "members"), index: 2 });
  assert.deepEqual(group.factors, ["0.95", "0.05"]);
  assert.deepEqual(removedCodes(tank(), doc), []);
});

test("a new group is shared if its event is", () => {
  const doc = tank();
  itemOf(doc, "POWER").shared = true;
  const isShared = (member) => itemOf(doc, edits.addGroup(doc, "Group", [member]).code).shared;
  assert.deepEqual([isShared("POWER"), isShared("SPARE")], [true, undefined]);
});
