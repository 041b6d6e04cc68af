// What has been typed into a plan's fields, from the first keystroke until the plan holds it.
import { readJson, write } from "../stored/storage.js";

const PREFIX = "gp-explainer-typed-";

/** @param {string} plan Its id. */
export const forgetDrafts = (plan) => write(PREFIX + plan, "");

export class Drafts {
  /** By the plan's id, for a figure that stores nothing. @type {Map<string, object> | undefined} */
  #memory;

  /** @param {boolean} areStored */
  constructor(areStored) {
    this.#memory = areStored ? undefined : new Map();
  }

  /** @param {string} plan @returns {Record<string, string>} Texts, by their fields' places as JSON. */
  of(plan) {
    return { ...(this.#memory ? this.#memory.get(plan) : readJson(PREFIX + plan)) };
  }

  /**
   * @param {string} plan
   * @param {string} place
   * @param {string | undefined} text None, once the plan holds it or the reader has given it up.
   */
  set(plan, place, text) {
    const { [place]: _, ...texts } = this.of(plan);
    if (text !== undefined) texts[place] = text;
    if (this.#memory) this.#memory.set(plan, texts);
    else write(PREFIX + plan, Object.keys(texts).length ? JSON.stringify(texts) : "");
  }
}
