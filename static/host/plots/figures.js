// The host's dealings with BokehJS's documents and plots, internals included.

import { find } from "../text.js";
import { followDistance } from "./distance.js";
import { paintEachFrame } from "./painting.js";
import { needed, tryPatch } from "./replace.js";
import { setColumns } from "./sources.js";

/** @import {Column, Pair, Wiring} from "../types.js" */
/** @import {ExtraMarks} from "./extra-marks.js" */

/**
 * Short labels, where Bokeh's "6.000e-5" would push the plot aside.
 * @param {any} formatter
 */
export function labelTicks(formatter) {
  /** @type {(tick: number, tiny: boolean) => string} */
  const label = (tick, tiny) => {
    const value = Number(tick.toPrecision(10));
    const long = value !== 0 && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e5);
    const short = value.toExponential().replace("e+", "e");
    return (
      (tiny && value) || (long && short.length < String(value).length) ? short : String(value)
    ).replaceAll("-", "−");
  };
  needed(formatter, "doFormat").doFormat = (/** @type {number[]} */ ticks) => {
    const epsilon = 1e-12 * Math.abs(ticks[1] - ticks[0]) || 0; // what rounding leaves of zero
    const tiny = ticks.every((tick) => Math.abs(tick) < 3e-3); // then all are written alike
    return ticks.map((tick) => label(Math.abs(tick) < epsilon ? 0 : tick, tiny));
  };
  // The formatter for logarithmic axes has a way of its own.
  let base = formatter;
  while (!Object.hasOwn(base, "format_graphics") || !Object.hasOwn(base, "compute")) {
    base = Object.getPrototypeOf(base);
  }
  formatter.format_graphics = base.format_graphics;
}

/** Only an author's figure does, for no lab that runs the reader's code may. @param {any[]} plots */
export const takesExtraMarks = ([first]) =>
  first.renderers.some((/** @type {any} */ each) => each.name?.startsWith("template:"));

/** One plot's place on the page, in pixels from its top left corner and in data units. */
export class Canvas {
  #view;

  /**
   * @param {string} name
   * @param {any} view
   * @param {HTMLElement} element
   */
  constructor(name, view, element) {
    this.name = name;
    this.element = element;
    this.#view = view;
    // Bokeh's own layer would be a second tab stop, and get a dotted outline on a click.
    view.canvas_view.events_el.removeAttribute("tabindex");
  }

  /** The area inside the axes. @returns {Record<"left" | "right" | "top" | "bottom", number>} */
  get area() {
    return this.#view.frame.bbox;
  }

  /** @param {{clientX: number, clientY: number}} event @returns {Pair} */
  locate({ clientX, clientY }) {
    const box = this.element.getBoundingClientRect();
    const zoom = box.width / this.element.offsetWidth; // slide decks scale their pages
    return [(clientX - box.left) / zoom, (clientY - box.top) / zoom];
  }

  /** @param {Pair} pixel */
  contains([x, y]) {
    const { left, right, top, bottom } = this.area;
    return left <= x && x <= right && top <= y && y <= bottom;
  }

  /** @param {Pair} pixel @returns {Pair} */
  toData([x, y]) {
    return [this.#view.frame.x_scale.invert(x), this.#view.frame.y_scale.invert(y)];
  }

  /** @param {Pair} point @returns {Pair} */
  toPixel([x, y]) {
    return [this.#view.frame.x_scale.compute(x), this.#view.frame.y_scale.compute(y)];
  }
}

/** A lab's Bokeh document. */
export class Figures {
  #Bokeh;
  #document;
  #root;
  /** These two also have what is left out. @type {Map<string, any>} */
  #models;
  /** @type {any[]} */
  #roots;
  /** @type {any[]} */
  #plots = [];
  /** @type {{model: any, name: string, size: any}[] | undefined} */
  #sizes;
  /** @type {IntersectionObserver | undefined} */
  #distances;
  /** Those of an author's figure. @type {ExtraMarks | undefined} */
  extraMarks;

  /**
   * @param {any} Bokeh
   * @param {Wiring} wiring
   * @param {ShadowRoot} root
   */
  constructor(Bokeh, wiring, root) {
    this.#Bokeh = Bokeh;
    this.#document = Bokeh.require("document/index").Document.from_json(wiring.document);
    this.#root = root;
    this.#models = new Map(this.#document._all_models);
    this.#roots = [...this.#document.roots()];
    for (const model of this.#models.values()) {
      if (model.type.endsWith("TickFormatter")) tryPatch(labelTicks, model);
    }
  }

  /** Call it before `show`. @param {string[]} names Of the roots that are never to be drawn. */
  leaveOut(names) {
    // Bokeh would otherwise walk through all the document's models after each removal.
    this.#document._push_all_models_freeze();
    for (const name of names) this.#document.remove_root(this.#named(name));
    this.#document._pop_all_models_freeze();
  }

  /** @param {string} name Of a root. */
  isLeftOut(name) {
    return !this.#document.roots().includes(this.#named(name));
  }

  async show() {
    /** @type {(model: any) => HTMLElement} */
    const place = (model) => find(this.#root, `[data-root="${model.name}"]`);
    const { add_document_standalone } = this.#Bokeh.require("embed/standalone");
    const roots = this.#document.roots();
    await add_document_standalone(this.#document, this.#root, roots.map(place));
    /** @type {string[]} */
    const names = roots.map((/** @type {any} */ model) => model.name);
    this.#plots = names.filter((name) => name.startsWith("plot:")).map((name) => this.view(name));
    for (const view of this.#plots) tryPatch(paintEachFrame, view);
    this.#distances = followDistance(this.#canvases, this.#followZoom);
    visualViewport?.addEventListener("resize", this.#followZoom);
  }

  #followZoom = () => {
    for (const view of this.#plots.filter(({ canvas }) => canvas.resize())) {
      view.request_repaint();
      view.repaint(); // at once, since a canvas is blank after a change of size
    }
  };

  /** @returns {HTMLCanvasElement[]} */
  get #canvases() {
    return this.#plots.map((view) => view.canvas.primary.canvas);
  }

  get plotModels() {
    return this.#roots.filter((model) => model.name.startsWith("plot:"));
  }

  /** @param {string} id */
  model(id) {
    return this.#models.get(id);
  }

  /** @param {string} name Of a root. */
  #named(name) {
    return this.#roots.find((/** @type {any} */ model) => model.name === name);
  }

  /** @param {string} name Of a root. */
  view(name) {
    return this.#document.views_manager.get(this.#named(name));
  }

  /** @param {string} name */
  canvas(name) {
    const element = find(this.#root, `[data-root="plot:${name}"]`);
    return new Canvas(name, this.view(`plot:${name}`), element);
  }

  /**
   * @param {string} axis Such as `main.x`.
   * @param {Pair} limits
   */
  setRange(axis, [start, end]) {
    const [plot, direction] = axis.split(".");
    this.#named(`plot:${plot}`)[`${direction}_range`].setv({ start, end });
  }

  /**
   * @param {string} axis Such as `main.x`.
   * @param {string} label
   */
  setLabel(axis, label) {
    const [plot, direction] = axis.split(".");
    this.#named(`plot:${plot}`)[direction === "x" ? "below" : "left"][0].axis_label = label || null;
  }

  /** For the axes whose ticks are words. @param {(name: string) => string} rename */
  renameTicks(rename) {
    for (const model of this.#models.values()) {
      const names = [...(model.major_label_overrides?.entries?.() ?? [])];
      if (!names.length) continue;
      model.major_label_overrides = new Map(names.map(([at, name]) => [at, rename(name)]));
    }
  }

  /**
   * @param {string} id
   * @param {Record<string, Column>} data
   */
  setData(id, data) {
    setColumns(this.#Bokeh, this.model(id), data);
  }

  /** Resolves when every change so far is on the canvas, or at once in a tab that is not shown. */
  async painted() {
    const settled = async () => {
      // New data are taken in first, and only then is a paint asked for.
      for (const _ of ["data", "paint"]) await Promise.all(this.#plots.map((view) => view.ready));
    };
    if (document.hidden) return;
    // A tab may be hidden meanwhile, and then paints nothing until it is shown again.
    await Promise.race([settled(), new Promise((resolve) => setTimeout(resolve, 1000))]);
  }

  /**
   * Multiplies the sizes of lines, markers and type, for a projector.
   * @param {number} factor Of the sizes that the view gave them.
   */
  magnify(factor) {
    this.extraMarks?.magnify(factor);
    const sized = /^(line_width|size|min_border_left|\w+_text_font_size)$/;
    this.#sizes ??= [...this.#models.values()].flatMap((model) =>
      Object.keys(model.properties)
        .filter((name) => sized.test(name))
        .map((name) => ({ model, name, size: model[name]?.value ?? model[name] })),
    );
    for (const { model, name, size } of this.#sizes) {
      if (typeof size === "number") {
        model[name] = name === "line_width" ? size * factor ** 1.5 : Math.round(size * factor);
      } else if (/^[\d.]+px$/.test(size)) model[name] = `${Number.parseFloat(size) * factor}px`;
    }
  }

  /** @param {string} name @returns {SVGSVGElement} */
  asSvg(name) {
    return this.view(`plot:${name}`).export("svg").ctx.get_svg();
  }

  remove() {
    visualViewport?.removeEventListener("resize", this.#followZoom);
    this.#distances?.disconnect();
    // The collector does not know how large a canvas is, and may leave it for many chapters.
    for (const canvas of this.#canvases) canvas.width = canvas.height = 0;
    for (const view of [...this.#document.views_manager]) {
      this.#Bokeh.index.delete(view);
      view.remove();
    }
    this.#document._cancel_recompute_all_models(); // its timer would keep all of this alive
    const { documents } = this.#Bokeh;
    documents.splice(documents.indexOf(this.#document), 1);
  }
}
