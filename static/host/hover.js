// The values at the pointer, shown in a plot's corner with a hairline through them.
import { format } from "./text.js";

/** @import {Canvas} from "./figures.js" */
/** @import {Pair, PlotWiring, Reply} from "./types.js" */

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
    const [canvas, wiring, columns, pixel] = [
      this.#canvas,
      this.#wiring,
      this.#columns,
      this.#pixel,
    ];
    const shown = wiring && columns?.x.length && pixel && canvas.contains(pixel);
    this.#layer.hidden = !shown;
    if (!shown) return;
    const [x] = canvas.toData(pixel);
    const gaps = columns.x.map((value) => Math.abs(value - x));
    const row = gaps.indexOf(Math.min(...gaps));
    const [hairline, mark, tip] = /** @type {HTMLElement[]} */ ([...this.#layer.children]);
    const { left, right, top, bottom } = canvas.area;
    const at = canvas.toPixel([columns.x[row], columns[wiring.mark][row]]);
    hairline.style.cssText = `left:${at[0]}px;top:${top}px;height:${bottom - top}px`;
    mark.style.translate = `${at[0]}px ${at[1]}px`;
    mark.hidden = !canvas.contains(at);
    tip.textContent = Object.entries(wiring.columns)
      .map(([column, label]) => `${label} = ${format(columns[column][row], "3g")}`)
      .join("   ");
    const half = tip.offsetWidth / 2;
    tip.style.translate = `${Math.min(Math.max(at[0], left + half), right - half) - half}px ${top}px`;
  }
}
