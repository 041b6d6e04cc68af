// A chapter's exercises. Each is a fold, whose lab is made when the reader first opens it.
import { answerTo } from "../parts/code/stored-answers.js";
import { storageEvents } from "../parts/stored/storage.js";

/** @param {HTMLElement} fold */
function addLab(fold) {
  if (fold.querySelector("gp-lab")) return;
  const { lab: id = "", task, sheet } = fold.dataset;
  const lab = /** @type {import("../host/types.js").LabElement} */ (
    document.createElement("gp-lab")
  );
  const attributes = { lab: id, controls: "undo redo", ...(task ? { task } : {}) };
  for (const [name, value] of Object.entries(attributes)) lab.setAttribute(name, value);
  lab.toggleAttribute("data-in-fold", true);
  if (sheet) lab._carryOn({ state: { sheet }, events: [] });
  fold.append(lab);
}

/**
 * An open exercise takes the figures' column. The figure of the text above it fades, and that of
 * the text below it keeps clear of it.
 */
function avoidOverlap() {
  const open = [...document.querySelectorAll(".exercise[open]")];
  for (const figure of document.querySelectorAll(".holder > figure")) {
    if (!(figure instanceof HTMLElement)) continue;
    figure.style.top = "";
    const { top, bottom } = figure.getBoundingClientRect();
    const cover = open.find((fold) => {
      const box = fold.getBoundingClientRect();
      return box.top < bottom - 40 && box.bottom > top;
    });
    const isBelow = Boolean(
      cover && cover.compareDocumentPosition(figure) & Node.DOCUMENT_POSITION_FOLLOWING,
    );
    figure.classList.toggle("covered", Boolean(cover) && !isBelow);
    if (cover && isBelow) figure.style.top = `${cover.getBoundingClientRect().bottom + 16}px`;
  }
}

/** @param {AbortSignal} signal */
export function followExercises(signal) {
  const folds = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("details.exercise")]);
  const showSolved = () => {
    for (const fold of folds) {
      fold.classList.toggle("solved", Boolean(answerTo(fold.dataset.key ?? "")?.solved));
    }
  };
  for (const fold of folds) {
    /** Back opens a fold too, but has a scroll position of its own. */
    let wasClicked = false;
    fold.querySelector("summary")?.addEventListener("click", () => {
      wasClicked = true;
    });
    fold.addEventListener("toggle", () => {
      if (fold.hasAttribute("open")) addLab(fold);
      if (fold.hasAttribute("open") && wasClicked) fold.scrollIntoView({ block: "nearest" });
      avoidOverlap();
    });
    if (fold.hasAttribute("open")) addLab(fold);
  }
  const followScroll = () => document.querySelector(".exercise[open]") && avoidOverlap();
  addEventListener("scroll", followScroll, { passive: true, signal });
  storageEvents.addEventListener("change", showSolved, { signal });
  showSolved();
}
