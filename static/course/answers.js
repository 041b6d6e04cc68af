// The reader's answers, kept in the browser. `docs/writing.md` has the format.
import { failureOf, readJson, write } from "../parts/stored/storage.js";

const KEY = "gp-explainer-progress";
const VERSION = 1;

/** A choice's place in its list, a number, or null if the question was skipped. @typedef {number | null} Answer */
/** By the chapter's file name, and then by the question's id. @typedef {Record<string, Record<string, Answer>>} Answers */

const isRecord = (/** @type {unknown} */ value) => typeof value === "object" && value !== null;

/** @returns {Answers} */
export function readAnswers() {
  const { version, chapters } = readJson(KEY) ?? {};
  const all = Object.entries(version === VERSION ? Object(chapters) : {});
  return Object.fromEntries(all.filter(([, answers]) => isRecord(answers)));
}

/** @param {Answers} chapters */
export function writeAnswers(chapters) {
  write(KEY, Object.keys(chapters).length ? JSON.stringify({ version: VERSION, chapters }) : "");
}

export const isStored = () => !failureOf(KEY);
