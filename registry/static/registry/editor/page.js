// What the server gave the page, and small helpers to build the rest of it.

export const setup = JSON.parse(document.getElementById("editor-setup").textContent);
export const { text, labels, choices } = setup;

export const fill = (template, values) => template.replace(/\{(\w+)\}/g, (_, key) => values[key]);
export const fold = (words) => words.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

export function listed(names, most = 4) {
  const items = names.slice(0, most).join("; ");
  return names.length > most ? fill(text.andMore, { items, count: names.length - most }) : items;
}

// h("p.note", {id: "x"}, "words"). Text is only ever added as text.
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return put(element, children);
}

export function put(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

export const button = (label, onclick, attributes = {}) =>
  h("button.button.small", { type: "button", onclick, ...attributes }, label);
export const link = (label, onclick) => h("button.link", { type: "button", onclick }, label);
export const bullets = (lines) =>
  h(
    "ul.bullets",
    {},
    lines.map((line) => h("li", {}, line)),
  );

const notices = new Map();

// One notice per key. No message takes it away.
export function notice(key, message, tone = "warning", ...buttons) {
  if (message && notices.get(key)?.firstChild.textContent === message) return;
  notices.get(key)?.remove();
  notices.delete(key);
  if (!message) return;
  notices.set(key, h(`div.notice.${tone}`, {}, h("p", {}, message), buttons));
  document.getElementById("editor-notices").append(notices.get(key));
}

let toastTimer;

export function toast(message) {
  const line = document.getElementById("editor-toast");
  line.textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (line.textContent = ""), 6000);
}

// Resolves to the form's data, or to null if cancelled. `submit` may keep it open by giving false.
export function dialog(title, content, confirm, submit = () => true) {
  return new Promise((resolve) => {
    const ok = h("button.button.primary", {}, confirm);
    const cancel = h("button.button", { type: "button", onclick: () => box.close() }, text.cancel);
    const heading = h("h2", { id: "dialog-title" }, title);
    const body = h("div.dialog-body.stack", { tabindex: 0 }, content);
    const form = h("form", {}, heading, body, h("div.cluster", {}, cancel, ok));
    const box = h("dialog.editor-dialog", { "aria-labelledby": "dialog-title" }, form);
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
