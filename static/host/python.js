// The page's side of the worker: one Python, shared by all the labs.
import { readAnswer } from "./wire.js";

/** @import {Answer, LabEvent, Manifest} from "./types.js" */

/** The site's root: this module is in `assets/<hash>/host/`. */
export const SITE = new URL("../../../", import.meta.url);

/** Fires `change` when Python has loaded further, started or failed, and `restart` on a retry. */
export const news = new EventTarget();

function spawn() {
  const url = new URL("worker.js", import.meta.url);
  // A worker's script must come from the page's origin, but it may import from anywhere.
  const stub = `data:text/javascript,${encodeURIComponent(`import ${JSON.stringify(url)}`)}`;
  return new Worker(url.origin === self.origin ? url : stub, { type: "module" });
}

/**
 * JSON has no NaN or infinity and drops `undefined`. As text, they reach Python and are refused.
 * @param {string} _key
 * @param {unknown} value
 */
function portable(_key, value) {
  if (value instanceof Float64Array || value instanceof Float32Array) return [...value];
  const lost = typeof value === "number" ? !Number.isFinite(value) : value === undefined;
  return lost || typeof value === "bigint" ? String(value) : value;
}

export class Python {
  /** The share of the runtime that has been downloaded. */
  loaded = 0;
  /** @type {Error | undefined} */
  failure;
  /** @type {Worker | undefined} */
  #worker;
  /** The worker answers in order. @type {PromiseWithResolvers<any>[]} */
  #waiting = [];

  /** @param {Manifest} manifest */
  constructor({ runtime, assets, sizes }) {
    /** @type {Promise<void>} */
    this.started = this.#expect();
    this.started.catch(() => {});
    try {
      this.#worker = spawn();
    } catch (error) {
      this.#fail(String(error));
      return;
    }
    this.#worker.onerror = (event) => this.#fail(event.message ?? "worker.js could not be loaded");
    this.#worker.onmessage = ({ data }) => {
      if ("failed" in data) this.#fail(data.failed);
      else if ("loaded" in data) {
        this.loaded = data.loaded;
        news.dispatchEvent(new Event("change"));
      } else this.#waiting.shift()?.resolve(data.answer);
    };
    const project = new URL(`${assets}/project.bin`, SITE).href;
    this.#worker.postMessage({ start: { runtime: `${SITE}${runtime}/`, project, sizes } });
  }

  #expect() {
    const next = Promise.withResolvers();
    this.#waiting.push(next);
    return next.promise;
  }

  /** @param {string} cause */
  #fail(cause) {
    this.failure ??= new Error(cause);
    this.#worker?.terminate();
    for (const { reject } of this.#waiting.splice(0)) reject(this.failure);
    news.dispatchEvent(new Event("change"));
  }

  /**
   * Call only once `started` has resolved.
   * @param {number} key Which lab the event is for.
   * @param {LabEvent} event
   * @returns {Promise<Answer>}
   */
  async ask(key, event) {
    if (this.failure) throw this.failure;
    this.#worker?.postMessage({ key, request: JSON.stringify(event, portable) });
    return readAnswer(await this.#expect());
  }
}

/** @type {Python | undefined} */
let current;

/** @param {Manifest} manifest */
export function python(manifest) {
  current ??= new Python(manifest);
  return current;
}

/** Replaces a Python that has failed. */
export function restart() {
  if (!current?.failure) return;
  current = undefined;
  news.dispatchEvent(new Event("restart"));
}
