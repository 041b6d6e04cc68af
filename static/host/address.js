// On a lab's own page the address follows the state, and an edited address sets it.
/** @import {LabEvent, Reply} from "./types.js" */

/** Browsers refuse to change an address much more often, in milliseconds. */
const PAUSE = 350;

/** Where a page that is left during that pause notes its state, in case it is being reloaded. */
const STORAGE_KEY = `gp-explainer-state ${location.pathname}`;

function takeSavedState() {
  try {
    const note = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "null");
    sessionStorage.removeItem(STORAGE_KEY);
    const [visit] = performance.getEntriesByType("navigation");
    return "type" in visit && visit.type === "navigate" ? null : note;
  } catch {
    return null; // storage throws in a sandboxed frame
  }
}

export class Address {
  /** The link that opened the page, to which Reset leads. @type {string} */
  link;
  /** After a reload, the state that the page had. @type {object | null} */
  kept = null;
  /** @type {Reply | undefined} */
  #unwritten;
  #throttled = false;

  /** @param {(event: LabEvent) => void} input */
  constructor(input) {
    const entry = takeSavedState() ?? history.state;
    const reloaded = entry?.hash === location.hash;
    this.link = reloaded ? entry.link : location.hash.slice(1);
    if (reloaded) this.kept = entry.state;
    addEventListener("hashchange", () => {
      this.#unwritten = undefined;
      this.link = location.hash.slice(1);
      input({ type: "link", fragment: this.link, opening: true });
    });
    addEventListener("pagehide", () => {
      const note = { hash: location.hash, link: this.link, state: this.#unwritten?.state };
      try {
        if (note.state) sessionStorage.setItem(STORAGE_KEY, JSON.stringify(note));
      } catch {}
    });
  }

  /** @param {Reply} reply */
  follow(reply) {
    this.#unwritten = reply;
    if (!this.#throttled) this.#write();
  }

  #write() {
    const reply = this.#unwritten;
    this.#unwritten = undefined;
    this.#throttled = Boolean(reply);
    if (!reply) return;
    setTimeout(() => this.#write(), PAUSE);
    // A state too large for a link is kept in the history's entry alone.
    const hash = reply.fragment ? `#${reply.fragment}` : "";
    const entry = { hash, link: this.link, state: reply.state };
    try {
      history.replaceState(entry, "", location.pathname + location.search + hash);
    } catch {
      // A sandboxed frame may not change its address. Share still gives the link.
    }
  }
}
