// How the element looks, and how tall it is, until its lab has come.

/**
 * Pixels for a narrow lab, a middling one and a wide one, from `_site/rendering/heights.py`.
 * @typedef {object} Sizes
 * @property {number[]} whole Of its figure and details, with every optional part.
 * @property {number[]} bare With none of them.
 * @property {Record<string, number[]>} withPart With one of them.
 * @property {string[]} widgets
 * @property {Record<string, Sizes>} [withFile] If the element has this attribute.
 */
/** @type {Record<string, Sizes | undefined>} */
const sizes = JSON.parse("@SIZES@");

// The element has no width of its own, so a flex box or a table would give it none. The grid
// asks for 1180 pixels and can do with any less.
export const elementStyle = new CSSStyleSheet();
elementStyle.replaceSync(`
  :host { display: block }
  :host([hidden]) { display: none !important }
  :host::after { content: ""; display: grid; grid-template-columns: minmax(0, 1180px) }
  .placeholder { container-type: inline-size; border-radius: 8px; background: #8881 }
  .placeholder div { height: var(--least) }
  @container (min-width: 348px) { .placeholder div { height: var(--narrow) } }
  @container (min-width: 560px) { .placeholder div { height: var(--middling) } }
  @container (min-width: 820px) { .placeholder div { height: var(--wide) } }
  :host > .alert {
    position: static; box-sizing: border-box; margin: 0; padding: 14px 16px;
    border: 1px solid #b84e00; border-radius: 8px; background: Canvas; color: CanvasText;
    font: 15px / 1.35 system-ui, sans-serif; direction: ltr; text-align: left;
    overflow-wrap: anywhere;
  }`);

/** A box of about the lab's height, which keeps its place. @param {HTMLElement} element */
export function placeholderFor(element) {
  const placeholder = Object.assign(document.createElement("div"), { className: "placeholder" });
  const { style } = placeholder.appendChild(document.createElement("div"));
  const usual = sizes[element.getAttribute("lab") ?? ""];
  if (!usual?.widgets) return placeholder;
  const withFile = Object.entries(usual.withFile ?? {}).find(([n]) => element.hasAttribute(n));
  const lab = withFile?.[1] ?? usual;
  const listed = element.getAttribute("controls")?.split(/\s+/);
  const count = lab.widgets.filter((name) => listed?.includes(name) ?? true).length;
  const parts = Object.entries(lab.withPart).filter(([name]) => listed?.includes(name));
  const WIDGET = 55;
  // `i` is the place in the lab's sizes, and `buttons` the height of all but figure and widgets.
  const layouts = [
    { name: "least", i: 0, buttons: 250, columns: listed ? 2 : 1 },
    { name: "narrow", i: 0, buttons: 230, columns: 2 },
    { name: "middling", i: 1, buttons: 170, columns: 2 },
    { name: "wide", i: 2, buttons: 130, columns: 4 },
  ];
  for (const { name, i, buttons, columns } of layouts) {
    const added = parts.reduce((sum, [, heights]) => sum + heights[i] - lab.bare[i], 0);
    const figure = (listed ? lab.bare[i] + added : lab.whole[i]) + buttons;
    const areBeside = name === "wide" && !listed;
    const below = figure + WIDGET * Math.ceil(count / columns);
    style.setProperty(`--${name}`, `${areBeside ? Math.max(figure, WIDGET * count) : below}px`);
  }
  return placeholder;
}
