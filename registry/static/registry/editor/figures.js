// Has the draft drawn and solved, and shows its figures or its problems. Never an older draft's.

import { get, index, parsePath, pathText } from "./model.js";
import { bullets, choices, fill, h, labels, link, notice, pause, put, text } from "./page.js";
import { focusDetails } from "./panel.js";
import { call, solve } from "./server.js";
import { looking, show } from "./stage.js";
import { emit, noteUsers, on, select, store } from "./store.js";

const TYPING_PAUSE = 250;
const SOLVING_PAUSE = 350;
const LONGEST_HOLD = 900;
const RETRY_PAUSE = 3000;
const editor = document.getElementById("editor");
const strip = document.getElementById("editor-figures");
let round = 0;

function showState(state, ...content) {
  editor.dataset.state = state;
  put(strip, content);
}

const showWaiting = (state, message = text.solving) =>
  showState(state, h("p.busy.soft", {}, message));

// The question and the answer that lead to a node of the event tree.
function lastAnswer(path) {
  if (path.length === 1) return labels.event_tree;
  const inSplit = path.at(-1) === "then";
  const node = get(store.doc, path.slice(0, inSplit ? -3 : -1));
  if (inSplit) return `${node.split}: ${node.branches[path.at(-2)].label || path.at(-2) + 1}`;
  const name = index(store.doc).get(node.barrier ?? node.condition)?.item.name ?? "";
  return `${name}: ${choices.answer[path.at(-1)]}`;
}

// What to select so that the field of a problem is in the panel, and what to call the place.
function locate(written) {
  const path = parsePath(written);
  const field = labels[path.findLast((key) => Object.hasOwn(labels, key))];
  for (const steps = [...path]; steps.length; steps.pop()) {
    const value = get(store.doc, steps);
    if (
      steps[0] === "event_tree" &&
      ["outcome", "barrier", "condition", "split"].some((key) => Object.hasOwn(value ?? {}, key))
    ) {
      return [{ path: pathText(steps) }, [lastAnswer(steps), value.split, value.split && field]];
    }
    if (value?.code && index(store.doc).has(value.code))
      return [
        { code: value.code },
        [value.name || value.code, steps.length < path.length && field],
      ];
  }
  return [{ kind: "hazard" }, [path[0] === "name" || !field ? labels.hazard : field]];
}

export function goTo({ path }) {
  if (path === "threats") return document.querySelector('[data-do="threat"]').click();
  const [selection] = locate(path);
  if (selection.path && looking.view !== "event-tree")
    emit("view", { view: "event-tree", selection });
  else select(selection);
  focusDetails(path);
}

function showProblems(problems) {
  const row = (problem) => {
    const place = locate(problem.path)[1].filter(Boolean).join(" · ");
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

function riskBadge([label, colour]) {
  const swatch = h("span.swatch");
  swatch.style.background = colour;
  return h("span.badge", {}, swatch, label);
}

function showFigures({ figures, warnings }) {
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

// Resolves to false if it has to be tried again.
async function step(isWanted, isTyping) {
  const answer = await call("draw", { ...store.state, ...looking });
  if (!isWanted()) return true;
  notice("refused", answer?.refused, "error");
  if (!answer?.svg) {
    showState("stale", h("p.field-error", {}, text.outOfDate));
    await pause(RETRY_PAUSE);
    return false;
  }
  store.drawn = answer;
  noteUsers(answer.users);
  const draw = () => {
    if (store.drawn !== answer || !isWanted()) return;
    show(answer.svg);
    delete editor.dataset.hasOldFigures;
  };
  // Drawn without figures and then with them, the diagram would jump twice for each number typed.
  const isPending = !answer.problems.length && !answer.figures && !answer.failure;
  if (isTyping && isPending && "hasOldFigures" in editor.dataset) setTimeout(draw, LONGEST_HOLD);
  else draw();
  emit("drawn");
  if (answer.problems.length) showProblems(answer.problems);
  else if (answer.figures) showFigures(answer);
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
  while (isWanted() && !(await step(isWanted, delay > 0)));
}

export function startFigures() {
  on("change", ({ isTyping }) => refresh(isTyping ? TYPING_PAUSE : 0));
  on("redraw", refresh);
  refresh();
}
