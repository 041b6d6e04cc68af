// Named pieces of work, such as plans, each in an entry of the storage of its own.
// `docs/data.md` has the format.
import { failureOf, keysFrom, readJson, write } from "./storage.js";

/** @import {Reply} from "../../host/types.js" */
/** @import {Store, Values} from "./work-keeper.js" */

const VERSION = 1;
/** As in `_engine/controls.py`: the work on show is in no entry. */
export const UNSAVED = "new";

/**
 * @typedef {object} Entry
 * @property {string} id
 * @property {string} name
 * @property {string} text
 * @property {number} edited Milliseconds since 1970, or 0 if that is not known.
 * @property {Values} settings Other controls, which it opens with.
 */

export class Shelf {
  #prefix;

  /** @param {string} prefix Of its keys in the storage. */
  constructor(prefix) {
    this.#prefix = prefix;
  }

  /** @param {string} id @returns {Entry | undefined} */
  get(id) {
    const { version, name, text, edited, settings } = readJson(this.#prefix + id) ?? {};
    if (version !== VERSION || typeof text !== "string") return undefined;
    return { id, name: String(name), text, edited: Number(edited), settings: Object(settings) };
  }

  ids() {
    return keysFrom(this.#prefix).map((key) => key.slice(this.#prefix.length));
  }

  /** The last edited comes first. */
  all() {
    const entries = this.ids().flatMap((id) => this.get(id) ?? []);
    return entries.sort((a, b) => b.edited - a.edited);
  }

  /** @param {Entry} entry */
  put({ id, ...fields }) {
    write(this.#prefix + id, JSON.stringify({ version: VERSION, ...fields }));
  }

  /** @param {string} id @param {Partial<Entry>} changes */
  update(id, changes) {
    const entry = this.get(id);
    if (entry) this.put({ ...entry, ...changes });
  }

  /**
   * @param {string} wanted A name, which is given a number if it is taken.
   * @param {string} text
   * @param {Values} settings
   * @returns {string} The id of the new entry, or of one that is just the same.
   */
  add(wanted, text, settings) {
    const entries = this.all();
    const twin = entries.find((each) => each.text === text && each.name.startsWith(wanted));
    if (twin) return twin.id;
    const names = new Set(entries.map(({ name }) => name));
    let name = wanted;
    for (let number = 2; names.has(name); number++) name = `${wanted} ${number}`;
    const id = crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
    this.put({ id, name, text, edited: Date.now(), settings });
    return id;
  }

  /** @param {string} id */
  remove(id) {
    write(this.#prefix + id, "");
  }

  /** Why an entry is only in memory, or nothing. @param {string} id */
  failureOf(id) {
    return failureOf(this.#prefix + id);
  }
}

/**
 * What a lab says of its work on a shelf. Its control `saved_as` names the entry that is open.
 * @typedef {object} Kind
 * @property {string} control
 * @property {(reply: Reply) => string} nameFor A new entry.
 * @property {(reply: Reply) => Values} settingsOf A new entry.
 * @property {(reply: Reply) => Values} example The values that show no work of the reader's.
 * @property {(isOpening: boolean) => boolean} resumes Whether the last entry opens if none is named.
 * @property {(entry: Entry) => void} onRefusal Python will not open it.
 */

/**
 * @param {Shelf} shelf
 * @param {Kind} kind
 * @returns {Store}
 */
export function storeOn(shelf, { control, nameFor, settingsOf, example, resumes, onRefusal }) {
  let lastOpen = "";

  /** @type {(key: string, reply: Reply, isOpening: boolean) => Entry | undefined} */
  const entryFor = (key, { state }, isOpening) => {
    if (!key && resumes(isOpening)) return shelf.get(lastOpen) ?? shelf.all()[0];
    if (key && key !== UNSAVED) return shelf.get(key);
    return shelf.all().find(({ text }) => text === state[control]); // as in a link to it
  };

  return {
    control,
    keyOf: ({ state }) => state.saved_as,
    read: (key) => shelf.get(key)?.text,
    write: (key, text) => shelf.update(key, { text, edited: Date.now() }),
    add(key, text, reply) {
      // If two tabs have changed one entry at the same moment, both versions are kept.
      const rival = shelf.get(key);
      return shelf.add(rival ? `${rival.name} (copy)` : nameFor(reply), text, settingsOf(reply));
    },
    naming: (key) => ({ saved_as: key }),
    recall(key, reply, isOpening) {
      const entry = entryFor(key, reply, isOpening);
      if (!entry) {
        const wasDeleted = key && key !== UNSAVED;
        const wouldResume = !key && resumes(false); // as soon as there is an entry
        return wasDeleted || wouldResume ? { ...example(reply), saved_as: UNSAVED } : {};
      }
      lastOpen = entry.id;
      return {
        ...(entry.text === reply.state[control] || key ? {} : entry.settings),
        saved_as: entry.id,
        [control]: entry.text,
      };
    },
    refused(key, reply) {
      const entry = shelf.get(key || lastOpen);
      if (entry) onRefusal(entry);
      return { ...example(reply), saved_as: UNSAVED };
    },
    withoutStored(state) {
      const { [control]: text, ...rest } = state;
      if (!shelf.get(state.saved_as)) return state;
      const isStored = shelf.get(state.saved_as)?.text === text && !shelf.failureOf(state.saved_as);
      return isStored ? rest : { ...state, saved_as: UNSAVED };
    },
  };
}
