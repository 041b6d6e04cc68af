// Patches BokehJS to skip painting work that a lab does not need, which is most of a frame, and to
// clear its canvas whole.
import { needed } from "./replace.js";

/**
 * Keeps a paint from making the browser work out styles again.
 * @param {any} Bokeh The labs' own copy.
 */
function skipStyleRecalculation(Bokeh) {
  // Every stroke would ask for the computed style, to see if the page overrides it. None may.
  const { VisualProperties } = Bokeh.require("core/visuals/visual");
  needed(VisualProperties.prototype, "_get_css_value")._get_css_value = () => "";
  // A plot writes the same style sheets at every paint.
  const sheet = needed(Bokeh.require("core/dom").InlineStyleSheet.prototype, "_update");
  sheet._update = function (/** @type {string} */ css) {
    if (this.el.textContent !== css) this.el.textContent = css;
  };
  // Each curve has an empty element, which a style sheet would move to its new bounds.
  const { GlyphRendererView } = Bokeh.require("models/renderers/glyph_renderer");
  needed(GlyphRendererView.prototype, "update_position").update_position = () => {};
  // It serves sizes given in em, and would be measured for each label. The labs' are in pixels.
  const { PlotView } = Bokeh.require("models/plots/plot_canvas");
  Object.defineProperty(needed(PlotView.prototype, "base_font_size"), "base_font_size", {
    value: 13,
  });
}

/**
 * Each mark, grid, axis and margin is painted on the canvas, yet has an empty element with some
 * seven style sheets. A chapter would have two thousand of them.
 * @param {any} Bokeh The labs' own copy.
 */
function leaveEmptyElementsUnstyled(Bokeh) {
  const { RendererView } = Bokeh.require("models/renderers/renderer");
  const { CanvasPanelView } = Bokeh.require("models/canvas/canvas_panel");
  for (const { prototype } of [RendererView, CanvasPanelView]) {
    needed(prototype, "_update_stylesheets")._update_stylesheets = () => {};
  }
}

/**
 * An axis measures all its labels several times in each paint. They change only with these.
 * @param {any} Bokeh The labs' own copy.
 */
function cacheExtents(Bokeh) {
  const { prototype } = Bokeh.require("models/axes/axis").AxisView;
  const measure = Object.getOwnPropertyDescriptor(prototype, "extents")?.get;
  if (!measure) throw new Error("an axis has no extents");
  /** @type {WeakMap<object, {key: string, extents: unknown}>} */
  const known = new WeakMap();
  Object.defineProperty(prototype, "extents", {
    /** @this {any} */
    get() {
      const [{ start, end }] = this.ranges;
      const { major_label_text_font_size, axis_label_text_font_size } = this.model;
      const sizes = [major_label_text_font_size, axis_label_text_font_size];
      const key = String([start, end, sizes, this._axis_label_view?.model.id]);
      if (known.get(this)?.key !== key) known.set(this, { key, extents: measure.call(this) });
      return known.get(this)?.extents;
    },
  });
}

/**
 * Bokeh clears a canvas from half a pixel in, and leaves a sliver of a mark that crossed its edge.
 * @param {any} Bokeh The labs' own copy.
 */
function clearToTheEdge(Bokeh) {
  needed(Bokeh.require("core/util/canvas").CanvasLayer.prototype, "clear").clear = function () {
    const { x, y, width, height } = this.bbox;
    this.ctx.clearRect(x - 1, y - 1, width + 2, height + 2);
  };
}

/**
 * Each plot has a second canvas, for tools that no lab uses. It would double a plot's memory.
 * @param {any} Bokeh The labs' own copy.
 */
function shrinkOverlays(Bokeh) {
  const { prototype } = Bokeh.require("models/canvas/canvas").CanvasView;
  const original = needed(prototype, "initialize").initialize;
  prototype.initialize = function () {
    original.call(this);
    Object.assign(this.overlays.canvas, { width: 1, height: 1 });
    this.overlays.resize = () => {};
  };
}

export const PAINTING_PATCHES = [
  shrinkOverlays,
  skipStyleRecalculation,
  leaveEmptyElementsUnstyled,
  cacheExtents,
  clearToTheEdge,
];

/**
 * Bokeh waits on a timer and then on the display, which often misses a frame. This paints on
 * the next one.
 * @param {any} view
 */
export function paintEachFrame(view) {
  let request = 0;
  /** @type {Promise<void> | undefined} */
  let due;
  const schedule = () => {
    due ??= new Promise((resolve) => {
      request = requestAnimationFrame(() => {
        due = undefined;
        resolve();
        view.repaint();
      });
    });
    return due;
  };
  needed(view, "throttled_paint", "repaint").throttled_paint = Object.assign(schedule, {
    stop: () => cancelAnimationFrame(request),
  });
}
