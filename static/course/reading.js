// Chooses the figure that stands beside the text. `reading.css` does the rest.

/** The passage that crosses this share of the window's height is taken to be the one being read. */
const READING_LINE = 0.45;
/** How far the reader must scroll, in pixels, to let go of a figure that the focus has chosen. */
const SLACK = 60;

const passages = () => [...document.querySelectorAll(".passage.illustrated")];

/** Whether the figure that the reader has asked for is still to stay. @type {(() => boolean) | undefined} */
let isHeld;

/** @param {Element | undefined} passage */
function show(passage) {
  if (!passage || passage.matches(".current")) return;
  for (const other of passages()) other.classList.toggle("current", other === passage);
}

/**
 * Shows the figure of a phrase or a question, for as long as that stays in the window.
 * @param {Element} element
 */
export function showFigureOf(element) {
  const passage = element.closest(".passage.illustrated");
  if (!passage) return;
  show(passage);
  isHeld = () => {
    const { top, bottom } = element.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  };
}

function followScroll() {
  if (isHeld?.()) return;
  isHeld = undefined;
  if (
    passages().some((each) =>
      each.querySelector("gp-lab")?.shadowRoot?.querySelector(".presenting"),
    )
  )
    return;
  const begun = (/** @type {Element} */ passage) =>
    passage.getBoundingClientRect().top < READING_LINE * innerHeight;
  show(passages().findLast(begun) ?? passages()[0]);
}

/** @param {FocusEvent} event */
function followFocus({ target }) {
  const passage = target instanceof Element && target.closest(".passage.illustrated");
  if (!passage || passage.matches(".current")) return;
  // The browser has yet to scroll to a figure's control, which will then have no need of it.
  const { top, bottom } = passage.getBoundingClientRect();
  const isAway = top > READING_LINE * innerHeight || bottom < 0;
  if (target.closest(".holder") && isAway) passage.scrollIntoView({ block: "start" });
  show(passage);
  const start = scrollY;
  isHeld = () => Math.abs(scrollY - start) < SLACK;
}

/** @param {AbortSignal} signal */
export function followReading(signal) {
  isHeld = undefined;
  addEventListener("scroll", followScroll, { passive: true, signal });
  addEventListener("resize", followScroll, { signal });
  addEventListener("focusin", followFocus, { signal });
  followScroll();
}
