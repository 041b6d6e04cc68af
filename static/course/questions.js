// Questions that show their answer once the reader has committed to one.
import { find } from "../host/text.js";
import { storageEvents } from "../parts/stored/storage.js";
import { readAnswers, writeAnswers } from "./answers.js";
import { followMark } from "./marks.js";
import { applyPhrase } from "./phrases.js";
import { showFigureOf } from "./reading.js";

/** @import {Answer} from "./answers.js" */

/** As people type one: "−0,5", "1,000" or "45 %". @param {string} text */
function readNumber(text) {
  const plain = text.replace("−", "-").replace(/[\s%]/g, "");
  const isGrouped = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain);
  return plain
    ? Number(isGrouped ? plain.replaceAll(",", "") : plain.replace(",", "."))
    : Number.NaN;
}

/**
 * @param {HTMLElement} question
 * @param {string} chapter
 * @param {AbortSignal} signal
 */
function follow(question, chapter, signal) {
  const { question: id = "", kind } = question.dataset;
  const form = /** @type {HTMLFormElement} */ (find(question, "form"));
  const inputs = [...form.querySelectorAll("input")];
  const [verdict, details] = [find(question, ".verdict"), find(question, "details")];
  const replies = /** @type {HTMLElement[]} */ ([...verdict.querySelectorAll("[data-right]")]);
  const showMark = kind === "mark" ? followMark(question, inputs[0]) : undefined;

  /** @param {number} answer */
  const replyTo = (answer) =>
    kind === "choice"
      ? replies[answer]
      : replies.find(
          ({ dataset }) => Number(dataset.low) <= answer && answer <= Number(dataset.high),
        );

  /** @type {Answer | undefined} */
  let shown;
  const show = () => {
    const answer = readAnswers()[chapter]?.[id];
    if (answer === shown) return;
    shown = answer;
    const [isAnswered, isGiven] = [answer !== undefined, typeof answer === "number"];
    const reply = isGiven ? replyTo(Number(answer)) : undefined;
    const isRight = reply?.dataset.right === "true";
    question.classList.toggle("answered", isAnswered);
    details.toggleAttribute("open", isAnswered);
    find(form, "fieldset").toggleAttribute("disabled", isAnswered);
    verdict.classList.toggle("right", isRight);
    find(verdict, "strong").textContent = isGiven ? (isRight ? "Right." : "Not quite.") : "";
    for (const each of replies) each.hidden = each !== reply;
    if (showMark) return showMark(answer);
    for (const [place, input] of inputs.entries()) {
      if (kind === "number") input.value = isGiven ? String(answer) : "";
      else {
        input.checked = place === answer;
        input.parentElement?.classList.toggle(
          "right",
          isAnswered && replies[place].dataset.right === "true",
        );
      }
    }
  };

  /** @param {Answer} answer */
  const commit = (answer) => {
    const all = readAnswers();
    writeAnswers({ ...all, [chapter]: { ...all[chapter], [id]: answer } });
    show();
    // The button has gone, so the focus moves on to what the reader should hear next.
    const next = answer === null ? find(details, "p") : verdict;
    next.tabIndex = -1;
    next.focus({ preventScroll: true });
    const phrase = details.querySelector("a.phrase");
    showFigureOf(question);
    if (phrase instanceof HTMLAnchorElement) applyPhrase(phrase);
  };

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const answer = readNumber(String(new FormData(form).get("answer") ?? ""));
    if (Number.isFinite(answer) && (kind !== "mark" || question.hasAttribute("data-marked")))
      return commit(answer);
    const wanted = kind === "mark" ? "Place your mark first." : "Type a number, such as 0.5.";
    inputs[0].setCustomValidity(wanted);
    form.reportValidity();
  });
  form.addEventListener("input", () => inputs[0].setCustomValidity(""));
  find(details, "summary").addEventListener("click", (event) => {
    event.preventDefault();
    commit(null);
  });
  storageEvents.addEventListener("change", show, { signal });
  show();
}

/** @param {AbortSignal} signal */
export function followQuestions(signal) {
  const chapter = document.querySelector(".progress")?.getAttribute("data-chapter") ?? "index.html";
  for (const question of document.querySelectorAll(".question")) {
    follow(/** @type {HTMLElement} */ (question), chapter, signal);
  }
}
