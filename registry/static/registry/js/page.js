// What every page needs: menus that close, and word of a request that failed.

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (menu !== except) menu.open = false;
  }
}

document.addEventListener("click", (event) => closeMenus(event.target.closest("details.menu")));

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  document.activeElement?.closest("details.menu[open]")?.querySelector("summary").focus();
  closeMenus();
});

// A page that can no longer update itself must not pass for current.
const connectionLost = document.getElementById("connection-lost");
const usualText = connectionLost.textContent;
for (const failure of ["htmx:sendError", "htmx:responseError", "htmx:timeout"]) {
  document.addEventListener(failure, ({ target }) => {
    connectionLost.textContent = target.dataset.failure ?? usualText;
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
  target.querySelector?.("[data-focus]")?.focus();
});

// A form with data-confirm asks first.
document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
