// Brings each [data-diagram] to life. The server draws; this only asks for another drawing.

import { Camera, ZOOM_STEP } from "./camera.js";
import { download } from "./download.js";

const FOLDING = ["detail", "collapse", "expand"];
const viewers = new WeakMap();

class Viewer {
  #root;
  #frame;
  #camera;
  #shown;
  #wanted;
  #request;

  constructor(root) {
    this.#root = root;
    this.#frame = root.querySelector(".diagram-frame");
    this.#shown = new URL(root.dataset.diagramUrl, document.baseURI);
    this.#wanted = this.#shown;
    root.dataset.ready = "";
    root.querySelector(".diagram-tools").hidden = false;
    root.addEventListener("click", (event) => this.#onClick(event.target));
    root.addEventListener("keydown", (event) => this.#onKey(event));
    root.addEventListener("change", ({ target }) => {
      this.#change((query) => query.set("shade", target.value));
    });
    this.#frame.addEventListener("pointerover", ({ target }) => this.#link(target));
    this.#frame.addEventListener("pointerleave", () => this.#link(this.#frame));
    this.#camera = new Camera(this.#frame);
    this.#adopt();
    this.#camera.open();
  }

  get #svg() {
    return this.#frame.querySelector("svg");
  }

  // No events clears the highlight.
  async highlight(events, target) {
    const changed = await this.#change((query) => {
      query.delete("cut_set");
      query.delete("target");
      for (const code of events) query.append("cut_set", code);
      if (target) query.set("target", target);
      // Only the bow-tie shows both sides, and the event tree shows nothing left of the top event.
      if (events.length && query.get("view") === (target ? "fault-tree" : "event-tree")) {
        this.#setView(query, "bowtie");
      }
    });
    if (!events.length) return;
    this.#root.scrollIntoView({ block: "nearest" });
    const lit = this.#svg.querySelector('g[data-lit]:not([data-kind="top"])');
    if (changed && lit) this.#camera.reveal(lit);
  }

  #setView(query, view) {
    for (const name of [...FOLDING, "root"]) query.delete(name);
    query.set("view", view);
  }

  #onClick(target) {
    const toggle = target.closest("[data-toggle]");
    if (toggle) return this.#toggle(toggle);
    const { view, detail, action, download: format } = target.closest("button")?.dataset ?? {};
    if (view) this.#change((query) => this.#setView(query, view));
    else if (detail) {
      this.#change((query) => {
        for (const name of FOLDING) query.delete(name);
        query.set("detail", detail);
      });
    } else if (format) {
      const name = `${this.#root.dataset.diagramName}-${this.#svg.dataset.view}`;
      download(this.#svg, name, format).catch(() => this.#report("save"));
    } else if (action === "clear") {
      this.#frame.focus({ preventScroll: true });
      this.highlight([]);
    } else if (action === "fit") this.#camera.fit();
    else if (action) this.#camera.zoom(action === "in" ? ZOOM_STEP : 1 / ZOOM_STEP);
  }

  #onKey(event) {
    if (event.target.matches("[data-toggle]") && ["Enter", " "].includes(event.key)) {
      event.preventDefault();
      this.#toggle(event.target);
    } else if (event.key === "Escape" && this.#shown.searchParams.has("cut_set")) {
      this.highlight([]);
    }
  }

  async #toggle(toggle) {
    const { toggle: key, expanded } = toggle.dataset;
    const selector = `[data-toggle="${CSS.escape(key)}"]`;
    const before = toggle.getBoundingClientRect();
    const changed = await this.#change((query) => {
      query.delete("collapse", key);
      query.delete("expand", key);
      query.append(expanded === "true" ? "collapse" : "expand", key);
    });
    if (!changed) return;
    const successor = this.#svg.querySelector(selector);
    if (successor) this.#camera.keep(successor, before);
    (successor ?? this.#frame).focus({ preventScroll: true });
  }

  // Resolves to whether the drawing changed. A later change takes over from an unfinished one.
  async #change(edit) {
    const url = new URL(this.#wanted);
    edit(url.searchParams);
    this.#wanted = url;
    this.#request?.abort();
    const request = (this.#request = new AbortController());
    this.#root.setAttribute("aria-busy", "true");
    const svg = await fetchSvg(url, request.signal).catch(() => null);
    if (request.signal.aborted) return false;
    this.#root.removeAttribute("aria-busy");
    this.#report(svg ? null : "load");
    if (svg) {
      const isNewView = svg.dataset.view !== this.#svg.dataset.view;
      const isRefolded = url.searchParams.get("detail") !== this.#shown.searchParams.get("detail");
      this.#svg.replaceWith(svg);
      this.#shown = url;
      if (isNewView || isRefolded) this.#camera.open();
      else this.#camera.refresh();
    }
    this.#wanted = this.#shown;
    this.#adopt();
    return Boolean(svg);
  }

  #report(problem) {
    const line = this.#root.querySelector(".diagram-problem");
    line.textContent = problem ? line.dataset[problem] : "";
  }

  // Makes the toggles operable, and every control agree with the drawing.
  #adopt() {
    const svg = this.#svg;
    const tools = this.#root.querySelector(".diagram-tools");
    const query = this.#shown.searchParams;
    svg.setAttribute("role", "group");
    for (const toggle of svg.querySelectorAll("[data-toggle]")) {
      toggle.setAttribute("role", "button");
      toggle.setAttribute("tabindex", "0");
      toggle.setAttribute("aria-expanded", toggle.dataset.expanded);
    }
    for (const button of tools.querySelectorAll("[data-view]")) {
      button.setAttribute("aria-pressed", button.dataset.view === svg.dataset.view);
    }
    tools.querySelector("[data-shade]").value = svg.dataset.shade;
    tools.querySelector('[data-action="clear"]').hidden = !query.has("cut_set");
    const chosen = JSON.stringify([query.getAll("cut_set"), query.get("target") ?? ""]);
    for (const button of document.querySelectorAll("button[data-cut-set]")) {
      if (viewerFor(button) !== this.#root) continue;
      button.setAttribute("aria-pressed", JSON.stringify(cutSetOf(button)) === chosen);
    }
  }

  // Pointing at an item outlines all that share a dependency with it.
  #link(target) {
    const events = (element) => element?.dataset.shares.split(" ") ?? [];
    const wanted = events(target.closest("[data-shares]"));
    for (const element of this.#svg.querySelectorAll("[data-shares]")) {
      element.toggleAttribute("data-linked", events(element).some((code) => wanted.includes(code)));
    }
  }
}

async function fetchSvg(url, signal) {
  const response = await fetch(url, { signal });
  // An expired sign-in answers 200, with a page.
  if (!response.ok || !response.headers.get("Content-Type").startsWith("image/svg+xml")) return null;
  const parsed = new DOMParser().parseFromString(await response.text(), "image/svg+xml");
  return parsed.querySelector("svg.diagram");
}

function cutSetOf(button) {
  return [JSON.parse(button.dataset.cutSet), button.dataset.cutSetTarget ?? ""];
}

// The diagram nearest to a button in the page's structure.
function viewerFor(button) {
  for (let scope = button.parentElement; scope; scope = scope.parentElement) {
    const root = scope.querySelector("[data-diagram]");
    if (root) return root;
  }
  return null;
}

function start() {
  for (const root of document.querySelectorAll("[data-diagram]")) {
    if (!viewers.has(root) && root.querySelector("svg")) viewers.set(root, new Viewer(root));
  }
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-cut-set]");
  if (!button) return;
  const [events, outcome] = button.ariaPressed === "true" ? [[]] : cutSetOf(button);
  viewers.get(viewerFor(button))?.highlight(events, outcome);
});
new MutationObserver(start).observe(document.body, { childList: true, subtree: true });
start();
