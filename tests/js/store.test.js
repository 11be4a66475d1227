import assert from "node:assert/strict";
import { test } from "node:test";
import * as model from "../../registry/static/registry/editor/model.js";
import {
  change,
  on,
  recordUsers,
  redo,
  select,
  startStore,
  store,
  undo,
} from "../../registry/static/registry/editor/store.js";
import { draftOf, item, tank } from "./documents.js";

// Another hazard uses POWER. Returns the codes that the user is asked about.
function start({ confirms = true } = {}) {
  const doc = tank();
  const asked = [];
  doc.events[0].shared = true;
  startStore(draftOf(doc), async (items) => {
    asked.push(...items.map(({ code }) => code));
    return confirms;
  });
  recordUsers({ POWER: ["Sphere (V-1)"], UPS: [] });
  return asked;
}

const type = (path, value) =>
  change((doc) => model.set(doc, path, value), { field: model.pathText(path) });
const FREQUENCY = ["threats", 0, "frequency"];
const SHARED_NUMBER = ["events", 0, "probability"];

test("undo brings back a removed item with its logic and the selection, and redo removes it", async () => {
  start();
  select({ code: "TRIP" });
  await change((doc) => {
    model.removeItem(doc, "TRIP");
    return { code: "FILLING" };
  });
  const after = structuredClone(store.state);
  assert.ok(store.isChanged);
  undo();
  assert.deepEqual(
    [store.doc.gates, store.selection, store.isChanged],
    [tank().gates, { code: "TRIP" }, false],
  );
  redo();
  assert.deepEqual([store.state, store.selection], [after, { code: "FILLING" }]);
});

test("undo also takes back the record of a taken shared item", async () => {
  start();
  await change((_doc, draft) => void model.takeShared(draft, { UPS: ["events", item("UPS")] }));
  assert.deepEqual(Object.keys(store.state.taken), ["UPS"]);
  undo();
  assert.deepEqual(store.state.taken, {});
});

test("keystrokes in one field undo together, until the selection changes", async () => {
  start();
  for (const typed of ["1", "1/", "1/4"]) await type(FREQUENCY, typed);
  select({ code: "FILLING" });
  await type(FREQUENCY, "1/40");
  await type(["name"], "Diesel");
  const seen = [];
  while (store.canUndo) {
    undo();
    seen.push(model.get(store.doc, FREQUENCY));
  }
  assert.deepEqual(seen, ["1/40", "1/4", 0.5]);
});

test("typing after an undo is a new step, and ends the redo", async () => {
  start();
  await type(FREQUENCY, "1");
  undo();
  await type(FREQUENCY, "2");
  assert.equal(store.canRedo, false);
  undo();
  assert.equal(model.get(store.doc, FREQUENCY), 0.5);
});

test("an edit that changes nothing, or throws, leaves the draft and its history", async () => {
  start();
  await type(FREQUENCY, 0.5);
  const broken = (doc) => {
    doc.threats.pop();
    throw new Error("Half done");
  };
  await assert.rejects(change(broken), /Half done/);
  undo();
  redo();
  assert.deepEqual([store.isChanged, store.canUndo, store.canRedo], [false, false, false]);
});

test("the last 200 steps can be undone", async () => {
  start();
  for (let step = 1; step <= 205; step++) await change((doc) => model.set(doc, FREQUENCY, step));
  while (store.canUndo) undo();
  assert.equal(model.get(store.doc, FREQUENCY), 5);
});

test("the figures are withdrawn before anyone hears of a change, an undo or a redo", async () => {
  start();
  const seen = [];
  on("change", () => seen.push(store.drawn));
  for (const step of [() => type(FREQUENCY, "1"), undo, redo]) {
    store.drawn = { figures: [] };
    await step();
  }
  assert.deepEqual(seen, [null, null, null]);
});

test("a shared item stays as it is if the user declines", async () => {
  const asked = start({ confirms: false });
  assert.equal(await type(SHARED_NUMBER, "0.5"), false);
  assert.deepEqual([asked, store.isChanged, store.canUndo], [["POWER"], false, false]);
});

test("the user is asked once about a shared item", async () => {
  const asked = start();
  for (const typed of ["0.5", "0.55"]) await type(SHARED_NUMBER, typed);
  assert.deepEqual([asked, model.get(store.doc, SHARED_NUMBER)], [["POWER"], "0.55"]);
});

test("removing an input of a shared gate asks about the gate", async () => {
  const asked = start({ confirms: false });
  await change((doc) => model.share(doc, "TRIP-FAILS"));
  recordUsers({ "TRIP-FAILS": ["Sphere (V-1)"] });
  await change((doc) => model.removeItem(doc, "SENSORS"));
  assert.deepEqual(asked, ["TRIP-FAILS"]);
  assert.ok(model.find(store.doc, "SENSORS").item.shared);
});

test("ceasing to use or to share an item changes no other hazard, so nothing is asked", async () => {
  const asked = start({ confirms: false });
  assert.ok(await change((doc) => model.removeItem(doc, "POWER")));
  undo();
  assert.ok(await change((doc) => model.set(doc, ["events", 0, "shared"], undefined)));
  assert.deepEqual(asked, []);
});

test("a new item avoids the codes of the site's shared items", () => {
  start();
  assert.equal(model.freeCode(store.doc, "UPS"), "UPS-2");
});
