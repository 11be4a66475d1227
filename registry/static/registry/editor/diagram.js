// The diagram as the editing surface: selection, the bar of actions, and the keyboard.

import { Camera } from "../diagrams/camera.js";
import { all, closest, one } from "../js/dom.js";
import { actionsFor, itemOf, shift } from "./actions.js";
import { addOutcome, addThreat } from "./commands.js";
import { startDragging } from "./dragging.js";
import { setup, text } from "./setup.js";
import { allShapes, centre, SHAPES, selectionOf, shapeFor } from "./shapes.js";
import { emit, on, select, store } from "./store.js";
import { button, h, put } from "./widgets.js";

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SHORT_LABELS = new Map(Object.entries(setup.short).map(([key, short]) => [text[key], short]));
const container = one("#editor-stage", HTMLElement);
const frame = one(".diagram-frame", HTMLElement, container);
const bar = one("#editor-actions", HTMLElement);
let isNewView = true;
let showsBar = false;
// Whether the drawing is of the present draft and view.
let isCurrent = false;

/** @type {{view: string, root: string | null, collapse: string[], expand: string[]}} */
export const viewOptions = { view: "bowtie", root: null, collapse: [], expand: [] };
/** @type {Camera | undefined} */
export let camera;

const selected = () => all("[data-selected]", SVGGElement, frame).at(0);
/** @param {Element} [shape] */
const toggleOf = (shape) => shape && all("[data-toggle]", SVGElement, shape).at(0);
export const focusDiagram = () => (selected() ?? frame).focus({ preventScroll: true });

function showSelection() {
  const hadFocus =
    container.contains(document.activeElement) || document.activeElement === document.body;
  selected()?.removeAttribute("aria-current");
  selected()?.removeAttribute("data-selected");
  const shape = shapeFor(frame, store.selection);
  shape?.setAttribute("data-selected", "");
  shape?.setAttribute("aria-current", "true");
  if (shape && isCurrent && !store.selection.path) store.selection = selectionOf(shape);
  const toggle = toggleOf(shape);
  const actions = actionsFor(store.selection, viewOptions.view).filter((each) => !each.inPanel);
  if (toggle) {
    const label = toggle.dataset.expanded === "true" ? text.collapse : text.expand;
    actions.push({ label, run: () => toggleFolding(toggle) });
  }
  if (document.body.matches(".projector"))
    actions.push({ label: text.details, run: () => emit("details") });
  /** @param {Action} action */
  const control = ({ label, key, run }) => {
    const hint = key?.length === 1 && h("kbd", { "aria-hidden": "true" }, key.toUpperCase());
    const press = () => {
      focusDiagram();
      run();
    };
    return button([SHORT_LABELS.get(label) ?? label, hint], press, {
      "aria-label": label,
      title: label,
      "aria-keyshortcuts": key,
    });
  };
  const labels = actions.map(({ label }) => label).join();
  const focused = [...bar.children].findIndex((each) => each.matches(":focus"));
  const keepsFocus = focused >= 0 && bar.dataset.labels === labels;
  const buttons = actions.map(control);
  put(bar, buttons);
  bar.dataset.labels = labels;
  placeBar();
  if (keepsFocus) buttons[focused].focus();
  else if (hadFocus) focusDiagram();
}

function placeBar() {
  const shape = selected()?.getBoundingClientRect();
  const room = container.getBoundingClientRect();
  const isInView =
    shape &&
    shape.bottom > room.top &&
    shape.top < room.bottom &&
    shape.right > room.left &&
    shape.left < room.right;
  bar.hidden = !showsBar || !isInView || !bar.children.length;
  if (!shape || bar.hidden) return;
  const left = shape.x + shape.width / 2 - room.x - bar.offsetWidth / 2;
  const above = shape.top - room.top - bar.offsetHeight - 6;
  bar.style.left = `${Math.max(6, Math.min(left, room.width - bar.offsetWidth - 6))}px`;
  bar.style.top = `${above > 4 ? above : shape.bottom - room.top + 6}px`;
}

/** @param {string[]} keys */
function keepOpen(keys) {
  viewOptions.expand = [...new Set([...viewOptions.expand, ...keys])];
  viewOptions.collapse = viewOptions.collapse.filter((key) => !keys.includes(key));
}

/** @param {string} markup */
export function showDiagram(markup) {
  const svg = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
  svg.setAttribute("role", "group");
  // Otherwise the server would collapse parts of a diagram as it grows.
  keepOpen(
    all('[data-expanded="true"]', SVGElement, svg).flatMap(({ dataset }) => dataset.toggle ?? []),
  );
  // A question of an event tree is only a dot, which its toggle would cover.
  for (const fork of all('[data-kind="fork"]', SVGElement, svg)) {
    fork.querySelector('[data-expanded="true"]')?.remove();
    if (fork.dataset.path) fork.querySelector("circle")?.setAttribute("r", "8");
    else fork.dataset.kind = "dot";
  }
  if (frame.contains(document.activeElement)) frame.focus({ preventScroll: true });
  put(frame, svg);
  for (const shape of allShapes(frame)) {
    const name =
      shape.querySelector(":scope > title")?.textContent ?? itemOf(selectionOf(shape))?.item.name;
    shape.setAttribute("role", "button");
    shape.setAttribute("tabindex", "-1");
    shape.setAttribute("aria-label", name ?? text.split);
  }
  camera ??= new Camera(frame, { minFit: 0.45, maxFit: 1.35, onMove: placeBar });
  if (isNewView) camera.open();
  else camera.refresh();
  isNewView = false;
  isCurrent = true;
  showSelection();
  if (showsBar) revealSelected();
}

function revealSelected() {
  const shape = selected();
  if (shape) camera?.reveal(shape);
}

/** @param {SVGElement} toggle */
function toggleFolding({ dataset: { toggle: key = "", expanded } }) {
  viewOptions.collapse = viewOptions.collapse.filter((each) => each !== key);
  viewOptions.expand = viewOptions.expand.filter((each) => each !== key);
  viewOptions[expanded === "true" ? "collapse" : "expand"].push(key);
  emit("redraw");
}

/** @param {SVGElement | null} [shape] */
function choose(shape) {
  showsBar = Boolean(shape);
  select(shape && selectionOf(shape));
  focusDiagram();
}

/**
 * The nearest shape in a direction, preferring those straight ahead.
 * @param {Element} from
 * @param {number[]} direction
 */
function neighbour(from, [right, down]) {
  const [x, y] = centre(from);
  const ahead = allShapes(frame).flatMap((shape) => {
    const [dx, dy] = [centre(shape)[0] - x, centre(shape)[1] - y];
    const distance = dx * right + dy * down;
    return distance > 4 ? [{ shape, cost: distance + 3 * Math.abs(dx * down + dy * right) }] : [];
  });
  return ahead.sort((a, b) => a.cost - b.cost).at(0)?.shape;
}

/** @type {(event: KeyboardEvent, direction: number[]) => void} */
function onArrow(event, direction) {
  const shape = selected();
  if (!shape) return choose(allShapes(frame)[0]);
  if (!event.altKey) {
    const next = neighbour(shape, direction);
    if (next) choose(next);
    return revealSelected();
  }
  // Under a barrier, the controls of an outcome's side run towards the top event.
  const { kind, outcome } = store.selection;
  const isMirrored = viewOptions.view === "bowtie" && kind === "control" && outcome && direction[0];
  shift((direction[0] + direction[1]) * (isMirrored ? -1 : 1));
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key =
    event.key === "Backspace"
      ? "Delete"
      : event.key.length === 1
        ? event.key.toLowerCase()
        : event.key;
  if (event.ctrlKey || event.metaKey || (event.altKey && !ARROWS[key])) return;
  const action = actionsFor(store.selection, viewOptions.view).find((each) => each.key === key);
  const run = action?.run ?? { t: addThreat, o: addOutcome }[key];
  if (ARROWS[key]) onArrow(event, ARROWS[key]);
  else if (key === "Escape") {
    showsBar = false;
    placeBar();
    focusDiagram();
  } else if (["Enter", " "].includes(key) && closest(event.target, ".diagram-frame", Element))
    emit("details");
  else if (run) run();
  else return;
  event.preventDefault();
  event.stopPropagation();
}

export function startDiagram() {
  container.addEventListener("keydown", onKey, true);
  frame.addEventListener("click", ({ target }) => {
    const toggle = closest(target, "[data-toggle]", SVGElement);
    const answer = closest(target, '[data-kind="branch"][data-path]', SVGElement);
    if (toggle) toggleFolding(toggle);
    else if (answer) choose(shapeFor(frame, { path: answer.dataset.path }));
    else if (target !== frame) choose(closest(target, SHAPES, SVGElement));
  });
  frame.addEventListener("dblclick", ({ target }) => {
    if (!closest(target, SHAPES, SVGElement) || closest(target, "[data-toggle]", SVGElement))
      return;
    actionsFor(store.selection, viewOptions.view)
      .find(({ key }) => key === "F2")
      ?.run();
  });
  frame.addEventListener(
    "wheel",
    (event) => {
      if (event.ctrlKey || event.metaKey || !frame.hasAttribute("data-overflows")) return;
      event.preventDefault();
      camera?.pan(-event.deltaX, -event.deltaY);
    },
    { passive: false },
  );
  new ResizeObserver(() => camera?.refresh()).observe(container);
  startDragging(container);
  on("select", showSelection);
  on("focus", focusDiagram);
  on("change", ({ isTyping }) => {
    showsBar = !isTyping && store.selection.kind !== "hazard";
    bar.hidden = true;
    // Keep what was just added from being collapsed.
    const { kind, parent, threat, outcome } = store.selection;
    const holder = parent ?? threat ?? outcome;
    const toggle = kind === "factor" && toggleOf(selected())?.dataset.toggle;
    const more = viewOptions.view === "fault-tree" && parent && `${parent}/more`;
    if (!isTyping) keepOpen([holder, toggle, more].flatMap((key) => key || []));
    isCurrent = false;
  });
  on("view", ({ view, root = null, selection }) => {
    Object.assign(viewOptions, { view, root, collapse: [], expand: [] });
    isNewView = true;
    isCurrent = false;
    showsBar = Boolean(selection);
    select(selection ?? store.selection);
    emit("redraw");
  });
}
