// A lab in a Panel component. Python changes the plots and the widgets; this puts them in the
// lab's frame, and does what needs the page: text, colours, the pointer and hovering.

import { readAnswer } from "../host/codec.js";
import { bindPlot } from "../host/input/interaction.js";
import { keepUsedKeys } from "../host/input/keys.js";
import { bindWidget } from "../host/input/widgets.js";
import { Keepers } from "../host/keepers.js";
import { followColours, hasLightInk } from "../host/plots/colours.js";
import { ExtraMarks } from "../host/plots/extra-marks.js";
import { Canvas, labelTicks, takesExtraMarks } from "../host/plots/figures.js";
import { fillText, find, summarise } from "../host/text.js";
import { openChannel } from "./channel.js";

/** @import {LabEvent, Listener, Part, Reply, Wiring} from "../host/types.js" */
/** @import {Frame} from "./channel.js" */

/** What Panel gives to `render`. @typedef {{model: any, view: any, el: HTMLElement}} Component */

/**
 * What `_notebook/resources.py` sends.
 * @typedef {object} Resources
 * @property {string} html
 * @property {string} fonts
 * @property {string} widgetStyle
 * @property {[string, string][]} modules
 * @property {string[]} parts
 * @property {Wiring["widgets"]} widgets
 * @property {Wiring["plots"]} plots
 */

/** In milliseconds. */
const ANSWER_TIMEOUT = 4000;
const NO_ANSWER = "Python has not answered. Unless it is busy, run this cell again.";

/** Panel may render a component again, which ends the last rendering. */
const renderings = new WeakMap();

/** Fonts cannot be declared in a shadow root. @param {string} rules */
async function loadFonts(rules) {
  const id = "gp-explainer-fonts";
  if (!document.getElementById(id)) {
    document.head.append(
      Object.assign(document.createElement("style"), { id, textContent: rules }),
    );
  }
  await document.fonts.load('12px "GP Sans", GPKaTeX-Main', "xσℓ").catch(() => {});
}

/**
 * Notebooks and Panel's templates each announce a dark theme in their own way, but all of them
 * make the text light. As in `colours.js`, a transition tells when that changes.
 * @param {HTMLElement} host
 * @param {() => void} recolour
 * @param {AbortSignal} signal
 */
function followTheme(host, recolour, signal) {
  const probe = document.createElement("i");
  probe.style.cssText = "position:absolute;width:1px;visibility:hidden;transition:color 1ms";
  host.before(probe);
  const apply = () => {
    host.setAttribute("theme", hasLightInk(probe) ? "dark" : "light");
    recolour();
  };
  probe.addEventListener("transitionend", apply);
  const shown = new ResizeObserver(apply);
  shown.observe(probe);
  // JupyterLab hides itself while its theme changes, so no transition may run.
  const marked = new MutationObserver(apply);
  marked.observe(document.body, { attributes: true });
  for (const each of [shown, marked]) signal.addEventListener("abort", () => each.disconnect());
  apply();
}

/**
 * A widget's view through which `setv` does nothing. The site's binders then label the widget and
 * leave its value to Python, but for the reader's own changes, which they assign.
 * @param {any} view
 */
function readOnly(view) {
  const get = (/** @type {any} */ model, /** @type {string} */ key) =>
    key === "setv" ? () => {} : model[key];
  const set = (/** @type {any} */ model, /** @type {string} */ key, /** @type {unknown} */ value) =>
    Reflect.set(model, key, value);
  return Object.create(view, { model: { value: new Proxy(view.model, { get, set }) } });
}

/**
 * A notebook ignores Bokeh's `sync: false`, and so returns each change that Python made. Coming
 * late, that would undo a newer one.
 * @param {any} component Its Bokeh model.
 */
function stopEchoes(component) {
  for (const model of component.data.references()) {
    const push = Object.getPrototypeOf(model)._push_changes;
    model._push_changes = (/** @type {unknown} */ changes, /** @type {boolean} */ sync) =>
      sync && push.call(model, changes, sync);
  }
}

/**
 * Changes a Bokeh model in this page alone.
 * @param {any} model
 * @param {string} name
 * @param {unknown} value
 */
function setLocally(model, name, value) {
  model.setv({ [name]: value }, { sync: false });
  return true;
}

/**
 * The Bokeh models by id, as `followColours` takes them.
 * @param {any} plots
 * @returns {any}
 */
function localModels(plots) {
  const models = new Map();
  for (const plot of plots) for (const model of plot.references()) models.set(model.id, model);
  for (const model of models.values()) if (model.type.endsWith("TickFormatter")) labelTicks(model);
  /** @type {ProxyHandler<any>} */
  const local = { get: (model, key) => model[key], set: setLocally };
  return { model: (/** @type {string} */ id) => new Proxy(models.get(id), local) };
}

/**
 * Keeps an animation going, one step for each frame of the display in which the lab can be seen.
 * @param {HTMLElement} host
 * @param {Listener} listener
 * @param {AbortSignal} signal
 */
function animate(host, listener, signal) {
  let [wanted, due] = [false, false];
  const watcher = new IntersectionObserver(async (entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    watcher.disconnect();
    if (wanted) await listener.send({ type: "tick" }).catch(() => {});
    due = wanted && !signal.aborted;
    if (due) watcher.observe(host);
  });
  signal.addEventListener("abort", () => watcher.disconnect());
  return (/** @type {Reply} */ { task }) => {
    wanted = Boolean(task?.endless);
    if (!wanted || due) return;
    due = true;
    watcher.observe(host);
  };
}

/**
 * @param {ShadowRoot} root
 * @param {Frame} frame
 */
function fillMessages(root, frame) {
  const [note, text] = [find(root, ".note"), frame.remark || frame.note];
  if (note.textContent !== text) note.textContent = text;
  find(root, ".alert").hidden = !frame.fault;
  find(root, ".cause").textContent = frame.fault;
}

/**
 * @param {Component} component
 * @param {Resources} resources
 * @param {{mount: Part}[]} parts
 */
export async function mount({ model, view, el }, resources, parts) {
  const removed = new AbortController();
  const { signal } = removed;
  renderings.get(view)?.abort();
  renderings.set(view, removed);
  model.on("remove", () => removed.abort());
  stopEchoes(view.model);
  await loadFonts(resources.fonts);
  if (signal.aborted) return;

  const host = el.appendChild(document.createElement("div"));
  host.className = "gp-lab";
  const root = host.attachShadow({ mode: "open" });
  root.innerHTML = resources.html;
  keepUsedKeys(root, signal);
  const recolour = followColours(root, model.lab_colours, localModels(model.lab_plots), signal);
  followTheme(host, recolour, signal);
  const { Bokeh } = /** @type {any} */ (self);
  const extras =
    takesExtraMarks(model.lab_plots) && new ExtraMarks(Bokeh, model.lab_plots, root, signal);

  /** @type {(children: string, kind: string, names: string[]) => [string, any, HTMLElement][]} */
  const place = (children, kind, names) =>
    model.get_child(children).map((/** @type {Element} */ child, /** @type {number} */ i) => {
      const element = find(root, `[data-root="${kind}:${names[i]}"]`);
      element.append(child);
      return [names[i], view.get_child_view(model[children][i]), element];
    });
  const widgets = place("lab_widgets", "widget", Object.keys(resources.widgets));
  const plots = place("lab_plots", "plot", Object.keys(resources.plots));
  for (const widget of model.lab_widgets)
    setLocally(widget, "stylesheets", [resources.widgetStyle]);

  const { send, follow } = openChannel(model);
  // Python puts a refusal or a failure in the next frame.
  const input = (/** @type {LabEvent} */ event) => send(event).catch(() => {});
  const keepers = new Keepers();
  /** @type {Listener} */
  const listener = {
    input,
    send,
    isPending: () => false,
    retry: () => input({ type: "retry" }),
    keep: (keeper) => keepers.add(keeper),
  };
  find(root, ".alert button").addEventListener("click", listener.retry);

  /** @type {((frame: Frame) => void)[]} */
  const painters = [(frame) => fillText(root, frame), (frame) => fillMessages(root, frame)];
  painters.push(summarise(root), follow);
  if (extras) painters.push((frame) => extras.show(frame));
  const latestFrame = () => /** @type {Frame} */ (readAnswer(model.lab_frame));
  const draw = () => {
    const frame = latestFrame();
    for (const paint of painters) paint(frame);
  };
  model.on("lab_frame", draw);
  draw();

  const connect = () => {
    for (const [name, widget] of widgets) {
      const part = find(root, `[data-part="${name}"]`);
      const paint = bindWidget(name, resources.widgets[name], readOnly(widget), part, () => {});
      // During a slide, a frame has an older value than the handle.
      painters.push((frame) => widget.shadow_el.querySelector(".noUi-active") || paint(frame));
    }
    for (const [name, plot, element] of plots) {
      const canvas = new Canvas(name, plot, element);
      painters.push(bindPlot(root, canvas, resources.plots[name], input, signal));
    }
    painters.push(animate(host, listener, signal));
    painters.push(...parts.map((part) => part.mount(root, listener, signal)));
    draw();
    const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const late = setTimeout(() => find(root, ".note").replaceChildren(NO_ANSWER), ANSWER_TIMEOUT);
    const opened = () => {
      clearTimeout(late);
      host.classList.add("live");
      // Not before, for a cell's saved output may end with an edit of long ago.
      const keepWork = () => keepers.followFrame(latestFrame(), send);
      model.on("lab_frame", keepWork);
      keepWork();
      draw();
    };
    send({ type: "open", reduced_motion: reducedMotion }).then(opened, console.error);
  };
  // Panel renders the children just after it has announced this.
  model.on("after_render", () => queueMicrotask(connect));
}
