// Edits to the event tree, and turning lines into one.

import { pickInto } from "./edits.js";
import { get, pathText, pruning, set, ways } from "./model.js";
import { bullets, choices, dialog, fill, h, labels, put, text, toast } from "./page.js";
import { ask } from "./picker.js";
import { call, solve } from "./server.js";
import { change, emit, store } from "./store.js";

const open = () => ({ outcome: "" });
export const at = (path) => ({ path: pathText(path) });
export const answerText = (node, answer) => ("split" in node ? answer : choices.answer[answer]);

// What was there before follows the bad answer, so a new question starts with one open end.
function insert(slot, path, node) {
  return pickInto(slot, (doc, code) => {
    set(doc, path, node(code, get(doc, path)));
    return at(path);
  });
}

async function insertSplit(path) {
  const answer = await ask(text.addSplit);
  if (!answer) return;
  await change((doc) => {
    const branches = [get(doc, path), open()].map((then) => ({ label: "", probability: "", then }));
    set(doc, path, { split: answer.name, branches });
    return at(path);
  });
}

const chooseOutcome = (path) =>
  pickInto("outcome", (doc, outcome) => {
    pruning(doc, () => set(doc, path, { outcome }));
    return at(path);
  });

export const addBranch = (path) =>
  change((doc) => {
    const { branches } = get(doc, path);
    branches.push({
      label: "",
      ["when" in branches[0] ? "when" : "probability"]: "",
      then: open(),
    });
  });

export function nodeActions(path) {
  const node = get(store.doc, path);
  const isEnd = "outcome" in node;
  const kind = ["barrier", "condition"].find((key) => key in node);
  const keep = ([steps, answer], place) => ({
    label: fill(text.removeKeeping, { answer: answerText(node, answer) || place + 1 }),
    inPanel: true,
    run: () =>
      change((doc) => {
        pruning(doc, () => set(doc, path, get(doc, [...path, ...steps])));
        return at(path);
      }),
  });
  const replace = () =>
    pickInto(`${kind}s`, (doc, code) => pruning(doc, () => set(doc, [...path, kind], code)));
  return [
    {
      label: isEnd ? text.chooseOutcome : text.endHere,
      key: "o",
      inPanel: !isEnd,
      run: () => chooseOutcome(path),
    },
    {
      label: text.addBarrier,
      key: "b",
      run: () => insert("barriers", path, (barrier, fails) => ({ barrier, works: open(), fails })),
    },
    {
      label: text.addCondition,
      key: "c",
      run: () => insert("conditions", path, (condition, yes) => ({ condition, yes, no: open() })),
    },
    { label: text.addSplit, key: "s", run: () => insertSplit(path) },
    kind && { label: text.replace, inPanel: true, run: replace },
    ...ways(node).map(keep),
    // Without a barrier things go as if it failed, and without a condition as if it held.
    kind && {
      label: text.remove,
      key: "Delete",
      run: keep([[kind === "barrier" ? "fails" : "yes"]]).run,
    },
  ];
}

export async function removeTree() {
  await change((doc) => void delete doc.event_tree);
  toast(text.treeRemoved);
}

function emptyTree() {
  const doc = structuredClone(store.doc);
  for (const outcome of doc.outcomes ?? []) {
    delete outcome.conditions;
    delete outcome.barriers;
  }
  return { ...doc, event_tree: open() };
}

async function figuresOf(document, isWanted) {
  if (!isWanted() || !(await solve(document, isWanted))) return null;
  return (await call("draw", { ...store.state, document }))?.figures;
}

// Each outcome now, and under each kind of tree, as the worker solves them.
async function compare(area, kinds) {
  const columns = [];
  for (const [, document] of [[text.now, store.doc], ...kinds]) {
    columns.push(await figuresOf(document, () => !columns.length || area.isConnected));
  }
  const row = ({ code, name }) => {
    const cells = columns.map((figures) => figures?.find((figure) => figure.code === code));
    const differs = ({ value }) =>
      cells[0]?.value != null && Math.abs(value - cells[0].value) > 1e-9 * cells[0].value;
    const cell = (figure) =>
      h(
        "td.number",
        {},
        figure?.value != null && differs(figure) && h("span.badge.caution", {}, text.changes),
        " ",
        figure?.text ?? text.notKnown,
      );
    return h("tr", {}, h("th", { scope: "row" }, name), cells.map(cell));
  };
  const titles = [text.now, ...kinds.map(([title]) => title)].map((title) =>
    h("th.number", {}, title),
  );
  const head = h("thead", {}, h("tr", {}, h("th", {}, labels.outcomes), titles));
  put(area, h("table.table", {}, head, h("tbody", {}, store.doc.outcomes.map(row))));
}

async function chooseTree() {
  const answer = await call("tree", { document: store.doc });
  if (!answer) return null;
  const { exclusive, overlapping, losses = [] } = answer;
  const isSame = exclusive && !losses.length;
  const kinds = [
    !isSame && [text.treeOverlapping, overlapping, text.treeOverlappingNote],
    [
      text.treeExclusive,
      exclusive,
      isSame ? text.treeSame : [text.treeExclusiveNote, bullets(losses)],
    ],
  ].filter((kind) => kind && kind[1]);
  const all = [...kinds, [text.treeEmpty, emptyTree(), text.treeEmptyNote]];
  const option = ([title, , note], value) =>
    h(
      "label.choice",
      {},
      h("input", { type: "radio", name: "kind", value, checked: !value }),
      h("div", {}, h("b", {}, title), h("div.soft", {}, note)),
    );
  const table = h("div", {}, h("p.busy", {}, text.solving));
  const chosen = dialog(
    text.toTree,
    [all.map(option), !exclusive && h("p", {}, text.treeTooLarge), table],
    text.toTree,
  );
  compare(table, kinds);
  return all[(await chosen)?.get("kind")]?.[1];
}

export async function toTree() {
  const before = store.state;
  const document = store.doc.outcomes?.length ? await chooseTree() : emptyTree();
  if (!document || store.state !== before) return;
  emit("view", { view: "event-tree" });
  await change((_doc, state) => {
    state.document = document;
    return at(["event_tree"]);
  });
}
