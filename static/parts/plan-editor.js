// A plan's goal, bounds and runs, as fields to type in. Python checks and makes each change.
import { find } from "../host/text.js";
import { make, menu, onPress, renderer, save } from "./dom.js";

/** @import {Part} from "../host/types.js" */

/** @typedef {{name: string, low: number, high: number, scale: string}} Input */
/** @typedef {{x: (number | null)[], y: number | null, reason: string}} Run */
/** @typedef {{inputs: Input[], output: string, direction: string, noisy: boolean, runs: Run[]}} Plan */

/** @type {Record<string, [string, string][]>} */
const CHOICES = {
  direction: [
    ["minimize", "Lower is better"],
    ["maximize", "Higher is better"],
  ],
  noisy: [
    ["true", "Have noise"],
    ["false", "Are exact"],
  ],
  scale: [
    ["linear", "Linear"],
    ["log", "Logarithmic"],
    ["integer", "Whole numbers"],
  ],
};

const heads = (/** @type {string[]} */ names) =>
  make("thead", {}, make("tr", {}, ...names.map((name) => make("th", { scope: "col" }, name))));

/**
 * Fields are made only when the plan changes shape. Otherwise they are given their new values,
 * so that one being typed in is not disturbed by the reply to the one before.
 * @type {Part}
 */
export function mount(root, lab, signal) {
  /** @type {Plan | undefined} */
  let plan;
  /** How each field shows its part of a plan. @type {WeakMap<Element, (plan: Plan) => void>} */
  const refreshers = new WeakMap();
  const setup = find(root, ".setup");
  const edit = (/** @type {object} */ content) =>
    lab.input({ type: "message", name: "edit", content });

  /**
   * @param {string} label
   * @param {object} place Where in the plan it is, for Python.
   * @param {(plan: Plan) => unknown} read
   * @param {[string, string][]} [choices]
   */
  function field(label, place, read, choices) {
    const element = choices
      ? menu(choices, "", label, () => {})
      : make("input", { ariaLabel: label, autocomplete: "off", spellcheck: false });
    let [typing, sending] = [false, 0];
    const refresh = (/** @type {Plan} */ now) => {
      const text = String(read(now) ?? "");
      if (typing || sending || element.value === text) return;
      element.value = text;
      if (element instanceof HTMLInputElement && element.matches(":focus")) element.select();
    };
    element.oninput = () => {
      typing = true;
    };
    element.onblur = () => {
      typing = false;
    };
    element.onchange = async () => {
      if (!element.isConnected) return;
      [typing, sending] = [false, sending + 1];
      await edit({ ...place, text: element.value });
      sending -= 1;
      if (plan && element.isConnected) refresh(plan);
    };
    refreshers.set(element, refresh);
    return element;
  }

  /** @type {(what: string, at: number) => HTMLElement} */
  const remover = (what, at) => {
    const look = { className: "plain remove", ariaLabel: `Remove ${what} ${at + 1}` };
    const onclick = () => edit({ remove: what, at });
    return make("td", {}, make("button", { type: "button", onclick, ...look }, "×"));
  };

  /** @type {(label: string, name: "output" | "direction" | "noisy") => HTMLElement} */
  const setting = (label, name) =>
    make(
      "label",
      {},
      label,
      field(label, { field: name }, (now) => now[name], CHOICES[name]),
    );
  find(setup, ".goal").replaceChildren(
    setting("Output", "output"),
    setting("Goal", "direction"),
    setting("Results", "noisy"),
  );

  const titles = { name: "Name", low: "From", high: "To", scale: "Scale" };
  const bounds = renderer(find(setup, ".bounds"), (/** @type {number} */ count) => {
    const rows = Array.from({ length: count }, (_, input) => {
      const cells = Object.entries(titles).map(([name, title]) => {
        const read = (/** @type {Plan} */ now) =>
          now.inputs[input][/** @type {keyof Input} */ (name)];
        const place = { input, field: name };
        return make("td", {}, field(`${title}, input ${input + 1}`, place, read, CHOICES[name]));
      });
      return make("tr", {}, ...cells, remover("input", input));
    });
    return [heads(Object.values(titles)), make("tbody", {}, ...rows)];
  });

  /** @type {(run: number, names: string[]) => HTMLElement} */
  const runRows = (run, names) => {
    const cells = names.map((name, column) => {
      const read = (/** @type {Plan} */ { runs }) => [...runs[run].x, runs[run].y][column];
      const input = field(`${name}, run ${run + 1}`, { run, column }, read);
      input.toggleAttribute("data-result", column === names.length - 1);
      return make("td", {}, input);
    });
    const number = make("th", { scope: "row" }, `${run + 1}`);
    const values = make("tr", {}, number, ...cells, remover("run", run));
    const reason = make("td", { colSpan: names.length + 2 });
    const below = make("tr", { className: "reason" }, reason);
    const group = make("tbody", {}, values, below);
    refreshers.set(group, ({ runs }) => {
      const awaited = runs[run].y === null;
      values.classList.toggle("awaited", awaited);
      reason.textContent = runs[run].reason || "Fill in this run.";
      below.hidden = !awaited;
    });
    return group;
  };
  const table = find(root, ".runs");
  const runs = renderer(table, (/** @type {[number, string[]]} */ [count, names]) => {
    table.parentElement?.scrollTo({ top: 0 });
    const newestFirst = Array.from({ length: count }, (_, i) => runRows(count - 1 - i, names));
    return [heads(["Run", ...names]), ...newestFirst];
  });

  // As in a spreadsheet, what is typed after Enter is a new value and not more of the last one.
  const moveOn = (/** @type {KeyboardEvent} */ { key, target, isComposing }) => {
    if (key !== "Enter" || isComposing || !(target instanceof HTMLInputElement)) return;
    const results = [...table.querySelectorAll("input")].filter((f) => "result" in f.dataset);
    const at = results.indexOf(target);
    const others = at < 0 ? [] : [...results.slice(at + 1), ...results.slice(0, at)];
    const next = others.find(({ value }) => !value) ?? target;
    next.focus();
    next.select();
  };
  for (const place of [setup, table]) place.addEventListener("keydown", moveOn, { signal });

  onPress(root, "add-input", () => edit({ add: "input" }), signal);
  onPress(root, "add-run", () => edit({ add: "run" }), signal);
  onPress(root, "runs", () => save(lab, "runs", "runs.csv"), signal);
  onPress(root, "plan", () => save(lab, "plan", "plan.json"), signal);

  return ({ data, state }) => {
    if (!data.plan) {
      plan = undefined;
      return;
    }
    const now = /** @type {Plan} */ (data.plan);
    const names = [...now.inputs.map(({ name }) => name), now.output];
    // The reader's own plan has a goal and bounds to be checked before its first suggestion.
    const unchecked = state.plan && now.runs.every(({ reason }) => !reason);
    if (unchecked && (!plan || !now.runs.length)) setup.toggleAttribute("open", true);
    plan = now;
    const goal = now.direction === "maximize" ? "Highest" : "Lowest";
    find(setup, ".headline").textContent = `${goal} ${now.output}`;
    bounds(now.inputs.length);
    runs([now.runs.length, names]);
    for (const place of [setup, table]) {
      for (const each of place.querySelectorAll("input, select, tbody"))
        refreshers.get(each)?.(now);
    }
  };
}
