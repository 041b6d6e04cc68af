// Gives the canvases the colours of `palette.css`, and keeps them so when the theme changes.
import { find } from "../text.js";

/** Whether its text is light, as in a dark theme. @param {Element} element */
export function hasLightInk(element) {
  const [red, green, blue] = (getComputedStyle(element).color.match(/[\d.]+/g) ?? []).map(Number);
  return red + green + blue > 3 * 127;
}

/**
 * Any CSS colours as Bokeh can read them, at even steps along a ramp through them.
 * @param {string[]} colours
 * @param {number} steps
 */
function ramp(colours, steps) {
  if (colours.length === 1 && colours[0].startsWith("rgb")) return colours;
  const context = new OffscreenCanvas(steps, 1).getContext("2d", { willReadFrequently: true });
  if (!context) return colours;
  const gradient = context.createLinearGradient(0, 0, steps, 0);
  for (const [i, colour] of colours.entries()) {
    gradient.addColorStop(i / (colours.length - 1 || 1), colour);
  }
  context.fillStyle = gradient;
  context.fillRect(0, 0, steps, 1);
  const { data } = context.getImageData(0, 0, steps, 1);
  return Array.from({ length: steps }, (_, i) => {
    const [r, g, b, a] = data.subarray(4 * i);
    return `rgba(${r}, ${g}, ${b}, ${a / 255})`;
  });
}

/**
 * Each colour gets an unseen element of that colour, with a transition. Whatever changes the
 * colour, be it the system, the page or a variable, ends in a `transitionend`.
 * @param {ShadowRoot} root
 * @param {[string, string, string][]} bindings A model's id, its property and colours' names. They may change.
 * @param {{model: (id: string) => any}} figures
 * @param {AbortSignal} signal
 * @returns {() => void} Reads the colours again.
 */
export function followColours(root, bindings, figures, signal) {
  const probes = Object.assign(document.createElement("div"), { className: "probes" });
  /** @type {Map<string, HTMLElement>} */
  const byName = new Map();
  const addProbes = () => {
    for (const name of bindings.flatMap(([, , names]) => names.split(" "))) {
      if (byName.has(name)) continue;
      const probe = probes.appendChild(document.createElement("i"));
      probe.style.color = `var(--${name})`;
      byName.set(name, probe);
    }
  };
  find(root, ".lab").append(probes);
  signal.addEventListener("abort", () => probes.remove());

  let applied = "";
  const apply = () => {
    addProbes();
    const colours = new Map([...byName].map(([n, probe]) => [n, getComputedStyle(probe).color]));
    if (String([...colours, bindings]) === applied) return; // Bokeh would paint every plot again
    applied = String([...colours, bindings]);
    for (const [id, property, name] of bindings) {
      const model = figures.model(id);
      const stops = name.split(" ").map((one) => colours.get(one) || "rgb(128, 128, 128)");
      model[property] = stops.length > 1 ? ramp(stops, model[property].length) : ramp(stops, 1)[0];
    }
  };
  probes.addEventListener("transitionend", apply);
  // No transition runs in a lab that is not displayed, as in a closed tab of the page.
  const shown = new ResizeObserver(apply);
  shown.observe(probes);
  signal.addEventListener("abort", () => shown.disconnect());
  apply();
  return apply;
}
