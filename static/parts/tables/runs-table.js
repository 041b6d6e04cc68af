// A plan's runs, the newest first. A run's row lasts as long as the run, so that the arrival of
// others does not disturb what is being typed in it.
import { make, tableHead } from "../dom.js";

/** @import {PlanFields} from "./plan-fields.js" */

/**
 * @typedef {{x: (number | string | null)[], y: number | null, reason: string, failed: boolean,
 *   number: number, oddities: string}} Run
 */

/**
 * @template {{inputs: {name: string}[], output: string, runs: Run[]}} Plan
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
  // The result's column stays in view, and may cover settings.
  const room = /** @type {HTMLElement} */ (table.parentElement);
  const note = make(
    "p",
    { className: "notes", hidden: true },
    "Scroll sideways for more settings.",
  );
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
   */
  function rowOf(run, names) {
    const cells = names.map((name, column) => {
      const read = () => {
        const { x = [], y, failed } = runs.get(run) ?? {};
        return [...x, failed ? "failed" : y][column];
      };
      const isResult = column === names.length - 1;
      const where = { run, column: isResult ? null : name };
      const field = fields.make(`${name}, run ${run}`, where, read);
      field.toggleAttribute("data-result", isResult);
      return make("td", {}, field);
    });
    const values = make("tr", {}, make("th", { scope: "row" }, `${run}`), ...cells, remover(run));
    const [oddities, reason] = [make("p", { className: "oddities" }), make("p")];
    const wide = make("td", { colSpan: names.length + 2 }, oddities, reason);
    const below = make("tr", { className: "reason" }, wide);
    const show = (/** @type {Run} */ now) => {
      const isAwaited = now.y === null && !now.failed;
      reason.textContent = isAwaited ? now.reason || "Fill in this run." : "";
      oddities.textContent = now.oddities;
      below.hidden = !isAwaited && !now.oddities;
      values.classList.toggle("awaited", isAwaited);
      values.classList.toggle("annotated", !below.hidden);
    };
    return { group: make("tbody", {}, values, below), show };
  }

  return (plan) => {
    const names = [...plan.inputs.map(({ name }) => name), plan.output];
    if (heading !== JSON.stringify(names)) {
      heading = JSON.stringify(names);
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
      const row = rows.get(run.number) ?? rowOf(run.number, names);
      rows.set(run.number, row);
      if (above?.nextElementSibling !== row.group) above?.after(row.group);
      row.show(run);
      above = row.group;
    }
    const isTyping = table.querySelector("input:focus");
    if (rows.size > count && !isTyping) room.scrollTo({ top: 0 });
  };
}
