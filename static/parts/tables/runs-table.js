// A plan's runs, the newest first. A run's row lasts as long as the run, so that the arrival of
// others does not disturb what is being typed in it.
import { make, tableHead } from "../dom.js";

/** @import {PlanFields} from "./plan-fields.js" */

/**
 * @typedef {{x: (number | string | null)[], y: (number | null)[], reason: string,
 *   failed: boolean, awaited: boolean, best: boolean, number: number, oddities: string}} Run
 */

/**
 * The empty result to type after this one: in the same run, or in the nearest later run that is
 * awaited, or else in an earlier one. The newest run is at the top.
 * @param {HTMLElement} table
 * @param {HTMLInputElement} field
 */
export function nextResult(table, field) {
  /** @param {Element | null} row @returns {HTMLInputElement[]} */
  const resultsIn = (row) =>
    [...(row?.querySelectorAll("input") ?? [])].filter((each) => each.dataset.result);
  const own = resultsIn(field.closest("tr"));
  const rest = /^failed$/i.test(own[0].value.trim()) ? [] : own.slice(own.indexOf(field) + 1);
  const rows = [...table.querySelectorAll("tr")].filter(
    (row) => row.matches(".awaited") || row.contains(field),
  );
  const at = rows.findIndex((row) => row.contains(field));
  const others = [...rows.slice(0, at).reverse(), ...rows.slice(at + 1)].map(resultsIn);
  const untouched = others.filter(([first]) => !first.value);
  return [...rest, ...untouched.flat()].find(({ value }) => !value);
}

/**
 * @template {{inputs: {name: string}[], results: {name: string}[], runs: Run[]}} Plan
 * @param {HTMLElement} table
 * @param {PlanFields<Plan>} fields
 * @param {(run: number) => HTMLElement} remover Makes the cell with a run's ×.
 * @param {AbortSignal} signal
 * @returns {(plan: Plan) => void}
 */
export function runsTable(table, fields, remover, signal) {
  /** @type {Map<number, Run>} */
  let runs = new Map();
  /** @type {Map<number, {group: HTMLElement, show: (run: Run) => void}>} */
  const rows = new Map();
  let heading = "";
  // A single result's column stays in view, and may cover settings.
  const room = /** @type {HTMLElement} */ (table.parentElement);
  const note = make("p", { className: "notes", hidden: true }, "Scroll sideways for more columns.");
  room.before(note);
  const sizes = new ResizeObserver(() => {
    note.hidden = room.scrollWidth <= room.clientWidth + 30; // the × alone may be out of sight
  });
  for (const each of [room, table]) sizes.observe(each);
  signal.addEventListener("abort", () => {
    sizes.disconnect();
    note.remove();
  });

  /**
   * @param {number} run Its number.
   * @param {string[]} names
   * @param {number} inputs How many of them are inputs.
   */
  function rowOf(run, names, inputs) {
    const cells = names.map((name, column) => {
      const read = () => {
        const { x = [], y = [], failed } = runs.get(run) ?? {};
        return failed && column === inputs ? "failed" : [...x, ...y][column];
      };
      const where = { run, column: column === inputs ? null : name };
      const field = fields.make(`${name}, run ${run}`, where, read);
      if (column >= inputs) field.dataset.result = JSON.stringify(where);
      return make("td", {}, field);
    });
    const values = make("tr", {}, make("th", { scope: "row" }, `${run}`), ...cells, remover(run));
    const [oddities, reason] = [make("p", { className: "oddities" }), make("p")];
    const wide = make("td", { colSpan: names.length + 2 }, oddities, reason);
    const below = make("tr", { className: "reason" }, wide);
    const show = (/** @type {Run} */ now) => {
      const isAwaited = now.awaited;
      reason.textContent = isAwaited ? now.reason || "Fill in this run." : "";
      oddities.textContent = now.oddities;
      below.hidden = !isAwaited && !now.oddities;
      values.classList.toggle("awaited", isAwaited);
      values.classList.toggle("best", now.best);
      values.classList.toggle("annotated", !below.hidden);
    };
    return { group: make("tbody", {}, values, below), show };
  }

  return (plan) => {
    const names = [...plan.inputs, ...plan.results].map(({ name }) => name);
    if (heading !== JSON.stringify([names, plan.inputs.length])) {
      heading = JSON.stringify([names, plan.inputs.length]);
      table.classList.toggle("several", plan.results.length > 1);
      rows.clear();
      table.replaceChildren(tableHead(["Run", ...names]));
    }
    runs = new Map(plan.runs.map((run) => [run.number, run]));
    for (const [number, { group }] of rows) {
      if (runs.has(number)) continue;
      group.remove();
      rows.delete(number);
    }
    const count = rows.size;
    let above = table.firstElementChild;
    for (const run of plan.runs.toReversed()) {
      const row = rows.get(run.number) ?? rowOf(run.number, names, plan.inputs.length);
      rows.set(run.number, row);
      if (above?.nextElementSibling !== row.group) above?.after(row.group);
      row.show(run);
      above = row.group;
    }
    const isTyping = table.querySelector("input:focus");
    if (rows.size > count && !isTyping) room.scrollTo({ top: 0 });
  };
}
