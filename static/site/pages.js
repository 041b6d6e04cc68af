// Getting another page of this build, and putting it in the place of the one that is shown.
import { bundle, manifest, pageAddress } from "../host/files.js";

const [ICON, OWN_SCRIPT, DESCRIPTION] = ['[rel="icon"]', "[data-build]", '[name="description"]'];
const buildOf = (/** @type {Document} */ page) =>
  page.querySelector(OWN_SCRIPT)?.getAttribute("data-build");

/** Only this keeps a figure's shadow root. Without it, each page is loaded in the ordinary way. */
export const canSwapPages = "parseHTMLUnsafe" in Document;

// A browser looks for the icon again at each new address.
const icon = document.querySelector(ICON);
if (icon instanceof HTMLLinkElement) icon.setAttribute("href", icon.href);

/**
 * In the single file, a link to a page leads to the file itself.
 * @param {Document} page
 * @param {string} path
 */
function relink(page, path) {
  for (const link of page.querySelectorAll('a[href]:not([href^="#"]), iframe[src]')) {
    const attribute = link.hasAttribute("href") ? "href" : "src";
    const target = new URL(String(link.getAttribute(attribute)), `site:/${path}`);
    const found = target.protocol === "site:" && target.pathname.slice(1);
    if (!found || !manifest.pages.includes(found)) continue;
    const address = pageAddress(found);
    for (const [name, value] of target.searchParams) address.searchParams.set(name, value);
    link.setAttribute(attribute, address.href + target.hash);
  }
}

/** The page that was fetched ahead of time. @type {{path: string, page: Document} | undefined} */
let prepared;

/** @param {string} path @param {AbortSignal} signal Until it aborts, `fetchPage` has that page at hand. */
export async function preparePage(path, signal) {
  const page = await fetchPage(path, signal);
  signal.throwIfAborted();
  prepared = { path, page };
  signal.addEventListener("abort", () => {
    prepared = undefined;
  });
  return page;
}

/**
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {Promise<Document>} Rejects if the page cannot be had, or is of another build.
 */
export async function fetchPage(path, signal) {
  if (prepared?.path === path) return prepared.page;
  if (bundle) {
    const page = Document.parseHTMLUnsafe(bundle.text(path));
    relink(page, path);
    return page;
  }
  const response = await fetch(pageAddress(path), { signal });
  const page = Document.parseHTMLUnsafe(await response.text());
  if (buildOf(page) !== buildOf(document)) throw new Error("the page is of another build");
  return page;
}

/** Call it once the address is the page's own, for its links are relative. @param {Document} page */
export function showPage(page) {
  document.title = page.title;
  document.documentElement.lang = page.documentElement.lang;
  const description = page.querySelector(DESCRIPTION)?.getAttribute("content") ?? "";
  document.querySelector(DESCRIPTION)?.setAttribute("content", description);
  const { classList } = document.documentElement;
  classList.remove("article", "alone");
  classList.add(page.documentElement.className);
  // This parser runs no scripts, so it has made elements of what is meant for such a reader.
  for (const notice of page.querySelectorAll("noscript")) notice.remove();
  document.body.replaceChildren(...page.body.childNodes);
  dispatchEvent(new Event("gp-page"));
  setTimeout(reportGarbage, 1000);
}

/**
 * A page that was left holds tens of megabytes that the collector does not count, so it would wait
 * for several chapters. It does count a buffer, whose memory is never touched and so never taken.
 */
function reportGarbage() {
  new ArrayBuffer(100e6);
}

/** What a screen reader says, and where the Tab key starts, when a page has been loaded. */
export function announcePage() {
  const heading = document.querySelector("h1");
  if (!heading) return;
  heading.tabIndex = -1;
  heading.focus({ preventScroll: true });
  heading.addEventListener("blur", () => heading.removeAttribute("tabindex"), { once: true });
}
