// The reader's answers to the exercises, kept in the browser. `docs/python.md` has the format.
import { failureOf, readJson, write } from "../stored/storage.js";

const KEY = "gp-explainer-exercises";
const VERSION = 1;

/** @typedef {{code: string, solved: boolean}} Answer */

/** @returns {Record<string, Answer>} By the exercise's key. */
export function readAnswers() {
  const { version, exercises } = readJson(KEY) ?? {};
  const all = Object.entries(version === VERSION ? Object(exercises) : {});
  return Object.fromEntries(all.filter(([, answer]) => typeof answer?.code === "string"));
}

/**
 * Exercises that begin alike are told apart by what follows a slash in their keys. An answer under
 * the bare key could be to any of them, so it shows in each, unticked, until that one has its own.
 * @param {string} key
 * @returns {Answer | undefined}
 */
export function answerTo(key) {
  const answers = readAnswers();
  const shared = answers[key.split("/")[0]];
  return answers[key] ?? (shared && { code: shared.code, solved: false });
}

/**
 * @param {string} key
 * @param {Answer} answer
 */
export function storeAnswer(key, answer) {
  write(KEY, JSON.stringify({ version: VERSION, exercises: { ...readAnswers(), [key]: answer } }));
}

export const areAnswersStored = () => !failureOf(KEY);
