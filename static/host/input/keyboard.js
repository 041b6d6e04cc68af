// A plot without a mouse: a cursor that clicks, and points that are picked up and moved.

import { newGesture } from "../queue.js";
import { format } from "../text.js";
import { pointerEvent } from "./pointer.js";

/** @import {Canvas} from "../plots/figures.js" */
/** @import {LabEvent, Pair, PlotWiring, Reply} from "../types.js" */

/** @type {Record<string, Pair>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** Presses of an arrow to cross the plot. Shift makes five of one. */
const STEPS = 50;
const REACH = 4;

/**
 * @param {Canvas} canvas
 * @param {PlotWiring} wiring
 * @param {(event: LabEvent) => unknown} input May give a promise of the drawn result.
 * @param {HTMLElement} liveRegion
 * @param {AbortSignal} signal
 * @returns {(reply: Reply) => void} To be told of each reply.
 */
export function followKeyboard(canvas, wiring, input, liveRegion, signal) {
  if (!wiring.pointer && !wiring.tracks) return () => {};
  const cursor = Object.assign(document.createElement("i"), { className: "cursor" });
  canvas.element.append(cursor);
  /** Where the cursor is, as shares of the plot's width and height. */
  let place = [0.5, 0.5];
  /** @type {Pair[]} */
  let handles = [];
  /** @type {{index: number, start: Pair, gesture: number} | undefined} */
  let held;
  /** The last event sent. @type {unknown} */
  let sent;
  /** The keys are obeyed in order, though some wait for the plot. */
  let turn = Promise.resolve();
  let unfinished = 0;
  /** A click gives the plot the focus too, but its reader still means the arrows for the page. */
  let wasClicked = false;

  /** @returns {Pair} */
  const pixel = () => {
    const { left, right, top, bottom } = canvas.area;
    return [left + place[0] * (right - left), top + place[1] * (bottom - top)];
  };
  const show = (what = held ? "Holding the point at" : "Cursor at") => {
    cursor.style.translate = `${pixel()[0]}px ${pixel()[1]}px`;
    cursor.classList.toggle("holding", Boolean(held));
    const [x, y] = canvas.toData(pixel()).map((value) => format(Number(value.toFixed(9)), "3g"));
    liveRegion.textContent = `${what} x ${x}, y ${y}`;
  };
  const click = (/** @type {Pair} */ at) => {
    held = undefined;
    if (wiring.pointer) sent = input(pointerEvent(canvas, at, at, REACH, false, newGesture()));
  };

  /** @param {number} direction */
  async function pickUp(direction) {
    await sent;
    const order = [...handles.keys()].sort((a, b) => handles[a][0] - handles[b][0]);
    if (direction < 0) order.reverse();
    const ahead = order.find((i) => direction * (canvas.toPixel(handles[i])[0] - pixel()[0]) > -1);
    const index = (held ? order[order.indexOf(held.index) + 1] : ahead) ?? order[0];
    if (index === undefined) return show("No points. Cursor at");
    const start = canvas.toPixel(handles[index]);
    const { left, right, top, bottom } = canvas.area;
    place = [(start[0] - left) / (right - left), (start[1] - top) / (bottom - top)];
    held = { index, start, gesture: newGesture() };
    show(`Holding point ${index + 1} of ${handles.length}, at`);
  }

  async function remove() {
    await sent;
    if (held && handles[held.index]) click(canvas.toPixel(handles[held.index]));
    show();
  }

  /** @param {KeyboardEvent} event @returns {(() => unknown) | undefined} */
  function meaning({ key, shiftKey }) {
    const direction = { n: 1, p: -1 }[key.toLowerCase()];
    if (direction && wiring.handles.length) return () => pickUp(direction);
    if (wasClicked) return undefined;
    if (key in ARROWS) {
      return () => {
        const stride = (shiftKey ? 5 : 1) / STEPS;
        place = place.map((share, i) => Math.min(Math.max(share + stride * ARROWS[key][i], 0), 1));
        if (held)
          sent = input(pointerEvent(canvas, held.start, pixel(), REACH, true, held.gesture));
        else if (wiring.tracks)
          input({ type: "hover", plot: canvas.name, at: canvas.toData(pixel()) });
        show();
      };
    }
    const mayHold = held || unfinished > 0;
    if (key === "Escape" ? mayHold : wiring.pointer && (key === "Enter" || key === " ")) {
      return () => {
        if (!held && key !== "Escape") click(pixel());
        held = undefined;
        show();
      };
    }
    return mayHold && (key === "Delete" || key === "Backspace") ? remove : undefined;
  }

  const listen = (/** @type {KeyboardEvent} */ event) => {
    const act = event.ctrlKey || event.metaKey || event.altKey ? undefined : meaning(event);
    if (!act) return;
    event.preventDefault();
    event.stopPropagation();
    canvas.element.classList.add("keyed");
    wasClicked = false;
    unfinished++;
    turn = turn.then(async () => {
      await act();
      unfinished--;
    });
  };
  const reset = (/** @type {Event} */ { type }) => {
    held = undefined;
    if (type === "pointerdown") wasClicked = true;
    if (type === "blur" && document.hasFocus()) wasClicked = false;
    const byKeyboard = type === "focus" && canvas.element.matches(":focus-visible");
    canvas.element.classList.toggle("keyed", byKeyboard);
    cursor.classList.remove("holding");
    if (byKeyboard) show();
  };
  canvas.element.addEventListener("keydown", listen, { signal });
  for (const type of ["focus", "blur", "pointerdown"]) {
    canvas.element.addEventListener(type, reset, { signal });
  }

  return ({ sources }) => {
    handles = wiring.handles.flatMap((name) => {
      const { x, y } = /** @type {Record<string, Float64Array>} */ (sources[name]);
      return Array.from(x, (_, i) => /** @type {Pair} */ ([x[i], y[i]]));
    });
  };
}
