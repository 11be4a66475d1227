// Starts the editor and wires its toolbar.

import { ZOOM_STEP } from "../diagrams/camera.js";
import { addOutcome, addThreat } from "./edits.js";
import { startFigures } from "./figures.js";
import { discard, startKeeping } from "./keeper.js";
import { button, notice, text, toast } from "./page.js";
import { focusDetails, startPanel } from "./panel.js";
import { merge, save } from "./saving.js";
import { camera, focusStage, looking, startStage } from "./stage.js";
import { emit, on, redo, select, store, undo } from "./store.js";
import { toTree } from "./tree_edits.js";

const editor = document.getElementById("editor");
const control = (name) => editor.querySelector(`[data-do="${name}"]`);

const COMMANDS = {
  undo,
  redo,
  save,
  discard: () => {
    discard();
    toast(text.discarded);
  },
  threat: () => addThreat().then(focusStage),
  outcome: () => addOutcome().then(focusStage),
  tree: () => toTree().then(focusStage),
  in: () => camera?.zoom(ZOOM_STEP),
  out: () => camera?.zoom(1 / ZOOM_STEP),
  fit: () => camera?.fit(),
  hazard: () => select({ kind: "hazard" }),
  items: () => select({ kind: "items" }),
  present: () => {
    control("present").ariaPressed = document.body.classList.toggle("projector");
    camera?.fit();
    emit("select");
    focusStage();
  },
};

function showControls() {
  control("undo").disabled = !store.canUndo;
  control("redo").disabled = !store.canRedo;
  control("discard").disabled = !store.isChanged;
  control("tree").hidden = looking.view !== "event-tree" || Boolean(store.doc.event_tree);
  for (const each of editor.querySelectorAll("button[data-view]"))
    each.ariaPressed = each.dataset.view === looking.view;
}

editor.addEventListener("click", ({ target }) => {
  const { do: command, view } = target.closest("button")?.dataset ?? {};
  if (view) {
    emit("view", { view });
    focusStage();
  } else COMMANDS[command]?.();
});

document.addEventListener("keydown", (event) => {
  const isElsewhere =
    document.querySelector("dialog[open]") || event.target.closest("body > header");
  if (!(event.ctrlKey || event.metaKey) || event.altKey || isElsewhere) return;
  const command = { z: event.shiftKey ? redo : undo, y: redo, s: save }[event.key.toLowerCase()];
  if (!command) return;
  event.preventDefault();
  command();
});

startKeeping();
startStage();
startPanel();
startFigures();
on("change", showControls);
on("redraw", showControls);
on("drawn", () =>
  notice("behind", store.drawn.behind && text.behind, "warning", button(text.seeChanges, merge)),
);
showControls();
if (!store.doc.name) focusDetails("name");
