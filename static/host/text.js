// The parts of a lab that are plain HTML: read-outs, and whatever shows only under a flag.
/** @import {Reply} from "./types.js" */

/**
 * An element that the lab's frame of HTML is known to have.
 * @param {ParentNode} parent
 * @param {string} selector
 */
export function find(parent, selector) {
  const element = parent.querySelector(selector);
  if (!(element instanceof HTMLElement)) throw new Error(`the lab has no ${selector}`);
  return element;
}

/**
 * @param {string} when Flags, separated by spaces.
 * @param {Reply} reply
 */
export const hasFlag = (when, reply) => when.split(" ").some((flag) => reply.flags.includes(flag));

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/**
 * @param {number | string | null | undefined} value
 * @param {string} digits `2f` for two decimals, `3g` for three significant digits, `1%` for a
 *   percentage with one decimal, and `3n` for a whole number as it is and any other as `3g`.
 * @returns {string}
 */
export function format(value, digits) {
  if (typeof value !== "number") return value ?? "–";
  if (digits.endsWith("%")) return `${format(100 * value, digits.replace("%", "f"))}%`;
  if (digits.endsWith("n")) return format(value, value % 1 ? digits.replace("n", "g") : "0f");
  const [count, size] = [Number.parseInt(digits, 10), Math.abs(value)];
  const fixed = digits.endsWith("f");
  let text;
  if (size >= 1e6 || (!fixed && size > 0 && size < 1e-4)) {
    const [lead, power] = value.toExponential(1).split("e");
    const raised = power
      .replace("+", "")
      .replace("-", "⁻")
      .replace(/\d/g, (d) => SUPERSCRIPTS[+d]);
    text = `${lead}×10${raised}`;
  } else if (fixed) text = value.toFixed(count).replace(/^-(?=[0.]*$)/, "");
  else text = size >= 10 ** count - 0.5 ? value.toFixed(0) : value.toPrecision(count);
  return text.replace("-", "−");
}

/** What each element was last given, which it may show in another language. */
const given = new WeakMap();

/** Writing the same text again would have a screen reader repeat it. @type {(element: Element, text: string) => void} */
export function setText(element, text) {
  if ((given.get(element) ?? element.textContent) !== text) element.textContent = text;
  given.set(element, text);
}

/**
 * @param {ShadowRoot} root
 * @param {Reply} reply
 */
export function fillText(root, reply) {
  for (const element of root.querySelectorAll("[data-when]")) {
    element.toggleAttribute("hidden", !hasFlag(element.getAttribute("data-when") ?? "", reply));
  }
  for (const element of root.querySelectorAll("[data-text]")) {
    setText(element, reply.texts[element.getAttribute("data-text") ?? ""] ?? "");
  }
  for (const element of root.querySelectorAll("[data-readout]")) {
    const { readout = "", digits = "" } = /** @type {HTMLElement} */ (element).dataset;
    setText(element, format(reply.readouts[readout], digits));
  }
}

/**
 * Keeps each plot's summary up to date. A screen reader hears it once a drag has paused.
 * @param {ShadowRoot} root
 * @returns {(reply: Reply) => void}
 */
export function summarise(root) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  let pending = "";
  return ({ summaries }) => {
    if (pending === JSON.stringify(summaries)) return;
    const write = () => {
      for (const [plot, text] of Object.entries(summaries)) {
        const element = root.getElementById(`summary-${plot}`);
        if (element) setText(element, text);
      }
    };
    clearTimeout(timer);
    if (pending) timer = setTimeout(write, 400);
    else write();
    pending = JSON.stringify(summaries);
  };
}
