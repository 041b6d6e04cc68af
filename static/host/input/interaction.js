// All the ways in which a reader uses a plot, for the site and for notebooks alike.

import { find } from "../text.js";
import { Hover } from "./hover.js";
import { followKeyboard } from "./keyboard.js";
import { followPointer } from "./pointer.js";

/** @import {Canvas} from "../plots/figures.js" */
/** @import {LabEvent, PlotWiring, Reply} from "../types.js" */

/**
 * @param {ShadowRoot} root
 * @param {Canvas} canvas
 * @param {PlotWiring} wiring
 * @param {(event: LabEvent) => unknown} input
 * @param {AbortSignal} signal
 * @returns {(reply: Reply) => void} To be told of each reply.
 */
export function bindPlot(root, canvas, wiring, input, signal) {
  const hover = new Hover(canvas, wiring.hover, signal);
  const updatePointer = followPointer(canvas, wiring, hover, input, signal);
  const liveRegion = find(root, ".cursor-position");
  const updateKeyboard = followKeyboard(canvas, wiring, input, liveRegion, signal);
  return (reply) => {
    updatePointer(reply);
    updateKeyboard(reply);
    hover.update(reply);
  };
}
