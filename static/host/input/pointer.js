// Turns the mouse, a pen or a finger on a plot into clicks and drags, in its data units.
import { newGesture } from "../queue.js";

/** @import {Canvas} from "../plots/figures.js" */
/** @import {Hover} from "./hover.js" */
/** @import {LabEvent, Pair, PlotWiring, Reply} from "../types.js" */

/** In pixels: how near a point counts as on it, and how far a click may slip. */
const MOUSE = { reach: 11, slip: 4 };
const FINGER = { reach: 22, slip: 9 };

/** @type {(a: Pair, b: Pair) => number} */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/**
 * @param {Canvas} canvas
 * @param {Pair} from In pixels, as are the next two.
 * @param {Pair} to
 * @param {number} radius
 * @param {boolean} dragging
 * @param {number} gesture
 * @returns {LabEvent}
 */
export function pointerEvent(canvas, from, to, radius, dragging, gesture) {
  const [start, at] = [canvas.toData(from), canvas.toData(to)];
  const edge = canvas.toData([from[0] + radius, from[1] - radius]);
  const reach = [Math.abs(edge[0] - start[0]), Math.abs(edge[1] - start[1])];
  return { type: "pointer", plot: canvas.name, start, at, reach, dragging, gesture };
}

/**
 * Tells the model where the pointer hovers.
 * @param {Canvas} canvas
 * @param {boolean} dragged Whether the plot takes drags.
 * @param {(event: LabEvent) => void} input
 * @param {AbortSignal} signal
 */
function track(canvas, dragged, input, signal) {
  const gesture = newGesture();
  const tell = (/** @type {PointerEvent} */ event) => {
    const [pixel, left] = [canvas.locate(event), event.type === "pointerleave"];
    if (event.type === "pointermove" && event.buttons && dragged) return; // the drag says it all
    if (left && event.pointerType === "touch") return; // what a finger chose stays chosen
    const at = canvas.contains(pixel) && !left ? canvas.toData(pixel) : null;
    input({ type: "hover", plot: canvas.name, at, gesture });
  };
  for (const type of /** @type {const} */ (["pointerdown", "pointermove", "pointerleave"])) {
    canvas.element.addEventListener(type, tell, { signal });
  }
}

/**
 * @param {Canvas} canvas
 * @param {PlotWiring} wiring
 * @param {Hover} hover
 * @param {(event: LabEvent) => void} input
 * @param {AbortSignal} signal
 * @returns {(reply: Reply) => void} To be told of each reply.
 */
export function followPointer(canvas, wiring, hover, input, signal) {
  const { element } = canvas;
  if (wiring.tracks) track(canvas, wiring.pointer === "drag", input, signal);
  if (!wiring.pointer) return () => {};
  /** @type {Reply["sources"]} */
  let sources = {};
  /**
   * @type {{id: number, start: Pair, tolerance: typeof MOUSE, gesture: number, mayDrag: boolean,
   *   dragging: boolean, ghost?: HTMLElement} | undefined}
   */
  let press;

  /** @type {(pixel: Pair, reach: number) => boolean} */
  const isOnHandle = (pixel, reach) =>
    wiring.handles.some((name) => {
      const { x, y } = /** @type {Record<string, Float64Array>} */ (sources[name]);
      return x.some((_, i) => distance(canvas.toPixel([x[i], y[i]]), pixel) <= reach);
    });

  /** @param {Pair} pixel */
  const send = (pixel) => {
    if (!press) return;
    const { start, tolerance, gesture, dragging } = press;
    input(pointerEvent(canvas, start, pixel, tolerance.reach, dragging, gesture));
    // Until Python has started, a ring shows that the click was heard.
    if (!element.closest(".waiting")) return;
    press.ghost ??= element.appendChild(document.createElement("i"));
    press.ghost.className = "ghost";
    press.ghost.style.translate = `${pixel[0]}px ${pixel[1]}px`;
  };

  /** @param {Pair} pixel */
  const setCursor = (pixel) => {
    let cursor = canvas.contains(pixel) ? "crosshair" : "";
    if (isOnHandle(pixel, MOUSE.reach)) cursor = "grab";
    element.style.cursor = press?.dragging ? "grabbing" : cursor;
  };

  /** @type {<K extends keyof HTMLElementEventMap>(type: K, f: (e: HTMLElementEventMap[K]) => void) => void} */
  const on = (type, listener) =>
    element.addEventListener(type, listener, { signal, passive: false });

  on("pointerdown", (event) => {
    const start = canvas.locate(event);
    const tolerance = event.pointerType === "touch" ? FINGER : MOUSE;
    const grabbed = isOnHandle(start, tolerance.reach);
    if (event.button !== 0 || !event.isPrimary || !(grabbed || canvas.contains(start))) return;
    // A finger that is not on a point scrolls the page.
    const mayDrag = wiring.pointer === "drag" && (grabbed || tolerance === MOUSE);
    press = {
      id: event.pointerId,
      start,
      tolerance,
      gesture: newGesture(),
      mayDrag,
      dragging: false,
    };
    element.setPointerCapture(event.pointerId);
  });
  on("touchstart", (event) => press?.mayDrag && event.cancelable && event.preventDefault());
  on("pointermove", (event) => {
    const pixel = canvas.locate(event);
    if (press?.id === event.pointerId && !event.buttons) press = undefined; // no release was sent
    if (press?.id === event.pointerId && press.mayDrag) {
      press.dragging ||= distance(pixel, press.start) > press.tolerance.slip;
      if (press.dragging) {
        hover.hide();
        send(pixel);
      }
    }
    setCursor(pixel);
  });
  on("pointerup", (event) => {
    if (press?.id !== event.pointerId) return;
    const pixel = canvas.locate(event);
    if (press.dragging) send(pixel);
    else if (distance(pixel, press.start) <= press.tolerance.reach) send(press.start);
    press = undefined;
    setCursor(pixel);
  });
  on("pointercancel", () => {
    press = undefined;
  });
  // On macOS, a click with Ctrl is a press of the main button that opens the menu.
  on("contextmenu", () => {
    if (press?.tolerance === MOUSE) press = undefined;
  });

  return (reply) => {
    sources = reply.sources;
    for (const ghost of element.querySelectorAll(".ghost")) ghost.remove();
  };
}
