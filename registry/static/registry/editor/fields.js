// The side panel's fields. Each is bound to a path in the document.

import { move, pickInto, removeFrom, SLOTS } from "./commands.js";
import { find, get, itemAt, pathText, set } from "./model.js";
import { labels, setup, text } from "./setup.js";
import { change, select, store } from "./store.js";
import { fill, numberText } from "./strings.js";
import { button, h, link } from "./widgets.js";

/** @param {Path} path */
const idOf = (path) => `field-${encodeURIComponent(pathText(path))}`;
/** @param {Path} path */
const valueAt = (path) => get(store.doc, path);
/** @param {Path} path */
const textAt = (path) => String(valueAt(path) ?? "");
/** @param {Path} path */
const labelOf = (path) => labels[String(path.at(-1))];

/**
 * Where the server's reading of a number, and its problems with this path, are shown.
 * @param {Path} path
 */
export const remarks = (path) =>
  h("div.remarks", { id: `${idOf(path)}-remarks`, "data-path": pathText(path) });

/**
 * @param {Path} path
 * @param {string} label
 * @param {HTMLElement} control
 * @param {{hint?: string, beside?: Content}} [options]
 */
function field(path, label, control, { hint = setup.hints[String(path.at(-1))], beside } = {}) {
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

/**
 * @param {"input" | "textarea"} tag
 * @param {Path} path
 * @param {string} value
 * @param {Attributes} attributes
 * @param {"" | undefined} empty What an empty field stores.
 */
function textControl(tag, path, value, attributes, empty) {
  const oninput = () =>
    change((doc) => set(doc, path, control.value.trim() ? control.value : empty), {
      field: pathText(path),
    });
  const control = h(tag, { autocomplete: "off", oninput, ...attributes });
  control.value = value;
  return control;
}

/**
 * @param {Path} path
 * @param {{label?: string, required?: boolean, long?: boolean, hint?: string, list?: string, maxlength?: number}} [options]
 */
export function words(
  path,
  { label = labelOf(path), required = false, long = false, hint, ...attributes } = {},
) {
  const value = textAt(path);
  const tag = long || value.includes("\n") ? "textarea" : "input";
  return field(path, label, textControl(tag, path, value, attributes, required ? "" : undefined), {
    hint,
  });
}

/**
 * What is typed stays text in the draft. Only the server reads numbers.
 * @param {Path} path
 * @param {{label?: string, parameter?: boolean, optional?: boolean}} [options]
 */
export function number(path, { label = labelOf(path), parameter = false, optional = false } = {}) {
  const value = /** @type {Quantity | undefined} */ (valueAt(path));
  if (typeof value === "object") {
    const back = button(text.useNumber, () => change((doc) => set(doc, path, "")));
    return group(path, label, h("div.cluster.apart", {}, itemLink(value.parameter), back));
  }
  const name = fill(text.useParameter, { field: label });
  const pick = () => pickInto("parameter", (doc, code) => set(doc, path, { parameter: code }));
  const beside = parameter && button("ƒ", pick, { "aria-label": name, title: name });
  const input = textControl(
    "input",
    path,
    numberText(value),
    { spellcheck: "false", maxlength: 100 },
    optional ? undefined : "",
  );
  return field(path, label, input, { beside });
}

/**
 * `apply` replaces the plain assignment.
 * @param {Path} path
 * @param {Pair[] | Record<string, string>} options
 * @param {{label?: string, value?: string, apply?: (doc: Bowtie, value: string) => void}} [settings]
 */
export function choice(path, options, { label = labelOf(path), value = textAt(path), apply } = {}) {
  const pairs = Array.isArray(options) ? [...options] : Object.entries(options);
  if (!pairs.some(([each]) => each === value))
    pairs.push([value, fill(text.notInMatrix, { term: value })]);
  const onchange = () =>
    change((doc) => {
      if (apply) apply(doc, control.value);
      else set(doc, path, control.value || undefined);
    });
  const entries = pairs.map(([each, name]) =>
    h("option", { value: each, selected: each === value }, name),
  );
  const control = h("select", { onchange }, entries);
  return field(path, label, control);
}

/**
 * @param {Path} path
 * @param {object} [options]
 * @param {string} [options.label]
 * @param {boolean} [options.usual] The default, which is not stored.
 * @param {(doc: Bowtie, checked: boolean) => void} [options.apply] Replaces the plain assignment.
 * @param {boolean} [options.disabled]
 * @param {string | Falsy} [options.hint]
 */
export function check(path, { label = labelOf(path), usual = false, apply, disabled, hint } = {}) {
  const id = idOf(path);
  const onchange = () =>
    change((doc) => {
      if (apply) apply(doc, box.checked);
      else set(doc, path, box.checked === usual ? undefined : box.checked);
    });
  const box = h("input", {
    id,
    type: "checkbox",
    checked: Boolean(valueAt(path) ?? usual),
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

/** @type {(path: Path, label: string, ...content: Content[]) => HTMLElement} */
export const group = (path, label, ...content) =>
  h("fieldset.field", {}, h("legend", {}, label), content, remarks(path));

/** @type {(code: string, selection?: Selected) => HTMLElement} */
export function itemLink(code, selection = { code }) {
  const name = find(store.doc, code)?.item.name;
  return name === undefined
    ? h("span.not-known", {}, code || "—")
    : link(name || code, () => select(selection));
}

/**
 * A key that names one item.
 * @param {Path} path
 * @param {string} slot
 */
export function reference(path, slot) {
  const code = textAt(path);
  const pick = () => pickInto(slot, (doc, picked) => set(doc, path, picked));
  const control = button(code ? text.replace : text.choose, pick, { id: idOf(path) });
  return group(path, labelOf(path), h("div.cluster.apart", {}, itemLink(code), control));
}

/**
 * A list of codes, or of degradation factors.
 * @param {Path} path
 * @param {[slot: string, run: () => unknown][]} adders A button each. What is no slot is the label itself.
 */
export function entries(path, adders) {
  const all = /** @type {(string | Item)[]} */ (valueAt(path) ?? []);
  const parent = itemAt(store.doc, path.slice(0, -1)).code;
  /** @type {(entry: string | Item, index: number) => HTMLElement} */
  const row = (entry, index) => {
    const code = typeof entry === "string" ? entry : entry.code;
    const name = find(store.doc, code)?.item.name ?? code;
    /** @type {(sign: string, label: string, run: () => unknown, disabled?: boolean) => HTMLElement} */
    const tool = (sign, label, run, disabled) =>
      button(sign, run, {
        id: `${idOf(path)}-${code}-${sign}`,
        "aria-label": label,
        title: label,
        disabled,
      });
    /** @param {number} by */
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
