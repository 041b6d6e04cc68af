// Gives the canvases the colours of `palette.css`, and keeps them so when the theme changes.
import { find } from "./text.js";

/** @import {Figures} from "./figures.js" */

/**
 * Any CSS colour in a form that Bokeh can read.
 * @param {string} colour
 */
function asRgba(colour) {
  if (colour.startsWith("rgb")) return colour;
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  if (!context) return colour;
  context.fillStyle = colour;
  context.fillRect(0, 0, 1, 1);
  const [r, g, b, a] = context.getImageData(0, 0, 1, 1).data;
  return `rgba(${r}, ${g}, ${b}, ${a / 255})`;
}

/**
 * Each colour gets an unseen element of that colour, with a transition. Whatever changes the
 * colour, be it the system, the page or a variable, ends in a `transitionend`.
 * @param {ShadowRoot} root
 * @param {[string, string, string][]} bindings A model's id, its property and a colour's name.
 * @param {Figures} figures
 * @param {AbortSignal} signal
 */
export function followColours(root, bindings, figures, signal) {
  const probes = Object.assign(document.createElement("div"), { className: "probes" });
  /** @type {Map<string, HTMLElement>} */
  const byName = new Map();
  for (const name of new Set(bindings.map((binding) => binding[2]))) {
    const probe = probes.appendChild(document.createElement("i"));
    probe.style.color = `var(--${name})`;
    byName.set(name, probe);
  }
  find(root, ".lab").append(probes);
  signal.addEventListener("abort", () => probes.remove());

  const apply = () => {
    const colours = new Map([...byName].map(([n, probe]) => [n, getComputedStyle(probe).color]));
    for (const [id, property, name] of bindings) {
      figures.model(id)[property] = asRgba(colours.get(name) || "rgb(128, 128, 128)");
    }
  };
  probes.addEventListener("transitionend", apply);
  // No transition runs in a lab that is not displayed, as in a closed tab of the page.
  const shown = new ResizeObserver(apply);
  shown.observe(probes);
  signal.addEventListener("abort", () => shown.disconnect());
  apply();
}
