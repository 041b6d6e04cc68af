// How the reader has fared with the questions, at the end of a chapter and on the front page.
import { pageAddress } from "../host/files.js";
import { answerTo } from "../parts/code/stored-answers.js";
import { describeKeeping } from "../parts/stored/persistence.js";
import { storageEvents } from "../parts/stored/storage.js";
import { isStored, judge, readAnswers, writeAnswers } from "./answers.js";

/** @param {HTMLElement[]} elements Each with a `data-chapter` and its `data-questions`. */
function count(elements) {
  const [answers, counts] = [readAnswers(), { right: 0, wrong: 0, revealed: 0, open: 0 }];
  for (const { dataset } of elements) {
    for (const question of dataset.questions?.match(/\S+/g) ?? []) {
      const [id, key] = question.split("=");
      counts[judge(key, answers[dataset.chapter ?? ""]?.[id]).outcome]++;
    }
  }
  const seen = counts.right + counts.wrong + counts.revealed;
  return { ...counts, seen, total: seen + counts.open };
}

/** Such as "3 of 6 right, 1 wrong, 1 revealed". @param {ReturnType<typeof count>} counts */
function inWords({ right, wrong, revealed, total }) {
  if (wrong && revealed) return `${right} of ${total} right, ${wrong} wrong, ${revealed} revealed`;
  if (wrong) return `${right} of ${total} right, ${wrong} wrong`;
  if (revealed) return `${right} of ${total} right, ${revealed} revealed`;
  return `${right} of ${total} right`;
}

/** How it stands with the required exercises. @param {HTMLElement[]} elements */
function required(elements) {
  const keys = elements.flatMap(({ dataset }) => dataset.exercises?.match(/\S+/g) ?? []);
  const solved = keys.filter((key) => answerTo(key)?.solved).length;
  const words = keys.length ? `Required exercises: ${solved} of ${keys.length} solved.` : "";
  return { solved, open: keys.length - solved, words };
}

const hasBegun = (/** @type {HTMLElement} */ tally) =>
  Boolean(count([tally]).seen || required([tally]).solved);

/** @param {HTMLElement[]} tallies One for each chapter in the list of contents. */
function showTallies(tallies) {
  for (const tally of tallies) {
    const counts = count([tally]);
    const exercises = required([tally]);
    const isComplete = counts.right === counts.total && !exercises.open;
    const words = [counts.seen ? inWords(counts) : "", hasBegun(tally) ? exercises.words : ""];
    tally.replaceChildren(
      isComplete ? "✓ " : "",
      words[0],
      words.every(Boolean) ? " · " : "",
      words[1],
    );
    tally.classList.toggle("complete", isComplete);
  }
  const start = document.querySelector(".start .button");
  if (!(start instanceof HTMLElement)) return;
  const lastBegun = tallies.findLastIndex(hasBegun);
  const later = lastBegun < 0 ? [] : tallies.slice(lastBegun);
  const next = later.find((tally) => count([tally]).open || required([tally]).open);
  start.textContent = next ? String(next.dataset.onward) : "Start the course";
  start.setAttribute("href", pageAddress((next ?? start).dataset.chapter ?? "").href);
}

/** @param {AbortSignal} signal */
export function showProgress(signal) {
  const line = document.querySelector(".progress");
  const [status, button] = [line?.querySelector("span"), line?.querySelector("button")];
  if (!(line instanceof HTMLElement && status && button)) return;
  const tallies = /** @type {HTMLElement[]} */ ([...document.querySelectorAll(".tally")]);
  const counted = line.dataset.chapter ? [line] : tallies;
  const chapters = counted.map((each) => each.dataset.chapter);
  /** What Clear took away, for Undo. @type {import("./answers.js").Answers | undefined} */
  let cleared;

  const show = () => {
    showTallies(tallies);
    const counts = count(counted);
    if (counts.seen) cleared = undefined;
    const kept = describeKeeping("your answers", isStored());
    const questions = counts.seen ? `Questions: ${inWords(counts)}. ${kept}` : "";
    const said = cleared ? "Your answers are cleared." : questions;
    status.textContent = `${required(counted).words} ${said}`.trim();
    button.hidden = !said;
    button.textContent = cleared ? "Undo" : "Clear my answers";
  };
  button.addEventListener("click", () => {
    const entries = Object.entries(readAnswers());
    if (cleared) return writeAnswers({ ...readAnswers(), ...cleared });
    cleared = Object.fromEntries(entries.filter(([name]) => chapters.includes(name)));
    writeAnswers(Object.fromEntries(entries.filter(([name]) => !chapters.includes(name))));
  });
  storageEvents.addEventListener("change", show, { signal });
  show();
}
