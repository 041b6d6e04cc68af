// How many questions have been answered, at the end of a chapter and on the front page.
import { pageAddress } from "../host/files.js";
import { describeKeeping } from "../parts/stored/persistence.js";
import { storageEvents } from "../parts/stored/storage.js";
import { isStored, readAnswers, writeAnswers } from "./answers.js";

/** @param {HTMLElement} element With the `data-chapter` and the `data-questions` to count. */
function count({ dataset: { chapter = "", questions = "" } }) {
  const [given, all] = [readAnswers()[chapter] ?? {}, questions.split(" ")];
  return { answered: all.filter((id) => id in given).length, total: all.length };
}

/** @param {HTMLElement[]} tallies One for each chapter in the list of contents. */
function showTallies(tallies) {
  for (const tally of tallies) {
    const { answered, total } = count(tally);
    const isComplete = answered === total;
    tally.textContent = answered ? `${isComplete ? "✓ " : ""}${answered} of ${total} answered` : "";
    tally.classList.toggle("complete", isComplete);
  }
  const start = document.querySelector(".start .button");
  if (!(start instanceof HTMLElement)) return;
  const begun = tallies.some((tally) => count(tally).answered);
  const lastBegun = tallies.findLastIndex((tally) => count(tally).answered);
  const isUnfinished = (/** @type {HTMLElement} */ each) =>
    count(each).answered < count(each).total;
  const next = begun ? tallies.slice(lastBegun).find(isUnfinished) : undefined;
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
    const sum = (/** @type {"answered" | "total"} */ name) =>
      counted.reduce((total, each) => total + count(each)[name], 0);
    if (sum("answered")) cleared = undefined;
    const kept = describeKeeping("your answers", isStored());
    const said = `You have answered ${sum("answered")} of ${sum("total")} questions. ${kept}`;
    status.textContent = sum("answered") ? said : "";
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
