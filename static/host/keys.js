// Slide decks and manuals have keys of their own. A key that a lab uses must not reach them too.

/**
 * @param {KeyboardEvent} event
 * @returns {boolean} Whether the browser or the lab does something with it inside the lab.
 */
function isUsed(event) {
  const [target] = event.composedPath();
  if (event.defaultPrevented) return true; // by a slider, or by one of the lab's own scripts
  if (!(target instanceof HTMLElement)) return false;
  const isModal = (/** @type {EventTarget} */ each) =>
    each instanceof Element && each.matches("dialog, .presenting");
  const path = event.composedPath();
  if (path.slice(0, path.indexOf(event.currentTarget ?? target)).some(isModal)) return true;
  if (/^(Tab|Escape|F\d+)$/.test(event.key)) return false;
  if (target.matches("button, summary, [type=checkbox], [type=radio], [type=file]")) {
    return event.key === " " || event.key === "Enter";
  }
  if (target.matches("select")) return !event.ctrlKey && !event.metaKey;
  return target.matches("input, textarea") || target.isContentEditable;
}

/**
 * @param {ShadowRoot} root
 * @param {AbortSignal} signal
 */
export function keepUsedKeys(root, signal) {
  const keep = (/** @type {Event} */ event) => {
    if (event instanceof KeyboardEvent && isUsed(event)) event.stopPropagation();
  };
  root.addEventListener("keydown", keep, { signal });
}
