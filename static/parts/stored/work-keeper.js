// The rule for a plan, an exercise's answer and the playground's code: only an edit changes what is
// stored, and the lab shows the newest edit, in whichever tab it was made.
import { storageEvents } from "./storage.js";

/** @import {Ask, Listener, Reply} from "../../host/types.js" */

/** @typedef {Record<string, unknown>} Values */

/**
 * Where one kind of work is kept. Each piece of it is a text with a key.
 * @typedef {object} Store
 * @property {string} control The one that holds the text.
 * @property {(reply: Reply) => string} keyOf The piece that a reply shows.
 * @property {(key: string) => string | undefined} read
 * @property {(key: string, text: string, reply: Reply) => void} write Replaces a piece.
 * @property {(key: string, text: string, reply: Reply) => string} add Stores a text that did not
 *   come from editing what that key holds, and gives the key that it is under.
 * @property {(key: string) => Values} naming The values that select a piece.
 * @property {(key: string, reply: Reply, isOpening: boolean) => Values} recall Those that show it.
 * @property {(key: string, reply: Reply) => Values} refused What to show if Python will not.
 * @property {(state: Reply["state"]) => Reply["state"]} withoutStored
 */

/** Does nothing, but the host lets its keepers catch up first. */
export const CATCH_UP = { type: "recall", values: {} };

export class WorkKeeper {
  #store;
  #lab;
  /** @type {Reply | undefined} */
  #reply;
  /** The piece on show, and its text there. After a Reset, that is not the stored text. */
  #key = "";
  #shown = "";
  #isOpening = true;
  #needsRecall = true;
  #hasTyped = false;
  /** What each piece held when this lab last read or wrote it. @type {Map<string, string | undefined>} */
  #known = new Map();
  /** Each key and text that was stored during this visit. Undo may store only these again. */
  #versions = new Set();

  /**
   * @param {Store} store
   * @param {Listener} lab
   * @param {AbortSignal} signal
   */
  constructor(store, lab, signal) {
    this.#store = store;
    this.#lab = lab;
    lab.keep(this);
    const wake = () => this.#hasChangedElsewhere && lab.input(CATCH_UP);
    storageEvents.addEventListener("change", wake, { signal });
  }

  /** Whether the stored text is about to replace the one on show. */
  get isRecalling() {
    return Boolean(this.#reply) && this.#needsRecall && !this.#isTypingAhead;
  }

  get #hasChangedElsewhere() {
    const key = this.#key;
    return this.#known.has(key) && this.#known.get(key) !== this.#store.read(key);
  }

  /** Python's replies are then older than what is stored. */
  get #isTypingAhead() {
    return this.#hasTyped && this.#lab.isPending(this.#store.control);
  }

  /**
   * Stores a keystroke at once, so that it is kept even if Python is stuck when the page is left.
   * @param {string} text
   * @param {Reply} drawn The reply in which it was typed.
   * @returns {Values} What to set in the lab.
   */
  typed(text, drawn) {
    this.#hasTyped = true;
    this.#storeEdit(text, drawn);
    return { ...this.#store.naming(this.#key), [this.#store.control]: text };
  }

  /** @param {Reply} reply */
  follow(reply) {
    this.#reply = reply;
    if (this.#isTypingAhead) return;
    const [key, text] = [this.#store.keyOf(reply), reply.state[this.#store.control]];
    const isSamePiece = key === this.#key;
    if (isSamePiece && text === this.#shown) return;
    this.#key = key;
    const isEdit = reply.edited.includes(this.#store.control);
    const isChosen = reply.edited.some((name) => name in this.#store.naming(key));
    if (isEdit && text) this.#storeEdit(text, reply);
    else if (reply.undone && isSamePiece && this.#versions.has(`${key} ${text}`)) {
      this.#storeAgain(text, reply);
    }
    this.#shown = text;
    this.#needsRecall ||= !isSamePiece || this.#key !== key || (isChosen && !isEdit);
  }

  /**
   * @param {string} text
   * @param {Reply} reply
   */
  #storeEdit(text, reply) {
    const stored = this.#store.read(this.#key);
    if (stored === this.#shown) this.#store.write(this.#key, text, reply);
    else if (stored !== text) this.#key = this.#store.add(this.#key, text, reply);
    this.#remember(text);
    this.#shown = text;
  }

  /**
   * @param {string} text
   * @param {Reply} reply
   */
  #storeAgain(text, reply) {
    if (this.#hasChangedElsewhere || text === this.#store.read(this.#key)) return;
    this.#store.write(this.#key, text, reply);
    this.#remember(text);
  }

  /** @param {string | undefined} text What the piece on show holds. */
  #remember(text) {
    this.#known.set(this.#key, text);
    if (text !== undefined) this.#versions.add(`${this.#key} ${text}`);
  }

  /** @param {Ask} ask */
  async catchUp(ask) {
    const reply = this.#reply;
    if (!reply || this.#isTypingAhead) return;
    // Undo must not take back what another tab has done.
    const forget = this.#hasChangedElsewhere;
    if (!forget && !this.#needsRecall) return;
    this.#needsRecall = true;
    const values = this.#store.recall(this.#key, reply, this.#isOpening);
    const isNews = Object.keys(values).some((name) => values[name] !== reply.state[name]);
    let isAccepted = this.#store.control in values;
    try {
      if (isNews || forget) await ask({ type: "recall", values, forget });
    } catch (error) {
      if (!(error instanceof RangeError)) return; // Python has stopped, and the next will be told
      isAccepted = false;
      await ask({ type: "recall", values: this.#store.refused(this.#key, reply) }).catch(() => {});
    }
    // Another tab may have written meanwhile, and then the next turn must see a difference.
    const isStored = this.#store.read(this.#key) !== undefined;
    this.#remember(isStored && isAccepted ? this.#shown : this.#store.read(this.#key));
    this.#needsRecall = this.#isOpening = false;
  }

  /** @param {Reply["state"]} state */
  withoutStored(state) {
    return this.#store.withoutStored(state);
  }
}
