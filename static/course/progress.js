// How the reader has fared with the questions, at the end of a chapter and on the front page.
import { pageAddress } from "../host/files.js";
import { describeKeeping } from "../parts/stored/persistence.js";
import { storageEvents } from "../parts/stored/storage.js";
import { isStored, judge, readAnswers, writeAnswers } from "./answers.js";

/** @param {HTMLElement[]} elements Each with a `data-chapter` and its `data-questions`. */
function count(elements) {
  const [answers, counts] = [readAnswers(), { right: 0, wrong: 0, revealed: 0, open: 0 }];
  for (const { dataset } of elements) {
    for (const question of dataset.questions?.split(" ") ?? []) {
      const [id, key] = question.split("=");
      counts[judge(key, answers[dataset.chapter ?? ""]?.[id]).outcome]++;
    }
  }
  const seen = counts.right + counts.wrong + counts.revealed;
  return { ...counts, seen, total: seen + counts.open };
}

/** Such as "3 of 6 right, 1 wrong, 1 revealed". @param {ReturnType<typeof count>} counts */
function inWords({ right, wrong, revealed, total }) {
  const parts = [wrong && `${wrong} wrong`, revealed && `${revealed} revealed`];
  return [`${right} of ${total} right`, ...parts.filter(Boolean)].join(", ");
}

/** @param {HTMLElement[]} tallies One for each chapter in the list of contents. */
function showTallies(tallies) {
  for (const tally of tallies) {
    const counts = count([tally]);
    const isComplete = counts.right === counts.total;
    tally.textContent = counts.seen ? `${isComplete ? "✓ " : ""}${inWords(counts)}` : "";
    tally.classList.toggle("complete", isComplete);
  }
  const start = document.querySelector(".start .button");
  if (!(start instanceof HTMLElement)) return;
  const lastBegun = tallies.findLastIndex((tally) => count([tally]).seen);
  const later = lastBegun < 0 ? [] : tallies.slice(lastBegun);
  const next = later.find((tally) => count([tally]).open);
  start.textContent = next ? `Go on with ${next.dataset.name}` : "Start the course";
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
    status.textContent = counts.seen ? `Questions: ${inWords(counts)}. ${kept}` : "";
    if (cleared) status.textContent = "Your answers are cleared.";
    button.hidden = !status.textContent;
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
