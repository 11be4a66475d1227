// The commands of the event tree, and turning lines into one.

import { pickInto, withName } from "./commands.js";
import { cutAndPrune, pathText, set } from "./model.js";
import { call, solve } from "./server.js";
import { choices, labels, text } from "./setup.js";
import { change, emit, store } from "./store.js";
import { fill } from "./strings.js";
import * as tree from "./tree_edits.js";
import { bullets, dialog, h, put, toast } from "./widgets.js";

/** @typedef {{title: string, document: Bowtie, note: Content}} TreeOption */

/** @type {(path: Path) => Selected} */
export const selectionAt = (path) => ({ path: pathText(path) });

/**
 * A branch without a label goes by its number.
 * @param {TreeNode} node
 * @param {string} answer
 * @param {number} place
 */
export const answerText = (node, answer, place) =>
  "split" in node ? answer || String(place + 1) : choices.answer[answer];

/** @type {(path: Path) => (Action | Falsy)[]} */
export function nodeActions(path) {
  const node = tree.nodeAt(store.doc, path);
  const key = tree.linkOf(node)?.key;
  const question = key !== "outcome" && key;
  /**
   * Makes an edit at this node, and leaves the node selected.
   * @template {unknown[]} Rest
   * @param {(doc: Bowtie, ...rest: Rest) => void} edit
   * @returns {(doc: Bowtie, ...rest: Rest) => Selected}
   */
  const here =
    (edit) =>
    (doc, ...rest) => {
      edit(doc, ...rest);
      return selectionAt(path);
    };
  /** @param {"barrier" | "condition"} kind */
  const insert = (kind) =>
    pickInto(
      `${kind}s`,
      here((doc, code) => tree.insertQuestion(doc, path, kind, code)),
    );
  return [
    {
      label: key === "outcome" ? text.chooseOutcome : text.endHere,
      key: "o",
      inPanel: key !== "outcome",
      run: () =>
        pickInto(
          "outcome",
          here((doc, code) => tree.endIn(doc, path, code)),
        ),
    },
    { label: text.addBarrier, key: "b", run: () => insert("barrier") },
    { label: text.addCondition, key: "c", run: () => insert("condition") },
    {
      label: text.addSplit,
      key: "s",
      run: () =>
        withName(
          text.addSplit,
          here((doc, name) => tree.insertSplit(doc, path, name)),
        ),
    },
    question && {
      label: text.replace,
      inPanel: true,
      run: () =>
        pickInto(`${question}s`, (doc, code) =>
          cutAndPrune(doc, () => set(doc, [...path, question], code)),
        ),
    },
    ...tree.answersOf(node).map(({ answer, steps }, place) => ({
      label: fill(text.removeKeeping, { answer: answerText(node, answer, place) }),
      inPanel: true,
      run: () => change(here((doc) => tree.keepOnly(doc, path, steps))),
    })),
    question && {
      label: text.remove,
      key: "Delete",
      run: () => change(here((doc) => tree.removeQuestion(doc, path))),
    },
  ];
}

export async function removeTree() {
  await change((doc) => set(doc, ["event_tree"], undefined));
  toast(text.treeRemoved);
}

/** @type {(document: Bowtie, isWanted: () => boolean) => Promise<Figure[] | null>} */
async function figuresOf(document, isWanted) {
  if (!isWanted() || !(await solve(document, isWanted))) return null;
  const answer = await call("draw", { ...store.state, document });
  return answer && "figures" in answer ? answer.figures : null;
}

/**
 * Shows each outcome's value now, and under each kind of tree.
 * @param {HTMLElement} area
 * @param {TreeOption[]} options
 */
async function compare(area, options) {
  const compared = [{ title: text.now, document: store.doc }, ...options];
  /** @type {(Figure[] | null)[]} */
  const columns = [];
  for (const { document } of compared) {
    columns.push(await figuresOf(document, () => !columns.length || area.isConnected));
  }
  const rows = (store.doc.outcomes ?? []).map(({ code, name }) => {
    const figures = columns.map((column) => column?.find((figure) => figure.code === code));
    const now = figures[0]?.value;
    const cells = figures.map((figure) => {
      const differs =
        now != null && figure?.value != null && Math.abs(figure.value - now) > 1e-9 * now;
      const badge = differs && h("span.badge.caution", {}, text.changes);
      return h("td.number", {}, badge, " ", figure?.text ?? text.notKnown);
    });
    return h("tr", {}, h("th", { scope: "row" }, name), cells);
  });
  const titles = compared.map(({ title }) => h("th.number", {}, title));
  const head = h("thead", {}, h("tr", {}, h("th", {}, labels.outcomes), titles));
  put(area, h("table.table", {}, head, h("tbody", {}, rows)));
}

async function chooseTree() {
  const answer = await call("tree", { document: store.doc });
  if (!answer) return null;
  if ("refused" in answer) {
    toast(answer.refused);
    return null;
  }
  const { exclusive, overlapping, losses } = answer;
  const isSame = exclusive && !losses.length;
  /** @type {TreeOption[]} */
  const options = [];
  if (overlapping && !isSame) {
    options.push({
      title: text.treeOverlapping,
      document: overlapping,
      note: text.treeOverlappingNote,
    });
  }
  if (exclusive) {
    const note = isSame ? text.treeSame : [text.treeExclusiveNote, bullets(losses)];
    options.push({ title: text.treeExclusive, document: exclusive, note });
  }
  const empty = {
    title: text.treeEmpty,
    document: tree.withEmptyTree(store.doc),
    note: text.treeEmptyNote,
  };
  const all = [...options, empty];
  const radios = all.map(({ title, note }, value) =>
    h(
      "label.choice",
      {},
      h("input", { type: "radio", name: "kind", value, checked: !value }),
      h("div", {}, h("b", {}, title), h("div.soft", {}, note)),
    ),
  );
  const table = h("div", {}, h("p.busy", {}, text.solving));
  const answered = dialog(
    text.toTree,
    [radios, !exclusive && h("p", {}, text.treeTooLarge), table],
    text.toTree,
  );
  compare(table, options);
  const form = await answered;
  return form && all[Number(form.get("kind"))].document;
}

export async function toTree() {
  const before = store.state;
  const document = store.doc.outcomes?.length ? await chooseTree() : tree.withEmptyTree(store.doc);
  if (!document || store.state !== before) return;
  emit("view", { view: "event-tree" });
  await change((_doc, draft) => {
    draft.document = document;
    return selectionAt(["event_tree"]);
  });
}
