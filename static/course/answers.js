// The reader's answers, kept in the browser. `docs/writing.md` has the format.
const KEY = "gp-explainer-progress";
const VERSION = 1;

/** A choice's place in its list, a number, or null if the question was skipped. @typedef {number | null} Answer */
/** By the chapter's file name, and then by the question's id. @typedef {Record<string, Record<string, Answer>>} Answers */

/** Tells of every change, also of one made in another tab. */
export const changes = new EventTarget();

/** Stands in for storage where there is none, until the page is left. @type {Answers | undefined} */
let unstored;

const isRecord = (/** @type {unknown} */ value) => typeof value === "object" && value !== null;

/** @returns {Answers} */
export function readAnswers() {
  if (unstored) return unstored;
  try {
    const { version, chapters } = JSON.parse(localStorage.getItem(KEY) ?? "");
    const valid = Object.entries(chapters).filter(([, answers]) => isRecord(answers));
    return version === VERSION ? Object.fromEntries(valid) : {};
  } catch {
    return {};
  }
}

/** @param {Answers} chapters */
export function writeAnswers(chapters) {
  try {
    if (!Object.keys(chapters).length) localStorage.removeItem(KEY);
    else localStorage.setItem(KEY, JSON.stringify({ version: VERSION, chapters }));
    unstored = undefined;
  } catch {
    unstored = chapters;
  }
  changes.dispatchEvent(new Event("change"));
}

export const isStored = () => !unstored;

addEventListener("storage", () => changes.dispatchEvent(new Event("change")));
addEventListener(
  "pageshow",
  (event) => event.persisted && changes.dispatchEvent(new Event("change")),
);
