// Presenter mode: the lab fills the screen, in large type, and is driven by single keys.
import { bundle } from "../host/files.js";
import { find } from "../host/text.js";
import { shareData } from "./share-data.js";

/** @import {Context} from "./types.js" */

const MAX_ZOOM = 1.35;

/**
 * Ways to fit the screen, best first: the type's size and the plots' least height, as multiples of
 * the usual, and whether the optional parts below the buttons are left out.
 */
const LAYOUTS = [
  ...[1.35, 1.25].map((zoom) => ({ zoom, plots: 1, spare: false })),
  ...[1.35, 1.25, 1.15].map((zoom) => ({ zoom, plots: 1, spare: true })),
  ...[1.25, 1.15, 1.05].map((zoom) => ({ zoom, plots: 0.8, spare: true })),
  ...[1.05, 0.95, 0.85].map((zoom) => ({ zoom, plots: 0.6, spare: true })),
];

/**
 * @param {string} code Rows of 0 and 1, separated by spaces.
 * @returns {string} SVG. A scanner needs dark on light and a margin, whatever the theme.
 */
function drawQr(code) {
  const rows = code.split(" ");
  const side = rows.length + 8;
  const squares = rows.flatMap((row, y) =>
    [...row].map((on, x) => (+on ? `M${x} ${y}h1v1h-1z` : "")),
  );
  return `<svg viewBox="-4 -4 ${side} ${side}" shape-rendering="crispEdges" aria-hidden="true">
    <path d="M-4-4h${side}v${side}H-4z" fill="#fff"/><path d="${squares.join("")}" fill="#000"/></svg>`;
}

/**
 * @param {Context} context
 * @param {HTMLElement} qr
 * @returns {{label: string, keys: string[], run: () => unknown}[]} A clicker sends page keys.
 */
function commands({ root, wiring, lab, state }, qr) {
  const act = (/** @type {string} */ name) => lab.input({ type: "act", name, toggle: true });
  const { step, reveal } = wiring.shortcuts;
  const uncover = () => {
    if (root.querySelector('.action[data-part="reveal"]')?.checkVisibility()) return act("reveal");
    if (!reveal) return;
    const { control, values } = reveal;
    const next = values[(values.indexOf(state()[control]) + 1) % values.length];
    return lab.input({ type: "set", values: { [control]: next } });
  };
  const offered = step && root.querySelector(`.action[data-part="${step}"]:not([hidden])`);
  const forward = offered && { label: wiring.widgets[step].label, run: () => act(step) };
  return [
    ...(forward ? [{ ...forward, keys: ["s", "PageDown", " "] }] : []),
    { label: "Undo", keys: ["u", "PageUp"], run: () => act("undo") },
    { label: "Reset", keys: ["r"], run: () => act("reset") },
    ...(reveal ? [{ label: "Reveal", keys: ["v"], run: uncover }] : []),
    { label: "Large QR code", keys: ["q"], run: () => qr.click() },
  ];
}

/**
 * The rest of the page, which Tab and a screen reader must not reach.
 * @param {Element} element
 * @returns {HTMLElement[]}
 */
function allElse(element) {
  const parent = element.assignedSlot ?? element.parentNode;
  if (!parent || element === document.body) return [];
  const others = [...(element.parentNode?.children ?? [])].filter((other) => other !== element);
  const outer = parent instanceof ShadowRoot ? parent.host : /** @type {Element} */ (parent);
  return [...others.filter((other) => other instanceof HTMLElement), ...allElse(outer)];
}

/** @param {Context} context */
export function open(context) {
  const { root, lab, figures, removed } = context;
  const [room, frame] = [find(root, ".room"), find(root, ".lab")];
  const [host, button] = [
    /** @type {HTMLElement} */ (root.host),
    find(root, '[data-tool="present"]'),
  ];
  if (room.popover) return void room.hidePopover();
  const ended = new AbortController();
  const { signal } = ended;

  const panel = Object.assign(document.createElement("div"), { className: "presenter-panel" });
  panel.innerHTML = `<ul></ul>
    <button type="button" class="qr" aria-label="QR code of this state. Press to enlarge."></button>`;
  const qr = find(panel, ".qr");
  const hasNoAddress = location.protocol === "file:" && bundle; // that a phone could follow
  if (hasNoAddress) qr.remove();
  const known = commands(context, qr).filter(({ keys }) => !hasNoAddress || keys[0] !== "q");
  for (const { label, keys } of known) {
    const key = Object.assign(document.createElement("kbd"), {
      textContent: keys[0].toUpperCase(),
    });
    find(panel, "ul").appendChild(document.createElement("li")).append(key, label);
  }
  qr.addEventListener("click", () => qr.classList.toggle("large"));

  const showLink = async () => {
    const { link } = await shareData(context);
    const code = link && (await lab.send({ type: "qr", address: link }));
    qr.innerHTML = code ? drawQr(code) : "Too large for a QR code. Use Share.";
  };
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  const changed = () => {
    clearTimeout(timer);
    timer = setTimeout(() => showLink().catch(() => qr.replaceChildren()), 300);
    fit();
  };
  /** Axes that are made of HTML follow the plots' through the variable. @param {number} factor */
  const magnify = (factor) => {
    frame.style.setProperty("--magnified", String(factor));
    figures.magnify(factor);
  };
  // A change of state may need a tighter layout, but only a resize goes back to a looser one.
  let layouts = LAYOUTS;
  const fit = (afresh = false) => {
    const screen = Math.max(Math.min(innerWidth / 1280, innerHeight / 720), 0.75);
    if (afresh) layouts = LAYOUTS;
    const fits = layouts.findIndex(({ zoom, plots, spare }) => {
      frame.style.setProperty("--zoom", String(zoom * screen));
      frame.style.setProperty("--plots", String(plots * screen));
      frame.classList.toggle("spare", spare);
      return frame.offsetHeight <= room.clientHeight;
    });
    layouts = layouts.slice(fits);
    if (afresh) magnify(MAX_ZOOM * screen);
  };

  // Space presses the button that Tab has reached, but not one that the mouse has left focused.
  let hasTabbed = false;
  const press = (/** @type {KeyboardEvent} */ event) => {
    const [target] = event.composedPath();
    const typing =
      target instanceof Element &&
      target.matches("input:not([type=checkbox], [type=range]), textarea, [contenteditable]");
    if (event.ctrlKey || event.metaKey || event.altKey || typing) return;
    if (root.querySelector("dialog")) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (key === "Tab") hasTabbed = true;
    if (key === " " && hasTabbed) return;
    const command = known.find(({ keys }) => keys.includes(key));
    if (command) {
      // Before a focused slider or menu can take the key for itself.
      event.preventDefault();
      event.stopPropagation();
      command.run();
    } else if (key === "Escape" && !root.querySelector(".holding")) {
      event.stopPropagation(); // or a focused plot would put up its cursor, and keep it
      room.hidePopover();
    }
  };

  const leave = () => {
    ended.abort();
    clearTimeout(timer);
    if (document.fullscreenElement === document.documentElement) document.exitFullscreen();
    Object.assign(room, { popover: null, role: null, ariaModal: null, ariaLabel: null });
    room.style.zoom = "";
    frame.classList.remove("presenting", "spare");
    frame.removeAttribute("tabindex");
    for (const added of [panel, ...ends]) added.remove();
    for (const element of hidden) element.inert = false;
    magnify(1);
    placeholder.remove();
    button.textContent = "Present";
    button.focus();
  };

  // The page keeps the lab's place, and so its own scroll position.
  const placeholder = document.createElement("div");
  placeholder.style.height = `${host.offsetHeight}px`;
  root.append(placeholder);
  const hidden = allElse(host).filter((element) => !element.inert);
  for (const element of hidden) element.inert = true;
  frame.append(panel);
  // Tab goes round within the lab, and not out to the browser's own buttons.
  const ends = ["prepend", "append"].map((side) => {
    const end = Object.assign(document.createElement("i"), { tabIndex: 0 });
    end.style.cssText = "position: fixed; top: 0";
    room[/** @type {"prepend" | "append"} */ (side)](end);
    return end;
  });
  ends[0].addEventListener("focus", () => (hasNoAddress ? button : qr).focus());
  ends[1].addEventListener("focus", () => frame.focus());
  frame.classList.add("presenting");
  button.textContent = "Leave";
  // The top layer covers the window even where full screen is not allowed.
  Object.assign(room, { popover: "manual", role: "dialog", ariaModal: "true" });
  room.ariaLabel = frame.ariaLabel;
  // Unlike a transform, a zoom of the page's reaches the top layer.
  room.style.zoom = String(1 / (host.currentCSSZoom ?? 1));
  room.showPopover();
  frame.tabIndex = -1;
  frame.focus(); // and not Leave, which the space bar would press
  document.documentElement.requestFullscreen?.().then(
    () => {
      if (signal.aborted) return document.exitFullscreen();
      room.hidePopover(); // to lie above the page, which has just joined the top layer
      room.showPopover();
      frame.focus();
    },
    () => {},
  );
  room.addEventListener("toggle", () => room.matches(":popover-open") || leave(), { signal });
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave(), {
    signal,
  });
  removed.addEventListener("abort", leave, { signal });
  addEventListener("keydown", press, { signal, capture: true });
  room.addEventListener(
    "pointerdown",
    () => {
      hasTabbed = false;
    },
    { signal, capture: true },
  );
  addEventListener("resize", () => fit(true), { signal });
  host.addEventListener("change", changed, { signal });
  fit(true);
  changed();
}
