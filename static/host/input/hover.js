// The values at the pointer, shown along a plot's edge.
import { format } from "../text.js";

/** @import {Canvas} from "../plots/figures.js" */
/** @import {LineHover, MapHover, Pair, PlotWiring, Reply} from "../types.js" */

/**
 * @template Wiring
 * @typedef {(canvas: Canvas, wiring: Wiring, columns: any, pixel: Pair) =>
 *   {at: Pair, values: [string, number][]}} Reader
 */

/** @type {Reader<LineHover>} */
function readRow(canvas, wiring, columns, pixel) {
  const [x] = canvas.toData(pixel);
  const gaps = columns.x.map((/** @type {number} */ value) => Math.abs(value - x));
  const row = gaps.indexOf(Math.min(...gaps));
  return {
    at: canvas.toPixel([columns.x[row], columns[wiring.mark][row]]),
    values: Object.entries(wiring.columns).map(([name, label]) => [label, columns[name][row]]),
  };
}

/** @type {Reader<MapHover>} */
function readCell(
  canvas,
  { labels },
  { x: [x], y: [y], dw: [dw], dh: [dh], value: [cells] },
  pixel,
) {
  const [from, to] = [canvas.toPixel([x, y]), canvas.toPixel([x + dw, y + dh])];
  const counts = [cells.shape[1], cells.shape[0]];
  const size = counts.map((count, i) => (to[i] - from[i]) / count);
  const cell = counts.map((count, i) =>
    Math.min(Math.max(Math.floor((pixel[i] - from[i]) / size[i]), 0), count - 1),
  );
  const at = /** @type {Pair} */ (cell.map((index, i) => from[i] + (index + 0.5) * size[i]));
  const numbers = [...canvas.toData(at), cells[cell[1] * counts[0] + cell[0]]];
  return { at, values: labels.map((label, i) => [label, numbers[i]]) };
}

export class Hover {
  #canvas;
  #wiring;
  #layer = Object.assign(document.createElement("div"), { className: "hover", hidden: true });
  /** @type {Record<string, Float64Array> | undefined} */
  #columns;
  /** @type {Pair | undefined} */
  #pixel;

  /**
   * @param {Canvas} canvas
   * @param {PlotWiring["hover"]} wiring
   * @param {AbortSignal} signal
   */
  constructor(canvas, wiring, signal) {
    this.#canvas = canvas;
    this.#wiring = wiring;
    if (!wiring) return;
    this.#layer.innerHTML = '<i class="hairline"></i><i class="mark"></i><p class="tip"></p>';
    canvas.element.append(this.#layer);
    const follow = (/** @type {PointerEvent} */ event) => {
      this.#pixel =
        event.buttons || event.pointerType === "touch" ? undefined : canvas.locate(event);
      this.#show();
    };
    canvas.element.addEventListener("pointermove", follow, { signal });
    canvas.element.addEventListener("pointerleave", () => this.hide(), { signal });
  }

  /** @param {Reply} reply */
  update(reply) {
    if (!this.#wiring) return;
    this.#columns = /** @type {Record<string, Float64Array>} */ (
      reply.sources[this.#wiring.source]
    );
    this.#show();
  }

  hide() {
    this.#pixel = undefined;
    this.#show();
  }

  #show() {
    const [canvas, wiring, columns] = [this.#canvas, this.#wiring, this.#columns];
    const pixel = this.#pixel;
    const shown = wiring && columns?.x.length && pixel && canvas.contains(pixel);
    this.#layer.hidden = !shown;
    if (!shown) return;
    const { at, values } =
      "labels" in wiring
        ? readCell(canvas, wiring, columns, pixel)
        : readRow(canvas, wiring, columns, pixel);
    const [hairline, mark, tip] = /** @type {HTMLElement[]} */ ([...this.#layer.children]);
    const { left, right, top, bottom } = canvas.area;
    hairline.style.cssText = `left:${at[0]}px;top:${top}px;height:${bottom - top}px`;
    hairline.hidden = "labels" in wiring;
    mark.style.translate = `${at[0]}px ${at[1]}px`;
    mark.hidden = !canvas.contains(at);
    tip.textContent = values
      .map(([label, value]) => `${label} = ${format(value, "3g")}`)
      .join("   ");
    const x = Math.min(Math.max(at[0] - tip.offsetWidth / 2, left), right - tip.offsetWidth);
    const y = pixel[1] < top + 40 ? bottom - tip.offsetHeight : top; // out of the pointer's way
    tip.style.translate = `${Math.max(x, 0)}px ${y}px`;
  }
}
