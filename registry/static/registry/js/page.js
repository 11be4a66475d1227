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
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const superseded = detail.xhr.status === 0 && detail.xhr.readyState === XMLHttpRequest.UNSENT;
  if (!superseded) document.getElementById("connection-lost").hidden = Boolean(detail.successful);
});
document.addEventListener("htmx:sendError", () => {
  document.getElementById("connection-lost").hidden = false;
});

// Takes a keyboard or screen reader user to what went wrong.
document.addEventListener("htmx:afterSettle", ({ target }) => {
  target.querySelector?.("[data-focus]")?.focus();
});
