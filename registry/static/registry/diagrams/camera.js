// Zoom and pan of the SVG in a frame, by mouse, touch and keyboard.

import { all, closest, one } from "../js/dom.js";

/** @typedef {{x: number, y: number}} Point */

const MAX_SCALE = 4;
const READABLE_SCALE = 0.8;
// A diagram that fits at this scale is better seen whole.
const NEARLY_READABLE_SCALE = 0.55;
const DRAG_THRESHOLD = 4;
const KEY_STEP = 80;
/** @type {Record<string, number[]>} */
const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
export const ZOOM_STEP = 1.3;

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(a: Point, b: Point) => number} */
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

export class Camera {
  #frame;
  #maxFit;
  #minFit;
  #afterMove;
  #fitted = false;
  #x = 0;
  #y = 0;
  #scale = 1;
  #untouched = true;
  /** @type {Map<number, Point>} */
  #pointers = new Map();
  #dragging = false;

  /**
   * Between `minFit` and `maxFit`, a diagram opens scaled to fill the frame.
   * @param {HTMLElement} frame
   * @param {{minFit?: number, maxFit?: number, onMove?: () => void}} [options]
   */
  constructor(frame, { minFit = NEARLY_READABLE_SCALE, maxFit = 1, onMove } = {}) {
    this.#frame = frame;
    this.#maxFit = maxFit;
    this.#minFit = minFit;
    this.#afterMove = onMove;
    frame.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    frame.addEventListener("keydown", (event) => this.#onKey(event));
    frame.addEventListener("pointerdown", (event) => this.#onDown(event));
    frame.addEventListener("pointermove", (event) => this.#onMove(event));
    for (const type of /** @type {const} */ (["pointerup", "pointercancel", "pointerleave"])) {
      frame.addEventListener(type, (event) => this.#pointers.delete(event.pointerId));
    }
    frame.addEventListener("focusin", (event) => {
      const focused = closest(event.target, ":focus-visible", Element);
      if (focused && focused !== frame) this.reveal(focused);
    });
    let width = frame.clientWidth;
    new ResizeObserver(() => {
      if (width === frame.clientWidth) return;
      width = frame.clientWidth;
      requestAnimationFrame(() => this.refresh());
    }).observe(frame);
  }

  get #size() {
    return one("svg", SVGSVGElement, this.#frame).viewBox.baseVal;
  }

  get #fittingScale() {
    const { width, height } = this.#size;
    const { clientWidth, clientHeight } = this.#frame;
    return Math.min(this.#maxFit, clientWidth / width, clientHeight / height);
  }

  // All of the diagram if that can be read, and otherwise the part round the top event.
  open() {
    this.#resize();
    const fitting = this.#fittingScale;
    this.#scale = fitting >= this.#minFit ? fitting : READABLE_SCALE;
    const { x, y, width } = this.#size;
    const top = all('[data-kind="top"]', SVGGraphicsElement, this.#frame).at(0)?.transform
      .baseVal[0].matrix;
    const centre = top ? [top.e - x, top.f - y] : [width / 2, 0];
    this.#x = this.#frame.clientWidth / 2 - centre[0] * this.#scale;
    this.#y = this.#frame.clientHeight / 2 - centre[1] * this.#scale;
    this.#apply();
    this.#untouched = true;
  }

  refresh() {
    if (this.#untouched) return this.open();
    this.#resize();
    if (this.#fitted) this.fit();
    else this.#apply();
  }

  fit() {
    this.#scale = this.#fittingScale;
    this.#apply();
    this.#fitted = true;
  }

  /** @param {number} factor */
  zoom(factor, x = this.#frame.clientWidth / 2, y = this.#frame.clientHeight / 2) {
    const scale = clamp(this.#scale * factor, this.#fittingScale, MAX_SCALE);
    this.#x = x - ((x - this.#x) * scale) / this.#scale;
    this.#y = y - ((y - this.#y) * scale) / this.#scale;
    this.#scale = scale;
    this.#apply();
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.#x += right;
    this.#y += down;
    this.#apply();
  }

  /**
   * Puts an element back where it was on the screen, unless the whole diagram is in view.
   * @param {Element} element
   * @param {Point} before
   */
  keep(element, before) {
    if (!this.#frame.hasAttribute("data-overflows")) return;
    const now = element.getBoundingClientRect();
    this.pan(before.x - now.x, before.y - now.y);
  }

  /** @param {Element} element */
  reveal(element) {
    // The browser scrolls a clipped box to show what has the focus.
    this.#frame.scrollTo(0, 0);
    const frame = this.#frame.getBoundingClientRect();
    const { x, y, right, bottom } = element.getBoundingClientRect();
    if (x < frame.x || y < frame.y || right > frame.right || bottom > frame.bottom) {
      this.pan((frame.x + frame.right - x - right) / 2, (frame.y + frame.bottom - y - bottom) / 2);
    }
  }

  #resize() {
    const { width, height } = this.#size;
    const tallest = Math.max(window.innerHeight * 1.1, 480);
    const fitting = Math.min(1, this.#frame.clientWidth / width, tallest / height);
    // Dragging pans the frame, so leave some page outside it to scroll by touch.
    const wanted =
      fitting >= NEARLY_READABLE_SCALE
        ? height * fitting
        : Math.min(height * READABLE_SCALE, window.innerHeight * 0.8);
    this.#frame.style.setProperty("--height", `${Math.ceil(Math.max(wanted, 240))}px`);
  }

  #apply() {
    const { clientWidth, clientHeight } = this.#frame;
    const spareX = clientWidth - this.#size.width * this.#scale;
    const spareY = clientHeight - this.#size.height * this.#scale;
    this.#x = spareX >= 0 ? spareX / 2 : clamp(this.#x, spareX, 0);
    this.#y = spareY >= 0 ? spareY / 2 : clamp(this.#y, spareY, 0);
    this.#untouched = this.#fitted = false;
    this.#frame.toggleAttribute("data-overflows", Math.min(spareX, spareY) < -1);
    const transform = `translate(${this.#x}px, ${this.#y}px) scale(${this.#scale})`;
    this.#frame.style.setProperty("--transform", transform);
    this.#afterMove?.();
  }

  /**
   * @param {number} factor
   * @param {Point} point
   */
  #zoomAt(factor, { x, y }) {
    const frame = this.#frame.getBoundingClientRect();
    this.zoom(factor, x - frame.x, y - frame.y);
  }

  /**
   * A plain wheel scrolls the page. A pinch on a touchpad arrives as a wheel with Ctrl.
   * @param {WheelEvent} event
   */
  #onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.#zoomAt(Math.exp(-clamp(event.deltaY, -30, 30) / 100), event);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PAN_KEYS && this.#frame.hasAttribute("data-overflows")) {
      const [right, down] = PAN_KEYS[event.key];
      this.pan(right * KEY_STEP, down * KEY_STEP);
    } else if (event.key === "+" || event.key === "=") this.zoom(ZOOM_STEP);
    else if (event.key === "-") this.zoom(1 / ZOOM_STEP);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }

  /** @param {PointerEvent} event */
  #onDown(event) {
    if (event.button !== 0) return;
    this.#dragging = false;
    this.#pointers.set(event.pointerId, { x: event.x, y: event.y });
  }

  /** @param {PointerEvent} event */
  #onMove(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    if (!this.#dragging && distance(event, last) < DRAG_THRESHOLD) return;
    // Capturing only now leaves a plain click to the element under it.
    this.#dragging = true;
    this.#frame.setPointerCapture(event.pointerId);
    const other = [...this.#pointers.values()].find((pointer) => pointer !== last);
    if (other) this.#zoomAt(distance(event, other) / (distance(last, other) || 1), other);
    else this.pan(event.x - last.x, event.y - last.y);
    this.#pointers.set(event.pointerId, { x: event.x, y: event.y });
  }
}
