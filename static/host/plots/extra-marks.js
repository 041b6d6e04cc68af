// The marks of an author's figure that its first frame lacked, such as those under an `if`.
//
// The figure's Bokeh document has an unseen renderer of each kind of glyph. A new mark is made with
// that one's constructors, and kept for the next mark of its kind when it goes.
import { find } from "../text.js";
import { followColours } from "./colours.js";
import { setColumns } from "./sources.js";

/** @import {ExtraKey, ExtraMark, Reply} from "../types.js" */

const LOCAL = { sync: false };

/** @param {ExtraKey} key Its swatch is the figure API's own SVG, and its words are the author's. */
function legendEntry({ text, end, colour, swatch }) {
  const entry = Object.assign(document.createElement("li"), { className: "extra" });
  const words = (/** @type {string} */ textContent) =>
    Object.assign(document.createElement("span"), { textContent });
  if (swatch) {
    entry.innerHTML = `<svg viewBox="0 0 22 14" aria-hidden="true">${swatch}</svg>`;
    /** @type {SVGElement} */ (entry.firstElementChild).style.color = `var(--${colour})`;
    entry.append(words(text));
  } else {
    const bar = Object.assign(document.createElement("i"), { className: "ramp" });
    const stops = colour.split(" ").map((name) => `var(--${name})`);
    bar.style.background = `linear-gradient(90deg,${stops})`;
    entry.append(words(text), bar, words(end));
  }
  return entry;
}

export class ExtraMarks {
  #Bokeh;
  #root;
  /** Each plot's model, and the renderers that it came with. @type {Map<string, [any, any[]]>} */
  #plots = new Map();
  /** By glyph. @type {Map<string, any>} */
  #templates = new Map();
  /** By plot, kind and count. @type {Map<string, {renderer: any, look: string}>} */
  #made = new Map();
  /** @type {[string, string, string][]} */
  #colours = [];
  /** @type {Map<string, any>} */
  #coloured = new Map();
  #recolour;
  #legends = new Map();
  #magnification = 1;
  /** @type {Reply | undefined} */
  #reply;

  /**
   * @param {any} Bokeh
   * @param {any[]} plots Their models, each named `plot:NAME`.
   * @param {ShadowRoot} root
   * @param {AbortSignal} signal
   */
  constructor(Bokeh, plots, root, signal) {
    this.#Bokeh = Bokeh;
    this.#root = root;
    for (const plot of plots) {
      this.#plots.set(plot.name.replace("plot:", ""), [plot, [...plot.renderers]]);
      for (const each of plot.renderers) {
        if (each.name?.startsWith("template:")) this.#templates.set(each.name.slice(9), each);
      }
    }
    const model = (/** @type {string} */ id) => this.#coloured.get(id);
    this.#recolour = followColours(root, this.#colours, { model }, signal);
  }

  /** @param {number} factor As for the other marks, by `Figures.magnify`. */
  magnify(factor) {
    this.#magnification = factor;
    if (this.#reply) this.show(this.#reply);
  }

  /** @param {Reply} reply */
  show(reply) {
    this.#reply = reply;
    this.#colours.length = 0;
    this.#coloured.clear();
    const hidden = this.#root.host.getAttribute("data-hide")?.split(" ") ?? [];
    const isShown = (/** @type {ExtraMark} */ { names }) => !names.some((n) => hidden.includes(n));
    for (const [name, [plot, own]] of this.#plots) {
      const marks = (reply.extra_marks[name] ?? []).filter(isShown);
      const counts = new Map();
      const renderers = own.map((renderer) => [renderer]);
      const first = [];
      for (const mark of marks) {
        const kind = [name, mark.glyph, mark.properties.level, Object.keys(mark.colours)].join();
        counts.set(kind, (counts.get(kind) ?? 0) + 1);
        const renderer = this.#renderer(`${kind} ${counts.get(kind)}`, mark, reply);
        if (mark.after < 0) first.push(renderer);
        else renderers[mark.after].push(renderer);
      }
      const wanted = [...first, ...renderers.flat()];
      const isSame =
        wanted.length === plot.renderers.length &&
        wanted.every((each, at) => each === plot.renderers[at]);
      if (!isSame) plot.setv({ renderers: wanted }, LOCAL);
      this.#showKeys(name, marks);
    }
    this.#recolour();
  }

  /**
   * @param {string} id
   * @param {ExtraMark} mark
   * @param {Reply} reply
   */
  #renderer(id, mark, reply) {
    const { level = "glyph", ...properties } = this.#magnified(mark.properties);
    const look = JSON.stringify([mark.fields, properties, mark.ramp]);
    let made = this.#made.get(id);
    if (made?.look !== look) {
      const renderer = this.#make(mark, properties, level);
      made = { renderer, look };
      this.#made.set(id, made);
    }
    const { glyph, data_source } = made.renderer;
    setColumns(this.#Bokeh, data_source, reply.sources[mark.source]);
    this.#bindColours(glyph, mark.colours);
    if (mark.ramp) {
      const mapper = glyph.color_mapper ?? glyph.fill_color.transform;
      this.#bindColours(mapper, { palette: mark.ramp[0] });
    }
    return made.renderer;
  }

  /**
   * @param {ExtraMark} mark
   * @param {Record<string, any>} properties
   * @param {string} level
   */
  #make({ glyph: kind, fields, ramp }, properties, level) {
    const template = this.#templates.get(kind);
    const look = { ...properties };
    for (const [property, field] of Object.entries(fields)) look[property] = { field };
    if (look.line_dash) look.line_dash = (look.line_dash.match(/\d+/g) ?? []).map(Number);
    if (ramp) {
      const Mapper = this.#templates.get("image").glyph.color_mapper.constructor;
      const transform = new Mapper({
        palette: Array(ramp[1]).fill("gray"),
        low: 0,
        high: 1,
        nan_color: "#0000",
      });
      if (kind === "image") look.color_mapper = transform;
      else look.fill_color = { field: "shade", transform };
    }
    const others = { selection_glyph: null, nonselection_glyph: null, muted_glyph: null };
    const [glyph, data_source] = [
      new template.glyph.constructor(look),
      new template.data_source.constructor(),
    ];
    return new template.constructor({ glyph, data_source, level, ...others });
  }

  /** @param {Record<string, any>} properties */
  #magnified(properties) {
    const [factor, scaled] = [this.#magnification, { ...properties }];
    if (scaled.line_width) scaled.line_width *= factor ** 1.5;
    if (scaled.size) scaled.size *= factor;
    if (scaled.text_font_size) {
      scaled.text_font_size = `${Number.parseFloat(scaled.text_font_size) * factor}px`;
    }
    return scaled;
  }

  /**
   * @param {any} model
   * @param {Record<string, string>} colours By property.
   */
  #bindColours(model, colours) {
    /** @type {ProxyHandler<any>} */
    const local = {
      get: (target, key) => target[key],
      set: (target, key, value) => target.setv({ [key]: value }, LOCAL) ?? true,
    };
    this.#coloured.set(model.id, new Proxy(model, local));
    for (const [property, colour] of Object.entries(colours)) {
      this.#colours.push([model.id, property, colour]);
    }
  }

  /**
   * @param {string} plot
   * @param {ExtraMark[]} marks
   */
  #showKeys(plot, marks) {
    const keys = marks.flatMap((mark) => mark.keys);
    if (JSON.stringify(keys) === (this.#legends.get(plot) ?? "[]")) return;
    this.#legends.set(plot, JSON.stringify(keys));
    const chart = find(this.#root, `[data-root="plot:${plot}"]`).parentElement;
    const legend = find(/** @type {HTMLElement} */ (chart), ".legend");
    for (const old of legend.querySelectorAll(".extra")) old.remove();
    legend.append(...keys.map(legendEntry));
  }
}
