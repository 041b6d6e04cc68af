// A Python of one lab's own, for code that the reader has written.
//
// Its worker starts from a `data:` URL, so its origin is opaque: it has no page, and can open none
// of the site's storage or caches. No service worker serves it, so the page hands it every file.
// The reader's code could forge its replies, so nothing in a reply is ever treated as HTML.
import { download } from "../download.js";
import { bundle, fileAddress, fileSource, SITE } from "../files.js";
import { Python, pythonEvents, workerFromText } from "./python.js";

/** @import {Answer, LabEvent, Source} from "../types.js" */

/** These are in seconds, for one event. */
const [SLOW, TIME_LIMIT] = [0.4, 10];

async function spawn() {
  const name = "worker.js";
  if (bundle) return workerFromText(bundle.text(name));
  return workerFromText(await download(name, (got) => got.text(), fetch(fileAddress(name))));
}

/** @param {string} name @returns {Promise<Source>} */
async function bytesOf(name) {
  if (bundle) return fileSource(name);
  // A script's bytes would need `data:` in the `script-src` of a page that embeds the lab.
  if (name.endsWith(".js") && new URL(SITE).origin !== self.origin) return fileSource(name);
  return { name, from: await download(name, (got) => got.arrayBuffer(), fetch(fileAddress(name))) };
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

  /**
   * @param {number} key
   * @param {LabEvent} event
   * @returns {Promise<Answer>}
   */
  async ask(key, event) {
    const announceSlow = (/** @type {boolean} */ isSlow) => {
      if (this.isSlow === isSlow) return;
      this.isSlow = isSlow;
      pythonEvents.dispatchEvent(new Event("change"));
    };
    const late = `The code was stopped after ${TIME_LIMIT} seconds. Does a loop never end?`;
    // Opening may be slow on a busy machine, and a lab that is stopped then could not recover.
    const canBeStopped = event.type !== "open";
    const timers = [
      setTimeout(announceSlow, 1000 * SLOW, canBeStopped),
      setTimeout(() => this.stop(new Stopped(late)), 1000 * TIME_LIMIT),
    ];
    const answer = await super.ask(key, event).finally(() => {
      timers.forEach(clearTimeout);
      announceSlow(false);
    });
    if (!("needs" in answer) || answer.needs !== "rest") return answer;
    // No other event goes ahead meanwhile, or Run might run code that came after the press.
    const failure = await this.load("rest").catch((/** @type {Error} */ error) => error);
    return failure ? { fault: failure.message } : this.ask(key, event);
  }
}
