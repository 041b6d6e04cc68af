// What the reader had on a page: the scroll position, the open folds and the figures' states.
// It is kept for each entry of the tab's history, for Back and for a reload after a deployment.
/** @import {Handover, LabElement} from "../host/types.js" */

/**
 * @typedef {object} Place
 * @property {number} top
 * @property {number[]} folds Which of them are open.
 * @property {Record<string, Handover>} labs By id.
 * @property {string} [reloadedFor] The newer build for which the page was reloaded.
 */

const STORAGE_KEY = "gp-explainer-places";
const LEFT_KEY = "gp-explainer-left";
const MAX_PLACES = 30;

/** By the entry's key, the oldest first. @type {Map<string, Place>} */
const places = new Map();
try {
  const stored = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "[]");
  for (const [key, place] of stored) places.set(key, place);
} catch {} // storage throws in a sandboxed frame

/** An exercise keeps its own work. */
const NOT_EXERCISES = "gp-lab:not(.exercise *)";
const labs = () => /** @type {LabElement[]} */ ([...document.querySelectorAll(NOT_EXERCISES)]);
const folds = () => [...document.querySelectorAll("main details:is(.fold, .exercise)")];

/** How the browser came to load this document, such as "reload". */
function loadType() {
  const [load] = performance.getEntriesByType("navigation");
  return load && "type" in load ? load.type : undefined;
}

export const hasComeBack = () => loadType() === "back_forward";

/** For `keyBeforeReload`, in the next document. @param {string} key */
export function noteLeaving(key) {
  try {
    sessionStorage.setItem(LEFT_KEY, JSON.stringify({ key, time: Date.now() }));
  } catch {}
}

/**
 * If a lab changes the address while a reload is on its way, Chromium drops the entry's state.
 * @returns {string | undefined} The key of the page that was left during this reload, if it is one.
 */
export function keyBeforeReload() {
  if (loadType() !== "reload") return undefined;
  try {
    const left = JSON.parse(sessionStorage.getItem(LEFT_KEY) ?? "null");
    return left?.time >= performance.timeOrigin ? left.key : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The key of the history's current entry.
 * @param {string} [fallback] The key that it is given if it has none.
 * @returns {string}
 */
export function entryKey(fallback = Math.random().toString(36).slice(2)) {
  const key = history.state?.key ?? fallback;
  try {
    history.replaceState({ ...history.state, key }, "");
  } catch {}
  return key;
}

/** @param {string} key */
export const placeOf = (key) => places.get(key);

/**
 * @param {string} key
 * @param {string} [reloadedFor] If it is given, what the labs have yet to do is kept as well.
 */
export function notePlace(key, reloadedFor) {
  /** @type {Place["labs"]} */
  const states = {};
  for (const lab of labs()) {
    const { state = null, own, events = [], tool } = lab._snapshot?.() ?? {};
    const unfinished = { events: events.map(({ event }) => ({ event })), tool };
    states[lab.id] = { state, own, events: [], ...(reloadedFor ? unfinished : {}) };
  }
  const open = folds().flatMap((fold, index) => (fold.hasAttribute("open") ? index : []));
  places.delete(key);
  places.set(key, { top: scrollY, folds: open, labs: states, reloadedFor });
  for (const old of [...places.keys()].slice(0, -MAX_PLACES)) places.delete(old);
}

/** For a later document in this tab. @returns {boolean} Whether they could be stored. */
export function storePlaces() {
  // If large states fill the storage, the last place is the one that matters.
  for (const some of [[...places], [...places].slice(-1)]) {
    try {
      sessionStorage.setItem(STORAGE_KEY, JSON.stringify(some));
      return true;
    } catch {}
  }
  return false;
}

/** @param {Place} place */
export function restoreContent(place) {
  for (const index of place.folds) folds()[index]?.setAttribute("open", "");
  for (const lab of labs()) if (lab.id in place.labs) lab._carryOn(place.labs[lab.id]);
}
