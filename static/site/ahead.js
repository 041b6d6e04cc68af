// Gets the next chapter ready while the reader is near the end of this one.
import { fileAddress, isTaught, pageAt } from "../host/files.js";
import { python } from "../host/python/python.js";
import { preparePage } from "./pages.js";

/** No lab has this key. */
const KEY = -1;

/** Its first figure's files, and a frame from Python, which imports the lab. @param {Document} page */
async function prepareFigure(page) {
  const figure = page.querySelector("gp-lab");
  const lab = figure?.getAttribute("lab");
  if (!lab) return;
  const frame = figure?.shadowRoot?.querySelector(".lab")?.getAttribute("data-frame");
  const files = [`${lab}.json`, frame ?? `${lab}.bin`];
  await Promise.all(files.map(async (name) => (await fetch(fileAddress(`labs/${name}`))).blob()));
  const worker = python();
  await worker.started;
  await worker.askAndLoad(KEY, { type: "open", lab, taught: isTaught(lab), texts: {} });
  await worker.ask(KEY, { type: "close" });
}

/** @param {AbortSignal} left Aborts when another page takes this one's place. */
export function lookAhead(left) {
  const link = document.querySelector('a[rel="next"]');
  const path = link instanceof HTMLAnchorElement && pageAt(new URL(link.href));
  if (!link || !path || Reflect.get(navigator, "connection")?.saveData) return;
  const prepare = (/** @type {IntersectionObserverEntry[]} */ entries) => {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    watcher.disconnect();
    // Whatever fails is tried again, and reported, if the link is followed.
    preparePage(path, left)
      .then(prepareFigure)
      .catch(() => {});
  };
  const watcher = new IntersectionObserver(prepare, { rootMargin: "100%" });
  watcher.observe(link);
  left.addEventListener("abort", () => watcher.disconnect());
}
