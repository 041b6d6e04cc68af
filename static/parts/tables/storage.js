// Keeps the reader's table, fits and plan in this browser, and says so when it cannot.
//
// Only what the reader made is written, so Reset or a link never erases it. "Forget" does.
import { find } from "../../host/text.js";
import { has, onPress } from "../dom.js";
import { askToKeep, MAY_BE_CLEARED } from "../persistence.js";

/** @import {Part, Reply} from "../../host/types.js" */

const PREFIX = "gp-explainer-tables-";
/** Controls that hold the reader's own texts, and are stored under their names. */
const OWN = ["plan", "fits", "columns", "file"];
/** The file's bytes, and which table and task were in view. */
const [CONTENT, VIEW] = ["content", "view"];

/** @param {string} name */
function read(name) {
  try {
    return localStorage.getItem(PREFIX + name) ?? "";
  } catch {
    return "";
  }
}

/**
 * @param {string} name
 * @param {string} text Nothing, to remove the entry.
 * @returns {"" | "full" | "unavailable"} Why it failed. An older entry is then gone too.
 */
function write(name, text) {
  try {
    localStorage.removeItem(PREFIX + name);
    if (text) localStorage.setItem(PREFIX + name, text);
    return "";
  } catch (error) {
    return /** @type {Error} */ (error).name === "QuotaExceededError" ? "full" : "unavailable";
  }
}

/** @type {Part} */
export function mount(root, lab, signal) {
  if (!has(root, "files")) return () => {};
  /** What each entry was last given. @type {Record<string, string>} */
  let written = Object.fromEntries([...OWN, VIEW].map((name) => [name, read(name)]));
  /** @type {Record<string, string>} */
  let failures = {};
  let damaged = "";
  /** @type {Reply | undefined} */
  let latest;
  let loaded = false;
  /** Whether the browser has agreed to keep the plan, once it has been asked. @type {boolean | undefined} */
  let isKept;

  function report() {
    const cause = failures.plan || failures[CONTENT] || failures.file || failures.fits;
    const lost = failures.plan
      ? "the plan will not be here next time. Use “Save the plan”"
      : "the table or its fit will not be here after a reload";
    const isAtRisk = written.plan && isKept === false;
    const advice = isAtRisk ? `${MAY_BE_CLEARED} Use “Save the plan” to keep it in a file.` : "";
    find(root, ".advice").textContent = failures.plan ? "" : advice;
    find(root, ".storage").textContent = cause
      ? `This browser's storage is ${cause}, so ${lost}.`
      : damaged;
  }

  async function keepPlan() {
    isKept = false; // Firefox asks the reader, who may never answer
    isKept = await askToKeep();
    report();
  }

  /** @type {(name: string, text: string) => void} */
  const store = (name, text) => {
    written[name] = text;
    failures[name] = write(name, text);
  };

  /**
   * A file's name and its bytes are written together, since another tab may have stored others.
   * @param {string} file
   */
  async function storeTable(file) {
    const key = (/** @type {string} */ text) => text.split(",")[0];
    written.file = file;
    if (key(read("file")) !== key(file) || !read(CONTENT)) {
      const content = await lab.send({ type: "file", name: "table" });
      if (written.file !== file) return; // a newer file is on its way
      store(CONTENT, content ?? "");
    }
    store("file", file);
    if (latest?.state.columns) store("columns", latest.state.columns);
    report();
  }

  /** @param {Reply} reply */
  function follow({ state: shown }) {
    // A table that the page gave must not take the place of the reader's.
    const state = shown.table ? { plan: shown.plan } : shown;
    if (!OWN.some((name) => state[name])) return;
    if (state.file && state.file !== written.file) storeTable(state.file);
    const view = state.mode && JSON.stringify({ mode: state.mode, source: state.source });
    for (const [name, text] of [...OWN.map((name) => [name, state[name]]), [VIEW, view]]) {
      if (text && text !== written[name]) store(name, text);
    }
    // A plan is small and cannot be had again, so it matters more than a copy of a file.
    if (failures.plan === "full" && read(CONTENT)) {
      write(CONTENT, "");
      failures[CONTENT] = "full";
      store("plan", state.plan);
    }
    if (state.plan && isKept === undefined) keepPlan();
    report();
  }

  /** @type {(what: string, values: object, content?: string) => Promise<unknown>} */
  const load = (what, values, content = "") =>
    lab.send({ type: "message", name: "load_stored", content: { values, content } }).catch(() => {
      damaged = `The ${what} stored in this browser is damaged or too new, and was not opened.`;
      report();
    });

  async function loadAll() {
    const { plan, fits, columns, file, view } = written;
    const content = read(CONTENT);
    if (!content) written.file = "";
    if (plan) await load("plan", { plan });
    await lab.send({ type: "set", values: {} }); // so that the opening state has come
    if (latest?.state.table) return;
    if (fits) await load("fit", { fits });
    if (file && content) await load("table", { file, columns }, content);
    // A link says what to show. Without one, the reader carries on where they were.
    const { mode, source } = latest?.state ?? {};
    const unlinked = !location.hash && mode === "fit" && source === "co2";
    if (view && unlinked) await load("view", JSON.parse(view));
  }

  loadAll()
    .catch(() => {})
    .then(() => {
      loaded = true;
      if (latest) follow(latest);
    });

  const inAnotherTab = (/** @type {StorageEvent} */ { key, newValue }) => {
    if (key !== `${PREFIX}plan` || !newValue || newValue === latest?.state.plan) return;
    loaded = false;
    written.plan = newValue;
    load("plan", { plan: newValue }).then(() => {
      loaded = true;
    });
  };
  addEventListener("storage", inAnotherTab, { signal });

  async function forget() {
    const values = { source: "co2", ...Object.fromEntries(OWN.map((name) => [name, ""])) };
    await lab.input({ type: "set", values });
    for (const name of [...OWN, CONTENT, VIEW]) write(name, "");
    [written, failures, damaged] = [{}, {}, ""];
    report();
  }
  onPress(root, "forget", forget, signal);

  return (reply) => {
    latest = reply;
    if (loaded) follow(reply);
  };
}
