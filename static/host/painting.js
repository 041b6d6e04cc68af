// Takes from BokehJS's painting the work that a lab has no use for, which is most of a frame.

/**
 * Keeps a paint from making the browser work out styles again.
 * @param {any} Bokeh The labs' own copy.
 */
export function spareStyles(Bokeh) {
  // Every stroke would ask for the computed style, to see if the page overrides it. None may.
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => "";
  // An axis writes the same style sheet at every paint.
  const sheet = Bokeh.require("core/dom").InlineStyleSheet.prototype;
  sheet._update = function (/** @type {string} */ css) {
    if (this.el.textContent !== css) this.el.textContent = css;
  };
  // Each curve has an empty element, which a style sheet would move to its new bounds.
  const { GlyphRendererView } = Bokeh.require("models/renderers/glyph_renderer");
  GlyphRendererView.prototype.update_position = () => {};
}

/**
 * Bokeh waits on a timer and then on the display, which often misses a frame. This paints on
 * the next one.
 * @param {any} view
 */
function paintEachFrame(view) {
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
  view.throttled_paint = Object.assign(schedule, { stop: () => cancelAnimationFrame(request) });
}

/**
 * An axis measures all its labels several times in each paint. They change only with these.
 * @param {any} axis Its view.
 */
function rememberExtents(axis) {
  const prototype = Object.getPrototypeOf(axis);
  let [key, extents] = ["", {}];
  const get = () => {
    const [{ start, end }] = axis.ranges;
    const now = String([
      start,
      end,
      axis.model.major_label_text_font_size,
      axis.model.axis_label_text_font_size,
    ]);
    if (now !== key) [key, extents] = [now, Reflect.get(prototype, "extents", axis)];
    return extents;
  };
  Object.defineProperty(axis, "extents", { get });
}

/** @param {any} view Of a plot. */
export function quicken(view) {
  paintEachFrame(view);
  view.axis_views.forEach(rememberExtents);
  // It serves sizes given in em, and would be measured for each label. The labs' are in pixels.
  Object.defineProperty(view, "base_font_size", { value: view.base_font_size });
}
