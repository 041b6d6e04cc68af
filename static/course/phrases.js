// Phrases in a chapter that set its figure. One press of the figure's Undo takes a phrase back.
import { showFigureOf } from "./reading.js";

/** @import {LabElement} from "../host/types.js" */

/** Between a phrase's actions, in milliseconds, for the eye to follow. */
const PAUSE = 350;

/** The order that each figure is carrying out. @type {WeakMap<Element, string>} */
const orders = new WeakMap();
let presses = 0;

/** @param {Element} figure */
function forget(figure) {
  orders.delete(figure);
  for (const phrase of document.querySelectorAll(`.phrase.chosen[href="#${figure.id}"]`)) {
    phrase.classList.remove("chosen");
  }
}

const figureOf = (/** @type {HTMLAnchorElement} */ phrase) =>
  /** @type {LabElement} */ (document.getElementById(phrase.hash.slice(1)));

/** @returns {{values: object, actions: string[], restores: boolean}} */
const orderOf = (/** @type {HTMLAnchorElement} */ phrase) => JSON.parse(phrase.dataset.order ?? "");

/** So that the figure no longer gives an answer away. @param {HTMLAnchorElement} phrase */
export async function takeBack(phrase) {
  const figure = figureOf(phrase);
  forget(figure);
  const event = { type: "phrase", values: {}, restores: false, group: `phrase ${++presses}` };
  await (await figure._lab()).send(event).catch(() => {});
}

/** @param {HTMLAnchorElement} phrase */
export async function applyPhrase(phrase) {
  const [figure, { values, actions, restores }] = [figureOf(phrase), orderOf(phrase)];
  const group = `phrase ${++presses}`;
  forget(figure);
  orders.set(figure, group);
  phrase.classList.add("chosen");
  try {
    const lab = await figure._lab();
    await lab.send({ type: "phrase", values, restores, group });
    for (const [index, name] of actions.entries()) {
      if (index) await new Promise((resolve) => setTimeout(resolve, PAUSE));
      if (orders.get(figure) !== group) return;
      await lab.send({ type: "act", name, group });
    }
  } catch {
    phrase.classList.remove("chosen"); // the lab itself says what went wrong
  }
}

export function followPhrases() {
  for (const phrase of document.querySelectorAll("a.phrase")) {
    if (!(phrase instanceof HTMLAnchorElement)) continue;
    phrase.addEventListener("click", (event) => {
      event.preventDefault();
      showFigureOf(phrase);
      // On a phone, such a figure is not pinned.
      const tall = phrase.closest(".passage")?.querySelector("gp-lab[data-tall]");
      tall?.scrollIntoView({ block: "nearest" });
      applyPhrase(phrase);
    });
  }
  // Once the reader takes a figure over, it no longer shows a phrase, or goes on with one.
  for (const figure of document.querySelectorAll(".holder gp-lab")) {
    const takeOver = (/** @type {Event} */ event) => {
      const isPassing = event instanceof KeyboardEvent && ["Tab", "Shift"].includes(event.key);
      if (!isPassing) forget(figure);
    };
    figure.addEventListener("click", takeOver, { capture: true });
    figure.addEventListener("keydown", takeOver, { capture: true });
  }
}
