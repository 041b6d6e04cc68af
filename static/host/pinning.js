// On a lab's own page in a narrow window, chooses the plots that stay at the top while the
// controls scroll beneath them. `pinned.css` does the rest.
import { find } from "./text.js";

/**
 * What is stacked in a box, seen through the boxes that `pinned.css` has dissolved.
 * @param {Element} box
 * @returns {HTMLElement[]}
 */
function blocksIn(box) {
  return [...box.children].flatMap((child) => {
    if (!(child instanceof HTMLElement) || child.matches(".status, .alert")) return [];
    if (getComputedStyle(child).display === "contents") return blocksIn(child);
    return child.offsetHeight ? [child] : [];
  });
}

const heightOf = (/** @type {HTMLElement[]} */ blocks) =>
  blocks.reduce((sum, block) => sum + block.getBoundingClientRect().height, 0);

/**
 * All the blocks if they fit. Otherwise the chief plot, with the plots next to it that do.
 * @param {HTMLElement[]} blocks
 * @param {number} room
 */
function choose(blocks, room) {
  if (heightOf(blocks) <= room) return blocks;
  const hasPlot = (/** @type {number} */ at) => blocks[at]?.querySelector(".plot");
  const chief = blocks.findIndex((block) => block.querySelector('[data-root="plot:main"]'));
  let first = chief >= 0 ? chief : blocks.findIndex((_, at) => hasPlot(at));
  if (first < 0) return [];
  let end = first + 1;
  while (hasPlot(first - 1) && heightOf(blocks.slice(first - 1, end)) <= room) first--;
  while (hasPlot(end) && heightOf(blocks.slice(first, end + 1)) <= room) end++;
  return blocks.slice(first, end);
}

/**
 * @param {ShadowRoot} root
 * @param {AbortSignal} signal
 */
export function pinPlots(root, signal) {
  const [page, lab, stage] = [document.documentElement, find(root, ".lab"), find(root, ".stage")];
  const pin = () => {
    const share = Number(getComputedStyle(lab).getPropertyValue("--share-to-pin"));
    // Unlike `innerHeight`, this holds still as a phone's address bar comes and goes.
    const room = share * page.clientHeight;
    const chosen = room ? choose(blocksIn(stage), room) : [];
    for (const old of root.querySelectorAll("[data-pin]")) old.removeAttribute("data-pin");
    // A plot that is too tall by itself gives up its top.
    let edge = Math.min(room - heightOf(chosen), 0);
    for (const block of chosen) {
      block.dataset.pin = block === chosen.at(-1) ? "last" : "";
      block.style.setProperty("--top", `${edge}px`);
      edge += Math.floor(heightOf([block])); // or the controls would show through a crack
    }
    lab.style.setProperty("--edge", `${edge}px`);
    // The browser then scrolls a focused control clear of the plots, with its label.
    page.style.scrollPaddingTop = chosen.length ? `${edge + 32}px` : "";
  };
  const sizes = new ResizeObserver(pin);
  for (const each of [lab, ...stage.querySelectorAll(".chart")]) sizes.observe(each);
  addEventListener("resize", pin, { signal });
  signal.addEventListener("abort", () => {
    sizes.disconnect();
    page.style.scrollPaddingTop = "";
  });
}
