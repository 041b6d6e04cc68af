// The fields under "Goal and bounds": a row for each result and each input, and the rules.
import { find } from "../../host/text.js";
import { make, renderer, tableHead } from "../dom.js";

/** @import {PlanFields} from "./plan-fields.js" */
/** @import {Run} from "./runs-table.js" */

/**
 * @typedef {{name: string, low: number, high: number, scale: string, values: string,
 *   listed: boolean, fixed: number | string | null}} Input
 * @typedef {{name: string, goal: string, target: number | null, low: number | null,
 *   high: number | null}} Result
 * @typedef {{inputs: Input[], results: Result[], headline: string, noisy: boolean, rules: string,
 *   candidates: number, runs: Run[]}} Plan
 */

/** @type {Record<string, [string, string][]>} */
const CHOICES = {
  goal: [
    ["", "None"],
    ["minimize", "Lowest"],
    ["maximize", "Highest"],
    ["target", "A target"],
  ],
  noisy: [
    ["true", "The results have noise"],
    ["false", "The results are exact"],
  ],
  scale: [
    ["linear", "Linear"],
    ["log", "Log"],
    ["integer", "Whole"],
    ["levels", "Listed"],
    ["category", "Category"],
  ],
};
/** @type {Record<"input" | "result", Record<string, string>>} */
const TITLES = {
  input: {
    name: "Name",
    low: "From",
    high: "To",
    values: "Values",
    scale: "Scale",
    fixed: "Fixed at",
  },
  result: { name: "Name", goal: "Goal", target: "Target", low: "At least", high: "At most" },
};
const RULES = "Such as A, B, C = 100;  A + B <= 70;  at most 2 of A, B, C";

/**
 * @param {HTMLElement} setup
 * @param {PlanFields<Plan>} fields
 * @param {(what: "input" | "result", at: number, number: number) => HTMLElement} remover
 * @returns {(plan: Plan) => void}
 */
export function planSetup(setup, fields, remover) {
  const noisy = fields.make("Noise", { field: "noisy" }, (now) => now.noisy, CHOICES.noisy);
  find(setup, ".goal .noise").replaceChildren(noisy);
  const label = "Rules for the inputs";
  const rules = fields.make(label, { field: "rules" }, (now) => now.rules);
  rules.setAttribute("placeholder", RULES);
  find(setup, ".rules").replaceChildren(make("label", {}, label, rules));

  /** @type {(kind: "input" | "result", at: number, names: string[]) => HTMLElement} */
  const row = (kind, at, names) => {
    const cells = names.map((name) => {
      if (!name) return make("td");
      const read = (/** @type {Plan} */ now) => Object(now[`${kind}s`][at])[name];
      const title = TITLES[kind][name];
      const where = { [kind]: at, field: name };
      const field = fields.make(`${title}, ${kind} ${at + 1}`, where, read, CHOICES[name]);
      if (name === "values") field.setAttribute("placeholder", "With commas between");
      return make("td", { colSpan: name === "values" ? 2 : 1 }, field);
    });
    return make("tr", {}, ...cells, remover(kind, at, at + 1));
  };

  const goals = renderer(find(setup, ".goals"), (/** @type {boolean[]} */ haveTargets) => {
    const target = (/** @type {string} */ cell) => (haveTargets.includes(true) ? [cell] : []);
    const rows = haveTargets.map((has, at) =>
      row("result", at, ["name", "goal", ...target(has ? "target" : ""), "low", "high"]),
    );
    const head = tableHead(["Result", "Goal", ...target("Target"), "At least", "At most"]);
    return [head, make("tbody", {}, ...rows)];
  });
  const bounds = renderer(find(setup, ".bounds"), (/** @type {boolean[]} */ areListed) => {
    const rows = areListed.map((isListed, at) =>
      row("input", at, ["name", ...(isListed ? ["values"] : ["low", "high"]), "scale", "fixed"]),
    );
    return [tableHead(["Input", "From", "To", "Scale", "Fixed at"]), make("tbody", {}, ...rows)];
  });

  return (plan) => {
    goals(plan.results.map(({ goal }) => goal === "target"));
    bounds(plan.inputs.map(({ listed }) => listed));
  };
}
