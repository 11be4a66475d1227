// Asks the server to draw and solve the draft, and shows its figures or its problems.
// Answers about an older draft are dropped.

import { one } from "../js/dom.js";
import { showDiagram, viewOptions } from "./diagram.js";
import { find, get, isHolder, parsePath, pathText } from "./model.js";
import { focusDetails } from "./panel.js";
import { call, pause, solve } from "./server.js";
import { choices, labels, text } from "./setup.js";
import { emit, on, recordUsers, select, store } from "./store.js";
import { fill } from "./strings.js";
import { linkOf, nodeAt } from "./tree_edits.js";
import { bullets, h, link, notice, put } from "./widgets.js";

// In milliseconds.
const TYPING_PAUSE = 250;
const SOLVING_PAUSE = 350;
const MAX_DRAW_DELAY = 900;
const RETRY_PAUSE = 3000;
const NODE_KEYS = ["outcome", "barrier", "condition", "split"];
const editor = one("#editor", HTMLElement);
const strip = one("#editor-figures", HTMLElement);
let round = 0;

/** @type {(state: string, ...content: Content[]) => void} */
function showState(state, ...content) {
  editor.dataset.state = state;
  put(strip, content);
}

/** @param {string} state */
const showWaiting = (state, message = text.solving) =>
  showState(state, h("p.busy.soft", {}, message));

/**
 * The question and the answer that lead to a node of the event tree.
 * @param {Path} path
 */
function lastAnswer(path) {
  if (path.length === 1) return labels.event_tree;
  const node = nodeAt(store.doc, path.slice(0, path.at(-1) === "then" ? -3 : -1));
  if ("split" in node) {
    const place = Number(path.at(-2));
    return `${node.split}: ${node.branches[place].label || place + 1}`;
  }
  const name = find(store.doc, linkOf(node)?.code)?.item.name ?? "";
  return `${name}: ${choices.answer[String(path.at(-1))]}`;
}

/**
 * What to select so that the field of a problem is in the panel, and what to call the place.
 * @param {string} written
 * @returns {{selection: Selected, names: (string | Falsy)[]}}
 */
function locate(written) {
  const path = parsePath(written);
  const field = labels[path.findLast((key) => Object.hasOwn(labels, key)) ?? ""];
  for (const steps = [...path]; steps.length; steps.pop()) {
    const value = get(store.doc, steps);
    if (!isHolder(value)) continue;
    if (steps[0] === "event_tree" && NODE_KEYS.some((key) => key in value)) {
      const split = String(value.split ?? "");
      return {
        selection: { path: pathText(steps) },
        names: [lastAnswer(steps), split, split && field],
      };
    }
    const item = typeof value.code === "string" && find(store.doc, value.code)?.item;
    if (item) {
      const names = [item.name || item.code, steps.length < path.length && field];
      return { selection: { code: item.code }, names };
    }
  }
  const name = path[0] === "name" || !field ? labels.hazard : field;
  return { selection: { kind: "hazard" }, names: [name] };
}

/** @param {Problem} problem */
export function goTo({ path }) {
  if (path === "threats") return one('[data-do="threat"]', HTMLElement).click();
  const { selection } = locate(path);
  if (selection.path && viewOptions.view !== "event-tree")
    emit("view", { view: "event-tree", selection });
  else select(selection);
  focusDetails(path);
}

/** @param {Problem[]} problems */
function showProblems(problems) {
  /** @param {Problem} problem */
  const row = (problem) => {
    const place = locate(problem.path).names.filter(Boolean).join(" · ");
    return h(
      "li",
      {},
      link(place, () => goTo(problem)),
      " ",
      h(problem.unfinished ? "span" : "span.field-error", {}, problem.message),
    );
  };
  showState("incomplete", h("h2", {}, text.noFigures), h("ul.problems", {}, problems.map(row)));
}

/** @param {[label: string, colour: string]} risk */
function riskBadge([label, colour]) {
  const swatch = h("span.swatch");
  swatch.style.background = colour;
  return h("span.badge", {}, swatch, label);
}

/** @type {(figures: Figure[], warnings: string[]) => void} */
function showFigures(figures, warnings) {
  /** @param {Figure} figure */
  const figure = ({ code, name, value, text: written, period, risk }) =>
    h(
      "div",
      { "data-figure": code },
      h("dt", { title: name }, name),
      h(
        "dd",
        {},
        h(value === null ? "span.not-known" : "b", {}, written),
        " ",
        risk && riskBadge(risk),
      ),
      period && h("dd.note", {}, period),
    );
  const notes =
    warnings.length > 0 &&
    h(
      "details",
      {},
      h("summary", {}, fill(text.warnings, { count: warnings.length })),
      bullets(warnings),
    );
  showState(
    "solved",
    h("div.figures-head", {}, h("h2", {}, text.figures), notes),
    h("dl", {}, figures.map(figure)),
  );
}

/**
 * Resolves to false if it has to be tried again.
 * @param {() => boolean} isWanted
 * @param {boolean} isTyping
 */
async function fetchAndShow(isWanted, isTyping) {
  const answer = await call("draw", { ...store.state, ...viewOptions });
  if (!isWanted()) return true;
  notice("refused", answer && "refused" in answer && answer.refused, "error");
  if (!answer || "refused" in answer) {
    showState("stale", h("p.field-error", {}, text.outOfDate));
    await pause(RETRY_PAUSE);
    return false;
  }
  store.drawn = answer;
  recordUsers(answer.users);
  const draw = () => {
    if (store.drawn !== answer || !isWanted()) return;
    showDiagram(answer.svg);
    delete editor.dataset.hasOldFigures;
  };
  // Drawn without figures and then with them, the diagram would jump twice for each number typed.
  const isPending = !answer.problems.length && !answer.figures && !answer.failure;
  if (isTyping && isPending && "hasOldFigures" in editor.dataset) setTimeout(draw, MAX_DRAW_DELAY);
  else draw();
  emit("drawn");
  if (answer.problems.length) showProblems(answer.problems);
  else if (answer.figures) showFigures(answer.figures, answer.warnings);
  else if (answer.failure)
    showState("failed", h("h2", {}, text.notSolved), h("p.field-error", {}, answer.failure));
  else {
    showWaiting("solving");
    await pause(isTyping ? SOLVING_PAUSE - TYPING_PAUSE : SOLVING_PAUSE);
    const onSlow = () => isWanted() && showWaiting("solving", text.slow);
    if (isWanted() && !(await solve(store.doc, isWanted, onSlow))) await pause(RETRY_PAUSE);
    return false;
  }
  return true;
}

export async function refresh(delay = 0) {
  const mine = ++round;
  const isWanted = () => mine === round;
  // The drawing on the screen has an older draft's figures in it.
  if (editor.dataset.state === "solved") editor.dataset.hasOldFigures = "";
  showWaiting("drawing");
  await pause(delay);
  while (isWanted() && !(await fetchAndShow(isWanted, delay > 0)));
}

export function startResults() {
  on("change", ({ isTyping }) => refresh(isTyping ? TYPING_PAUSE : 0));
  on("redraw", refresh);
  refresh();
}
