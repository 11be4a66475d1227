// What every page needs: menus that close, and a banner when a request fails.

import { all, closest, one } from "./dom.js";

/** @param {Element | null} [except] */
function closeMenus(except) {
  for (const menu of all("details.menu[open]", HTMLDetailsElement)) {
    if (menu !== except) menu.open = false;
  }
}

document.addEventListener("click", (event) =>
  closeMenus(closest(event.target, "details.menu", Element)),
);

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  document.activeElement?.closest("details.menu[open]")?.querySelector("summary")?.focus();
  closeMenus();
});

// A page that can no longer update itself must not look current.
const connectionLost = one("#connection-lost", HTMLElement);
const usualText = connectionLost.textContent;
for (const failure of ["htmx:sendError", "htmx:responseError", "htmx:timeout"]) {
  document.addEventListener(failure, ({ target }) => {
    const ownText = target instanceof HTMLElement ? target.dataset.failure : undefined;
    connectionLost.textContent = ownText ?? usualText;
    connectionLost.hidden = false;
  });
}
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) connectionLost.hidden = true;
});

// Each poll's answer says whether background work has stopped.
document.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
  const banner = document.getElementById("worker-banner");
  const news = detail.xhr.getResponseHeader("X-Worker-Banner");
  if (!banner || !news) return;
  const text = news === "none" ? "" : decodeURIComponent(news);
  banner.hidden = !text;
  // Only a change, or a screen reader would say it again at every poll.
  if (banner.textContent !== text) banner.textContent = text;
});

// Takes a keyboard or screen reader user to what went wrong.
document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target instanceof Element) all("[data-focus]", HTMLElement, target).at(0)?.focus();
});

// A form with data-confirm asks first.
document.addEventListener("submit", (event) => {
  const question = closest(event.target, "form", HTMLFormElement)?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
