// The site's `localStorage`. What it will not take is held in memory until the page is left.

/** Fires `change` after a write in this page, and whenever another tab may have made one. */
export const storageEvents = new EventTarget();
const announce = () => storageEvents.dispatchEvent(new Event("change"));
addEventListener("storage", announce);
addEventListener("pageshow", (event) => event.persisted && announce()); // it slept through some

/** @type {Map<string, {text: string, cause: "full" | "unavailable"}>} */
const unstored = new Map();

/** @param {string} key @returns {string} Nothing, if there is no such entry. */
export function read(key) {
  try {
    return unstored.get(key)?.text ?? localStorage.getItem(key) ?? "";
  } catch {
    return ""; // storage throws in a sandboxed frame
  }
}

/** @param {string} key @returns {any} Null, if there is no such entry or it is damaged. */
export function readJson(key) {
  try {
    return JSON.parse(read(key));
  } catch {
    return null;
  }
}

/**
 * If this fails, the storage keeps what it had.
 * @param {string} key
 * @param {string} text Nothing, to remove the entry.
 */
export function write(key, text) {
  unstored.delete(key);
  try {
    if (text) localStorage.setItem(key, text);
    else localStorage.removeItem(key);
  } catch (error) {
    const isFull = /** @type {Error} */ (error).name === "QuotaExceededError";
    if (text) unstored.set(key, { text, cause: isFull ? "full" : "unavailable" });
  }
  queueMicrotask(announce); // once the writer has finished
}

/** Why the last write to an entry failed, or nothing. @param {string} key */
export const failureOf = (key) => unstored.get(key)?.cause ?? "";

/** @param {string} prefix */
export function keysFrom(prefix) {
  const keys = new Set(unstored.keys());
  try {
    for (const key of Object.keys(localStorage)) keys.add(key);
  } catch {}
  return [...keys].filter((key) => key.startsWith(prefix));
}
