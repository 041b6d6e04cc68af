// The list of a shelf's entries, in which the reader opens, renames, downloads and deletes them.
import { find } from "../../host/text.js";
import { confirmDeletion } from "../dialogs.js";
import { button, make, offer, renderer } from "../dom.js";
import { storageEvents } from "./storage.js";
import { CATCH_UP } from "./work-keeper.js";

/** @import {Listener, Reply} from "../../host/types.js" */
/** @import {Entry, Shelf} from "./shelf.js" */

/**
 * @typedef {object} Wording
 * @property {string} extension Of a downloaded file.
 * @property {(entry: Entry) => string} describe Such as "12 results".
 * @property {string} unsaved The headline while the work on show is in no entry.
 */

const titleOf = (/** @type {Entry} */ { name }) => name.trim() || "Untitled";

/** @type {(entry: Entry, extension: string) => string} */
export const fileNameOf = (entry, extension) => `${titleOf(entry)}.${extension}`;

const when = (/** @type {number} */ time) =>
  time ? new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" }) : "";

/**
 * @param {HTMLElement} fold From `labs/shared/shelf.py`.
 * @param {Shelf} shelf
 * @param {Wording} wording
 * @param {Listener} lab
 * @param {AbortSignal} signal
 * @returns {(reply: Reply) => void}
 */
export function listShelf(fold, shelf, { extension, describe, unsaved }, lab, signal) {
  let open = "";

  /** The entry once all that the reader has entered is in it. @param {string} id */
  async function upToDate(id) {
    if (id === open) await lab.input(CATCH_UP);
    return shelf.get(id);
  }

  /** @type {Record<string, (entry: Entry) => unknown>} */
  const jobs = {
    Open: ({ id, settings }) => lab.input({ type: "set", values: { ...settings, saved_as: id } }),
    Download: (entry) => offer(entry.text, fileNameOf(entry, extension)),
    async Delete(entry) {
      const loss = `It has ${describe(entry)}. Undo cannot bring it back.`;
      if (!(await confirmDeletion(fold, `Delete “${titleOf(entry)}”?`, loss))) return;
      shelf.remove(entry.id);
      find(fold, "summary").focus();
    },
  };

  /** @param {string} id */
  function row(id) {
    const name = make("input", { ariaLabel: "Name", maxLength: 100, placeholder: "Untitled" });
    name.oninput = () => shelf.update(id, { name: name.value });
    name.addEventListener("keydown", ({ key }) => key === "Enter" && name.blur());
    const rename = () => {
      name.focus();
      name.select();
    };
    const [opener, ...others] = Object.entries(jobs).map(([label, job]) =>
      button(label, async () => {
        // If Open waited, the Open of another entry could overtake it.
        const entry = label === "Open" ? shelf.get(id) : await upToDate(id);
        if (entry) job(entry);
      }),
    );
    const buttons = make("div", {}, opener, button("Rename", rename), ...others);
    const item = make("li", {}, name, make("span", { className: "about" }, ""), buttons);
    item.dataset.id = id;
    return item;
  }

  const list = find(fold, "ul");
  const rows = renderer(list, (/** @type {string[]} */ ids) => ids.map(row));
  /** Rows keep their places during a visit, or one would move from under the pointer. @type {string[]} */
  let order = [];

  function show() {
    const entries = new Map(shelf.all().map((entry) => [entry.id, entry]));
    const added = [...entries.keys()].filter((id) => !order.includes(id));
    order = [...added, ...order.filter((id) => entries.has(id))];
    rows(order);
    for (const item of list.querySelectorAll("li")) {
      const entry = /** @type {Entry} */ (entries.get(String(item.dataset.id)));
      const name = /** @type {HTMLInputElement} */ (find(item, "input"));
      if (name.value !== entry.name) name.value = entry.name;
      find(item, ".about").textContent = [describe(entry), when(entry.edited)]
        .filter(Boolean)
        .join(" · ");
      item.ariaCurrent = String(entry.id === open);
      for (const each of item.querySelectorAll("button")) {
        each.ariaLabel = `${each.textContent} ${titleOf(entry)}`;
      }
    }
    const current = entries.get(open);
    find(fold, ".count").textContent = entries.size ? ` (${entries.size})` : "";
    find(fold, ".headline").textContent = current ? titleOf(current) : unsaved;
  }
  storageEvents.addEventListener("change", show, { signal });
  show();

  return ({ state }) => {
    if (open === state.saved_as) return;
    open = state.saved_as;
    show();
  };
}
