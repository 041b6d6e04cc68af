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

function isInForeignFrame() {
  try {
    return top?.location.origin !== location.origin;
  } catch {
    return true; // only a page of another origin hides its address
  }
}

/**
 * What can be promised of something that the page has tried to store.
 * @param {string} what Such as "your work".
 * @param {boolean} isStored
 */
export function describeKeeping(what, isStored) {
  if (!isStored) return `This browser cannot keep ${what}.`;
  if (!isInForeignFrame()) return `This browser keeps ${what}.`;
  return `Inside another site's page, this browser may keep ${what} only until it is closed.`;
}
