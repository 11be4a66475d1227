// Saves the whole of a diagram, whatever part of it is in view.

// Within what every browser's canvas can hold.
const LONGEST_SIDE = 16000;
const MOST_PIXELS = 16e6;
const SMALLEST_SCALE = 0.5;

export async function download(svg, name, format) {
  const copy = svg.cloneNode(true);
  copy.setAttribute("role", "img");
  for (const toggle of copy.querySelectorAll("[data-toggle]")) {
    for (const attribute of ["role", "tabindex", "aria-expanded"]) toggle.removeAttribute(attribute);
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

async function toPng(drawing, { width, height }) {
  const largest = Math.sqrt(MOST_PIXELS / (width * height));
  const scale = Math.min(2, LONGEST_SIDE / Math.max(width, height), largest);
  if (scale < SMALLEST_SCALE) throw new Error("Too large for a picture that can be read");
  const image = new Image();
  image.src = URL.createObjectURL(drawing);
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = new OffscreenCanvas(Math.floor(width * scale), Math.floor(height * scale));
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: "image/png" });
}
