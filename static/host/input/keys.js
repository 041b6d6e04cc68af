// Slide decks and manuals have keys of their own. A key that a lab uses must not reach them too.

/** @param {KeyboardEvent} event */
function isInModal(event) {
  const path = event.composedPath();
  const inside = path.slice(0, path.indexOf(event.currentTarget ?? path[0]));
  return inside.some((each) => each instanceof Element && each.matches("dialog, .presenting"));
}

/**
 * @param {KeyboardEvent} event
 * @returns {boolean} Whether the browser or the lab does something with it inside the lab.
 */
function isUsed(event) {
  const [target] = event.composedPath();
  if (event.defaultPrevented) return true; // by a slider, or by one of the lab's own scripts
  if (!(target instanceof HTMLElement)) return false;
  if (isInModal(event)) return true;
  if (/^(Tab|Escape|F\d+)$/.test(event.key)) return false;
  if (target.matches("button, summary, [type=checkbox], [type=radio], [type=file]")) {
    return event.key === " " || event.key === "Enter";
  }
  if (target.matches("select")) return !event.ctrlKey && !event.metaKey;
  return target.matches("input, textarea") || target.isContentEditable;
}

/**
 * A presenter's clicker sends Page Up and Page Down. A slider or a menu that was last used with the
 * mouse still has the focus, and would take them.
 * @param {ShadowRoot} root
 * @param {AbortSignal} signal
 */
export function passOnPageKeys(root, signal) {
  let wasClicked = false;
  const pass = (/** @type {Event} */ event) => {
    if (!(event instanceof KeyboardEvent)) return;
    const [target] = event.composedPath();
    if (event.key === "Tab") wasClicked = false;
    if (!wasClicked || !event.key.startsWith("Page") || isInModal(event)) return;
    if (!(target instanceof HTMLElement) || !target.matches("[role=slider], select")) return;
    event.stopPropagation();
    target.blur();
    const isUnused = root.host.dispatchEvent(new KeyboardEvent("keydown", event));
    if (!isUnused || target.matches("select")) event.preventDefault();
  };
  const noteClick = () => {
    wasClicked = true;
  };
  root.addEventListener("pointerdown", noteClick, { signal, capture: true });
  root.addEventListener("keydown", pass, { signal, capture: true });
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
