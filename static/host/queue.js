// The events that a lab has yet to send. Only the latest event of a gesture is kept, so events
// cannot pile up behind a slow frame; nothing else is ever dropped.
/** @import {LabEvent} from "./types.js" */

/** @typedef {{event: LabEvent} & PromiseWithResolvers<string | void>} Entry */

let gestures = 0;

/** A number that marks the events of one drag or slide. */
export const newGesture = () => ++gestures;

export class Queue {
  /** @type {Entry[]} */
  #entries = [];

  get length() {
    return this.#entries.length;
  }

  get entries() {
    return [...this.#entries];
  }

  /** @param {LabEvent} event */
  add(event) {
    const last = this.#entries.at(-1);
    if (event.gesture && last?.event.gesture === event.gesture) {
      last.event = event;
      return last.promise;
    }
    /** @type {Entry} */
    const entry = { event, ...Promise.withResolvers() };
    this.#entries.push(entry);
    return entry.promise;
  }

  take() {
    return this.#entries.shift();
  }

  /** @param {Entry} entry */
  putBack(entry) {
    this.#entries.unshift(entry);
  }

  /** @param {Entry} entry */
  putLast(entry) {
    this.#entries.push(entry);
  }

  /** Whether a value or the press of a button is still to be sent. */
  get hasChanges() {
    return this.#entries.some(
      ({ event }) => event.type === "act" || Object.keys(Object(event.values)).length > 0,
    );
  }

  /** Whether a value for this control is still to be sent. @param {string} name */
  sets(name) {
    return this.#entries.some(({ event }) => name in Object(event.values));
  }
}
