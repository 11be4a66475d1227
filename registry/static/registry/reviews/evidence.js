// Refuses a file that is too large before it is sent.
document.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLInputElement) || !target.dataset.mostBytes) return;
  const isTooLarge = (target.files?.[0]?.size ?? 0) > Number(target.dataset.mostBytes);
  target.setCustomValidity(isTooLarge ? (target.dataset.tooLarge ?? "") : "");
  target.reportValidity();
});
