// The parts of a lab that keep the reader's work in the browser's storage.
//
// They see each reply before it is drawn, and may put events of their own before any other. So no
// edit is ever made to a stale copy, or to an example that stands where the reader's work belongs.
/** @import {Answer, Ask, Keeper, LabEvent, Reply} from "./types.js" */

export class Keepers {
  /** @type {Keeper[]} */
  #all = [];
  #turns = Promise.resolve();

  /** @param {Keeper} keeper */
  add(keeper) {
    this.#all.push(keeper);
  }

  /**
   * Stores what a reply has edited, and gives Python any stored work that it now lacks.
   * @param {Reply} reply
   * @param {(event: LabEvent) => Promise<Answer>} askPython
   * @returns {Promise<Reply>} The one to draw.
   */
  async follow(reply, askPython) {
    for (const keeper of this.#all) keeper.follow(reply);
    const later = await this.catchUp(askPython);
    return later ? { ...later, ignored: reply.ignored, remark: reply.remark } : reply;
  }

  /**
   * @param {(event: LabEvent) => Promise<Answer>} askPython
   * @returns {Promise<Reply | undefined>} Python's last reply, if it had to be told anything.
   */
  async catchUp(askPython) {
    /** @type {Reply | undefined} */
    let latest;
    await this.#takeTurns(async (event) => {
      const answer = await askPython(event);
      if ("text" in answer) return answer.text;
      if ("declined" in answer) throw new RangeError(answer.declined);
      if (!("state" in answer)) throw new Error(Object.values(answer)[0]);
      latest = answer;
      for (const keeper of this.#all) keeper.follow(answer);
    });
    return latest;
  }

  /**
   * For a host whose frames come by themselves, as a notebook's do.
   * @param {Reply} frame
   * @param {Ask} send
   */
  followFrame(frame, send) {
    for (const keeper of this.#all) keeper.follow(frame);
    this.#turns = this.#turns.then(() => this.#takeTurns(send));
  }

  /** @param {Ask} ask */
  async #takeTurns(ask) {
    for (const keeper of this.#all) await keeper.catchUp(ask);
  }

  /** A state without what the storage will give back. @param {Reply["state"]} state */
  withoutStored(state) {
    return this.#all.reduce((rest, keeper) => keeper.withoutStored(rest), state);
  }
}
