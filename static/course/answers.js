// The reader's answers, kept in the browser. `docs/writing.md` has the format.
import { failureOf, readJson, write } from "../parts/stored/storage.js";

const KEY = "gp-explainer-progress";
const VERSION = 1;

/** A choice's place in its list, a number, or null if it was only revealed. @typedef {number | null} Answer */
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

/**
 * A question's options, each as the range of answers that it stands for.
 * @param {string} key As `_site/text/questions.py` writes it.
 */
export const optionsOf = (key) =>
  key.split(",").map((option) => {
    const [low, high, right] = option.split(":").map(Number);
    return { low, high, isRight: Boolean(right) };
  });

/**
 * @param {string} key
 * @param {Answer | undefined} answer
 * @returns {{outcome: "right" | "wrong" | "revealed" | "open", place: number}} The place is that
 *   of the first option that holds the answer, or −1.
 */
export function judge(key, answer) {
  if (typeof answer !== "number") {
    return { outcome: answer === undefined ? "open" : "revealed", place: -1 };
  }
  const options = optionsOf(key);
  const place = options.findIndex(({ low, high }) => low <= answer && answer <= high);
  return { outcome: options[place]?.isRight ? "right" : "wrong", place };
}

export const isStored = () => !failureOf(KEY);
