// Chooses the figure that stands beside the text. `reading.css` does the rest.

/** The passage that crosses this share of the window's height is taken to be the one being read. */
const READING_LINE = 0.45;
/** How far the reader must scroll on, in pixels, to let go of a figure that they have asked for. */
const SLACK = 60;

const passages = () => [...document.querySelectorAll(".passage.illustrated")];

/** Where the page was scrolled to when the reader asked for the figure. @type {number | undefined} */
let heldAt;

/** @param {Element | undefined} passage */
function show(passage) {
  if (!passage || passage.matches(".current")) return;
  for (const other of passages()) other.classList.toggle("current", other === passage);
}

/** Shows the figure of a phrase or a question, until the reader scrolls on. @param {Element} element */
export function showFigureOf(element) {
  const passage = element.closest(".passage.illustrated");
  if (!passage) return;
  show(passage);
  heldAt = scrollY;
}

const isPresenting = (/** @type {Element} */ passage) =>
  passage.querySelector("gp-lab")?.shadowRoot?.querySelector(".presenting");

function followScroll() {
  const all = passages();
  if (all.some(isPresenting)) return;
  const hasBegun = (/** @type {Element} */ passage) =>
    passage.getBoundingClientRect().top < READING_LINE * innerHeight;
  const read = Math.max(all.findLastIndex(hasBegun), 0);
  // A held figure stays while the reader scrolls towards its text, or a little away from it.
  const direction = Math.sign(read - all.findIndex((passage) => passage.matches(".current")));
  if (direction && heldAt !== undefined && direction * (scrollY - heldAt) < SLACK) return;
  heldAt = undefined;
  show(all[read]);
}

/** @param {FocusEvent} event */
function followFocus({ target }) {
  const passage = target instanceof Element && target.closest(".passage.illustrated");
  if (!passage || passage.matches(".current")) return;
  // The browser has yet to scroll to a figure's control, which will then have no need of it.
  const { top, bottom } = passage.getBoundingClientRect();
  const isAway = top > READING_LINE * innerHeight || bottom < 0;
  if (target.closest(".holder") && isAway) passage.scrollIntoView({ block: "start" });
  showFigureOf(target);
}

/** @param {AbortSignal} signal */
export function followReading(signal) {
  heldAt = undefined;
  addEventListener("scroll", followScroll, { passive: true, signal });
  addEventListener("resize", followScroll, { signal });
  addEventListener("focusin", followFocus, { signal });
  followScroll();
}
