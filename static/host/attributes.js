// An element's attributes, as the texts that set its lab's controls.
import { download } from "./download.js";

/** @import {LabEvent, Wiring} from "./types.js" */

/**
 * A file's bytes as a `data:` URL. Python works out their encoding.
 * @param {Response} response
 */
async function readBytes(response) {
  if (response.headers.get("Content-Type")?.startsWith("text/html")) {
    throw new Error("the server answered with a web page");
  }
  const bytes = new Uint8Array(await response.arrayBuffer());
  return `data:;base64,${btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))}`;
}

/** @param {string} address */
function fetchOwnFile(address) {
  const request = fetch(address).catch(() => {
    const { protocol, origin } = new URL(address, document.baseURI);
    if (protocol === "file:") {
      throw new Error("a page opened from a disk may read no file: serve it, or paste the rows in");
    }
    if (origin === self.origin) throw new Error("the network is down");
    throw new Error(`${origin} must be reachable, and send “Access-Control-Allow-Origin: *”`);
  });
  return download(address, readBytes, request);
}

/**
 * One line names a file, where a control takes a file's text. That file is fetched.
 * @param {Element} element
 * @param {Pick<Wiring, "controls" | "files">} wiring
 * @param {string[]} names Those that are no controls, or are not set, are left out.
 * @returns {Promise<Record<string, string>>}
 */
export async function readAttributes(element, { controls, files }, names) {
  const read = async (/** @type {string} */ name) => {
    const text = String(element.getAttribute(name));
    const isAddress = files.includes(name) && /^[^\n]+$/.test(text.trim());
    return [name, isAddress ? await fetchOwnFile(text.trim()) : text];
  };
  const known = names.filter((name) => controls.includes(name) && element.hasAttribute(name));
  return Object.fromEntries(await Promise.all(known.map(read)));
}

/**
 * The controls to which an element, or the link to a lab's page, gives other values than these.
 * @param {Element} element
 * @param {Record<string, unknown>} state
 */
export function changedControls(element, state) {
  const link = new URLSearchParams(element.matches("[data-address]") ? location.hash.slice(1) : "");
  return Object.keys(state).filter((name) => {
    const given = link.get(name) ?? element.getAttribute(name);
    return given !== null && given !== String(state[name]);
  });
}

/**
 * The code in a child `<script type="text/python">`, without the page's indentation.
 * @param {Element} element
 */
export function embeddedCode(element) {
  const text = element.querySelector(':scope > script[type="text/python"]')?.textContent;
  if (!text?.trim()) return undefined;
  const lines = text.replace(/^\s*\n|\s+$/g, "").split("\n");
  const indents = lines.filter((line) => line.trim()).map((line) => line.search(/\S/));
  return lines.map((line) => `${line.slice(Math.min(...indents))}\n`).join("");
}

/** Turns changes of an element's attributes into events for its lab. */
export class AttributeWatcher {
  #element;
  #lab;
  /** Changes are sent in order, though one may wait for its file. */
  #sent = Promise.resolve();
  #observer = new MutationObserver((records) => {
    const names = records.map((record) => String(record.attributeName));
    this.#sent = this.#sent
      .then(() => this.#send(names))
      .catch((error) => this.#lab.say(`${error.message}.`));
  });

  /**
   * @param {Element} element
   * @param {object} lab
   * @param {() => Pick<Wiring, "controls" | "files"> | undefined} lab.wiring None while detached.
   * @param {(event: LabEvent) => unknown} lab.input
   * @param {(remark: string) => void} lab.say
   */
  constructor(element, lab) {
    this.#element = element;
    this.#lab = lab;
  }

  start() {
    this.#observer.observe(this.#element, { attributes: true });
  }

  stop() {
    this.#observer.disconnect();
  }

  /** @param {string[]} changed */
  async #send(changed) {
    const [element, wiring] = [this.#element, this.#lab.wiring()];
    if (!wiring) return;
    const names = changed.filter((n) => wiring.controls.includes(n) && !element.hasAttribute(n));
    if (names.length) {
      const texts = await readAttributes(element, wiring, element.getAttributeNames());
      this.#lab.input({ type: "unset", names, texts });
    }
    const texts = await readAttributes(element, wiring, changed);
    if (Object.keys(texts).length) this.#lab.input({ type: "load", texts });
  }
}
