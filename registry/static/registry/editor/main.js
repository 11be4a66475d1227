// Starts the editor and wires its toolbar.

import { ZOOM_STEP } from "../diagrams/camera.js";
import { all, closest, one } from "../js/dom.js";
import { discard, startAutosave } from "./autosave.js";
import { addOutcome, addThreat } from "./commands.js";
import { camera, focusDiagram, startDiagram, viewOptions } from "./diagram.js";
import { focusDetails, startPanel } from "./panel.js";
import { startResults } from "./results.js";
import { merge, save } from "./saving.js";
import { setup, text } from "./setup.js";
import { emit, on, otherUsers, redo, select, startStore, store, undo } from "./store.js";
import { toTree } from "./tree_commands.js";
import { bullets, button, dialog, h, notice, toast } from "./widgets.js";

const editor = one("#editor", HTMLElement);
/** @param {string} name */
const control = (name) => one(`[data-do="${name}"]`, HTMLButtonElement, editor);

/** @param {Item[]} items */
async function confirmShared(items) {
  const content = items.map((item) => [
    h("h3", {}, item.name),
    h("p", {}, text.sharedWarning),
    bullets(otherUsers(item)),
  ]);
  return Boolean(await dialog(text.sharedTitle, content, text.unlock));
}

/** @type {Record<string, () => unknown>} */
const COMMANDS = {
  undo,
  redo,
  save,
  discard: () => {
    discard();
    toast(text.discarded);
  },
  threat: () => addThreat().then(focusDiagram),
  outcome: () => addOutcome().then(focusDiagram),
  tree: () => toTree().then(focusDiagram),
  in: () => camera?.zoom(ZOOM_STEP),
  out: () => camera?.zoom(1 / ZOOM_STEP),
  fit: () => camera?.fit(),
  hazard: () => select({ kind: "hazard" }),
  items: () => select({ kind: "items" }),
  present: () => {
    control("present").ariaPressed = String(document.body.classList.toggle("projector"));
    camera?.fit();
    emit("select");
    focusDiagram();
  },
};

function showControls() {
  control("undo").disabled = !store.canUndo;
  control("redo").disabled = !store.canRedo;
  control("discard").disabled = !store.isChanged;
  control("tree").hidden = viewOptions.view !== "event-tree" || Boolean(store.doc.event_tree);
  for (const each of all("button[data-view]", HTMLElement, editor)) {
    each.ariaPressed = String(each.dataset.view === viewOptions.view);
  }
}

editor.addEventListener("click", ({ target }) => {
  const { do: command = "", view } = closest(target, "button", HTMLElement)?.dataset ?? {};
  if (view) {
    emit("view", { view });
    focusDiagram();
  } else COMMANDS[command]?.();
});

document.addEventListener("keydown", (event) => {
  const isElsewhere =
    document.querySelector("dialog[open]") || closest(event.target, "body > header", Element);
  if (!(event.ctrlKey || event.metaKey) || event.altKey || isElsewhere) return;
  const command = { z: event.shiftKey ? redo : undo, y: redo, s: save }[event.key.toLowerCase()];
  if (!command) return;
  event.preventDefault();
  command();
});

startStore(setup.start, confirmShared);
startAutosave();
startDiagram();
startPanel();
startResults();
on("change", showControls);
on("redraw", showControls);
on("drawn", () =>
  notice("behind", store.drawn?.behind && text.behind, "warning", button(text.seeChanges, merge)),
);
showControls();
if (!store.doc.name) focusDetails("name");
