// Builds elements, notices and dialogs.

import { one } from "../js/dom.js";
import { text } from "./setup.js";

/**
 * h("p.note", {id: "x"}, "words"). Text is only ever added as text.
 * @template {string} S
 * @param {S} selector
 * @param {Attributes} [attributes]
 * @param {Content[]} children
 */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  put(element, children);
  return /** @type {ElementOf<S>} */ (element);
}

/** @type {(content: Content) => (Node | string)[]} */
const flatten = (content) =>
  Array.isArray(content) ? content.flatMap(flatten) : content ? [content] : [];

/**
 * Replaces an element's children.
 * @param {Element} element
 * @param {Content[]} children
 */
export function put(element, ...children) {
  element.replaceChildren(...flatten(children));
}

/** @type {(label: Content, onclick: () => unknown, attributes?: Attributes) => HTMLButtonElement} */
export const button = (label, onclick, attributes = {}) =>
  h("button.button.small", { type: "button", onclick, ...attributes }, label);

/** @type {(label: string, onclick: () => unknown) => HTMLButtonElement} */
export const link = (label, onclick) => h("button.link", { type: "button", onclick }, label);

/** @param {string[]} lines */
export const bullets = (lines) =>
  h(
    "ul.bullets",
    {},
    lines.map((line) => h("li", {}, line)),
  );

/** @type {Map<string, HTMLElement>} */
const notices = new Map();

/**
 * Shows one notice per key. Without a message it removes the notice.
 * @param {string} key
 * @param {string | Falsy} [message]
 * @param {string} [tone]
 * @param {Content[]} buttons
 */
export function notice(key, message, tone = "warning", ...buttons) {
  if (message && noticeText(key) === message) return;
  notices.get(key)?.remove();
  notices.delete(key);
  if (!message) return;
  const element = h(`div.notice.${tone}`, {}, h("p", {}, message), buttons);
  notices.set(key, element);
  one("#editor-notices", HTMLElement).append(element);
}

/** @param {string} key */
export const noticeText = (key) => notices.get(key)?.firstChild?.textContent ?? "";

let toastTimer = 0;

/** @param {string} message */
export function toast(message) {
  const line = one("#editor-toast", HTMLElement);
  line.textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (line.textContent = ""), 6000);
}

/**
 * Resolves to the form's data, or to null if cancelled.
 * @param {string} title
 * @param {Content} content
 * @param {string} confirm
 * @param {(data: FormData) => boolean | Promise<boolean>} [submit] False keeps the dialog open.
 * @returns {Promise<FormData | null>}
 */
export function dialog(title, content, confirm, submit = () => true) {
  return new Promise((resolve) => {
    const ok = h("button.button.primary", {}, confirm);
    const cancel = h("button.button", { type: "button", onclick: () => box.close() }, text.cancel);
    const heading = h("h2", { id: "dialog-title" }, title);
    const body = h("div.dialog-body.stack", { tabindex: 0 }, content);
    const form = h("form", {}, heading, body, h("div.cluster", {}, cancel, ok));
    const box = h("dialog.editor-dialog", { "aria-labelledby": "dialog-title" }, form);
    /** @param {FormData | null} answer */
    const end = (answer) => {
      box.close();
      box.remove();
      resolve(answer);
    };
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const data = new FormData(form);
      ok.disabled = true;
      if (await submit(data)) end(data);
      ok.disabled = false;
    });
    box.addEventListener("close", () => end(null));
    document.body.append(box);
    box.showModal();
    (form.querySelector("input") ?? ok).focus();
  });
}
