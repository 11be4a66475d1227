// Reordering by drag. A barrier can also be dropped on another line.

import { placeOf } from "./actions.js";
import { move } from "./edits.js";
import { index, pathText } from "./model.js";
import { store } from "./store.js";

const THRESHOLD = 6;
const REACH = 140;

export function startDragging(stage, { figures, identity, centre, selector }) {
  // Where the dragged item would go if dropped on each figure.
  function targetsFor(dragged, from) {
    const items = index(store.doc);
    const { code } = dragged.dataset;
    return figures().flatMap((figure) => {
      const place = placeOf(identity(figure), items);
      if (place?.index === undefined) return [];
      if (pathText(place.path) === pathText(from.path)) return [[figure, place]];
      const hasLine =
        place.key === "threats" || (place.key === "outcomes" && !store.doc.event_tree);
      if (from.key !== "barriers" || !(hasLine || place.key === "barriers")) return [];
      const { item, path } = items.get(hasLine ? figure.dataset.code : place.owner);
      if (item.barriers?.includes(code)) return [];
      const end = place.key === "threats" ? 0 : (item.barriers?.length ?? 0);
      const owner = { [path[0] === "threats" ? "threat" : "outcome"]: item.code };
      return [
        [figure, { path: [...path, "barriers"], index: hasLine ? end : place.index, line: owner }],
      ];
    });
  }

  function onDown(down) {
    const figure =
      down.button === 0 && !down.target.closest("[data-toggle]") && down.target.closest(selector);
    const from = figure && placeOf(identity(figure));
    if (from?.index === undefined) return;
    // Otherwise the camera would pan.
    down.stopPropagation();
    const { state } = store;
    const home = figure.getAttribute("transform");
    const scale = figure.getScreenCTM().a;
    const listening = new AbortController();
    let targets;
    let target;
    const follow = ({ x, y }) => {
      if (!targets && Math.hypot(x - down.x, y - down.y) < THRESHOLD) return;
      targets ??= targetsFor(figure, from).map(([each, to]) => ({ each, to, at: centre(each) }));
      stage.dataset.dragging = "";
      figure.setAttribute(
        "transform",
        `translate(${(x - down.x) / scale} ${(y - down.y) / scale}) ${home}`,
      );
      const distance = ({ at }) => Math.hypot(at[0] - x, at[1] - y);
      target?.each.removeAttribute("data-drop");
      target = targets
        .filter((each) => distance(each) < REACH)
        .sort((a, b) => distance(a) - distance(b))[0];
      if (target?.each !== figure) target?.each.setAttribute("data-drop", "");
    };
    const end = ({ type }) => {
      listening.abort();
      delete stage.dataset.dragging;
      figure.setAttribute("transform", home);
      target?.each.removeAttribute("data-drop");
      if (type !== "pointerup" || !target || target.each === figure || state !== store.state)
        return;
      const { to } = target;
      const { kind, code } = figure.dataset;
      const selection = {
        ...(to.line ? { kind, code, ...to.line } : identity(figure)),
        index: to.index,
      };
      // After the click that follows, which would select what was there before.
      setTimeout(() => move(from, to, selection));
    };
    addEventListener("pointermove", follow, { signal: listening.signal });
    for (const type of ["pointerup", "pointercancel"])
      addEventListener(type, end, { signal: listening.signal });
  }

  stage.addEventListener("pointerdown", onDown, true);
}
