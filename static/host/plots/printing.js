// A browser prints a canvas at the size and in the colours that it has on the screen. So each plot
// is printed as an SVG of what it shows, which `print.css` fits to the paper.
import { hasLightInk } from "./colours.js";

/** @import {Figures} from "./figures.js" */
/** @import {Reply} from "../types.js" */

/**
 * @param {ShadowRoot} root
 * @param {Figures} figures
 * @param {AbortSignal} signal
 * @returns {(reply: Reply) => void} To be told of each reply.
 */
export function followPrinting(root, figures, signal) {
  /** @type {Element[]} */
  let copies = [];
  /** @type {string | undefined} */
  let opening;
  let latest = () => "";

  const removeCopies = () => {
    for (const copy of copies) copy.remove();
    copies = [];
  };
  const addCopies = () => {
    removeCopies();
    for (const plot of root.querySelectorAll(".plot")) {
      // The build's picture for paper stands, until the reader makes one of their own.
      if (!plot.clientWidth || (plot.querySelector(".paper") && latest() === opening)) continue;
      const copy = figures.asSvg(String(plot.getAttribute("data-root")).replace("plot:", ""));
      copy.setAttribute("viewBox", `0 0 ${plot.clientWidth} ${plot.clientHeight}`);
      copy.setAttribute("class", hasLightInk(plot) ? "exported inverted" : "exported");
      copies.push(plot.appendChild(copy));
    }
  };
  addEventListener("beforeprint", addCopies, { signal });
  addEventListener("afterprint", removeCopies, { signal });

  return ({ state, summaries }) => {
    latest = () => JSON.stringify([state, Object.values(summaries)]);
    opening ??= latest();
  };
}
