// Attributes that mean nothing to a lab. Its author is told of them, and its readers are not.

const OWN = ["lab", "controls", "theme", "class", "is", "exportparts"];
/** The prefixes of HTML's own attributes, and the marks that frameworks leave. */
const FOREIGN = /^(data-|aria-|item|ng-|v-|[^a-z])/;

/** @param {string} name */
function isOfHtml(name) {
  if (FOREIGN.test(name)) return true;
  for (const property in HTMLElement.prototype) if (property.toLowerCase() === name) return true;
  return false;
}

/**
 * @param {ShadowRoot} root With the lab's frame in it.
 * @param {string[]} controls
 * @returns {string[]}
 */
function findTypos(root, controls) {
  const names = root.host.getAttributeNames();
  const unknown = names.filter((name) => ![...OWN, ...controls].includes(name) && !isOfHtml(name));
  const typos = [];
  if (unknown.length) {
    typos.push(`This lab has no attribute ${unknown.join(" or ")}. It has ${controls.join(", ")}.`);
  }
  const parts = [...root.querySelectorAll("[data-part]")].map((p) => p.getAttribute("data-part"));
  const listed = root.host.getAttribute("controls")?.split(/\s+/) ?? [];
  const missing = listed.filter((name) => name && !parts.includes(name));
  if (missing.length) {
    const known = [...new Set(parts)].join(" ");
    typos.push(
      `The attribute controls cannot list “${missing.join(" ")}”. With spaces between, use: ${known}.`,
    );
  }
  return typos;
}

/**
 * Writes them to the console.
 * @param {ShadowRoot} root
 * @param {string[]} controls
 * @returns {string} What to show in the lab: nothing, unless the page is on the author's machine.
 */
export function reportTypos(root, controls) {
  const message = findTypos(root, controls).join("\n");
  if (message) console.warn(`<gp-lab lab="${root.host.getAttribute("lab")}">: ${message}`);
  const isPreview =
    location.protocol === "file:" || ["localhost", "127.0.0.1"].includes(location.hostname);
  return isPreview ? message : "";
}
