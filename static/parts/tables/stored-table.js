// The last file that the reader opened, with their choice of its columns and their last fits.
import { failureOf, read, readJson, storageEvents, write } from "../stored/storage.js";
import { CATCH_UP } from "../stored/work-keeper.js";

/** @import {Ask, Listener, Reply} from "../../host/types.js" */

const PREFIX = "gp-explainer-tables-";
/** These are stored under their names. So are the file's bytes, and what was in view. */
const CONTROLS = ["file", "columns", "fits"];
const [FILE, COLUMNS, FITS, CONTENT, VIEW] = [...CONTROLS, "content", "view"].map(
  (n) => PREFIX + n,
);

/** Why the table on show is not stored, or nothing. */
let failure = "";
export const tableFailure = () => failure || failureOf(FITS);

/** Makes room in the storage. @returns {boolean} Whether there was a table to drop. */
export function dropStoredTable() {
  if (!read(CONTENT)) return false;
  failure = failureOf(CONTENT) || "full";
  write(CONTENT, "");
  return true;
}

export function forgetTable() {
  failure = "";
  for (const key of [FILE, COLUMNS, FITS, CONTENT, VIEW]) write(key, "");
}

const keyOf = (/** @type {string} */ file) => file.split(",")[0];
const hasAnything = () => Boolean(read(FILE) || read(FITS));

export class TableKeeper {
  #onRefusal;
  /** @type {Reply["state"] | undefined} */
  #state;
  /** The controls that have been edited since they were last stored. @type {Set<string>} */
  #edited = new Set();
  #isOpening = true;
  #hadAnything = false;

  /**
   * @param {Listener} lab
   * @param {AbortSignal} signal
   * @param {(what: string) => void} onRefusal Something that is stored could not be opened.
   */
  constructor(lab, signal, onRefusal) {
    this.#onRefusal = onRefusal;
    lab.keep(this);
    const wake = () => this.#isForgotten && lab.input(CATCH_UP);
    storageEvents.addEventListener("change", wake, { signal });
  }

  /** By "Forget my data", in this tab or another. */
  get #isForgotten() {
    return this.#hadAnything && !hasAnything();
  }

  /** @param {Reply} reply */
  follow({ state, edited }) {
    this.#state = state;
    for (const name of edited) this.#edited.add(name);
  }

  /** @param {Ask} ask */
  async catchUp(ask) {
    const [state, edited, isOpening] = [this.#state, this.#edited, this.#isOpening];
    if (!state) return;
    [this.#edited, this.#isOpening] = [new Set(), false];
    if (state.table) return; // the page's own table neither replaces the reader's, nor yields to it
    if (isOpening) await this.#recall(state, ask);
    else if (this.#isForgotten) {
      const source = state.source === "own" ? "co2" : state.source;
      const values = { source, file: "", columns: "", fits: "", fitted: false };
      await ask({ type: "recall", values, forget: true }).catch(() => {});
    } else await this.#store(state, edited, ask);
    this.#hadAnything = hasAnything();
  }

  /**
   * @param {Reply["state"]} state
   * @param {Ask} ask
   */
  async #recall(state, ask) {
    /** @type {(what: string, values: object) => Promise<unknown>} */
    const recall = (what, values) =>
      ask({ type: "recall", values }).catch(() => this.#onRefusal(what));
    const [file, columns, fits, content] = [FILE, COLUMNS, FITS, CONTENT].map(read);
    if (fits) await recall("fit", { fits });
    if (file && content) {
      await ask({ type: "message", name: "hold", content }).catch(() => {});
      await recall("table", { file, columns });
    } else if (columns) await recall("choice of columns", { columns });
    // A link says what to show. Without one, the reader carries on where they last did something.
    const isUnlinked = !location.hash && state.mode === "fit" && state.source === "co2";
    if (read(VIEW) && isUnlinked) await recall("view", Object(readJson(VIEW)));
  }

  /**
   * A file's name, its bytes and its columns are written together, for another tab may have
   * stored those of another.
   * @param {Reply["state"]} state
   * @param {Set<string>} edited
   * @param {Ask} ask
   */
  async #store({ file, columns, fits, mode, source }, edited, ask) {
    if (!["plan", ...CONTROLS].some((name) => edited.has(name))) return;
    write(VIEW, JSON.stringify({ mode, source }));
    if (edited.has("fits") && fits) write(FITS, fits);
    if (!file || source !== "own" || !CONTROLS.some((name) => edited.has(name))) return;
    const isStored = keyOf(read(FILE)) === keyOf(file) && read(CONTENT);
    const content = isStored || (await ask({ type: "file", name: "table" }).catch(() => ""));
    if (!content) return;
    failure = "";
    if (!isStored) write(CONTENT, content);
    if (failureOf(CONTENT)) dropStoredTable();
    write(FILE, file);
    write(COLUMNS, columns);
  }

  /** @param {Reply["state"]} state */
  withoutStored(state) {
    const { file, columns, fits, ...rest } = state;
    return state.table ? state : rest;
  }
}
