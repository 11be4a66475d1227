// Makes each [data-diagram] interactive. The server draws; this only asks for another drawing.

import { all, closest, one } from "../js/dom.js";
import { Camera, ZOOM_STEP } from "./camera.js";
import { download } from "./download.js";

const FOLDING = ["detail", "collapse", "expand"];
/** @type {WeakMap<Element, Viewer>} */
const viewers = new WeakMap();

class Viewer {
  #root;
  #frame;
  #camera;
  #shown;
  #wanted;
  /** @type {AbortController | undefined} */
  #request;

  /** @param {HTMLElement} root */
  constructor(root) {
    this.#root = root;
    this.#frame = one(".diagram-frame", HTMLElement, root);
    this.#shown = new URL(root.dataset.diagramUrl ?? "", document.baseURI);
    this.#wanted = this.#shown;
    root.dataset.ready = "";
    one(".diagram-tools", HTMLElement, root).hidden = false;
    root.addEventListener("click", (event) => this.#onClick(event.target));
    root.addEventListener("keydown", (event) => this.#onKey(event));
    root.addEventListener("change", ({ target }) => {
      const shade = closest(target, "[data-shade]", HTMLSelectElement);
      if (shade) this.#change((query) => query.set("shade", shade.value));
    });
    this.#frame.addEventListener("pointerover", ({ target }) => this.#outlineLinked(target));
    this.#frame.addEventListener("pointerleave", () => this.#outlineLinked(this.#frame));
    this.#camera = new Camera(this.#frame);
    this.#syncControls();
    this.#camera.open();
  }

  get #svg() {
    return one("svg", SVGSVGElement, this.#frame);
  }

  /**
   * Highlights a cut set. An empty one clears the highlight.
   * @param {string[]} events
   * @param {string} [target] The outcome, if the cut set is of one.
   */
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

  /**
   * @param {URLSearchParams} query
   * @param {string} view
   */
  #setView(query, view) {
    for (const name of [...FOLDING, "root"]) query.delete(name);
    query.set("view", view);
  }

  /** @param {EventTarget | null} target */
  #onClick(target) {
    const toggle = closest(target, "[data-toggle]", SVGElement);
    if (toggle) return this.#toggle(toggle);
    const {
      view,
      detail,
      action,
      download: format,
    } = closest(target, "button", HTMLElement)?.dataset ?? {};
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

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const toggle = closest(event.target, "[data-toggle]", SVGElement);
    if (toggle && ["Enter", " "].includes(event.key)) {
      event.preventDefault();
      this.#toggle(toggle);
    } else if (event.key === "Escape" && this.#shown.searchParams.has("cut_set")) {
      this.highlight([]);
    }
  }

  /** @param {SVGElement} toggle */
  async #toggle(toggle) {
    const { toggle: key = "", expanded } = toggle.dataset;
    const selector = `[data-toggle="${CSS.escape(key)}"]`;
    const before = toggle.getBoundingClientRect();
    const changed = await this.#change((query) => {
      query.delete("collapse", key);
      query.delete("expand", key);
      query.append(expanded === "true" ? "collapse" : "expand", key);
    });
    if (!changed) return;
    const successor = all(selector, SVGElement, this.#svg).at(0);
    if (successor) this.#camera.keep(successor, before);
    (successor ?? this.#frame).focus({ preventScroll: true });
  }

  /**
   * Resolves to whether the drawing changed. A later change takes over from an unfinished one.
   * @param {(query: URLSearchParams) => void} edit
   */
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
    this.#syncControls();
    return Boolean(svg);
  }

  /** @param {"load" | "save" | null} problem */
  #report(problem) {
    const line = one(".diagram-problem", HTMLElement, this.#root);
    line.textContent = (problem && line.dataset[problem]) ?? "";
  }

  // Makes the toggles operable, and every control agree with the drawing.
  #syncControls() {
    const svg = this.#svg;
    const tools = one(".diagram-tools", HTMLElement, this.#root);
    const query = this.#shown.searchParams;
    svg.setAttribute("role", "group");
    for (const toggle of all("[data-toggle]", SVGElement, svg)) {
      toggle.setAttribute("role", "button");
      toggle.setAttribute("tabindex", "0");
      toggle.setAttribute("aria-expanded", String(toggle.dataset.expanded === "true"));
    }
    for (const button of all("[data-view]", HTMLElement, tools)) {
      button.setAttribute("aria-pressed", String(button.dataset.view === svg.dataset.view));
    }
    one("[data-shade]", HTMLSelectElement, tools).value = svg.dataset.shade ?? "none";
    one('[data-action="clear"]', HTMLElement, tools).hidden = !query.has("cut_set");
    const chosen = JSON.stringify([query.getAll("cut_set"), query.get("target") ?? ""]);
    for (const button of all("button[data-cut-set]", HTMLElement)) {
      if (viewerFor(button) !== this.#root) continue;
      button.setAttribute("aria-pressed", String(JSON.stringify(cutSetOf(button)) === chosen));
    }
  }

  /**
   * Pointing at an item outlines all that share a dependency with it.
   * @param {EventTarget | null} target
   */
  #outlineLinked(target) {
    /** @param {SVGElement | null} element */
    const events = (element) => element?.dataset.shares?.split(" ") ?? [];
    const wanted = events(closest(target, "[data-shares]", SVGElement));
    for (const element of all("[data-shares]", SVGElement, this.#svg)) {
      element.toggleAttribute(
        "data-linked",
        events(element).some((code) => wanted.includes(code)),
      );
    }
  }
}

/**
 * @param {URL} url
 * @param {AbortSignal} signal
 */
async function fetchSvg(url, signal) {
  const response = await fetch(url, { signal });
  // An expired sign-in answers 200, with a page.
  if (!response.ok || !response.headers.get("Content-Type")?.startsWith("image/svg+xml"))
    return null;
  const parsed = new DOMParser().parseFromString(await response.text(), "image/svg+xml");
  return one("svg.diagram", SVGSVGElement, parsed);
}

/** @type {(button: HTMLElement) => [events: string[], outcome: string]} */
function cutSetOf(button) {
  return [JSON.parse(button.dataset.cutSet ?? "[]"), button.dataset.cutSetTarget ?? ""];
}

/**
 * The diagram nearest to a button in the page's structure.
 * @param {Element} button
 */
function viewerFor(button) {
  for (let scope = button.parentElement; scope; scope = scope.parentElement) {
    const root = scope.querySelector("[data-diagram]");
    if (root) return root;
  }
  return null;
}

function start() {
  for (const root of all("[data-diagram]", HTMLElement)) {
    if (!viewers.has(root) && root.querySelector("svg")) viewers.set(root, new Viewer(root));
  }
}

document.addEventListener("click", ({ target }) => {
  const button = closest(target, "button[data-cut-set]", HTMLElement);
  const root = button && viewerFor(button);
  if (!root) return;
  const [events, outcome] = button.ariaPressed === "true" ? [[]] : cutSetOf(button);
  viewers.get(root)?.highlight(events, outcome);
});
new MutationObserver(start).observe(document.body, { childList: true, subtree: true });
start();
