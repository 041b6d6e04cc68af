// The page's side of the worker: one Python, shared by all the labs.
import { readAnswer } from "../codec.js";
import { bundle, fileAddress, fileSource, manifest, SITE } from "../files.js";

/** @import {Answer, LabEvent, Pack, Source} from "../types.js" */

/** Fires `change` when Python has loaded further, started or failed, and `restart` on a retry. */
export const pythonEvents = new EventTarget();

/** @param {string} text */
export const workerFromText = (text) =>
  new Worker(`data:text/javascript,${encodeURIComponent(text)}`, { type: "module" });

async function spawn() {
  if (bundle) return workerFromText(bundle.text("worker.js"));
  const url = new URL(fileAddress("worker.js"));
  // A worker's script must come from the page's origin, but it may import from anywhere.
  if (url.origin !== self.origin) return workerFromText(`import ${JSON.stringify(url)}`);
  return new Worker(url, { type: "module" });
}

/**
 * JSON has no NaN or infinity and drops `undefined`. As text, they reach Python and are refused.
 * @param {string} _key
 * @param {unknown} value
 */
function jsonReplacer(_key, value) {
  if (value instanceof Float64Array || value instanceof Float32Array) return [...value];
  const lost = typeof value === "number" ? !Number.isFinite(value) : value === undefined;
  return lost || typeof value === "bigint" ? String(value) : value;
}

/** A first visit keeps the site for use offline, but none of its packs. */
function offlineAdvice() {
  const canSave = document.querySelector(".offline:not([hidden]) > :last-child:not([hidden])");
  return SITE && canSave ? ". It works without a network only after “Save for offline”" : "";
}

/**
 * Follows a download that the page makes itself.
 * @typedef {{report: (bytesSoFar: number) => void, signal: AbortSignal}} Watcher
 */

/**
 * How a Python gets its worker and its files. A sandbox gives its own functions.
 * @type {{
 *   spawn: () => Promise<Worker>,
 *   source: (name: string, watcher?: Watcher) => Promise<Source>,
 *   isSandbox: boolean,
 * }}
 */
const SHARED = { spawn, source: fileSource, isSandbox: false };

export class Python {
  /** What is being fetched, and the share of it that has come. */
  loading = /** @type {{label: string, share: number} | null} */ (null);
  /** @type {Error | undefined} */
  failure;
  /** @type {Worker | undefined} */
  #worker;
  #requests = 0;
  /** @type {Map<number, {label: string} & PromiseWithResolvers<any>>} */
  #waiting = new Map();
  /** @type {Map<string, Promise<void>>} */
  #packs = new Map();

  #ended = new AbortController();
  #origin;

  /** @param {typeof SHARED} origin */
  constructor(origin = SHARED) {
    this.#origin = origin;
    /** @type {Promise<void>} */
    this.started = this.#start();
    this.started.catch((error) => this.#fail(error.message));
  }

  async #start() {
    const { spawn, source, isSandbox } = this.#origin;
    const worker = await spawn();
    if (this.failure) worker.terminate();
    worker.onerror = (event) => this.#fail(event.message ?? "worker.js could not be loaded");
    worker.onmessage = ({ data }) => this.#receive(Object(data));
    this.#worker = worker;
    const names = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "start.bin"];
    const files = [...names.map((name) => `runtime/${name}`), "project.bin"];
    const [loader, glue, wasm, ...packs] = await Promise.all(files.map((file) => source(file)));
    const rest = isSandbox ? null : await source("runtime/rest.bin");
    const size = [wasm, ...packs].reduce((sum, { name }) => sum + manifest.sizes[name], 0);
    const request = { loader, glue, wasm, packs, rest, size, isSandbox };
    await this.#request("start", request, "Starting Python");
  }

  /** Ends it, and frees its memory. */
  stop(cause = new Error("the site has been updated")) {
    this.failure ??= cause;
    this.#fail(cause.message);
  }

  /**
   * @param {string} job One of the worker's.
   * @param {object} request
   * @param {string} [label] What to tell the reader meanwhile.
   */
  #request(job, request, label = "") {
    if (this.failure) return Promise.reject(this.failure);
    const [id, answer] = [++this.#requests, Promise.withResolvers()];
    this.#waiting.set(id, { label, ...answer });
    this.#worker?.postMessage({ id, job, request });
    if (label) this.#announce({ label, share: 0 });
    return answer.promise;
  }

  /** @param {{id: number, loaded?: number, failed?: string, result?: ArrayBuffer}} message */
  #receive({ id, loaded, failed, result }) {
    const request = this.#waiting.get(id);
    if (!request) return;
    if (loaded !== undefined) return this.#announce({ label: request.label, share: loaded });
    this.#waiting.delete(id);
    if (failed === undefined) request.resolve(result);
    else request.reject(new Error(failed));
    if (request.label) this.#announce(null);
  }

  /** @param {Python["loading"]} loading */
  #announce(loading) {
    this.loading = loading;
    // Not at once: a listener that asked for the page's Python now, in its constructor, would
    // start another.
    queueMicrotask(() => pythonEvents.dispatchEvent(new Event("change")));
  }

  /** @param {string} cause */
  #fail(cause) {
    this.failure ??= new Error(cause);
    this.#worker?.terminate();
    this.#ended.abort();
    for (const { reject } of this.#waiting.values()) reject(this.failure);
    this.#waiting.clear();
    this.#announce(null);
  }

  /** @param {Pack} pack */
  async #fetchAndImport({ label, holds, imports, file, xz }) {
    if (!file) return this.#request("load", { imports }, `Starting ${label}`);
    const [fetching, size] = [`Fetching ${label}`, manifest.sizes[file]];
    /** @type {Watcher} */
    const watcher = {
      report: (received) => this.#announce({ label: fetching, share: received / size }),
      signal: this.#ended.signal,
    };
    watcher.report(0);
    const source = await this.#origin.source(file, watcher).finally(() => this.#announce(null));
    if (!source.from) {
      throw new Error(`the single file leaves that out${holds ? `: ${holds}` : ""}`);
    }
    await this.#request("load", { source, size, xz, imports }, fetching);
  }

  /**
   * Fetches and imports a pack, once. Python works on whether or not that succeeds.
   * @param {string} name
   * @returns {Promise<void>}
   */
  load(name) {
    const pack = manifest.packs[name];
    const loadInOrder = async () => {
      for (const earlier of pack.after ?? []) await this.load(earlier);
      await this.#fetchAndImport(pack).catch((error) => {
        throw new Error(`This needs ${pack.label}, but ${error.message}${offlineAdvice()}`);
      });
    };
    const loaded =
      this.#packs.get(name) ??
      loadInOrder().catch((error) => {
        this.#packs.delete(name);
        throw error;
      });
    this.#packs.set(name, loaded);
    return loaded;
  }

  /**
   * Call only once `started` has resolved.
   * @param {number} key Which lab the event is for.
   * @param {LabEvent} event
   * @returns {Promise<Answer>}
   */
  async ask(key, event) {
    const request = JSON.stringify(event, jsonReplacer);
    const buffer = await this.#request("ask", { key, request }).catch((error) => {
      // The bridge catches all that Python raises, so this is the interpreter itself failing.
      this.#fail(error.message);
      throw error;
    });
    return readAnswer(buffer);
  }

  /**
   * Like `ask`, but fetches whatever the event needs before it answers.
   * @param {number} key
   * @param {LabEvent} event
   * @returns {Promise<Answer>}
   */
  async askAndLoad(key, event) {
    const answer = await this.ask(key, event);
    if (!("needs" in answer) || answer.needs === "sandbox") return answer;
    await this.load(answer.needs);
    return this.askAndLoad(key, event);
  }
}

/** @type {Python | undefined} */
let current;

export function python() {
  current ??= new Python();
  return current;
}

/** Replaces a Python that has failed. */
export function restart() {
  if (!current?.failure) return;
  current = undefined;
  pythonEvents.dispatchEvent(new Event("restart"));
}
