// A chapter's exercises. Each is a fold, whose lab is made when the reader first opens it.
import { readWork, workEvents } from "../parts/stored-work.js";

/** @param {HTMLElement} fold */
function addLab(fold) {
  if (fold.querySelector("gp-lab")) return;
  const { lab: id = "", task, solution } = fold.dataset;
  const lab = /** @type {import("../host/types.js").LabElement} */ (
    document.createElement("gp-lab")
  );
  const attributes = { lab: id, controls: "undo", ...(task ? { task } : {}) };
  for (const [name, value] of Object.entries(attributes)) lab.setAttribute(name, value);
  if (solution) lab._carryOn({ state: { solution }, events: [] });
  fold.append(lab);
}

/** A figure that is half hidden would be a distraction. */
function hideCoveredFigures() {
  const open = [...document.querySelectorAll(".exercise[open]")];
  for (const figure of document.querySelectorAll(".holder > figure")) {
    const isCovered = open.some((fold) => {
      const [one, other] = [fold.getBoundingClientRect(), figure.getBoundingClientRect()];
      return one.top < other.bottom - 40 && one.bottom > other.top;
    });
    figure.classList.toggle("covered", isCovered);
  }
}

/** @param {AbortSignal} signal */
export function followExercises(signal) {
  const folds = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("details.exercise")]);
  const showSolved = () => {
    const work = readWork();
    for (const fold of folds) {
      fold.classList.toggle("solved", Boolean(work[fold.dataset.key ?? ""]?.solved));
    }
  };
  for (const fold of folds) {
    fold.addEventListener("toggle", () => {
      if (fold.hasAttribute("open")) {
        addLab(fold);
        fold.scrollIntoView({ block: "nearest" });
      }
      hideCoveredFigures();
    });
  }
  if (folds.length) addEventListener("scroll", hideCoveredFigures, { passive: true, signal });
  workEvents.addEventListener("change", showSolved, { signal });
  showSolved();
}
