// Keeps the matrix editor's cells and headings in step with what is typed.

const form = document.getElementById("form");

function repaint() {
  const styleOf = (name) => form.querySelector(`[data-class="${name}"]`);
  for (const cell of form.querySelectorAll("td.cell")) {
    const select = cell.querySelector("select");
    const colour = styleOf(select.value).querySelector("[name=class_colour]").value;
    cell.querySelector(".tint rect").setAttribute("fill", colour);
    for (const option of select.options) {
      option.text = styleOf(option.value).querySelector("[name=class_label]").value;
    }
  }
  const names = form.querySelectorAll("[name=severity_label]");
  form.querySelectorAll("[data-severity]").forEach((heading, column) => {
    heading.textContent = names[column].value || "–";
  });
}

form.addEventListener("input", ({ target }) => {
  repaint();
  // A review is of the grid as it was sent.
  if (!target.closest("#review")) document.getElementById("review")?.remove();
});
repaint();
