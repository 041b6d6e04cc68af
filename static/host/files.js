// Where this build's files and pages are: on a static host, or inside a single HTML file.
import { failure } from "./download.js";

/** @import {Bundle, Manifest} from "./types.js" */

/** @type {Manifest} */
export const manifest = JSON.parse("@MANIFEST@");

/** Whether it is a teacher's own figure. */
export const isTaught = (/** @type {string} */ lab) => `figure-${lab}` in manifest.packs;

/** Set by `bundle.js`, if this page is the single file. @type {Bundle | undefined} */
export const bundle = Reflect.get(globalThis, "gpExplainerBundle");

/** The site's root, as this module is in `assets/<hash>/host/`. The single file has none. */
export const SITE = bundle ? "" : new URL("../../../", import.meta.url).href;

/**
 * @param {string} name A path in `static/`, one that the build adds to those, or `runtime/…`.
 * @returns {string}
 */
export function fileAddress(name) {
  if (bundle) return bundle.address(name);
  if (name.startsWith("runtime/")) return SITE + name.replace("runtime", manifest.runtime);
  return new URL(`../${name}`, import.meta.url).href;
}

/**
 * A file for a worker, which cannot open the addresses that the single file makes.
 * @param {string} name
 * @returns {Promise<import("./types.js").Source>}
 */
export async function fileSource(name) {
  return { name, from: bundle ? await bundle.contents(name) : fileAddress(name) };
}

/** How often each module has failed to load. @type {Map<string, number>} */
const failures = new Map();

/** @param {string} name */
export async function importFile(name) {
  const failed = failures.get(name) ?? 0;
  try {
    // A browser remembers that an import failed, so a retry needs an address of its own.
    return await import(fileAddress(name) + (failed && !bundle ? `?retry=${failed}` : ""));
  } catch (error) {
    failures.set(name, failed + 1);
    throw failure(name, error);
  }
}

/**
 * @param {string} path Such as `lab/race.html`.
 * @returns {URL} In the single file, the query names the page.
 */
export function pageAddress(path) {
  if (!bundle) return new URL(path, SITE);
  const url = new URL(location.href);
  url.hash = "";
  for (const name of ["page", "controls", "theme", "lang"]) url.searchParams.delete(name);
  if (path !== manifest.pages[0]) url.searchParams.set("page", path.replace(/\.html$/, ""));
  url.search = url.search.replaceAll("%2F", "/");
  return url;
}

/**
 * @param {URL | Location} url
 * @returns {string | undefined} The path of the page that it leads to, if that is one of ours.
 */
export function pageAt(url) {
  const file = url.href.replace(/[?#].*/, "");
  if (!(bundle ? file === location.href.replace(/[?#].*/, "") : file.startsWith(SITE))) return;
  const asked = bundle ? new URLSearchParams(url.search).get("page") : file.slice(SITE.length);
  if (!asked) return manifest.pages[0];
  // Some hosts drop ".html" from their addresses.
  return manifest.pages.find((path) => path === asked || path === `${asked}.html`);
}
