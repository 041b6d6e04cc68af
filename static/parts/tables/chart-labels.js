// Titles, x axes and tips for plots whose names and dates come with the reader's table.
import { find, setText } from "../../host/text.js";
import { make, renderer } from "../dom.js";

/** @import {Part, Reply} from "../../host/types.js" */

/**
 * @typedef {{title: string, names: string[], dated: boolean, ticks: [number, string][],
 *   levels: boolean, curve: string, tips: [number, number, string][]}} Labels
 */

/** The room that a character of a tick's label needs, in ems, and that between labels, in pixels. */
const [LETTER, GAP] = [6.5 / 12, 8];

/** How near to a run the pointer must be, and the plot's margins above and below its axes, in pixels. */
const [REACH, ABOVE, BELOW] = [20, 8, 6];

/** @param {number} value @param {number} range */
function rounded(value, range) {
  const decimals = Math.min(Math.max(3 - Math.floor(Math.log10(range)), 0), 100);
  return String(Number(value.toFixed(decimals))).replace("-", "−");
}

/** @param {number} days @param {number} range */
const dated = (days, range) =>
  new Date(Math.round(days * 86_400) * 1000)
    .toISOString()
    .slice(0, range > 60 ? 10 : 19)
    .replace("T", " ");

/**
 * The curve's value at a share of the x axis, in words.
 * @param {string} plot
 * @param {Reply} reply
 * @param {number} share
 */
function valueAt(plot, reply, share) {
  /** @type {Labels} */
  const labels = reply.data.labels[plot];
  const { x, mean, lower, upper } = /** @type {Record<string, Float64Array>} */ (
    reply.sources[labels.curve]
  );
  if (!x.length || share < 0 || share > 1) return "";
  const [[left, right], [low, high]] = ["x", "y"].map((axis) => reply.ranges[`${plot}.${axis}`]);
  const gaps = x.map((value) => Math.abs(value - left - share * (right - left)));
  const row = gaps.indexOf(Math.min(...gaps));
  const [xName, yName] = labels.names;
  const write = (/** @type {number} */ value) => rounded(value, high - low);
  const [below, above] = [mean[row] - lower[row], upper[row] - mean[row]];
  let reach = above > 0 ? ` ± ${write(above)}` : "";
  if (above > 1.02 * below) reach = ` (${write(lower[row])} to ${write(upper[row])})`;
  const writeX = labels.dated ? dated : rounded;
  const place = labels.levels ? labels.ticks[x[row]][1] : writeX(x[row], right - left);
  return `${xName} = ${place}   ${yName} = ${write(mean[row])}${reach}`;
}

/**
 * The tip of the run that is nearest to the pointer, if one is near.
 * @param {string} plot
 * @param {Reply} reply
 * @param {DOMRect} area Inside the axes.
 * @param {PointerEvent} pointer
 */
function runAt(plot, reply, area, { clientX, clientY }) {
  /** @type {Labels} */
  const { tips } = reply.data.labels[plot];
  const [[left, right], [low, high]] = ["x", "y"].map((axis) => reply.ranges[`${plot}.${axis}`]);
  const gaps = tips.map(([x, y]) =>
    Math.hypot(
      area.left + (area.width * (x - left)) / (right - left) - clientX,
      area.bottom - (area.height * (y - low)) / (high - low) - clientY,
    ),
  );
  const least = Math.min(...gaps);
  return least < REACH ? tips[gaps.indexOf(least)][2] : "";
}

/**
 * @param {HTMLElement} box
 * @param {AbortSignal} signal
 * @returns {(reply: Reply) => void}
 */
function label(box, signal) {
  const [canvas, axis] = [find(box, ".plot"), find(box, ".ticks")];
  const plot = String(canvas.dataset.root).replace("plot:", "");
  const tip = make("p", { className: "tip", hidden: true });
  box.append(tip);
  /** @type {Reply | undefined} */
  let latest;
  let [width, size] = [0, 0];

  const fill = renderer(axis, (/** @type {Labels["ticks"]} */ ticks) =>
    ticks.map(([share, text]) => {
      const tick = make("span", { title: text }, text);
      tick.style.left = `${100 * share}%`;
      return tick;
    }),
  );
  const mark = () => {
    /** @type {Labels["ticks"]} */
    const ticks = latest?.data.labels[plot].ticks ?? [];
    const letter = LETTER * size;
    const needed = letter * Math.max(0, ...ticks.map(([, text]) => text.length)) + GAP;
    // A level cannot be told from its neighbours, so labels that do not fit are turned upright.
    const { levels } = latest?.data.labels[plot] ?? {};
    const upright = Boolean(levels) && width > 0 && needed * ticks.length > width;
    axis.classList.toggle("upright", upright);
    if (levels) {
      const every = upright ? Math.ceil((0.9 * size * ticks.length) / width) : 1;
      return fill(ticks.filter((_, index) => index % every === 0));
    }
    const stride = ticks.length > 1 ? Math.ceil(needed / (width * (ticks[1][0] - ticks[0][0]))) : 1;
    const inside = ticks.filter(([at, text]) => (1 - at) * width + 12 > (letter * text.length) / 2);
    fill(inside.filter((_, index) => index % stride === 0));
  };
  const watcher = new ResizeObserver(([{ contentRect }]) => {
    width = contentRect.width;
    size = Number.parseFloat(getComputedStyle(axis).fontSize);
    mark();
  });
  watcher.observe(axis);

  const follow = (/** @type {PointerEvent} */ event) => {
    const hasLeft = event.type === "pointerleave";
    if (hasLeft && event.pointerType === "touch") return; // a finger would hide what it points at
    const { left, width } = axis.getBoundingClientRect();
    const { top, height } = canvas.getBoundingClientRect();
    const area = new DOMRect(left, top + ABOVE, width, height - ABOVE - BELOW);
    const share = (event.clientX - left) / width;
    tip.textContent =
      latest && !hasLeft ? runAt(plot, latest, area, event) || valueAt(plot, latest, share) : "";
    tip.hidden = !tip.textContent;
  };
  canvas.addEventListener("pointerdown", follow, { signal });
  canvas.addEventListener("pointermove", follow, { signal });
  canvas.addEventListener("pointerleave", follow, { signal });
  signal.addEventListener("abort", () => {
    watcher.disconnect();
    tip.remove();
  });

  return (reply) => {
    if (JSON.stringify(latest?.ranges) !== JSON.stringify(reply.ranges)) tip.hidden = true;
    latest = reply;
    /** @type {Labels} */
    const { title, names } = reply.data.labels[plot];
    const [heading, name] = [find(box, ".title"), box.querySelector(".axis-name")];
    heading.title = title;
    setText(heading, title);
    if (name) setText(name, names[0]);
    mark();
  };
}

/** @type {Part} */
export function mount(root, _lab, signal) {
  const boxes = /** @type {NodeListOf<HTMLElement>} */ (root.querySelectorAll(".labelled"));
  const painters = [...boxes].map((box) => label(box, signal));
  return (reply) => {
    for (const paint of painters) paint(reply);
  };
}
