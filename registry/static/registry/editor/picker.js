// Asks for a name beside the item concerned, and offers the items that already have one like it.

import { closest, one } from "../js/dom.js";
import { index, SHAREABLE } from "./model.js";
import { call } from "./server.js";
import { choices, text } from "./setup.js";
import { emit, recordUsers, store } from "./store.js";
import { fill, fold } from "./strings.js";
import { h, put } from "./widgets.js";

/** @typedef {{label: string, note?: string, isExact?: boolean, answer: Picked}} PickerOption */

const MAX_OWN_OPTIONS = 6;
const MAX_NAMES = 4;

/** @param {string[]} names */
function shortList(names) {
  const items = names.slice(0, MAX_NAMES).join("; ");
  const count = names.length - MAX_NAMES;
  return count > 0 ? fill(text.andMore, { items, count }) : items;
}

/** @param {string} code */
function sharedNote(code) {
  const hazards = store.users.get(code) ?? [];
  return hazards.length
    ? fill(text.sharedUsedIn, { hazards: shortList(hazards) })
    : text.sharedUnused;
}

/** @type {(typed: string, lists: ItemKind[], except: string[]) => PickerOption[]} */
function ownOptions(typed, lists, except) {
  const words = fold(typed).split(/\s+/);
  /** @param {Item} item */
  const isExact = (item) => fold(item.name) === fold(typed);
  return [...index(store.doc).values()]
    .filter(({ item, list }) => lists.includes(list) && !except.includes(item.code))
    .filter(({ item }) =>
      words.every((word) =>
        fold(`${item.name} ${item.code} ${item.equipment ?? ""}`).includes(word),
      ),
    )
    .sort((a, b) => Number(isExact(b.item)) - Number(isExact(a.item)))
    .slice(0, MAX_OWN_OPTIONS)
    .map(({ item, list }) => ({
      label: item.name,
      note: `${choices.item[list]} · ${item.shared ? sharedNote(item.code) : text.inThisHazard}`,
      isExact: isExact(item),
      answer: { code: item.code },
    }));
}

/** @type {(offer: Offer) => PickerOption} */
function sharedOption({ code, items }) {
  const [list, item] = items[code];
  const kind = [choices.item[list], item.equipment].filter(Boolean).join(" ");
  return { label: item.name, note: `${kind} · ${sharedNote(code)}`, answer: { code, items } };
}

/**
 * Puts the picker by the button that opened it, or else by the selected shape.
 * @param {HTMLElement} box
 */
function place(box) {
  const focused = document.activeElement;
  const near =
    focused && closest(focused, ".editor-panel, .editor-tools", Element)
      ? focused
      : (document.querySelector("[data-selected]") ?? one("#editor-stage", Element));
  const { left, top, height } = near.getBoundingClientRect();
  box.style.left = `${Math.max(8, Math.min(left, innerWidth - 420))}px`;
  box.style.top = `${Math.max(8, Math.min(top + Math.min(height, 90) + 6, innerHeight - 380))}px`;
}

/**
 * Resolves to null if cancelled. Offers the items of `lists`, but for the codes in `except`.
 * @param {string} title
 * @param {{lists?: ItemKind[], except?: string[], value?: string}} [options]
 * @returns {Promise<Picked | null>}
 */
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
    /** @type {PickerOption[]} */
    let options = [];
    /** @type {PickerOption[]} */
    let shared = [];
    let active = -1;
    let timer = 0;

    /** @param {Picked | null} answer */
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
      /** @type {(option: PickerOption, at: number) => HTMLElement} */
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
      put(menu, all.map(row));
      menu.hidden = !offers || !all.length;
      if (!offers) return;
      input.setAttribute("aria-expanded", String(!menu.hidden));
      input.setAttribute("aria-activedescendant", all[active] ? `picker-${active}` : "");
      menu.children[active]?.scrollIntoView({ block: "nearest" });
    };
    /** @param {string} typed */
    const search = async (typed) => {
      const answer = await call("shared", {
        text: typed,
        lists: lists.filter((list) => SHAREABLE.includes(list)),
      });
      if (!answer || "refused" in answer || typed !== input.value.trim()) return;
      recordUsers(answer.users);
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

/** @type {(title: string, value?: string) => Promise<string | null>} */
export async function askName(title, value) {
  const picked = await ask(title, { value });
  return picked && "name" in picked ? picked.name : null;
}
