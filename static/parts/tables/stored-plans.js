// The reader's plans in the browser's storage. `docs/data.md` has the format.
import { Shelf } from "../stored/shelf.js";
import { failureOf, read, write } from "../stored/storage.js";
import { forgetDrafts } from "./drafts.js";
import { dropStoredTable } from "./stored-table.js";

/** @import {Entry} from "../stored/shelf.js" */

const PREFIX = "gp-explainer-plan-";
/** The first format of the storage held one plan, with no name. It moves when it is first changed. */
const SINGLE = "gp-explainer-tables-plan";

/** @param {string} text @returns {{output?: unknown, runs?: unknown}} */
function fieldsOf(text) {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

/** Its id comes from its text, so that every tab gives it the same. @returns {Entry | undefined} */
function singlePlan() {
  const text = read(SINGLE);
  if (!text) return undefined;
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) >>> 0;
  const name = String(fieldsOf(text).output ?? "My plan");
  return { id: hash.toString(36), name, text, edited: 0, settings: {} };
}

class PlanShelf extends Shelf {
  /** @param {string} id */
  get(id) {
    return super.get(id) ?? [singlePlan()].find((single) => single?.id === id);
  }

  ids() {
    const single = singlePlan();
    return [...new Set([...super.ids(), ...(single ? [single.id] : [])])];
  }

  /** @param {Entry} entry */
  put(entry) {
    super.put(entry);
    // A plan cannot be had again, so it matters more than the copy of a file.
    if (failureOf(PREFIX + entry.id) === "full" && dropStoredTable()) super.put(entry);
    if (!failureOf(PREFIX + entry.id) && singlePlan()?.id === entry.id) write(SINGLE, "");
  }

  /** @param {string} id */
  remove(id) {
    super.remove(id);
    forgetDrafts(id);
    if (singlePlan()?.id === id) write(SINGLE, "");
  }
}

export const plans = new PlanShelf(PREFIX);

/** @param {Entry} entry */
export function describePlan({ text }) {
  const { runs } = fieldsOf(text);
  /** @param {any} run Its `y` is a number, or has the results by name. */
  const hasResult = (run) => [run?.y, ...Object.values(run?.y ?? {})].some(Number.isFinite);
  const count = Array.isArray(runs) ? runs.filter(hasResult).length : 0;
  return count === 1 ? "1 result" : `${count.toLocaleString("en")} results`;
}
