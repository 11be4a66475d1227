// The shapes of the diagram that can be selected. Their data attributes say what each stands for.

import { all } from "../js/dom.js";

const KINDS =
  "hazard top threat condition barrier factor control split outcome gate event fork sequence";
/** @type {(keyof Selected)[]} */
const SELECTION_KEYS = [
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
export const SHAPES = KINDS.split(" ")
  .map((kind) => `g[data-kind="${kind}"]`)
  .join();

/** @param {Element} within */
export const allShapes = (within) => all(SHAPES, SVGGElement, within);

/** @type {(shape: SVGElement) => Selected} */
export const selectionOf = ({ dataset }) =>
  Object.fromEntries(
    SELECTION_KEYS.filter((key) => key in dataset).map((key) => [key, dataset[key]]),
  );

/**
 * The shape that best matches a selection, since an item may be drawn in several places.
 * @param {Element} within
 * @param {Selected} selection
 */
export function shapeFor(within, selection) {
  const key = selection.path ? "path" : selection.code ? "code" : "kind";
  /** @param {SVGElement} shape */
  const score = ({ dataset }) =>
    SELECTION_KEYS.filter((each) => dataset[each] === String(selection[each])).length;
  const candidates = allShapes(within).filter(({ dataset }) => dataset[key] === selection[key]);
  return candidates.sort((a, b) => score(b) - score(a)).at(0);
}

/** @param {Element} element */
export function centre(element) {
  const { x, y, width, height } = element.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}
