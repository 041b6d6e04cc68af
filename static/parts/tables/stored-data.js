// Keeps the reader's plans and their table in this browser, and says so when it cannot.
import { find } from "../../host/text.js";
import { confirmDeletion } from "../dialogs.js";
import { has, onPress } from "../dom.js";
import { askToKeep, describeKeeping, MAY_BE_CLEARED } from "../stored/persistence.js";
import { storeOn, UNSAVED } from "../stored/shelf.js";
import { listShelf } from "../stored/shelf-list.js";
import { storageEvents } from "../stored/storage.js";
import { WorkKeeper } from "../stored/work-keeper.js";
import { forgetDrafts } from "./drafts.js";
import { describePlan, plans } from "./stored-plans.js";
import { forgetTable, TableKeeper, tableFailure } from "./stored-table.js";

/** @import {Listener, Part} from "../../host/types.js" */

/**
 * @param {ShadowRoot} root
 * @param {Listener} lab
 */
async function forgetAll(root, lab) {
  const count = plans.all().length;
  const yours = count === 1 ? "your plan" : `all ${count} of your plans`;
  const lost = `${count ? `${yours}, ` : ""}your table and its fits`;
  const loss = `This deletes ${lost} from this browser. Undo cannot bring them back.`;
  if (!(await confirmDeletion(find(root, ".intake"), "Forget your data?", loss))) return;
  await lab.input({ type: "act", name: "stop" });
  for (const id of plans.ids()) plans.remove(id);
  forgetDrafts(UNSAVED);
  forgetTable();
  const values = { source: "co2", file: "", columns: "", fits: "", plan: "" };
  lab.input({ type: "recall", values, forget: true });
}

/** @type {Part} */
export function mount(root, lab, signal) {
  if (!has(root, "files")) return () => {};
  let [refusal, deletion] = ["", ""];
  /** Whether the browser has agreed to keep the plans, once it has been asked. @type {boolean | undefined} */
  let isKept;

  function report() {
    const ids = plans.ids();
    const planFailure = ids.map((id) => plans.failureOf(id)).find(Boolean);
    const cause = planFailure || tableFailure();
    const loss = planFailure
      ? `This browser's storage is ${cause}, so your latest changes will not be here next time. Use “Save the plan”.`
      : `This browser's storage is ${cause}, so the table or its fit will not be here after a reload.`;
    find(root, ".storage").textContent = cause ? loss : deletion || refusal;
    find(root, ".shelf .notice").textContent = describeKeeping("your plans", !planFailure);
    const isAtRisk = ids.length && !planFailure && isKept === false;
    const advice = `${MAY_BE_CLEARED} Use “Save the plan” to keep it in a file.`;
    find(root, ".advice").textContent = isAtRisk ? advice : "";
  }
  storageEvents.addEventListener("change", report, { signal });
  report();

  async function askToKeepPlans() {
    isKept = false; // Firefox asks the reader, who may never answer
    report();
    isKept = await askToKeep();
    report();
  }

  /** @param {string} what */
  function refused(what) {
    refusal = `The stored ${what} is damaged or too new, and was not opened.`;
    report();
  }

  const store = storeOn(plans, {
    control: "plan",
    nameFor: ({ data }) => data.plan_name ?? "New plan",
    settingsOf: () => ({}),
    example: () => ({ plan: "" }),
    resumes: () => true,
    onRefusal: ({ name }) => refused(`plan “${name}”`),
  });
  new WorkKeeper(store, lab, signal);
  new TableKeeper(lab, signal, refused);
  const unsaved = "This one joins them when you change it";
  const wording = { extension: "json", describe: describePlan, unsaved };
  const drawList = listShelf(find(root, ".shelf"), plans, wording, lab, signal);
  onPress(root, "example", () => lab.input({ type: "set", values: { saved_as: UNSAVED } }), signal);
  onPress(root, "forget", () => forgetAll(root, lab), signal);

  let open = "";
  return (reply) => {
    drawList(reply);
    if (open !== reply.state.saved_as) {
      const wasDeleted = open && open !== UNSAVED && !plans.get(open) && !reply.state.plan;
      deletion = wasDeleted ? "That plan has been deleted, so this is the example." : "";
      open = reply.state.saved_as;
      report();
    }
    if (reply.state.plan && isKept === undefined) askToKeepPlans();
  };
}
