// Finds elements and checks their type, so that a changed template fails with a clear error.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 */
export function one(selector, type, within = document) {
  const element = within.querySelector(selector);
  if (element instanceof type) return element;
  throw new Error(`No ${type.name} matches ${selector}`);
}

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 * @returns {T[]}
 */
export const all = (selector, type, within = document) =>
  [...within.querySelectorAll(selector)].flatMap((element) =>
    element instanceof type ? [element] : [],
  );

/**
 * Like `Element.closest`, for an event's target, which need not be an element.
 * @template {Element} T
 * @param {EventTarget | null} target
 * @param {string} selector
 * @param {new () => T} type
 */
export function closest(target, selector, type) {
  const element = target instanceof Element && target.closest(selector);
  return element instanceof type ? element : null;
}
