// A study's table. A cell's data-seen is what the server last held, so no one's edit is lost.

import { all, closest, one } from "../js/dom.js";

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Cell */
/** @typedef {{cells: Record<string, string>, deviation: string, version: string, standing: string}} Saved */
/** @typedef {{error?: string, theirs?: string}} Refused */

const form = one("#chosen", HTMLFormElement);
const texts = /** @type {Record<string, string>} */ (form.dataset);

/**
 * @param {unknown} element
 * @returns {element is Cell}
 */
const isCell = (element) => element instanceof HTMLElement && element.matches("[data-cell]");
/** @param {ParentNode} within */
const cellsIn = (within) => all("[data-cell]", HTMLElement, within).filter(isCell);
/** @type {(row: Element, name?: string) => Cell | undefined} */
const cellNamed = (row, name) => cellsIn(row).find((cell) => cell.dataset.cell === name);
/** @param {Cell} cell */
const rowOf = (cell) => /** @type {HTMLTableRowElement} */ (cell.closest("tr"));
/** @param {Cell} cell */
const isChanged = (cell) => cell.value !== cell.dataset.seen;
const unsaved = () => cellsIn(document).filter(isChanged);
let queue = Promise.resolve();
let waiting = 0;

function showStatus() {
  const settled = document.querySelector("[data-cell][aria-invalid]") ? texts.unsaved : texts.saved;
  one("#saving", HTMLElement).textContent = waiting ? texts.saving : settled;
}

/** @param {Cell} cell */
function clearError(cell) {
  cell.parentElement?.querySelector(".worksheet-error")?.remove();
  cell.removeAttribute("aria-invalid");
  cell.removeAttribute("aria-describedby");
}

/** @type {(cell: Cell, answer: Refused) => void} */
function showError(cell, { error = texts.failed, theirs }) {
  clearError(cell);
  const note = document.createElement("p");
  note.className = "worksheet-error";
  note.id = `${rowOf(cell).id}-${cell.dataset.cell}-error`;
  note.setAttribute("role", "alert");
  note.append(error, document.createElement("br"));
  /** @type {(label: string, value?: string) => void} */
  const offer = (label, value) => {
    const button = document.createElement("button");
    button.className = "button small";
    button.textContent = label;
    button.addEventListener("click", () => {
      cell.dataset.seen = theirs ?? cell.dataset.seen;
      cell.value = value ?? cell.value;
      cell.focus();
      save(cell);
    });
    note.append(button);
  };
  offer(texts.retry);
  if (theirs !== undefined) offer(texts.theirs, theirs);
  cell.after(note);
  cell.setAttribute("aria-invalid", "true");
  cell.setAttribute("aria-describedby", note.id);
}

/** @type {(row: Element, cell: Cell, sent: string, answer: Saved) => void} */
function showSaved(row, cell, sent, answer) {
  for (const other of cellsIn(row)) {
    const stored = answer.cells[other.dataset.cell ?? ""];
    const untouched = other === cell ? cell.value === sent : !isChanged(other);
    if (untouched && other.value !== stored) other.value = stored;
    if (untouched || other === cell) other.dataset.seen = stored;
  }
  cellNamed(row, "event")?.setAttribute("placeholder", answer.deviation);
  one('[name^="version-"]', HTMLInputElement, row).value = answer.version;
  one(".worksheet-standing", Element, row).innerHTML = answer.standing;
  cell.parentElement?.querySelector(".worksheet-hint")?.remove();
}

/** @param {Cell} cell */
async function send(cell) {
  const row = rowOf(cell);
  const { value } = cell;
  const body = new URLSearchParams({
    csrfmiddlewaretoken: one("[name=csrfmiddlewaretoken]", HTMLInputElement, form).value,
    name: cell.dataset.cell ?? "",
    value,
    seen: cell.dataset.seen ?? "",
  });
  const response = await fetch(row.dataset.save ?? "", { method: "POST", body });
  /** @type {Saved | Refused} */
  const answer = await response.json();
  if ("cells" in answer) {
    clearError(cell);
    showSaved(row, cell, value, answer);
  } else showError(cell, answer);
}

/**
 * One at a time, so that answers cannot overtake each other.
 * @param {Cell} cell
 */
function save(cell) {
  waiting += 1;
  showStatus();
  queue = queue
    .then(() => send(cell))
    .catch(() => showError(cell, {}))
    .finally(() => {
      waiting -= 1;
      showStatus();
    });
}

function showChosen() {
  const none = !document.querySelector('[name="rows"]:checked');
  for (const control of all("[data-for-chosen]", Element))
    control.toggleAttribute("disabled", none);
}

document.addEventListener("change", ({ target }) => {
  if (isCell(target) && target.matches("select")) save(target);
  const chooseAll = closest(target, "#choose-all", HTMLInputElement);
  if (chooseAll) {
    for (const box of all('[name="rows"]', HTMLInputElement)) box.checked = chooseAll.checked;
  }
  showChosen();
});

document.addEventListener("focusout", ({ target }) => {
  if (!isCell(target) || target.matches("select")) return;
  // Leaving a refused cell for its own buttons must not redraw them.
  const refused = target.hasAttribute("aria-invalid") && !target.dataset.typed;
  delete target.dataset.typed;
  if (!refused && (isChanged(target) || target.hasAttribute("aria-invalid"))) save(target);
});

document.addEventListener("input", ({ target }) => {
  if (isCell(target)) target.dataset.typed = "yes";
});

document.addEventListener("focusin", ({ target }) => {
  if (!isCell(target) || target.dataset.cell !== "guide_word") return;
  const parameter = cellNamed(rowOf(target), "parameter")?.value.trim() ?? "";
  const list = all("datalist[data-parameter]", HTMLElement).find(
    ({ dataset }) =>
      dataset.parameter?.localeCompare(parameter, "en", { sensitivity: "base" }) === 0,
  );
  target.setAttribute("list", list?.id ?? "guide_words");
});

/** @param {KeyboardEvent} event */
function verticalStep({ key, shiftKey, altKey, target }) {
  if (!(target instanceof HTMLTextAreaElement) || shiftKey) return 0;
  if (key === "Enter") return 1;
  if (altKey) return 0;
  if (key === "ArrowDown" && target.selectionStart === target.value.length) return 1;
  return key === "ArrowUp" && target.selectionEnd === 0 ? -1 : 0;
}

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (key === "Enter" && target instanceof HTMLInputElement && target.form === form) {
    event.preventDefault();
    if (target.name === "hazard") one('[value="link"]', HTMLElement, form).click();
  }
  if (!isCell(target) || event.isComposing) return;
  const row = rowOf(target);
  const step = verticalStep(event);
  if (key === "Escape") {
    target.value = target.dataset.seen ?? "";
    clearError(target);
    showStatus();
  } else if (key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    target.blur();
    one('[name="add"]', HTMLElement, row).click();
  } else if (step) {
    event.preventDefault();
    const next = step > 0 ? row.nextElementSibling : row.previousElementSibling;
    const cell = next && cellNamed(next, target.dataset.cell);
    if (cell) cell.focus();
    else if (isChanged(target)) save(target);
  }
});

// An action on rows waits until every cell is saved, and stops at one that is not.
let isResubmitting = false;
form.addEventListener("submit", async (event) => {
  if (isResubmitting) return;
  event.preventDefault();
  const { submitter } = event;
  const question = submitter?.dataset.question;
  if (question && !confirm(question)) return;
  await queue;
  const [first] = unsaved();
  if (first) return first.focus();
  // A form ignores requestSubmit() during its own submit event.
  setTimeout(() => {
    isResubmitting = true;
    form.requestSubmit(submitter);
    isResubmitting = false;
  });
});

addEventListener("beforeunload", (event) => {
  if (unsaved().length) event.preventDefault();
});

showChosen();
const cells = cellsIn(document.getElementById(location.hash.slice(1)) ?? form);
const start = cells.find((cell) => !cell.value && cell.dataset.cell !== "intent") ?? cells[0];
// After the browser's own jump to the row, which would take the focus away.
addEventListener("load", () => setTimeout(() => start?.focus()));
