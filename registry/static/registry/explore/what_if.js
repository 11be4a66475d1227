// A click on an item of the diagram chooses it in the form that can change it.

import { all, closest } from "../js/dom.js";

const FIELDS = ["barrier-code", "number-which", "event-code"];

/** @param {string} [code] */
function optionsFor(code) {
  return FIELDS.flatMap((name) => all(`select[name="${name}"]`, HTMLSelectElement)).flatMap(
    (select) => {
      const option = [...select.options].find(({ value }) => value.split("|")[0] === code);
      return option ? [{ select, option, section: select.closest("details") }] : [];
    },
  );
}

document.addEventListener("click", ({ target }) => {
  const item = closest(target, "#what-if-diagram [data-code]", SVGElement);
  if (!item || closest(target, "[data-toggle]", SVGElement)) return;
  const found = optionsFor(item.dataset.code);
  for (const { select, option } of found) select.value = option.value;
  const shown = found.find(({ section }) => section?.open) ?? found[0];
  if (!shown) return;
  shown.section?.setAttribute("open", "");
  shown.select.focus();
});
