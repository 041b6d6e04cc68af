// Questions that show their answer once the reader has committed to one.
import { tagOf, translatorFor } from "../host/language.js";
import { find } from "../host/text.js";
import { storageEvents } from "../parts/stored/storage.js";
import { judge, optionsOf, readAnswers, writeAnswers } from "./answers.js";
import { followMark } from "./marks.js";
import { applyPhrase, takeBack } from "./phrases.js";
import { showFigureOf } from "./reading.js";

/** @import {Answer} from "./answers.js" */

const VERDICTS = { right: "Right.", wrong: "Not quite.", revealed: "", open: "" };

/** As people type one: "−0,5", "1,000" or "45 %". @param {string} text */
function readNumber(text) {
  const plain = text.normalize("NFKC").replace("−", "-").replace(/[\s%]/g, "");
  const hasDecimalComma = (0.5).toLocaleString(document.documentElement.lang).includes(",");
  const isGrouped = !hasDecimalComma && /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain);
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
  const { question: id = "", key = "", kind } = question.dataset;
  const form = /** @type {HTMLFormElement} */ (find(question, "form"));
  const inputs = [...form.querySelectorAll("input")];
  const [verdict, details] = [find(question, ".verdict"), find(question, "details")];
  const replies = /** @type {HTMLElement[]} */ ([...verdict.querySelectorAll(":scope > span")]);
  const again = find(question, ".again");
  const showMark = kind === "mark" ? followMark(question, inputs[0]) : undefined;

  const stored = () => readAnswers()[chapter]?.[id];
  /** Meanwhile the last answer stays stored, until there is a new one. */
  let isTryingAgain = false;
  /** @type {Answer | undefined} */
  let shown;
  const show = () => {
    const answer = isTryingAgain ? undefined : stored();
    if (answer === shown) return;
    shown = answer;
    const { outcome, place } = judge(key, answer);
    const isAnswered = outcome !== "open";
    question.classList.toggle("answered", isAnswered);
    details.toggleAttribute("open", isAnswered);
    find(form, "fieldset").toggleAttribute("disabled", isAnswered);
    again.hidden = !isAnswered;
    verdict.classList.toggle("right", outcome === "right");
    find(verdict, "strong").textContent = VERDICTS[outcome];
    for (const [at, reply] of replies.entries()) reply.hidden = at !== place;
    if (showMark) return showMark(answer);
    for (const [at, input] of inputs.entries()) {
      if (kind === "number") input.value = String(answer ?? "");
      else {
        input.checked = at === answer;
        input.parentElement?.classList.toggle("right", isAnswered && optionsOf(key)[at].isRight);
      }
    }
  };

  /** @param {Answer} given Null takes nothing away from an earlier try. */
  const commit = (given) => {
    const [all, answer] = [readAnswers(), given ?? stored() ?? null];
    isTryingAgain = false;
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

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const answer = readNumber(String(new FormData(form).get("answer") ?? ""));
    if (Number.isFinite(answer) && (kind !== "mark" || question.hasAttribute("data-marked")))
      return commit(answer);
    const wanted = kind === "mark" ? "Place your mark first." : "Type a number, such as 0.5.";
    inputs[0].setCustomValidity((await translatorFor(tagOf(form)))?.text(wanted) ?? wanted);
    form.reportValidity();
  });
  form.addEventListener("input", () => inputs[0].setCustomValidity(""));
  find(details, "summary").addEventListener("click", (event) => {
    event.preventDefault();
    commit(null);
  });
  again.addEventListener("click", () => {
    isTryingAgain = true;
    const phrase = details.querySelector("a.phrase");
    if (phrase instanceof HTMLAnchorElement) takeBack(phrase);
    show();
    question.scrollIntoView({ block: "nearest" });
    inputs[0].focus({ preventScroll: true });
    showFigureOf(question);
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
