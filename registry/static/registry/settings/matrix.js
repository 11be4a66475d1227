// Keeps the matrix editor's cells and headings in step with what is typed.

import { all, closest, one } from "../js/dom.js";

const form = one("#form", HTMLFormElement);

/** @type {(riskClass: string, field: string) => string} */
const classSetting = (riskClass, field) =>
  one(`[data-class="${riskClass}"] [name=${field}]`, HTMLInputElement, form).value;

function repaint() {
  for (const cell of form.querySelectorAll("td.cell")) {
    const select = one("select", HTMLSelectElement, cell);
    one(".tint rect", SVGElement, cell).setAttribute(
      "fill",
      classSetting(select.value, "class_colour"),
    );
    for (const option of select.options) option.text = classSetting(option.value, "class_label");
  }
  const names = all("[name=severity_label]", HTMLInputElement, form);
  form.querySelectorAll("[data-severity]").forEach((heading, column) => {
    heading.textContent = names[column].value || "–";
  });
}

form.addEventListener("input", ({ target }) => {
  repaint();
  // The review no longer matches the grid.
  if (!closest(target, "#review", Element)) document.getElementById("review")?.remove();
});
repaint();
