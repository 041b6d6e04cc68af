// On a lab's own page the address follows the state, and an edited address sets it.
/** @import {LabEvent, Reply} from "./types.js" */

/** Browsers refuse to change an address much more often, in milliseconds. */
const PAUSE = 350;

/**
 * Where a page notes its state as it is left. A reload asks for the address as it was when the
 * reload began, which may be a pause behind.
 */
const storageKey = (/** @type {URL | Location} */ { pathname, search } = location) =>
  `gp-explainer-state ${pathname}${search}`;

/**
 * Leaves a state that is too large for a link, for the lab's page that this tab opens next.
 * @param {URL} page
 * @param {object} state
 */
export function carryTo(page, state) {
  try {
    sessionStorage.setItem(storageKey(page), JSON.stringify({ isCarried: true, link: "", state }));
  } catch {}
}

/** The note, if it is of this entry of the history. `site/places.js` gives each entry a key. */
function takeSavedState() {
  try {
    const note = JSON.parse(sessionStorage.getItem(storageKey()) ?? "null");
    sessionStorage.removeItem(storageKey());
    return note?.isCarried || (note?.key && note.key === history.state?.key) ? note : null;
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
  #latest;
  /** @type {Reply | undefined} */
  #unwritten;
  #throttled = false;
  #page = location.pathname + location.search;
  #stopped = new AbortController();

  /** @param {(event: LabEvent) => void} input */
  constructor(input) {
    const written = history.state?.hash === location.hash ? history.state : null;
    const entry = takeSavedState() ?? written;
    this.link = entry ? entry.link : location.hash.slice(1);
    if (entry) this.kept = entry.state;
    const followLink = () => {
      if (!this.#isHere()) return;
      this.#latest = this.#unwritten = undefined;
      this.link = location.hash.slice(1);
      input({ type: "link", fragment: this.link, opening: true });
    };
    const noteState = () => {
      const note = { key: history.state?.key, link: this.link, state: this.#latest?.state };
      try {
        if (note.state) sessionStorage.setItem(storageKey(), JSON.stringify(note));
      } catch {}
    };
    const { signal } = this.#stopped;
    addEventListener("hashchange", followLink, { signal });
    addEventListener("pagehide", noteState, { signal });
    // A page that Back has brought out of memory goes on changing, so its note is discarded.
    addEventListener("pageshow", takeSavedState, { signal });
  }

  /** The address changes to the next page's a moment before this lab is taken away. */
  #isHere() {
    return !this.#stopped.signal.aborted && location.pathname + location.search === this.#page;
  }

  stop() {
    this.#stopped.abort();
  }

  /** @param {Reply} reply */
  follow(reply) {
    this.#latest = this.#unwritten = reply;
    if (!this.#throttled) this.#write();
  }

  #write() {
    const reply = this.#unwritten;
    this.#unwritten = undefined;
    this.#throttled = Boolean(reply);
    if (!reply || !this.#isHere()) return;
    setTimeout(() => this.#write(), PAUSE);
    // A state too large for a link is kept in the history's entry alone.
    const hash = reply.fragment ? `#${reply.fragment}` : "";
    const entry = { ...history.state, hash, link: this.link, state: reply.state };
    try {
      history.replaceState(entry, "", this.#page + hash);
    } catch {
      // A sandboxed frame may not change its address. Share still gives the link.
    }
  }
}
