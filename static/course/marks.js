// A question that is answered by marking an input on its figure's plot, or with a slider.
import { find, format } from "../host/text.js";
import { applyPhrase } from "./phrases.js";

/** @import {Canvas} from "../host/plots/figures.js" */
/** @import {Answer} from "./answers.js" */
/** @import {LabElement} from "../host/types.js" */

/**
 * @param {HTMLElement} question
 * @param {HTMLInputElement} slider
 * @returns {(answer: Answer | undefined) => void} Shows an answer, or that there is none yet.
 */
export function followMark(question, slider) {
  const figure = /** @type {LabElement} */ (
    find(question.closest(".passage") ?? question, "gp-lab")
  );
  const layer = Object.assign(document.createElement("span"), { className: "reader-mark" });
  const line = layer.appendChild(document.createElement("i"));
  const flag = layer.appendChild(document.createElement("b"));
  /** @type {Canvas | undefined} */
  let canvas;
  /** @type {number | undefined} */
  let mark;
  const invitation = find(question, ".typed span").textContent;
  let isOpen = true;
  let isInView = false;

  const draw = () => {
    const isArmed = isOpen && isInView;
    question.toggleAttribute("data-marked", mark !== undefined);
    find(question, "output").textContent = mark === undefined ? "" : format(mark, "2f");
    if (!canvas) return;
    const { left, right, top, bottom } = canvas.area;
    const x = mark === undefined ? (left + right) / 2 : canvas.toPixel([mark, 0])[0];
    layer.classList.toggle("armed", isArmed);
    line.hidden = mark === undefined;
    flag.hidden = mark === undefined && !isArmed;
    flag.textContent = mark === undefined ? "Click or tap to place your mark" : "Your mark";
    line.style.cssText = `left:${x - 1}px;top:${top}px;height:${bottom - top}px`;
    const share = (x - left) / (right - left); // so the flag never leaves the plot
    flag.style.cssText = `left:${x}px;top:${top}px;translate:${-100 * share}%`;
    if (mark !== undefined) slider.value = String(mark);
  };

  /** @param {PointerEvent} event */
  const point = (event) => {
    event.stopPropagation(); // the lab would take it for a click of its own
    if (!canvas || !(event.buttons || event.type === "pointerdown")) return;
    slider.value = String(canvas.toData(canvas.locate(event))[0]);
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  };
  layer.addEventListener("pointerdown", point);
  layer.addEventListener("pointermove", point);
  slider.addEventListener("input", () => {
    mark = slider.valueAsNumber;
    draw();
  });

  const attach = async () => {
    canvas = await (await figure._lab()).canvas(find(question, "[data-plot]").dataset.plot ?? "");
    if (!canvas) return;
    const { left, right } = canvas.area;
    const [low, high] = [left, right].map((x) => Number(canvas?.toData([x, 0])[0].toFixed(9)));
    Object.assign(slider, { min: low, max: high, step: (high - low) / 100, disabled: false });
    slider.value = String(low);
    canvas.element.append(layer);
    // An answer from an earlier visit is compared with the figure that its explanation shows.
    const phrase = question.querySelector("details a.phrase");
    const isUntouched = !document.querySelector(`.chosen[href="#${figure.id}"]`);
    if (!isOpen && isUntouched && phrase instanceof HTMLAnchorElement) applyPhrase(phrase);
    // Bokeh lays the plot out a moment after its box has changed.
    new ResizeObserver(() => setTimeout(draw, 100)).observe(canvas.element);
    draw();
  };
  let hasBeenSeen = false;
  new IntersectionObserver((entries) => {
    isInView = entries[entries.length - 1].isIntersecting;
    if (isInView && !hasBeenSeen) attach().catch(() => {}); // the lab itself says what went wrong
    hasBeenSeen ||= isInView;
    draw();
  }).observe(question);

  return (answer) => {
    isOpen = answer === undefined;
    find(question, ".typed span").textContent = isOpen ? invitation : "Your mark:";
    mark = answer ?? undefined;
    draw();
  };
}
