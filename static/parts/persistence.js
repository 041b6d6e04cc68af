// A browser may delete what a site has stored, unless it has agreed to keep it.

export const MAY_BE_CLEARED =
  "A browser may clear what it stores, as Safari does after seven days without a visit.";

/** Asks the browser to keep this site's storage. @returns {Promise<boolean>} Whether it will. */
export async function askToKeep() {
  try {
    return await navigator.storage.persist();
  } catch {
    return false; // a plain http page or a sandboxed frame cannot ask
  }
}
