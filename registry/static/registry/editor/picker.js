// Asks for a name beside the item concerned, and offers the items that already have one like it.

import { SHAREABLE, create, index, take } from "./model.js";
import { choices, fill, fold, h, listed, put, text } from "./page.js";
import { call } from "./server.js";
import { emit, noteUsers, store } from "./store.js";

const MOST_OWN = 6;

function sharedNote(code) {
  const hazards = store.users.get(code) ?? [];
  return hazards.length ? fill(text.sharedUsedIn, { hazards: listed(hazards) }) : text.sharedUnused;
}

function ownOptions(typed, lists, except) {
  const words = fold(typed).split(/\s+/);
  const isExact = (item) => fold(item.name) === fold(typed);
  return [...index(store.doc).values()]
    .filter(({ item, list }) => lists.includes(list) && !except.includes(item.code))
    .filter(({ item }) =>
      words.every((word) =>
        fold(`${item.name} ${item.code} ${item.equipment ?? ""}`).includes(word),
      ),
    )
    .sort((one, other) => isExact(other.item) - isExact(one.item))
    .slice(0, MOST_OWN)
    .map(({ item, list }) => ({
      label: item.name,
      note: `${choices.item[list]} · ${item.shared ? sharedNote(item.code) : text.inThisHazard}`,
      isExact: isExact(item),
      answer: { code: item.code },
    }));
}

function sharedOption({ code, items }) {
  const [list, item] = items[code];
  const kind = [choices.item[list], item.equipment].filter(Boolean).join(" ");
  return { label: item.name, note: `${kind} · ${sharedNote(code)}`, answer: { code, items } };
}

function place(box) {
  const focused =
    document.activeElement.closest(".editor-panel, .editor-tools") && document.activeElement;
  const near =
    focused ?? document.querySelector("[data-selected]") ?? document.getElementById("editor-stage");
  const { left, top, height } = near.getBoundingClientRect();
  box.style.left = `${Math.max(8, Math.min(left, innerWidth - 420))}px`;
  box.style.top = `${Math.max(8, Math.min(top + Math.min(height, 90) + 6, innerHeight - 380))}px`;
}

// Resolves to {name} for a new item, {code} for one in the draft, {code, items} for a shared one.
export function ask(title, { lists = [], except = [], value = "" } = {}) {
  return new Promise((resolve) => {
    const offers = lists.length > 0;
    const combobox = offers && {
      role: "combobox",
      "aria-controls": "picker-options",
      "aria-autocomplete": "list",
    };
    const input = h("input", {
      id: "picker-name",
      value,
      maxlength: 1000,
      autocomplete: "off",
      placeholder: text.typeName,
      ...combobox,
    });
    const menu = h("ul", { id: "picker-options", role: "listbox", "aria-label": title });
    const field = h("div.field", {}, h("label", { for: input.id }, title), input);
    const box = h("dialog.editor-picker", { "aria-label": title }, field, menu);
    let options = [];
    let shared = [];
    let active = -1;
    let timer;

    const end = (answer) => {
      if (!box.isConnected) return;
      clearTimeout(timer);
      box.close();
      box.remove();
      // What had the focus may have been redrawn meanwhile.
      if (document.activeElement === document.body) emit("focus");
      resolve(answer);
    };
    const show = () => {
      const all = [...options, ...shared];
      const row = ({ label, note, answer }, at) => {
        const attributes = {
          id: `picker-${at}`,
          role: "option",
          "aria-selected": String(at === active),
        };
        return h(
          "li",
          { ...attributes, onclick: () => end(answer) },
          label,
          note && h("span.note.block", {}, note),
        );
      };
      put(menu, all.map(row)).hidden = !offers || !all.length;
      if (!offers) return;
      input.setAttribute("aria-expanded", !menu.hidden);
      input.setAttribute("aria-activedescendant", all[active] ? `picker-${active}` : "");
      menu.children[active]?.scrollIntoView({ block: "nearest" });
    };
    const search = async (typed) => {
      const answer = await call("shared", {
        text: typed,
        lists: lists.filter((list) => SHAREABLE.includes(list)),
      });
      if (!answer?.offers || typed !== input.value.trim()) return;
      noteUsers(answer.users);
      const present = index(store.doc);
      shared = answer.offers
        .filter(({ code }) => !present.get(code)?.item.shared)
        .map(sharedOption);
      const namesake = shared.findIndex(({ label }) => fold(label) === fold(typed));
      if (active === 0 && namesake >= 0) active = options.length + namesake;
      show();
    };
    const update = () => {
      const name = input.value.trim();
      const fresh = name ? [{ label: fill(text.createNew, { name }), answer: { name } }] : [];
      options = [...fresh, ...ownOptions(name, lists, except)];
      shared = [];
      active = name
        ? Math.max(
            0,
            options.findIndex((option) => option.isExact),
          )
        : -1;
      show();
      clearTimeout(timer);
      if (lists.some((list) => SHAREABLE.includes(list))) timer = setTimeout(search, 120, name);
    };
    input.addEventListener("input", update);
    input.addEventListener("keydown", (event) => {
      const all = [...options, ...shared];
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (event.isComposing) return;
      if (step && all.length) {
        active = (active + step + all.length) % all.length;
        show();
      } else if (event.key === "Enter" && all[active]) end(all[active].answer);
      else return;
      event.preventDefault();
    });
    box.addEventListener("close", () => end(null));
    box.addEventListener("pointerdown", ({ target }) => target === box && end(null));
    place(box);
    document.body.append(box);
    box.showModal();
    input.select();
    update();
  });
}

// The code of what was picked, once it is in the draft. A new item goes in `list`, with `keys`.
export function codeFor(state, answer, list, keys) {
  if (answer.items) take(state, answer.items);
  return answer.code ?? create(state.document, list, answer.name, keys);
}
