// Edits to the event tree. Each changes the node at `path` in the document it is given.

import { cutAndPrune, get, set } from "./model.js";

const openEnd = () => ({ outcome: "" });

/** @type {(doc: Bowtie, path: Path) => TreeNode} */
export const nodeAt = (doc, path) => /** @type {TreeNode} */ (get(doc, path));

/** @type {(doc: Bowtie, path: Path) => SplitNode} */
const splitAt = (doc, path) => /** @type {SplitNode} */ (get(doc, path));

/**
 * The item that a node names. A split names none.
 * @param {TreeNode} node
 * @returns {{key: "outcome" | "barrier" | "condition", code: string} | undefined}
 */
export function linkOf(node) {
  if ("outcome" in node) return { key: "outcome", code: node.outcome };
  if ("barrier" in node) return { key: "barrier", code: node.barrier };
  if ("condition" in node) return { key: "condition", code: node.condition };
}

/**
 * A node's answers, each with the steps from the node to what follows it.
 * @param {TreeNode} node
 * @returns {{answer: string, steps: Path}[]}
 */
export function answersOf(node) {
  if ("outcome" in node) return [];
  if ("split" in node) {
    return node.branches.map(({ label }, place) => ({
      answer: label,
      steps: ["branches", place, "then"],
    }));
  }
  const answers = "barrier" in node ? ["works", "fails"] : ["yes", "no"];
  return answers.map((answer) => ({ answer, steps: [answer] }));
}

/** @param {SplitNode} split */
export const splitMode = (split) => ("when" in split.branches[0] ? "when" : "probability");

/**
 * What was there before follows the bad answer, and the good one is left open.
 * @param {Bowtie} doc
 * @param {Path} path
 * @param {"barrier" | "condition"} kind
 * @param {string} code
 */
export function insertQuestion(doc, path, kind, code) {
  const before = nodeAt(doc, path);
  const answers =
    kind === "barrier" ? { works: openEnd(), fails: before } : { yes: before, no: openEnd() };
  set(doc, path, { [kind]: code, ...answers });
}

/**
 * Without a barrier things go as if it failed, and without a condition as if it held.
 * @param {Bowtie} doc
 * @param {Path} path
 */
export const removeQuestion = (doc, path) =>
  keepOnly(doc, path, ["barrier" in nodeAt(doc, path) ? "fails" : "yes"]);

/**
 * Replaces a node by what follows one of its answers.
 * @param {Bowtie} doc
 * @param {Path} path
 * @param {Path} steps
 */
export const keepOnly = (doc, path, steps) =>
  cutAndPrune(doc, () => set(doc, path, nodeAt(doc, [...path, ...steps])));

/** @type {(doc: Bowtie, path: Path, outcome: string) => void} */
export const endIn = (doc, path, outcome) => cutAndPrune(doc, () => set(doc, path, { outcome }));

/** @type {(doc: Bowtie, path: Path, question: string) => void} */
export function insertSplit(doc, path, question) {
  const branches = [nodeAt(doc, path), openEnd()].map((then) => ({
    label: "",
    probability: "",
    then,
  }));
  set(doc, path, { split: question, branches });
}

/** @type {(doc: Bowtie, path: Path) => void} */
export function addBranch(doc, path) {
  const split = splitAt(doc, path);
  split.branches.push({ label: "", [splitMode(split)]: "", then: openEnd() });
}

/** @type {(doc: Bowtie, path: Path, place: number) => void} */
export const removeBranch = (doc, path, place) =>
  cutAndPrune(doc, () => splitAt(doc, path).branches.splice(place, 1));

/**
 * @param {Bowtie} doc
 * @param {Path} path
 * @param {string} mode "probability" or "when"
 */
export function setSplitMode(doc, path, mode) {
  const split = splitAt(doc, path);
  split.branches = split.branches.map(({ label, then }) => ({ label, [mode]: "", then }));
}

/**
 * A copy of the document with an empty tree in place of its lines.
 * @param {Bowtie} original
 * @returns {Bowtie}
 */
export function withEmptyTree(original) {
  const doc = structuredClone(original);
  for (const outcome of doc.outcomes ?? []) {
    delete outcome.conditions;
    delete outcome.barriers;
  }
  return { ...doc, event_tree: openEnd() };
}
