// Helpers for text.

/**
 * Fills in the names in braces.
 * @param {string} template
 * @param {Record<string, string | number>} values
 */
export const fill = (template, values) =>
  template.replace(/\{(\w+)\}/g, (_, key) => String(values[key]));

/**
 * Without accents or capitals, for comparing names.
 * @param {string} words
 */
export const fold = (words) => words.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * A stored 1.125 is shown as 1.1250, since the server refuses text that could mean 1125.
 * @param {Typed} [value]
 */
export const numberText = (value) =>
  typeof value === "number"
    ? String(value).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, "$&0")
    : (value ?? "");
