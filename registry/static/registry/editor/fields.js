// The side panel's fields. Each is bound to a path in the document.

import { SLOTS, move, pickInto, removeFrom } from "./edits.js";
import { find, get, pathText, set } from "./model.js";
import { button, fill, h, labels, link, setup, text } from "./page.js";
import { change, select, store } from "./store.js";

const idOf = (path) => `field-${encodeURIComponent(pathText(path))}`;
const valueAt = (path) => get(store.doc, path);
const labelOf = (path) => labels[path.at(-1)];

// Where the server's reading of a number, and its problems with this path, are shown.
export const remarks = (path) =>
  h("div.remarks", { id: `${idOf(path)}-remarks`, "data-path": pathText(path) });

function field(path, label, control, { hint = setup.hints[path.at(-1)], beside } = {}) {
  const id = (control.id = idOf(path));
  control.setAttribute("aria-describedby", `${id}-remarks`);
  const row = beside ? h("div.with-button", {}, control, beside) : control;
  return h(
    "div.field",
    {},
    h("label", { for: id }, label),
    row,
    remarks(path),
    hint && h("p.note", {}, hint),
  );
}

function typed(tag, path, value, attributes, empty) {
  const oninput = () =>
    change((doc) => set(doc, path, control.value.trim() ? control.value : empty), {
      field: pathText(path),
    });
  const control = h(tag, { autocomplete: "off", oninput, ...attributes });
  control.value = value;
  return control;
}

export function words(
  path,
  { label = labelOf(path), required = false, long = false, hint, ...attributes } = {},
) {
  const value = valueAt(path) ?? "";
  const tag = long || value.includes("\n") ? "textarea" : "input";
  return field(path, label, typed(tag, path, value, attributes, required ? "" : undefined), {
    hint,
  });
}

// A stored 1.125 gets a nought, since the server would not guess whether it means 1125.
const written = (value) =>
  typeof value === "number"
    ? String(value).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, "$&0")
    : (value ?? "");

// What is typed stays text in the draft. Only the server reads numbers.
export function number(path, { label = labelOf(path), parameter = false, optional = false } = {}) {
  const value = valueAt(path);
  if (value?.parameter !== undefined) {
    const back = button(text.useNumber, () => change((doc) => set(doc, path, "")));
    return group(path, label, h("div.cluster.apart", {}, itemLink(value.parameter), back));
  }
  const name = fill(text.useParameter, { field: label });
  const pick = () => pickInto("parameter", (doc, code) => set(doc, path, { parameter: code }));
  const beside = parameter && button("ƒ", pick, { "aria-label": name, title: name });
  const input = typed(
    "input",
    path,
    written(value),
    { spellcheck: "false", maxlength: 100 },
    optional ? undefined : "",
  );
  return field(path, label, input, { beside });
}

// `options` is an object or a list of pairs. `apply(doc, value)` replaces the plain assignment.
export function choice(
  path,
  options,
  { label = labelOf(path), value = valueAt(path) ?? "", apply } = {},
) {
  const pairs = Array.isArray(options) ? [...options] : Object.entries(options);
  if (!pairs.some(([each]) => each === value))
    pairs.push([value, fill(text.notInMatrix, { term: value })]);
  const onchange = ({ target }) =>
    change(
      (doc) => void (apply ? apply(doc, target.value) : set(doc, path, target.value || undefined)),
    );
  const entries = pairs.map(([each, name]) =>
    h("option", { value: each, selected: each === value }, name),
  );
  return field(path, label, h("select", { onchange }, entries));
}

export function check(path, { label = labelOf(path), usual = false, apply, disabled, hint } = {}) {
  const id = idOf(path);
  const onchange = ({ target: { checked } }) =>
    change(
      (doc) =>
        void (apply
          ? apply(doc, checked)
          : set(doc, path, checked === usual ? undefined : checked)),
    );
  const box = h("input", {
    id,
    type: "checkbox",
    checked: valueAt(path) ?? usual,
    disabled,
    onchange,
  });
  return h(
    "div.field.check",
    {},
    box,
    h("label", { for: id }, label),
    remarks(path),
    hint && h("div.note", {}, hint),
  );
}

export const group = (path, label, ...content) =>
  h("fieldset.field", {}, h("legend", {}, label), content, remarks(path));

export function itemLink(code, selection = { code }) {
  const name = find(store.doc, code)?.item.name;
  return name === undefined
    ? h("span.not-known", {}, code || "—")
    : link(name || code, () => select(selection));
}

// A key that names one item.
export function reference(path, slot) {
  const code = valueAt(path);
  const pick = () => pickInto(slot, (doc, picked) => set(doc, path, picked));
  const control = button(code ? text.replace : text.choose, pick, { id: idOf(path) });
  return group(path, labelOf(path), h("div.cluster.apart", {}, itemLink(code), control));
}

// A list of codes, or of degradation factors.
export function entries(path, adders) {
  const all = valueAt(path) ?? [];
  const parent = valueAt(path.slice(0, -1)).code;
  const row = (entry, index) => {
    const code = entry.code ?? entry;
    const name = find(store.doc, code)?.item.name ?? code;
    const tool = (sign, label, run, disabled) =>
      button(sign, run, {
        id: `${idOf(path)}-${code}-${sign}`,
        "aria-label": label,
        title: label,
        disabled,
      });
    const step = (by) => () => move({ path, index }, { path, index: index + by });
    return h(
      "li",
      {},
      itemLink(code, path.at(-1) === "members" ? { code } : { code, parent, index }),
      tool("↑", `${text.earlier}: ${name}`, step(-1), index === 0),
      tool("↓", `${text.later}: ${name}`, step(1), index === all.length - 1),
      tool("×", fill(text.removeNamed, { name }), () => removeFrom({ path, index }, name)),
    );
  };
  const buttons = adders.map(([slot, run]) =>
    button(SLOTS[slot]?.title ?? slot, run, { id: `${idOf(path)}-add-${slot}` }),
  );
  return group(
    path,
    labelOf(path),
    all.length > 0 && h("ol.entry-list", {}, all.map(row)),
    h("div.cluster", {}, buttons),
  );
}
