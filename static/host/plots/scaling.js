// A slide deck scales its page with a transform or `zoom`. BokehJS would measure a plot on the
// screen and draw it at that size, to be scaled a second time. These patches mend that.
import { isDistant } from "./distance.js";
import { needed } from "./replace.js";

const MAX_PIXEL_SCALE = 3;

/** Pixels on the screen for each of the element's own. @param {HTMLElement} element */
export function scaleOf(element) {
  const [shown, own] = [element.getBoundingClientRect().width, element.offsetWidth];
  return shown && own && Math.abs(shown - own) >= 1 ? shown / own : 1;
}

/** @param {any} Bokeh The labs' own copy. */
function measureOwnPixels(Bokeh) {
  const { BBox } = Bokeh.require("core/util/bbox");
  const { prototype } = Bokeh.require("models/ui/ui_element").UIElementView;
  const original = needed(prototype, "_update_bbox")._update_bbox;
  prototype._update_bbox = function () {
    const before = this._bbox;
    original.call(this);
    const { offsetWidth: width, offsetHeight: height } = this.el;
    const { left, top, width: shownWidth, height: shownHeight } = this._bbox;
    const isScaled = Math.abs(shownWidth - width) > 1 || Math.abs(shownHeight - height) > 1;
    if (this._is_displayed && isScaled) {
      const scale = scaleOf(this.el);
      const corner = { left: Math.round(left / scale), top: Math.round(top / scale) };
      this._bbox = new BBox({ ...corner, width, height });
    }
    return !before.equals(this._bbox);
  };
}

/**
 * A canvas that is enlarged needs more pixels to stay sharp, and one that is out of sight needs few.
 * @param {any} Bokeh The labs' own copy.
 */
function paintSharply(Bokeh) {
  const { BBox } = Bokeh.require("core/util/bbox");
  const { prototype } = Bokeh.require("core/util/canvas").CanvasLayer;
  const original = needed(prototype, "resize", "pixel_ratio_changed").resize;
  /** In quarters, so that a small change of scale costs no new canvas. @param {any} layer */
  const ratioFor = (layer) => {
    if (layer.el.isConnected && isDistant(layer.el)) return Math.min(devicePixelRatio, 1);
    const scale = Math.ceil(4 * scaleOf(layer.el) - 0.1) / 4;
    return devicePixelRatio * Math.min(Math.max(scale, 1), MAX_PIXEL_SCALE);
  };
  Object.defineProperty(prototype, "pixel_ratio_changed", {
    /** @this {any} */
    get() {
      return this.backend === "canvas" && this.pixel_ratio !== ratioFor(this);
    },
  });
  prototype.resize = function (/** @type {number} */ width, /** @type {number} */ height) {
    const ratio = this.backend === "canvas" ? ratioFor(this) : this.pixel_ratio;
    if (ratio !== this.pixel_ratio) Object.assign(this, { _pixel_ratio: ratio, bbox: new BBox() });
    original.call(this, width, height);
  };
}

export const SCALING_PATCHES = [measureOwnPixels, paintSharply];
