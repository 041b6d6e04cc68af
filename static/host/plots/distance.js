// Which plots are far from the window. They keep a coarse picture: on a phone, a sharp one takes
// nine times the memory.

/** In pixels. A plot is sharp again before it has scrolled into view. */
const MARGIN = 250;

/** @type {WeakMap<Element, boolean>} */
const lastSeen = new WeakMap();

/** @param {Element} canvas */
export function isDistant(canvas) {
  if (lastSeen.has(canvas)) return lastSeen.get(canvas);
  const { top, bottom } = canvas.getBoundingClientRect();
  return top > innerHeight + MARGIN || bottom < -MARGIN;
}

/**
 * @param {Element[]} canvases
 * @param {() => void} changed Called when one has come near, or gone away.
 */
export function followDistance(canvases, changed) {
  const note = (/** @type {IntersectionObserverEntry[]} */ entries) => {
    for (const { target, isIntersecting } of entries) lastSeen.set(target, !isIntersecting);
    changed();
  };
  const watcher = new IntersectionObserver(note, { rootMargin: `${MARGIN}px` });
  for (const canvas of canvases) watcher.observe(canvas);
  return watcher;
}
