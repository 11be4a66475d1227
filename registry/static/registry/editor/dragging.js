// Reordering by drag. A barrier can also be dropped on another line.

import { closest } from "../js/dom.js";
import { isInList, placeOf } from "./actions.js";
import { move } from "./commands.js";
import { index, pathText } from "./model.js";
import { allShapes, centre, SHAPES, selectionOf } from "./shapes.js";
import { store } from "./store.js";

/** @typedef {{shape: SVGGElement, to: ListPlace, line?: Selected}} DropTarget */

// In pixels.
const DRAG_THRESHOLD = 6;
const MAX_DROP_DISTANCE = 140;

/**
 * Where the dragged item would go if dropped on each shape.
 * @param {HTMLElement} container
 * @param {string} code
 * @param {ListPlace} from
 * @returns {DropTarget[]}
 */
function dropTargets(container, code, from) {
  const items = index(store.doc);
  return allShapes(container).flatMap((shape) => {
    const place = placeOf(selectionOf(shape), items);
    if (!isInList(place)) return [];
    if (pathText(place.path) === pathText(from.path)) return [{ shape, to: place }];
    const hasLine = place.key === "threats" || (place.key === "outcomes" && !store.doc.event_tree);
    if (from.key !== "barriers" || !(hasLine || place.key === "barriers")) return [];
    const owner = items.get(hasLine ? shape.dataset.code : place.owner);
    if (!owner || owner.item.barriers?.includes(code)) return [];
    const end = place.key === "threats" ? 0 : (owner.item.barriers?.length ?? 0);
    const to = { path: [...owner.path, "barriers"], index: hasLine ? end : place.index };
    const line = { [owner.list === "threats" ? "threat" : "outcome"]: owner.item.code };
    return [{ shape, to, line }];
  });
}

/** @param {HTMLElement} container */
export function startDragging(container) {
  /** @param {PointerEvent} down */
  function onDown(down) {
    if (down.button !== 0 || closest(down.target, "[data-toggle]", Element)) return;
    const shape = closest(down.target, SHAPES, SVGGElement);
    const from = shape && placeOf(selectionOf(shape));
    if (!shape || !isInList(from)) return;
    const { kind, code = "" } = shape.dataset;
    // Otherwise the camera would pan.
    down.stopPropagation();
    const { state } = store;
    const home = shape.getAttribute("transform") ?? "";
    const scale = shape.getScreenCTM()?.a ?? 1;
    const listening = new AbortController();
    /** @type {(DropTarget & {at: number[]})[] | undefined} */
    let targets;
    /** @type {DropTarget | undefined} */
    let target;
    /** @param {PointerEvent} event */
    const follow = ({ x, y }) => {
      if (!targets && Math.hypot(x - down.x, y - down.y) < DRAG_THRESHOLD) return;
      targets ??= dropTargets(container, code, from).map((each) => ({
        ...each,
        at: centre(each.shape),
      }));
      container.dataset.dragging = "";
      shape.setAttribute(
        "transform",
        `translate(${(x - down.x) / scale} ${(y - down.y) / scale}) ${home}`,
      );
      /** @param {{at: number[]}} candidate */
      const distance = ({ at }) => Math.hypot(at[0] - x, at[1] - y);
      target?.shape.removeAttribute("data-drop");
      target = targets
        .filter((each) => distance(each) < MAX_DROP_DISTANCE)
        .sort((a, b) => distance(a) - distance(b))[0];
      if (target?.shape !== shape) target?.shape.setAttribute("data-drop", "");
    };
    /** @param {Event} event */
    const end = ({ type }) => {
      listening.abort();
      delete container.dataset.dragging;
      shape.setAttribute("transform", home);
      target?.shape.removeAttribute("data-drop");
      if (type !== "pointerup" || !target || target.shape === shape || state !== store.state)
        return;
      const { to, line } = target;
      const selection = {
        ...(line ? { kind, code, ...line } : selectionOf(shape)),
        index: to.index,
      };
      // Wait for the click that follows, which would select what was there before.
      setTimeout(() => move(from, to, selection));
    };
    addEventListener("pointermove", follow, { signal: listening.signal });
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, end, { signal: listening.signal });
    }
  }

  container.addEventListener("pointerdown", onDown, true);
}
