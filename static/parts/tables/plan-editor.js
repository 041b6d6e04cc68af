// A plan's goals, bounds and runs, as fields to type in. Python checks and makes each change.
import { find } from "../../host/text.js";
import { confirmDeletion } from "../dialogs.js";
import { button, has, listRenderer, make, onChoose, onPress, save } from "../dom.js";
import { UNSAVED } from "../stored/shelf.js";
import { fileNameOf } from "../stored/shelf-list.js";
import { PlanFields } from "./plan-fields.js";
import { planSetup } from "./plan-setup.js";
import { nextResult, runsTable } from "./runs-table.js";
import { plans } from "./stored-plans.js";

/** @import {Part} from "../../host/types.js" */
/** @import {Plan} from "./plan-setup.js" */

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

  /** @type {(what: "input" | "result" | "run", at: number, number: number) => HTMLElement} */
  const remover = (what, at, number) => {
    const look = { className: "plain remove", ariaLabel: `Remove ${what} ${number}` };
    const remove = async () => {
      const change = { remove: what, at, of: planId };
      const [columns, side] = what === "input" ? [plan?.inputs, "x"] : [plan?.results, "y"];
      const isUsed = what !== "run" && plan?.runs.some((run) => Object(run)[side][at] !== null);
      const question = `Delete “${columns?.[at]?.name}”?`;
      const loss =
        what === "input" && plan?.rules
          ? "Its value in every run goes with it, and so does any rule that names it."
          : "Its value in every run goes with it.";
      if (!isUsed || (await confirmDeletion(setup, question, loss))) edit(change);
    };
    return make("td", {}, button("×", remove, look));
  };

  const drawSetup = planSetup(setup, fields, remover);
  const refusal = make("p", { className: "warning", role: "alert", hidden: true });
  find(setup, ".rules").append(refusal);

  const table = find(root, ".runs");
  const drawRuns = runsTable(table, fields, (run) => remover("run", run, run), signal);

  // What is typed after Enter is a new value, and not more of the last one.
  const moveOn = (/** @type {KeyboardEvent} */ { key, target, isComposing }) => {
    if (key !== "Enter" || isComposing || !(target instanceof HTMLInputElement)) return;
    const next = "result" in target.dataset ? nextResult(table, target) : target;
    fields.enterThen(target, () => {
      (next ?? table.parentElement)?.focus({ preventScroll: !next }); // so that no result is typed over
      next?.select();
    });
  };
  for (const place of [setup, table]) place.addEventListener("keydown", moveOn, { signal });

  const pasteRefusal = make("p", { className: "warning", role: "alert", hidden: true });
  table.parentElement?.before(pasteRefusal);
  signal.addEventListener("abort", () => pasteRefusal.remove());
  const pasteCells = (/** @type {ClipboardEvent} */ event) => {
    const pasted = event.clipboardData?.getData("text/plain") ?? "";
    const place = /** @type {HTMLElement} */ (event.target).dataset.result;
    if (!place || !/[\t\n]/.test(pasted.trim())) return;
    event.preventDefault();
    pasteRefusal.hidden = true;
    const content = { ...JSON.parse(place), pasted, of: planId };
    lab.send({ type: "message", name: "edit", content }).catch(({ message }) => {
      Object.assign(pasteRefusal, { textContent: message, hidden: false });
    });
  };
  table.addEventListener("paste", pasteCells, { signal });
  table.addEventListener("input", () => pasteRefusal.toggleAttribute("hidden", true), { signal });

  onPress(root, "add-result", () => edit({ add: "result" }), signal);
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
  const report = async () => {
    await lab.input({ type: "message", name: "report" });
    await save(lab, "report", fileName("report.html"));
  };
  onPress(root, "report", report, signal);
  for (const text of ["minimize", "maximize"]) {
    onPress(root, text, () => edit({ result: 0, field: "goal", text }), signal);
  }

  return ({ data, state, isLive, task }) => {
    find(root, '[data-job="report"]').ariaBusy = task?.action === "report" ? "true" : null;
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
    find(setup, ".headline").textContent = now.headline;
    find(setup, '[data-job="no-candidates"]').hidden = !now.candidates;
    remarks(data.remarks);
    drawSetup(now);
    drawRuns(now);
    // The build's frame shows the example, where the reader's own plan may be about to open.
    const mayBeReplaced = !isLive && lab.importFile && has(root, "files");
    fields.show(now, mayBeReplaced ? undefined : planId, isJustStored);
  };
}
