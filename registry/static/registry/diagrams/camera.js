// Zoom and pan of the SVG in a frame, by mouse, touch and keyboard.

const LARGEST_SCALE = 4;
const READABLE_SCALE = 0.8;
// A diagram that fits at this scale is better seen whole.
const NEARLY_READABLE_SCALE = 0.55;
const DRAG_THRESHOLD = 4;
const KEY_STEP = 80;
const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
export const ZOOM_STEP = 1.3;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Camera {
  #frame;
  #largestFit;
  #smallestFit;
  #moved;
  #fitted = false;
  #x = 0;
  #y = 0;
  #scale = 1;
  #untouched = true;
  #pointers = new Map();
  #dragging = false;

  // Between `smallestFit` and `largestFit`, a diagram opens scaled to fill the frame.
  constructor(frame, { smallestFit = NEARLY_READABLE_SCALE, largestFit = 1, onMove } = {}) {
    this.#frame = frame;
    this.#largestFit = largestFit;
    this.#smallestFit = smallestFit;
    this.#moved = onMove;
    frame.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    frame.addEventListener("keydown", (event) => this.#onKey(event));
    frame.addEventListener("pointerdown", (event) => this.#onDown(event));
    frame.addEventListener("pointermove", (event) => this.#onMove(event));
    for (const type of ["pointerup", "pointercancel", "pointerleave"]) {
      frame.addEventListener(type, (event) => this.#pointers.delete(event.pointerId));
    }
    frame.addEventListener("focusin", (event) => {
      if (event.target !== frame && event.target.matches(":focus-visible")) this.reveal(event.target);
    });
    let width = frame.clientWidth;
    new ResizeObserver(() => {
      if (width === frame.clientWidth) return;
      width = frame.clientWidth;
      requestAnimationFrame(() => this.refresh());
    }).observe(frame);
  }

  get #size() {
    return this.#frame.querySelector("svg").viewBox.baseVal;
  }

  get #fittingScale() {
    const { width, height } = this.#size;
    const { clientWidth, clientHeight } = this.#frame;
    return Math.min(this.#largestFit, clientWidth / width, clientHeight / height);
  }

  // All of the diagram if that can be read, and otherwise the part round the top event.
  open() {
    this.#resize();
    const fitting = this.#fittingScale;
    this.#scale = fitting >= this.#smallestFit ? fitting : READABLE_SCALE;
    const { x, y, width } = this.#size;
    const top = this.#frame.querySelector('[data-kind="top"]')?.transform.baseVal[0].matrix;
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

  zoom(factor, x = this.#frame.clientWidth / 2, y = this.#frame.clientHeight / 2) {
    const scale = clamp(this.#scale * factor, this.#fittingScale, LARGEST_SCALE);
    this.#x = x - ((x - this.#x) * scale) / this.#scale;
    this.#y = y - ((y - this.#y) * scale) / this.#scale;
    this.#scale = scale;
    this.#apply();
  }

  pan(right, down) {
    this.#x += right;
    this.#y += down;
    this.#apply();
  }

  // Puts an element back where it was on the screen, unless the whole diagram is in view.
  keep(element, before) {
    if (!this.#frame.hasAttribute("data-overflows")) return;
    const now = element.getBoundingClientRect();
    this.pan(before.x - now.x, before.y - now.y);
  }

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
    // A frame that takes a finger's drag must leave some page to scroll by.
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
    this.#moved?.();
  }

  #zoomAt(factor, { x, y }) {
    const frame = this.#frame.getBoundingClientRect();
    this.zoom(factor, x - frame.x, y - frame.y);
  }

  // A plain wheel scrolls the page. A pinch on a touchpad arrives as a wheel with Ctrl.
  #onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.#zoomAt(Math.exp(-clamp(event.deltaY, -30, 30) / 100), event);
  }

  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PAN_KEYS && this.#frame.hasAttribute("data-overflows")) {
      this.pan(...PAN_KEYS[event.key].map((sign) => sign * KEY_STEP));
    } else if (event.key === "+" || event.key === "=") this.zoom(ZOOM_STEP);
    else if (event.key === "-") this.zoom(1 / ZOOM_STEP);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }

  #onDown(event) {
    if (event.button !== 0) return;
    this.#dragging = false;
    this.#pointers.set(event.pointerId, { x: event.x, y: event.y });
  }

  #onMove(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    const distance = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);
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
