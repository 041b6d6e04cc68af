// The reader's answers to the exercises, kept in the browser. `docs/python.md` has the format.
const KEY = "gp-explainer-exercises";
const VERSION = 1;

/** @typedef {{code: string, solved: boolean}} Work */

/** Fires `change` when this page stores some work. */
export const workEvents = new EventTarget();

/** What storage would not take, until the page is left. @type {Record<string, Work>} */
const unstored = {};

/** @returns {Record<string, Work>} By the exercise's key. */
export function readWork() {
  try {
    const { version, exercises } = JSON.parse(localStorage.getItem(KEY) ?? "");
    const valid = Object.entries(exercises).filter(([, work]) => typeof work?.code === "string");
    return { ...(version === VERSION ? Object.fromEntries(valid) : {}), ...unstored };
  } catch {
    return { ...unstored };
  }
}

/**
 * @param {string} key
 * @param {Work} work
 * @returns {boolean} Whether it will outlast the page.
 */
export function storeWork(key, work) {
  unstored[key] = work;
  try {
    localStorage.setItem(KEY, JSON.stringify({ version: VERSION, exercises: readWork() }));
    for (const each of Object.keys(unstored)) delete unstored[each];
  } catch {}
  workEvents.dispatchEvent(new Event("change"));
  return !(key in unstored);
}
