// Where the labs' code is, and where it has gone after a new deployment.

/**
 * The addresses of the labs' code, and of a module that always names the newest build's.
 * The single file has no such module.
 * @type {{entry: string, latest: string | null}}
 */
export const addresses = JSON.parse("@ADDRESSES@");
export const script = document.currentScript;
// In a module there is no current script, but a relative import starts from this file.
export const base = script instanceof HTMLScriptElement && script.src ? script.src : null;
export const resolve = (/** @type {string} */ path) =>
  base && path.startsWith(".") ? new URL(path, base).href : path;
export let entry = resolve(addresses.entry);

/** Fires `change` when `entry` has become that of a newer build. */
export const builds = new EventTarget();
/** @type {Promise<boolean> | undefined} */
let search;

/** A new deployment deletes the files of the last, so this is asked whenever one is missing. */
export function findNewerBuild() {
  const ask = async () => {
    if (!addresses.latest) return false;
    /** @type {{default: string}} */
    const { default: newest } = await import(`${resolve(addresses.latest)}?${Date.now()}`);
    if (newest.endsWith(entry.replace(/^\./, ""))) return false;
    // One of the site's own pages has text and figures of the old build too. It reloads instead.
    const notice = new CustomEvent("gp-outdated", { cancelable: true, detail: newest });
    if (!dispatchEvent(notice)) return true;
    entry = newest;
    builds.dispatchEvent(new Event("change"));
    return true;
  };
  /** @type {Promise<boolean>} */
  const late = new Promise((resolve) => setTimeout(resolve, 5000, false));
  search ??= Promise.race([ask(), late])
    .catch(() => false)
    .finally(() => {
      search = undefined;
    });
  return search;
}
