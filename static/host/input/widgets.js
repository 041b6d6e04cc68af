// Ties each Panel widget to its control or action, and adds what Bokeh leaves out for screen
// readers. A binder returns the function that brings its widget up to date with a reply.
import { newGesture } from "../queue.js";
import { find, setText } from "../text.js";

/** @import {LabEvent, Pair, Reply, WidgetWiring} from "../types.js" */

/**
 * @typedef {object} Parts
 * @property {string} name
 * @property {WidgetWiring} wiring
 * @property {any} view
 * @property {HTMLElement} part The HTML around the widget.
 * @property {(event: LabEvent) => void} input
 * @property {(property: string, listener: () => void) => void} watch For the reader's changes.
 * @property {(properties: object) => void} write Changes the model without calling a watcher.
 */

/** @typedef {(parts: Parts) => (reply: Reply) => void} Binder */

/** @type {Binder} */
function slider({ name, wiring, view, part, input, watch, write }) {
  const { model } = view;
  const shown = find(part, ".value");
  const handle = find(view.shadow_el, ".noUi-handle");
  handle.ariaLabel = wiring.label;
  // In a right-to-left document the slider counts from its other end, whatever its own direction.
  if (document.dir === "rtl") find(view.shadow_el, ".noUi-origin").style.right = "100%";
  /** @type {Pair} */
  let limits = [0, 0];
  let gesture = newGesture();
  let drawn = "";

  const value = () => {
    const exact = wiring.log ? (10 ** model.value).toPrecision(3) : model.value.toPrecision(10);
    const chosen = wiring.integer ? Math.round(Number(exact)) : Number(exact);
    return Math.min(Math.max(chosen, limits[0]), limits[1]);
  };
  const show = (/** @type {number} */ number) => {
    // Three digits, or enough to tell one step from the next, as among years.
    const needed = wiring.log ? 0 : Math.ceil(Math.log10(Math.abs(number) / model.step));
    const digits = wiring.integer ? 10 : Math.min(Math.max(needed, 3), 10);
    shown.textContent = String(Number(number.toPrecision(digits))).replace("-", "−");
    // The slider has just written its own position there, which may be a logarithm.
    queueMicrotask(() => {
      [handle.ariaValueMin, handle.ariaValueMax] = limits.map(String);
      handle.ariaValueNow = String(number);
      handle.ariaValueText = shown.textContent;
    });
  };
  watch("value", () => {
    show(value());
    input({ type: "set", values: { [name]: value() }, gesture });
  });
  view._noUiSlider.on("change", () => {
    gesture = newGesture();
    show(value());
  });
  // The slider's own Home and End go to the limits that it was made with.
  const toEnd = (/** @type {KeyboardEvent} */ event) => {
    if (model.disabled || !["Home", "End"].includes(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    model.value = event.key === "Home" ? model.start : model.end;
    gesture = newGesture();
  };
  view.shadow_el.addEventListener("keydown", toEnd, { capture: true });
  // The steps count from the start. If that is a multiple of them, round values can be reached.
  const onStep = (/** @type {number} */ position, /** @type {(x: number) => number} */ round) =>
    round(Number((position / model.step).toFixed(6))) * model.step;

  return (reply) => {
    const position = wiring.log ? Math.log10 : Number;
    const [wanted, disabled] = [reply.state[name], reply.disabled.includes(name)];
    const signature = String([wanted, disabled, reply.limits[name]]);
    if (signature === drawn && wanted === value()) return;
    drawn = signature;
    if (String(limits) !== String(reply.limits[name]) || wanted !== value()) {
      limits = reply.limits[name];
      write({ step: reply.steps[name] });
      const [low, high] = limits.map((limit) => position(limit));
      const [start, end] = [onStep(low, Math.floor), onStep(high, Math.ceil)];
      write({ start, end, value: position(wanted) });
      view._update_slider();
    }
    write({ disabled });
    handle.ariaDisabled = String(disabled);
    handle.tabIndex = disabled ? -1 : 0;
    show(wanted);
  };
}

/** @type {Binder} */
function select({ name, wiring, view, input, watch, write }) {
  watch("value", () => input({ type: "set", values: { [name]: view.model.value } }));
  return (reply) => {
    write({ value: reply.state[name], disabled: reply.disabled.includes(name) });
    find(view.shadow_el, "select").ariaLabel = wiring.label;
  };
}

/** @type {Binder} */
function buttons({ name, wiring: { options = [], label }, view, input, watch, write }) {
  Object.assign(view.el, { role: "group", ariaLabel: label });
  const announce = () => {
    for (const [index, button] of view.shadow_el.querySelectorAll("button").entries()) {
      button.ariaPressed = String(index === view.model.active);
    }
  };
  watch("active", () => {
    announce();
    input({ type: "set", values: { [name]: options[view.model.active] } });
  });
  return (reply) => {
    write({ active: options.indexOf(reply.state[name]), disabled: reply.disabled.includes(name) });
    announce();
  };
}

/** @type {Binder} */
function toggle({ name, wiring, view, input, watch, write }) {
  const box = find(view.shadow_el, "input");
  box.ariaLabel = wiring.label;
  view.el.addEventListener("click", (/** @type {Event} */ event) => {
    if (event.composedPath()[0] !== box) box.click(); // Bokeh's label is not clickable
  });
  watch("active", () => input({ type: "set", values: { [name]: view.model.active } }));
  return (reply) => write({ active: reply.state[name], disabled: reply.disabled.includes(name) });
}

/**
 * Bokeh makes a new element whenever a button's model changes, which loses the focus. So the
 * element is changed instead, and a disabled button is dimmed but still passes its clicks on.
 * @type {Binder}
 */
function button({ name, wiring, view, part, input }) {
  const element = find(view.shadow_el, "button");
  // The second click of a double click was not meant for the Stop that the first has put there.
  const press = (/** @type {MouseEvent} */ { detail }) =>
    input({ type: "act", name, toggle: detail < 2 });
  element.addEventListener("click", press);
  return ({ task, disabled }) => {
    const running = task?.action === name;
    setText(element, running ? "Stop" : wiring.label);
    element.ariaDisabled = String(!running && disabled.includes(name));
    part.classList.toggle("busy-action", running);
    part.style.setProperty("--done", String(running ? task.done : 0));
  };
}

/**
 * @param {string} name
 * @param {WidgetWiring} wiring
 * @param {any} view
 * @param {HTMLElement} part
 * @param {(event: LabEvent) => void} input
 * @returns {(reply: Reply) => void}
 */
export function bindWidget(name, wiring, view, part, input) {
  let writing = false;
  const paint = { slider, select, buttons, toggle, button }[wiring.kind]({
    name,
    wiring,
    view,
    part,
    input,
    watch: (property, listener) =>
      view.model.properties[property].change.connect(() => writing || listener()),
    write: (properties) => {
      writing = true;
      view.model.setv(properties);
      writing = false;
    },
  });
  return (reply) => {
    paint(reply);
    part.classList.toggle("disabled", wiring.kind !== "button" && reply.disabled.includes(name));
  };
}
