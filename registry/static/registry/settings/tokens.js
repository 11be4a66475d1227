// Copies a new token's secret, and keeps a reload from making a second token.

import { one } from "../js/dom.js";

const button = document.getElementById("copy");
if (button) {
  history.replaceState(null, "", location.href);
  button.addEventListener("click", async () => {
    const secret = one("#secret", HTMLElement);
    getSelection()?.selectAllChildren(secret);
    // Over plain HTTP there is no clipboard API.
    const copied = await (
      navigator.clipboard?.writeText(secret.textContent) ?? Promise.reject()
    ).then(
      () => true,
      () => document.execCommand("copy"),
    );
    if (copied) button.textContent = button.dataset.done ?? "";
  });
}
