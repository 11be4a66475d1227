"""Finds text that Chromium draws overlapping, clipped, out of its box or crossed by a wire."""

_FIND_FAULTS = """(svg) => {
  const faults = [];
  const boxOf = (element) => {
    const { x, y, width, height } = element.getBBox();
    const { e, f } = element.parentNode.transform.baseVal[0].matrix;
    return { element, l: x + e, t: y + f, r: x + e + width, b: y + f + height };
  };
  const meet = (a, b) => a.l < b.r - 0.5 && b.l < a.r - 0.5 && a.t < b.b - 0.5 && b.t < a.b - 0.5;
  const within = (a, b) => a.l > b.l - 0.5 && a.r < b.r + 0.5 && a.t > b.t - 0.5 && a.b < b.b + 0.5;
  const say = (what, ...boxes) =>
    faults.push(`${what}: ${boxes.map((box) => box.element.textContent).join(" | ")}`);
  const { x, y, width, height } = svg.viewBox.baseVal;
  const paper = { l: x, t: y, r: x + width, b: y + height };
  const texts = [...svg.querySelectorAll("text")].map(boxOf);
  const frames = [...svg.querySelectorAll("g[data-kind] > rect")].map(boxOf);
  const segments = [];
  for (const wire of svg.querySelectorAll('g[fill="none"] > path')) {
    const steps = wire.getAttribute("d");
    if (steps.includes("C") || steps.endsWith("L0.0 0.0")) continue;
    const points = steps.slice(1).split("L").map((pair) => pair.split(" ").map(Number));
    points.slice(1).forEach(([x2, y2], index) => {
      const [x1, y1] = points[index];
      const [l, r] = [Math.min(x1, x2) - 1, Math.max(x1, x2) + 1];
      segments.push({ l, r, t: Math.min(y1, y2) - 1, b: Math.max(y1, y2) + 1 });
    });
  }
  texts.forEach((text, index) => {
    if (!within(text, paper)) say("clipped", text);
    for (const other of texts.slice(index + 1)) if (meet(text, other)) say("overlap", text, other);
    const touched = frames.filter((frame) => meet(text, frame));
    const figure = text.element.parentNode;
    if (touched.some((frame) => frame.element.parentNode !== figure || !within(text, frame))) {
      say("crosses a box", text);
    }
    const isBare = !touched.length && !figure.dataset.symbol && !figure.dataset.transfer;
    if (isBare && segments.some((segment) => meet(text, segment))) say("on a wire", text);
  });
  frames.forEach((frame, index) => {
    for (const other of frames.slice(index + 1)) {
      if (frame.element.parentNode !== other.element.parentNode && meet(frame, other)) {
        say("boxes overlap", { element: frame.element.parentNode });
      }
    }
  });
  return texts.length ? faults : ["no text"];
}"""


def faults(page):
    page.evaluate("document.fonts.ready")
    return page.locator("svg.diagram").evaluate(_FIND_FAULTS)
