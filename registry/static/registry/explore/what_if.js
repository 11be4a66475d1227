// A click on an item of the diagram chooses it in the form that can change it.

const FIELDS = ["barrier-code", "number-which", "event-code"];

function offers(code) {
  return FIELDS.flatMap((name) => {
    const select = document.querySelector(`select[name="${name}"]`);
    const option = [...(select?.options ?? [])].find(({ value }) => value.split("|")[0] === code);
    return option ? [{ select, option, section: select.closest("details") }] : [];
  });
}

document.addEventListener("click", ({ target }) => {
  const item = target.closest("#what-if-diagram [data-code]");
  if (!item || target.closest("[data-toggle]")) return;
  const found = offers(item.dataset.code);
  for (const { select, option } of found) select.value = option.value;
  const shown = found.find(({ section }) => section.open) ?? found[0];
  if (!shown) return;
  shown.section.open = true;
  shown.select.focus();
});
