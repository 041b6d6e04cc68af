// A lab's plots and legends as one picture, laid out as on the page but for its controls.
import { download } from "../host/download.js";
import { fileAddress } from "../host/files.js";
import { scaleOf } from "../host/plots/scaling.js";
import { find } from "../host/text.js";

/** @import {Context} from "./types.js" */

const MARGIN = 14;
const FONTS = {
  "source-sans-3-latin-wght-normal": '"GP Sans";unicode-range:U+0-FF,U+2000-206F,U+2212',
  "source-sans-3-greek-wght-normal": '"GP Sans";unicode-range:U+370-3FF',
};

/**
 * @param {string} name
 * @param {Record<string, unknown>} attributes
 * @param {(Node | string)[]} children
 */
function make(name, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.append(...children);
  return element;
}

/** The picture carries its fonts, for viewers that can use them. */
async function fontRules() {
  const rules = Object.entries(FONTS).map(async ([file, family]) => {
    const url = fileAddress(`fonts/${file}.woff2`);
    const bytes = new Uint8Array(await download(url, (response) => response.arrayBuffer()));
    const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    return `@font-face{font-weight:200 900;font-family:${family};src:url(data:font/woff2;base64,${data})}`;
  });
  return (await Promise.all(rules)).join("");
}

/**
 * A box on the screen, in the pixels that the plots are drawn in. A slide deck scales those.
 * @param {Element} element
 * @param {Element | Range} part Of that element.
 */
function boxOf(element, part = element) {
  const scale = scaleOf(/** @type {HTMLElement} */ (element.closest(".lab")));
  const { x, y, width, height } = part.getBoundingClientRect();
  return new DOMRect(x / scale, y / scale, width / scale, height / scale);
}

/**
 * Each run of text in an element, where it stands. So formulas keep their subscripts.
 * @param {Element} element
 */
function* textRuns(element) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    const [parent, text] = [node.parentElement, node.textContent ?? ""];
    if (!parent?.checkVisibility() || parent.closest(".katex-mathml") || !text.trim()) continue;
    const range = new Range();
    range.setStart(node, text.length - text.trimStart().length);
    range.setEnd(node, text.length);
    const { left, top, height } = boxOf(element, range);
    const { color, fontSize, fontStyle, fontWeight } = getComputedStyle(parent);
    const style = `font:${fontStyle} ${fontWeight} ${fontSize} "GP Sans",sans-serif`;
    const place = { x: left, y: top + height / 2, "dominant-baseline": "central" };
    yield make("text", { ...place, fill: color, style }, text.trim());
  }
}

/** A legend's swatch or ramp. @param {Element} element @param {number} index */
function swatch(element, index) {
  const { x, y, width, height } = boxOf(element);
  const { color, backgroundImage } = getComputedStyle(element);
  if (element.matches(".ramp")) {
    const colours = backgroundImage.match(/\b(?!linear)[a-z]+\([^()]*\)/g) ?? [];
    const stop = (/** @type {string} */ colour, /** @type {number} */ i) =>
      make("stop", { offset: i / (colours.length - 1), "stop-color": colour });
    const gradient = make("linearGradient", { id: `ramp${index}` }, ...colours.map(stop));
    return make(
      "g",
      {},
      gradient,
      make("rect", { x, y, width, height, fill: `url(#ramp${index})` }),
    );
  }
  const shapes = [...element.children].map((shape) => shape.cloneNode(true));
  const copy = make("svg", { x, y, width, height, viewBox: "0 0 22 14", color }, ...shapes);
  // The picture has neither the page's rules nor its variables.
  const originals = element.querySelectorAll("*");
  copy.querySelectorAll("*").forEach((shape, at) => {
    const look = getComputedStyle(originals[at]);
    for (const paint of ["fill", "stroke"]) shape.setAttribute(paint, look.getPropertyValue(paint));
  });
  return copy;
}

/** @param {Context} context */
async function compose({ root, wiring, figures }, scale = 1) {
  const style = make("style", {}, await fontRules());
  const shown = (/** @type {string} */ selector) =>
    [...root.querySelectorAll(selector)].filter((element) => element.checkVisibility());
  const pieces = shown(".chart, .legend, .stage .caption");
  const staged = (/** @type {Element} */ element) => Boolean(element.closest(".stage"));
  // The buttons and controls are not drawn, so the plots below them move up into their place.
  const foot = Math.max(...pieces.filter(staged).map((piece) => boxOf(piece).bottom));
  const head = Math.min(...pieces.filter((p) => !staged(p)).map((piece) => boxOf(piece).top));
  const lift = (/** @type {Element} */ element) =>
    staged(element) || !Number.isFinite(foot) ? 0 : Math.max(head - foot - MARGIN, 0);
  /** @type {(element: Element, drawn: Iterable<Node>) => Element} */
  const placed = (element, drawn) =>
    make("g", { transform: `translate(0 ${-lift(element)})` }, ...drawn);
  const boxes = pieces.map((piece) => boxOf(piece));
  const x = Math.min(...boxes.map((box) => box.left)) - MARGIN;
  const y = Math.min(...boxes.map((box) => box.top)) - MARGIN;
  const width = Math.max(...boxes.map((box) => box.right)) + MARGIN - x;
  const height = Math.max(...pieces.map((piece) => boxOf(piece).bottom - lift(piece))) + MARGIN - y;
  const fill = getComputedStyle(find(root, ".lab")).backgroundColor;
  const plots = shown(".plot").map((plot) => {
    const { left, top } = boxOf(plot);
    const drawing = figures.asSvg(String(plot.getAttribute("data-root")).replace("plot:", ""));
    const transform = `translate(${left} ${top - lift(plot)})`;
    return make("g", { transform }, ...drawing.childNodes);
  });
  const size = { width: Math.round(scale * width), height: Math.round(scale * height) };
  const picture = make(
    "svg",
    { ...size, viewBox: `${x} ${y} ${width} ${height}` },
    make("title", {}, wiring.title),
    style,
    make("rect", { x, y, width, height, fill }),
    ...plots,
    ...shown(".legend svg, .ramp")
      .filter((e) => !e.closest(".katex"))
      .map((element, index) => placed(element, [swatch(element, index)])),
    ...shown(".legend, .stage .caption").map((element) => placed(element, textRuns(element))),
  );
  return new XMLSerializer().serializeToString(picture);
}

/** @param {Context} context */
export const asSvg = async (context) =>
  new Blob([await compose(context)], { type: "image/svg+xml" });

/** At twice the size on the page. @param {Context} context */
export async function asPng(context) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(await compose(context, 2))}`;
  await image.decode().catch(() => {
    throw new Error(
      "No PNG could be made. If this page has a Content Security Policy, it must allow data: in " +
        "img-src. Save SVG works without that.",
    );
  });
  const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight);
  canvas.getContext("2d")?.drawImage(image, 0, 0);
  return canvas.convertToBlob({ type: "image/png" });
}
