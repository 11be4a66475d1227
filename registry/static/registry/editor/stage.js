// The diagram as the editing surface: selection, the bar of actions, and the keyboard.

import { Camera } from "../diagrams/camera.js";
import { actionsFor, itemOf, placeOf, shift } from "./actions.js";
import { startDragging } from "./dragging.js";
import { addOutcome, addThreat } from "./edits.js";
import { button, h, put, setup, text } from "./page.js";
import { emit, on, select, store } from "./store.js";

const KINDS =
  "hazard top threat condition barrier factor control split outcome gate event fork sequence";
const FIGURES = KINDS.split(" ")
  .map((kind) => `g[data-kind="${kind}"]`)
  .join();
const IDENTITY = [
  "code",
  "path",
  "kind",
  "threat",
  "outcome",
  "barrier",
  "factor",
  "parent",
  "index",
  "sequence",
];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SHORT = new Map(Object.entries(setup.short).map(([key, short]) => [text[key], short]));
const stage = document.getElementById("editor-stage");
const frame = stage.querySelector(".diagram-frame");
const bar = document.getElementById("editor-actions");
let isNewView = true;
let showsBar = false;
let isCurrent = false;

export const looking = { view: "bowtie", root: null, collapse: [], expand: [] };
export let camera;

const figures = () => [...frame.querySelectorAll(FIGURES)];
const selected = () => frame.querySelector("[data-selected]");
const identity = ({ dataset }) =>
  Object.fromEntries(IDENTITY.filter((key) => key in dataset).map((key) => [key, dataset[key]]));
export const focusStage = () => (selected() ?? frame).focus({ preventScroll: true });

function centre(element) {
  const { x, y, width, height } = element.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}

// The figure that is most like the selection. An item may be drawn in several places.
function figureFor(selection) {
  const key = ["path", "code", "kind"].find((each) => selection[each]);
  const likeness = ({ dataset }) =>
    IDENTITY.filter((each) => dataset[each] === String(selection[each])).length;
  const same = figures().filter(({ dataset }) => dataset[key] === selection[key]);
  return same.sort((one, other) => likeness(other) - likeness(one))[0];
}

function mark() {
  const hadFocus =
    stage.contains(document.activeElement) || document.activeElement === document.body;
  selected()?.removeAttribute("aria-current");
  selected()?.removeAttribute("data-selected");
  const figure = figureFor(store.selection);
  figure?.setAttribute("data-selected", "");
  figure?.setAttribute("aria-current", "true");
  if (figure && isCurrent && !store.selection.path) store.selection = identity(figure);
  const toggle = figure?.querySelector("[data-toggle]");
  const folding = toggle && {
    label: toggle.dataset.expanded === "true" ? text.collapse : text.expand,
    run: () => fold(toggle),
  };
  const actions = [
    ...actionsFor(store.selection, looking.view).filter((each) => !each.inPanel),
    folding,
  ];
  if (document.body.matches(".projector"))
    actions.push({ label: text.details, run: () => emit("details") });
  const control = ({ label, key, run }) => {
    const hint = key?.length === 1 && h("kbd", { "aria-hidden": "true" }, key.toUpperCase());
    const press = () => {
      focusStage();
      run();
    };
    return button([SHORT.get(label) ?? label, hint], press, {
      "aria-label": label,
      title: label,
      "aria-keyshortcuts": key,
    });
  };
  const labels = actions
    .filter(Boolean)
    .map(({ label }) => label)
    .join();
  const focused =
    bar.dataset.labels === labels ? [...bar.children].indexOf(document.activeElement) : -1;
  put(bar, actions.filter(Boolean).map(control)).dataset.labels = labels;
  placeBar();
  if (focused >= 0) bar.children[focused].focus();
  else if (hadFocus) focusStage();
}

function placeBar() {
  const figure = selected()?.getBoundingClientRect();
  const room = stage.getBoundingClientRect();
  const isInView =
    figure &&
    figure.bottom > room.top &&
    figure.top < room.bottom &&
    figure.right > room.left &&
    figure.left < room.right;
  bar.hidden = !showsBar || !isInView || !bar.children.length;
  if (bar.hidden) return;
  const left = figure.x + figure.width / 2 - room.x - bar.offsetWidth / 2;
  const above = figure.top - room.top - bar.offsetHeight - 6;
  bar.style.left = `${Math.max(6, Math.min(left, room.width - bar.offsetWidth - 6))}px`;
  bar.style.top = `${above > 4 ? above : figure.bottom - room.top + 6}px`;
}

function keepOpen(keys) {
  looking.expand = [...new Set([...looking.expand, ...keys])];
  looking.collapse = looking.collapse.filter((key) => !keys.includes(key));
}

export function show(markup) {
  const svg = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
  svg.setAttribute("role", "group");
  // Left to itself, a diagram that grows would fold up under the user's hands.
  keepOpen(
    [...svg.querySelectorAll('[data-expanded="true"]')].map(({ dataset }) => dataset.toggle),
  );
  // A question of an event tree is only a dot, under its toggle.
  for (const fork of svg.querySelectorAll('[data-kind="fork"]')) {
    fork.querySelector('[data-expanded="true"]')?.remove();
    if (fork.dataset.path) fork.querySelector("circle").setAttribute("r", 8);
    else fork.dataset.kind = "dot";
  }
  if (frame.contains(document.activeElement)) frame.focus({ preventScroll: true });
  put(frame, svg);
  for (const figure of figures()) {
    const name =
      figure.querySelector(":scope > title")?.textContent ?? itemOf(identity(figure))?.item.name;
    figure.setAttribute("role", "button");
    figure.setAttribute("tabindex", "-1");
    figure.setAttribute("aria-label", name ?? text.split);
  }
  camera ??= new Camera(frame, { smallestFit: 0.45, largestFit: 1.35, onMove: placeBar });
  if (isNewView) camera.open();
  else camera.refresh();
  isNewView = false;
  isCurrent = true;
  mark();
  if (selected() && showsBar) camera.reveal(selected());
}

function fold({ dataset: { toggle: key, expanded } }) {
  for (const list of ["collapse", "expand"])
    looking[list] = looking[list].filter((each) => each !== key);
  looking[expanded === "true" ? "collapse" : "expand"].push(key);
  emit("redraw");
}

function choose(figure) {
  showsBar = Boolean(figure);
  select(figure && identity(figure));
  focusStage();
}

// The nearest of `among` in a direction, preferring those straight ahead.
function neighbour(among, [right, down]) {
  const [x, y] = centre(selected());
  const cost = (figure) => {
    const [dx, dy] = [centre(figure)[0] - x, centre(figure)[1] - y];
    const ahead = dx * right + dy * down;
    return ahead > 4 ? ahead + 3 * Math.abs(dx * down + dy * right) : Infinity;
  };
  const costs = among.map((figure) => [cost(figure), figure]).filter(([each]) => each < Infinity);
  return costs.sort(([one], [other]) => one - other)[0]?.[1];
}

function onArrow(event, direction) {
  if (!selected()) return choose(figures()[0]);
  if (!event.altKey) {
    const next = neighbour(figures(), direction);
    if (next) choose(next);
    return camera.reveal(selected());
  }
  // Under a barrier, the controls of an outcome's side run towards the top event.
  const { kind, outcome } = store.selection;
  const isMirrored = looking.view === "bowtie" && kind === "control" && outcome && direction[0];
  if (placeOf(store.selection)) shift((direction[0] + direction[1]) * (isMirrored ? -1 : 1));
}

function onKey(event) {
  const key =
    event.key === "Backspace"
      ? "Delete"
      : event.key.length === 1
        ? event.key.toLowerCase()
        : event.key;
  if (event.ctrlKey || event.metaKey || (event.altKey && !ARROWS[key])) return;
  const action = actionsFor(store.selection, looking.view).find((each) => each.key === key);
  const run = action?.run ?? { t: addThreat, o: addOutcome }[key];
  if (ARROWS[key]) onArrow(event, ARROWS[key]);
  else if (key === "Escape") {
    showsBar = false;
    placeBar();
    focusStage();
  } else if (["Enter", " "].includes(key) && frame.contains(event.target)) emit("details");
  else if (run) run();
  else return;
  event.preventDefault();
  event.stopPropagation();
}

export function startStage() {
  stage.addEventListener("keydown", onKey, true);
  frame.addEventListener("click", ({ target }) => {
    const toggle = target.closest("[data-toggle]");
    const answer = target.closest('[data-kind="branch"][data-path]');
    if (toggle) fold(toggle);
    else if (answer) choose(figureFor({ path: answer.dataset.path }));
    else if (target !== frame) choose(target.closest(FIGURES));
  });
  frame.addEventListener("dblclick", ({ target }) => {
    if (!target.closest(FIGURES) || target.closest("[data-toggle]")) return;
    actionsFor(store.selection, looking.view)
      .find(({ key }) => key === "F2")
      ?.run();
  });
  frame.addEventListener(
    "wheel",
    (event) => {
      if (event.ctrlKey || event.metaKey || !frame.hasAttribute("data-overflows")) return;
      event.preventDefault();
      camera.pan(-event.deltaX, -event.deltaY);
    },
    { passive: false },
  );
  new ResizeObserver(() => camera?.refresh()).observe(stage);
  startDragging(stage, { figures, identity, centre, selector: FIGURES });
  on("select", mark);
  on("focus", focusStage);
  on("change", ({ isTyping }) => {
    showsBar = !isTyping && store.selection.kind !== "hazard";
    bar.hidden = true;
    // What has just been added must be in sight.
    const { kind, parent, threat, outcome } = store.selection;
    const holder = parent ?? threat ?? outcome;
    const toggle = kind === "factor" && selected()?.querySelector("[data-toggle]")?.dataset.toggle;
    const more = looking.view === "fault-tree" && parent && `${parent}/more`;
    if (!isTyping) keepOpen([holder, toggle, more].filter(Boolean));
    isCurrent = false;
  });
  on("view", ({ view, root = null, selection }) => {
    Object.assign(looking, { view, root, collapse: [], expand: [] });
    isNewView = true;
    isCurrent = false;
    showsBar = Boolean(selection);
    select(selection ?? store.selection);
    emit("redraw");
  });
}
