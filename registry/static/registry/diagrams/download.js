// Saves the whole of a diagram, whatever part of it is in view.

// Within what every browser's canvas can hold.
const MAX_SIDE = 16000;
const MAX_PIXELS = 16e6;
const MIN_SCALE = 0.5;

/**
 * @param {SVGSVGElement} svg
 * @param {string} name
 * @param {string} format "svg" or "png"
 */
export async function download(svg, name, format) {
  const copy = document.importNode(svg, true);
  copy.setAttribute("role", "img");
  for (const toggle of copy.querySelectorAll("[data-toggle]")) {
    for (const attribute of ["role", "tabindex", "aria-expanded"])
      toggle.removeAttribute(attribute);
  }
  const markup = new XMLSerializer().serializeToString(copy);
  const drawing = new Blob([markup], { type: "image/svg+xml" });
  const file = format === "png" ? await toPng(drawing, svg.viewBox.baseVal) : drawing;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${name}.${format}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/**
 * @param {Blob} drawing
 * @param {{width: number, height: number}} size
 */
async function toPng(drawing, { width, height }) {
  const largest = Math.sqrt(MAX_PIXELS / (width * height));
  const scale = Math.min(2, MAX_SIDE / Math.max(width, height), largest);
  if (scale < MIN_SCALE) throw new Error("Too large for a picture that can be read");
  const image = new Image();
  image.src = URL.createObjectURL(drawing);
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = new OffscreenCanvas(Math.floor(width * scale), Math.floor(height * scale));
  const context = canvas.getContext("2d");
  if (!context) throw new Error("The browser gave no canvas");
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: "image/png" });
}
