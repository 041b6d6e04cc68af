// A plan's goal, bounds and runs, as fields to type in. Python checks and makes each change.
import { find } from "../../host/text.js";
import { confirmDeletion } from "../dialogs.js";
import {
  button,
  has,
  listRenderer,
  make,
  onChoose,
  onPress,
  renderer,
  save,
  tableHead,
} from "../dom.js";
import { UNSAVED } from "../stored/shelf.js";
import { fileNameOf } from "../stored/shelf-list.js";
import { PlanFields } from "./plan-fields.js";
import { runsTable } from "./runs-table.js";
import { plans } from "./stored-plans.js";

/** @import {Part} from "../../host/types.js" */
/** @import {Run} from "./runs-table.js" */

/**
 * @typedef {{name: string, low: number, high: number, scale: string, values: string,
 *   listed: boolean}} Input
 * @typedef {{inputs: Input[], output: string, direction: string | null, noisy: boolean, sums: string,
 *   candidates: number, runs: Run[]}} Plan
 */

/** @type {Record<string, [string, string][]>} */
const CHOICES = {
  direction: [
    ["", "Not said yet"],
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
    ["levels", "Listed numbers"],
    ["category", "Category"],
  ],
};

/**
 * Fields are made only when the plan changes shape. Otherwise they are given their new values,
 * so that one being typed in is not disturbed by the reply to the one before.
 * @type {Part}
 */
export function mount(root, lab, signal) {
  /** @type {Plan | undefined} */
  let plan;
  let planId = "";
  /** @type {PlanFields<Plan>} */
  const fields = new PlanFields(lab, has(root, "files"));
  const setup = find(root, ".setup");
  const edit = (/** @type {object} */ content) =>
    lab.input({ type: "message", name: "edit", content });

  /** @type {(what: string, at: number, number: number) => HTMLElement} */
  const remover = (what, at, number) => {
    const look = { className: "plain remove", ariaLabel: `Remove ${what} ${number}` };
    const remove = async () => {
      const change = { remove: what, at, of: planId };
      const isUsed = what === "input" && plan?.runs.some(({ x }) => x[at] !== null);
      const question = `Remove “${plan?.inputs[at]?.name}”?`;
      const loss = "Its value in every run goes with it.";
      if (!isUsed || (await confirmDeletion(setup, question, loss))) edit(change);
    };
    return make("td", {}, button("×", remove, look));
  };

  /** @type {(label: string, name: "output" | "direction" | "noisy" | "sums") => HTMLElement} */
  const setting = (label, name) =>
    make(
      "label",
      {},
      label,
      fields.make(label, { field: name }, (now) => now[name], CHOICES[name]),
    );
  find(setup, ".goal").replaceChildren(
    setting("Output", "output"),
    setting("Goal", "direction"),
    setting("Results", "noisy"),
  );

  const sums = setting("Inputs with a constant sum", "sums");
  find(sums, "input").setAttribute("placeholder", "None. For a mixture: A, B, C = 100");
  const refusal = make("p", { className: "warning", role: "alert", hidden: true });
  find(setup, ".sums").replaceChildren(sums, refusal);

  const titles = { name: "Name", low: "From", high: "To", values: "Values", scale: "Scale" };
  /** @type {(input: number, name: keyof typeof titles) => HTMLElement} */
  const inputCell = (input, name) => {
    const read = (/** @type {Plan} */ now) => now.inputs[input][name];
    const label = `${titles[name]}, input ${input + 1}`;
    const element = fields.make(label, { input, field: name }, read, CHOICES[name]);
    if (name === "values") element.setAttribute("placeholder", "With commas between");
    return make("td", { colSpan: name === "values" ? 2 : 1 }, element);
  };
  const bounds = renderer(find(setup, ".bounds"), (/** @type {boolean[]} */ areListed) => {
    const rows = areListed.map((isListed, input) => {
      /** @type {(keyof typeof titles)[]} */
      const names = isListed ? ["name", "values", "scale"] : ["name", "low", "high", "scale"];
      return make(
        "tr",
        {},
        ...names.map((name) => inputCell(input, name)),
        remover("input", input, input + 1),
      );
    });
    return [tableHead(["Name", "From", "To", "Scale"]), make("tbody", {}, ...rows)];
  });

  const table = find(root, ".runs");
  const drawRuns = runsTable(table, fields, (run) => remover("run", run, run), signal);

  // What is typed after Enter is a new value, and not more of the last one.
  const moveOn = (/** @type {KeyboardEvent} */ { key, target, isComposing }) => {
    if (key !== "Enter" || isComposing || !(target instanceof HTMLInputElement)) return;
    const results = [...table.querySelectorAll("input")].filter((f) => "result" in f.dataset);
    const at = results.indexOf(target);
    // The newest run is at the top. The next is the nearest later one, or else an earlier one.
    const others =
      at < 0 ? [target] : [...results.slice(0, at).reverse(), ...results.slice(at + 1)];
    const next = others.find((each) => each === target || !each.value);
    fields.enterThen(target, () => {
      (next ?? table.parentElement)?.focus({ preventScroll: !next }); // so that no result is typed over
      next?.select();
    });
  };
  for (const place of [setup, table]) place.addEventListener("keydown", moveOn, { signal });

  onPress(root, "add-input", () => edit({ add: "input" }), signal);
  const chooser = /** @type {HTMLInputElement} */ (find(setup, '[data-chooser="candidates"]'));
  onPress(root, "candidates", () => chooser.click(), signal);
  onPress(root, "no-candidates", () => edit({ remove: "candidates" }), signal);
  const takeCandidates = (/** @type {object} */ content) => {
    refusal.hidden = true;
    return lab.send({ type: "message", name: "candidates", content });
  };
  const refuse = (/** @type {Error} */ { message }) =>
    Object.assign(refusal, { textContent: message, hidden: false });
  onChoose(chooser, takeCandidates, refuse, signal);
  const remarks = listRenderer(find(root, ".remarks"));
  onPress(root, "add-run", () => edit({ add: "run" }), signal);
  const fileName = (/** @type {string} */ extension) => {
    const entry = plans.get(planId);
    return entry ? fileNameOf(entry, extension) : `plan.${extension}`;
  };
  // The runs' file is not named just as the table that the plan came from, which it might replace.
  onPress(root, "runs", () => save(lab, "runs", fileName("runs.csv")), signal);
  onPress(root, "plan", () => save(lab, "plan", fileName("json")), signal);
  for (const text of ["minimize", "maximize"]) {
    onPress(root, text, () => edit({ field: "direction", text }), signal);
  }

  return ({ data, state, isLive }) => {
    if (!data.plan) {
      plan = undefined;
      return;
    }
    const now = /** @type {Plan} */ (data.plan);
    // The reader's own plan has a goal and bounds to be checked before its first suggestion.
    const unchecked = state.plan && now.runs.every(({ reason }) => !reason);
    if (unchecked && (!plan || !now.runs.length)) setup.toggleAttribute("open", true);
    // Once there is a suggestion, the open form would only push it out of sight.
    const isFirstSuggestion = plan?.runs.every(({ reason }) => !reason) && state.plan && !unchecked;
    if (isFirstSuggestion) setup.toggleAttribute("open", false);
    const isSameShape = JSON.stringify(plan?.inputs) === JSON.stringify(now.inputs);
    const isJustStored = planId === UNSAVED && state.saved_as !== UNSAVED && isSameShape;
    [plan, planId] = [now, state.saved_as];
    const goal = { maximize: "Highest", minimize: "Lowest" }[now.direction ?? ""] ?? "Best";
    const among = now.candidates ? `, among ${now.candidates.toLocaleString("en")} candidates` : "";
    find(setup, ".headline").textContent = `${goal} ${now.output}${among}`;
    find(setup, '[data-job="no-candidates"]').hidden = !now.candidates;
    remarks(data.remarks);
    bounds(now.inputs.map(({ listed }) => listed));
    drawRuns(now);
    // The build's frame shows the example, where the reader's own plan may be about to open.
    const mayBeReplaced = !isLive && lab.importFile && has(root, "files");
    fields.show(now, mayBeReplaced ? undefined : planId, isJustStored);
  };
}
