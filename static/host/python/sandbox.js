// A Python of one lab's own, for code that the reader has written.
//
// Its worker starts from a `data:` URL, so its origin is opaque: it has no page, and can open none
// of the site's storage or caches. No service worker serves it, so the page hands it every file.
// The reader's code could forge its replies, so nothing in a reply is ever treated as HTML.
import { counted, download } from "../download.js";
import { bundle, fileAddress, fileSource, SITE } from "../files.js";
import { Python, pythonEvents, workerFromText } from "./python.js";

/** @import {Answer, LabEvent, Source} from "../types.js" */

/** The packs that the reader's own imports ask for. A lab waits for them, with no time limit. */
const IMPORTED = ["rest", "scipy-ready", "scipy-other"];

/** These are in seconds, for one event. */
const [SLOW, TIME_LIMIT] = [0.4, 10];

async function spawn() {
  const name = "worker.js";
  if (bundle) return workerFromText(bundle.text(name));
  return workerFromText(await download(name, (got) => got.text(), fetch(fileAddress(name))));
}

/**
 * @param {string} name
 * @param {import("./python.js").Watcher} [watcher]
 * @returns {Promise<Source>}
 */
async function bytesOf(name, watcher) {
  if (bundle) return fileSource(name);
  // A script's bytes would need `data:` in the `script-src` of a page that embeds the lab.
  if (name.endsWith(".js") && new URL(SITE).origin !== self.origin) return fileSource(name);
  let received = 0;
  const count = (/** @type {number} */ bytes) => {
    received += bytes;
    watcher?.report(received);
  };
  const request = fetch(fileAddress(name), { signal: watcher?.signal });
  const read = (/** @type {Response} */ got) => new Response(counted(got, count)).arrayBuffer();
  return { name, from: await download(name, read, request) };
}

/** Why a sandbox was ended on purpose, in words for the reader. */
class Stopped extends Error {}

export class Sandbox extends Python {
  /** Whether the present event has taken long enough to offer Stop. */
  isSlow = false;

  constructor() {
    super({ spawn, source: bytesOf, isSandbox: true });
  }

  /** What to tell the reader, once it has failed in the middle of an event. */
  get failureMessage() {
    const cause =
      this.failure instanceof Stopped
        ? this.failure.message
        : "The code crashed its Python, perhaps by running out of memory.";
    return `${cause} Nothing that you wrote is lost.`;
  }

  interrupt() {
    this.stop(new Stopped("You stopped the code."));
  }

  /** @param {boolean} isSlow */
  #announceSlow(isSlow) {
    if (this.isSlow === isSlow) return;
    this.isSlow = isSlow;
    pythonEvents.dispatchEvent(new Event("change"));
  }

  /**
   * @param {number} key
   * @param {LabEvent} event
   * @returns {Promise<Answer>}
   */
  async ask(key, event) {
    const late = `The code was stopped after ${TIME_LIMIT} seconds. Does a loop never end?`;
    // Opening may be slow on a busy machine, and a lab that is stopped then could not recover.
    const canBeStopped = event.type !== "open";
    const timers = [
      setTimeout(() => this.#announceSlow(canBeStopped), 1000 * SLOW),
      setTimeout(() => this.stop(new Stopped(late)), 1000 * TIME_LIMIT),
    ];
    const answer = await super.ask(key, event).finally(() => {
      timers.forEach(clearTimeout);
      this.#announceSlow(false);
    });
    // A step of long work cannot be asked for twice, so the host begins that work again.
    const isStep = event.type === "tick";
    if (!("needs" in answer) || !IMPORTED.includes(answer.needs) || isStep) return answer;
    // No other event goes ahead meanwhile, or Run might run code that came after the press.
    this.#announceSlow(canBeStopped);
    const failure = await this.load(answer.needs).catch((/** @type {Error} */ error) => error);
    this.#announceSlow(false);
    if (this.failure) throw this.failure;
    return failure ? { fault: failure.message } : this.ask(key, event);
  }
}
