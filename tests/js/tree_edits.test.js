import assert from "node:assert/strict";
import { test } from "node:test";
import * as tree from "../../registry/static/registry/editor/tree_edits.js";
import { removedCodes, tank, tankWithTree } from "./documents.js";

const ROOT = ["event_tree"];
const OPEN = { outcome: "" };
const original = tankWithTree().event_tree;

test("what was there follows the bad answer of a new question", () => {
  const doc = tankWithTree();
  tree.insertQuestion(doc, ROOT, "barrier", "ROTA");
  tree.insertQuestion(doc, ROOT, "condition", "SPARE");
  const barrier = { barrier: "ROTA", works: OPEN, fails: original };
  assert.deepEqual(doc.event_tree, { condition: "SPARE", yes: barrier, no: OPEN });
});

test("removing a question undoes inserting it", () => {
  for (const kind of ["barrier", "condition"]) {
    const doc = tankWithTree();
    tree.insertQuestion(doc, [...ROOT, "yes"], kind, "ROTA");
    tree.removeQuestion(doc, [...ROOT, "yes"]);
    assert.deepEqual(doc, tankWithTree());
  }
});

test("keeping one answer drops what only the others used, but no outcome", () => {
  const doc = tankWithTree();
  tree.keepOnly(doc, ROOT, tree.answersOf(original)[1].steps);
  assert.deepEqual(doc.event_tree, { outcome: "SPILL" });
  assert.deepEqual(removedCodes(tank(), doc), ["FOAM", "IGNITION"]);
});

test("ending a sequence early keeps an event that the left side needs", () => {
  const doc = tankWithTree();
  tree.endIn(doc, [...ROOT, "yes"], "FIRE");
  assert.deepEqual(doc.event_tree.yes, { outcome: "FIRE" });
  assert.deepEqual(removedCodes(tank(), doc), ["FOAM"]);
});

function withSplit() {
  const doc = tankWithTree();
  tree.insertSplit(doc, ROOT, "Wind");
  return doc;
}

test("a new split keeps the tree in its first branch, and makes up no probability", () => {
  const branches = [original, OPEN].map((then) => ({ label: "", probability: "", then }));
  assert.deepEqual(withSplit().event_tree, { split: "Wind", branches });
});

test("adding and removing branches leaves the others' probabilities", () => {
  const doc = withSplit();
  const { branches } = doc.event_tree;
  branches[0].probability = 0.7;
  branches[1].probability = "30%";
  tree.addBranch(doc, ROOT);
  tree.removeBranch(doc, ROOT, 0);
  assert.deepEqual(
    branches.map((branch) => branch.probability),
    ["30%", ""],
  );
  assert.deepEqual(removedCodes(tank(), doc), ["FOAM", "IGNITION"]);
});

test("a split by conditions keeps its labels and subtrees, and new branches follow it", () => {
  const doc = withSplit();
  doc.event_tree.branches[0].label = "North";
  tree.setSplitMode(doc, ROOT, "when");
  tree.addBranch(doc, ROOT);
  const open = { label: "", when: "", then: OPEN };
  assert.deepEqual(doc.event_tree.branches, [
    { label: "North", when: "", then: original },
    open,
    open,
  ]);
});

test("an empty tree replaces the lines in a copy, and keeps every item and number", () => {
  const doc = tank();
  assert.deepEqual(tree.withEmptyTree(doc), { ...tankWithTree(), event_tree: OPEN });
  assert.deepEqual(doc, tank());
});
