// A study's table. A cell's data-seen is what the server last held, so no one's edit is lost.

const form = document.getElementById("chosen");
const texts = form.dataset;
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const isChanged = (cell) => cell.value !== cell.dataset.seen;
const unsaved = () => all("[data-cell]").filter(isChanged);
let queue = Promise.resolve();
let waiting = 0;

function showStatus() {
  const settled = document.querySelector("[data-cell][aria-invalid]") ? texts.unsaved : texts.saved;
  document.getElementById("saving").textContent = waiting ? texts.saving : settled;
}

function clearError(cell) {
  cell.parentElement.querySelector(".worksheet-error")?.remove();
  cell.removeAttribute("aria-invalid");
  cell.removeAttribute("aria-describedby");
}

function showError(cell, { error, theirs }) {
  const note = document.createElement("p");
  note.className = "worksheet-error";
  note.id = `${cell.closest("tr").id}-${cell.dataset.cell}-error`;
  note.setAttribute("role", "alert");
  note.append(error, document.createElement("br"));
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

function showSaved(row, cell, sent, answer) {
  for (const other of all("[data-cell]", row)) {
    const stored = answer.cells[other.dataset.cell];
    const untouched = other === cell ? cell.value === sent : !isChanged(other);
    if (untouched && other.value !== stored) other.value = stored;
    if (untouched || other === cell) other.dataset.seen = stored;
  }
  row.querySelector('[data-cell="event"]').placeholder = answer.deviation;
  row.querySelector('[name^="version-"]').value = answer.version;
  row.querySelector(".worksheet-standing").innerHTML = answer.standing;
  cell.parentElement.querySelector(".worksheet-hint")?.remove();
}

async function send(cell) {
  const row = cell.closest("tr");
  const body = new URLSearchParams({
    csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value,
    name: cell.dataset.cell,
    value: cell.value,
    seen: cell.dataset.seen,
  });
  const answer = await fetch(row.dataset.save, { method: "POST", body })
    .then((response) => response.json())
    .catch(() => ({ error: texts.failed }));
  clearError(cell);
  if (answer.cells) showSaved(row, cell, body.get("value"), answer);
  else showError(cell, { error: texts.failed, ...answer });
}

// One at a time, so that answers cannot overtake each other.
function save(cell) {
  waiting += 1;
  showStatus();
  queue = queue.then(() => send(cell)).finally(() => {
    waiting -= 1;
    showStatus();
  });
}

function showChosen() {
  const none = !document.querySelector('[name="rows"]:checked');
  for (const control of all("[data-for-chosen]")) control.disabled = none;
}

document.addEventListener("change", ({ target }) => {
  if (target.matches("select[data-cell]")) save(target);
  if (target.id === "choose-all") all('[name="rows"]').forEach((box) => (box.checked = target.checked));
  showChosen();
});

document.addEventListener("focusout", ({ target }) => {
  if (!target.matches(":is(input, textarea)[data-cell]")) return;
  // Leaving a refused cell for its own buttons must not redraw them.
  const refused = target.hasAttribute("aria-invalid") && !target.dataset.typed;
  delete target.dataset.typed;
  if (!refused && (isChanged(target) || target.hasAttribute("aria-invalid"))) save(target);
});

document.addEventListener("input", ({ target }) => {
  if (target.dataset.cell) target.dataset.typed = "yes";
});

document.addEventListener("focusin", ({ target }) => {
  if (target.dataset.cell !== "guide_word") return;
  const parameter = target.closest("tr").querySelector('[data-cell="parameter"]').value.trim();
  const isIts = (list) => !list.dataset.parameter.localeCompare(parameter, "en", { sensitivity: "base" });
  target.setAttribute("list", all("datalist[data-parameter]").find(isIts)?.id ?? "guide_words");
});

function verticalStep({ key, shiftKey, altKey, target }) {
  if (key === "Enter" && !shiftKey && target.matches("textarea")) return 1;
  if (!target.matches("textarea") || shiftKey || altKey) return 0;
  if (key === "ArrowDown" && target.selectionStart === target.value.length) return 1;
  return key === "ArrowUp" && target.selectionEnd === 0 ? -1 : 0;
}

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (key === "Enter" && target.form === form && target.matches("input")) {
    event.preventDefault();
    if (target.name === "hazard") form.querySelector('[value="link"]').click();
  }
  if (!target.dataset.cell || event.isComposing) return;
  const row = target.closest("tr");
  const step = verticalStep(event);
  if (key === "Escape") {
    target.value = target.dataset.seen;
    clearError(target);
    showStatus();
  } else if (key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    target.blur();
    row.querySelector('[name="add"]').click();
  } else if (step) {
    event.preventDefault();
    const next = step > 0 ? row.nextElementSibling : row.previousElementSibling;
    const cell = next?.querySelector(`[data-cell="${target.dataset.cell}"]`);
    if (cell) cell.focus();
    else if (isChanged(target)) save(target);
  }
});

// What is done to rows waits for their cells, and stops at one that is not saved.
let cleared = false;
form.addEventListener("submit", async (event) => {
  if (cleared) return;
  event.preventDefault();
  const { submitter } = event;
  if (submitter.dataset.question && !confirm(submitter.dataset.question)) return;
  await queue;
  const [first] = unsaved();
  if (first) return first.focus();
  // A form ignores a request made while it is still telling of the last one.
  setTimeout(() => {
    cleared = true;
    form.requestSubmit(submitter);
    cleared = false;
  });
});

addEventListener("beforeunload", (event) => {
  if (unsaved().length) event.preventDefault();
});

showChosen();
const cells = all("[data-cell]", document.getElementById(location.hash.slice(1)) ?? form);
const start = cells.find((cell) => !cell.value && cell.dataset.cell !== "intent") ?? cells[0];
// After the browser's own jump to the row, which would take the focus away.
addEventListener("load", () => setTimeout(() => start?.focus()));
