// A slider for each argument of the reader's functions.
import { newGesture } from "../../host/queue.js";
import { find } from "../../host/text.js";
import { make } from "../dom.js";

/**
 * @typedef {{name: string, value: number, limits: [number, number], log: boolean, whole: boolean}}
 *   Slider
 */

const STEPS = 120;
/** Python takes no more values than this. */
const MOST_VALUES = 8;

const written = (/** @type {number} */ value) =>
  String(Number(value.toPrecision(3))).replace("-", "−");

/**
 * @param {Slider} slider
 * @param {(value: number, gesture: number) => void} moved
 */
function build({ name, limits, log, whole }, moved) {
  const position = log ? Math.log10 : Number;
  const [min, max] = limits.map((limit) => position(limit));
  const steps = whole ? max - min : STEPS;
  const [owner, argument] = name.split(".");
  const ariaLabel = `${argument}, of ${owner}`;
  const input = make("input", { type: "range", min: 0, max: steps, ariaLabel });
  const number = make("span", { className: "value" });
  const label = make("span", {}, `${argument} `, make("small", {}, owner));
  const heading = make("div", { className: "heading", ariaHidden: "true" }, label, number);

  /** @param {number} value */
  const show = (value) => {
    const share = (position(value) - min) / (max - min);
    input.valueAsNumber = share * steps;
    input.style.setProperty("--share", String(share));
    input.ariaValueText = number.textContent = written(value);
  };
  let gesture = newGesture();
  input.oninput = () => {
    const at = min + ((max - min) * input.valueAsNumber) / steps;
    const value = whole ? Math.round(at) : Number((log ? 10 ** at : at).toPrecision(3));
    const zeroed = Math.abs(value) < 1e-9 * (limits[1] - limits[0]) ? 0 : value;
    show(zeroed);
    moved(zeroed, gesture);
  };
  input.onchange = () => {
    gesture = newGesture();
  };
  return { element: make("div", {}, heading, input), show };
}

/** @type {import("../../host/types.js").Part} */
export function mount(root, lab) {
  const place = find(root, ".arguments");
  /** @type {ReturnType<typeof build>[]} */
  let built = [];
  /** @type {Record<string, number>} */
  let chosen = {};
  let [layout, unanswered] = ["", 0];
  /** @type {import("../../host/types.js").Reply | undefined} */
  let latest;

  /** @type {(name: string, value: number, gesture: number) => Promise<void>} */
  async function moved(name, value, gesture) {
    const { [name]: _, ...others } = chosen;
    chosen = Object.fromEntries([[name, value], ...Object.entries(others)].slice(0, MOST_VALUES));
    unanswered++;
    await lab.input({ type: "set", values: { arguments: chosen }, gesture });
    unanswered--;
    if (latest) draw(latest);
  }

  /** @param {import("../../host/types.js").Reply} reply */
  function draw(reply) {
    latest = reply;
    /** @type {Slider[]} */
    const sliders = reply.data.sliders;
    const wanted = JSON.stringify(sliders.map(({ value: _, ...rest }) => rest));
    if (wanted !== layout) {
      layout = wanted;
      built = sliders.map((each) => build(each, (...move) => moved(each.name, ...move)));
      place.replaceChildren(...built.map(({ element }) => element));
    } else if (unanswered) return;
    const isShown = (/** @type {[string]} */ [name]) => sliders.some((each) => each.name === name);
    // Values with no slider are kept, though last in line: they may be for code that awaits Run.
    const values = reply.state.arguments;
    chosen = { ...Object.fromEntries(values.filter(isShown)), ...Object.fromEntries(values) };
    for (const [index, { value }] of sliders.entries()) built[index].show(value);
  }
  return draw;
}
