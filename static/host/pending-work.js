// A lab's work that outlasts one reply: an action that runs in steps, and events that wait
// for a pack. It keeps the promises of both until they are fulfilled.
/** @import {Entry} from "./queue.js" */
/** @import {Task} from "./types.js" */

export class PendingWork {
  /** The event whose action is running. @type {Entry | undefined} */
  #running;
  /** @type {Set<Entry>} */
  #deferred = new Set();
  #tickIsDue = false;
  #tick;
  #nextVisibleFrame;

  /**
   * @param {() => void} tick Asks for the next step.
   * @param {() => Promise<unknown> | undefined} nextVisibleFrame When an animation may go on.
   */
  constructor(tick, nextVisibleFrame) {
    this.#tick = tick;
    this.#nextVisibleFrame = nextVisibleFrame;
  }

  get isWaiting() {
    return this.#deferred.size > 0;
  }

  /** The events that have yet to be carried out to their end. */
  get entries() {
    return [this.#running, ...this.#deferred];
  }

  /** Another lab has taken over their promises. */
  release() {
    this.#running = undefined;
    this.#deferred.clear();
  }

  /** An action that waits for a pack looks as if it had begun. @returns {Task | undefined} */
  get waitingTask() {
    const name = [...this.#deferred].find(({ event }) => event.type === "act")?.event.name;
    if (!name) return undefined;
    return { action: String(name), done: 0, pause: 0, background: false, endless: false };
  }

  /**
   * Settles the promises that a reply fulfils, and keeps its task going.
   * @param {Entry | undefined} entry What it answers.
   * @param {Task | null} task
   * @param {Promise<void>} drawn
   */
  follow(entry, task, drawn) {
    const type = entry?.event.type;
    if (type === "tick") this.#tickIsDue = false;
    const asked = task && !task.background;
    const begins =
      asked && (type === "act" || type === "message") && entry?.event.name === task.action;
    if (!asked || begins) {
      drawn.then(this.#running?.resolve);
      this.#running = begins ? entry : undefined;
    }
    if (!begins) drawn.then(entry?.resolve);
    if (!task || this.#tickIsDue) return;
    this.#tickIsDue = true;
    if (task.endless) this.#nextVisibleFrame()?.then(this.#tick);
    else setTimeout(this.#tick, 1000 * task.pause);
  }

  /**
   * Python could not finish with an entry, which also ends what was running.
   * @param {Entry} entry
   * @returns {Entry} What to send again. That cannot be a step, so it is its cause.
   */
  interrupt(entry) {
    const running = this.#running;
    this.#running = undefined;
    if (entry.event.type !== "tick") {
      running?.resolve();
      return entry;
    }
    this.#tickIsDue = false;
    if (!running) return { ...entry, event: { type: "resume" } };
    entry.resolve();
    return running;
  }

  /**
   * Sets an entry aside until a pack has come. Later events go ahead of it.
   * @param {Entry} entry
   * @param {Promise<void>} loading
   * @returns {Promise<boolean>} Whether it is still wanted. Rejects if so, and the pack failed.
   */
  async defer(entry, loading) {
    this.#deferred.add(entry);
    const failure = await loading.catch((/** @type {Error} */ error) => error);
    const wanted = this.#deferred.delete(entry);
    if (wanted && failure) throw failure;
    return wanted;
  }

  /**
   * An action ends one that still waits for a pack, as it would end one that runs.
   * @param {Entry} entry
   * @returns {boolean} Whether that was all it meant: the second press of one button.
   */
  supersede({ event }) {
    let stops = false;
    for (const deferred of this.#deferred) {
      if (event.type !== "act" || deferred.event.type !== "act") continue;
      this.#deferred.delete(deferred);
      deferred.resolve();
      stops ||= Boolean(event.toggle) && deferred.event.name === event.name;
    }
    return stops;
  }

  /** The lab's session has gone, and its task with it. */
  abandon() {
    this.#running?.resolve();
    this.#running = undefined;
    this.#tickIsDue = false;
  }
}
