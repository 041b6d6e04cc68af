// Moves between the site's pages within one document, so that Python keeps running.
// Whenever that cannot be done, the browser loads the page in the ordinary way.
import { bundle, importFile, manifest, pageAt } from "../host/files.js";
import { translatorFor } from "../host/language.js";
import { lookAhead } from "./ahead.js";
import { announcePage, canSwapPages, fetchPage, showPage } from "./pages.js";
import {
  entryKey,
  hasComeBack,
  keyBeforeReload,
  noteLeaving,
  notePlace,
  placeOf,
  restoreContent,
  storePlaces,
} from "./places.js";

/** @import {Place} from "./places.js" */

/** The page that is shown, with its query, and the key of its entry in the history. */
let shown = { page: "", key: "" };
/** Aborts when the page that is shown is left. */
let visit = new AbortController();
/** Aborts when the reader asks for another page before the last has come. */
let request = new AbortController();
/** The build that this document was reloaded to get. @type {string | undefined} */
let reloadedFor;
let isReloading = false;

const pageName = (/** @type {URL | Location} */ url) => `${pageAt(url)}${url.search}`;
const needsCourse = (/** @type {Document} */ page) =>
  Boolean(page.querySelector(".article :is(gp-lab, .exercise, .question, .tally)"));

/** What is to run once the page is shown. @param {Document} page */
async function scriptOf(page) {
  const [course, translator] = await Promise.all([
    needsCourse(page) ? importFile("course/page.js") : undefined,
    translatorFor(page.documentElement.lang),
  ]);
  return (/** @type {AbortSignal} */ left) => {
    // Scripts write into these.
    for (const each of document.querySelectorAll("[data-words]")) translator?.follow(each, left);
    course?.mount(left);
  };
}

/** As a link to a part of this page would: it scrolls, sets `:target`, and moves the focus. */
function goToFragment() {
  location.replace(location.href);
  shown.key = entryKey();
}

/** @param {Place | undefined} place */
async function scrollToPlace(place) {
  const scroll = () => scrollTo({ top: place?.top ?? 0, behavior: "instant" });
  scroll();
  if (!place && document.getElementById(location.hash.slice(1))) goToFragment();
  // On a phone, a figure has another height until its style sheets have come.
  const isStyled = () =>
    [...document.querySelectorAll("gp-lab")]
      .flatMap((lab) => [...(lab.shadowRoot?.querySelectorAll("link") ?? [])])
      .every((link) => link.sheet);
  if (!place || isStyled()) return;
  const [{ signal }, end] = [visit, performance.now() + 2000];
  while (!isStyled() && performance.now() < end) await new Promise(requestAnimationFrame);
  if (!signal.aborted) scroll();
}

/**
 * @param {URL} url
 * @param {"push" | "replace" | "traverse" | "open"} how In the last two, the address is there.
 */
async function go(url, how) {
  request.abort();
  request = new AbortController();
  const { signal } = request;
  const { classList } = document.documentElement;
  classList.add("navigating");
  try {
    const page = await fetchPage(pageAt(url) ?? manifest.pages[0], signal);
    const mount = await scriptOf(page);
    if (signal.aborted) return;
    if (how === "push") notePlace(shown.key);
    if (how === "push") history.pushState(null, "", url);
    if (how === "replace") history.replaceState(null, "", url);
    shown = { page: pageName(url), key: entryKey() };
    const place = placeOf(shown.key);
    visit.abort();
    visit = new AbortController();
    showPage(page);
    if (place && (how === "traverse" || hasComeBack())) restoreContent(place);
    mount(visit.signal);
    lookAhead(visit.signal);
    if (how !== "open") announcePage();
    scrollToPlace(place);
  } catch (error) {
    if (signal.aborted) return;
    if (how === "open") throw error;
    if (how === "push") location.assign(url);
    else location.reload();
  }
  classList.remove("navigating");
}

/** @param {MouseEvent} event */
function followClick(event) {
  const link = event.composedPath().find((each) => each instanceof HTMLAnchorElement);
  const isModified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!link?.href || link.target || link.download || isModified || event.defaultPrevented) return;
  const url = new URL(link.href);
  if (!pageAt(url)) return;
  const isHere = pageName(url) === shown.page;
  event.preventDefault();
  if (!isHere || !url.hash) return void go(url, isHere ? "replace" : "push");
  notePlace(shown.key);
  location.assign(url.hash); // the link may name this page by another of its addresses
}

/** Back and Forward, but also a link within the page, whose entry is new and has no key. */
function followHistory() {
  const isKnown = Boolean(history.state?.key);
  const isHere = pageName(location) === shown.page;
  if (isKnown && history.state.key === shown.key && isHere) return void stopLoading();
  if (isKnown || !isHere) notePlace(shown.key);
  if (!isHere) return void go(new URL(location.href), "traverse");
  stopLoading();
  shown.key = entryKey();
  const place = placeOf(shown.key);
  if (place) scrollToPlace(place);
}

function stopLoading() {
  request.abort();
  document.documentElement.classList.remove("navigating");
}

/** A lab has found a newer build, and needs a file that only that one has. @param {Event} event */
function reloadWithState(event) {
  const build = /** @type {CustomEvent<string>} */ (event).detail;
  // If a reload did not bring it, or the state would be lost, the labs move over by themselves.
  if (build === reloadedFor) return;
  notePlace(shown.key, build);
  if (history.state?.key !== shown.key || !storePlaces()) return;
  event.preventDefault();
  isReloading = true;
  location.reload();
}

async function adoptFirstPage() {
  shown = { page: pageName(location), key: entryKey() };
  const place = placeOf(shown.key);
  reloadedFor = place?.reloadedFor;
  const isResumed = place && (reloadedFor || hasComeBack());
  if (isResumed) restoreContent(place);
  const { signal } = visit;
  const mount = await scriptOf(document);
  if (signal.aborted) return;
  mount(signal);
  if (canSwapPages) lookAhead(signal);
  if (isResumed) scrollToPlace(place);
}

export function startNavigation() {
  entryKey(keyBeforeReload());
  addEventListener("gp-outdated", reloadWithState);
  addEventListener("pagehide", () => {
    if (!isReloading) notePlace(shown.key);
    storePlaces();
    noteLeaving(shown.key);
    history.scrollRestoration = "auto"; // a reload is the browser's business
  });
  if (bundle) go(new URL(location.href), "open");
  else adoptFirstPage();
  if (!canSwapPages) return;

  // The browser would scroll the page that is being left to the place of the one that is to come.
  const takeOverScrolling = () => {
    history.scrollRestoration = "manual";
  };
  addEventListener("click", takeOverScrolling, { capture: true });
  addEventListener("click", followClick);
  addEventListener("popstate", followHistory);
}
