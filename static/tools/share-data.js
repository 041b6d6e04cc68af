// A lab's state in the forms that can be handed to someone else.
import { bundle, pageAddress, SITE } from "../host/files.js";
import { tagOf } from "../host/language.js";
import { find } from "../host/text.js";

/** @import {Context} from "./types.js" */

/**
 * What `_engine/sharing.py` gives.
 * @typedef {{attributes: Record<string, string>, fragment: string | null, file: string,
 *   script: string, withheld: boolean}} ShareData
 */

/** The width of a post's text, less the margins of the page in the frame. */
const COLUMN = 676;

/** @param {Record<string, string | number>} values */
const attributes = (values) =>
  Object.entries(values)
    .map(([name, value]) => [
      name,
      String(value).replace(/[&"<>\n]/g, (c) => `&#${c.charCodeAt(0)};`),
    ])
    .map(([name, value]) => ` ${name}="${value}"`)
    .join("");

/**
 * A frame cannot grow, and a lab is taller in the column of a post than on its own wide page.
 * @param {ShadowRoot} root
 */
function heightInAPost(root) {
  const [room, here] = [find(root, ".room"), /** @type {HTMLElement} */ (root.host).offsetHeight];
  if (room.popover) return here;
  room.style.maxWidth = `${COLUMN}px`;
  const there = room.offsetHeight;
  room.style.maxWidth = "";
  return Math.max(here, there);
}

/** @param {Context} context */
export async function shareData({ root, id, wiring, lab }) {
  /** @type {ShareData} */
  const shared = JSON.parse(String(await lab.send({ type: "share" })));
  const host = /** @type {HTMLElement} */ (root.host);
  const appearance = Object.fromEntries(
    ["controls", "theme"]
      .filter((n) => host.hasAttribute(n))
      .map((n) => [n, `${host.getAttribute(n)}`]),
  );
  const page = pageAddress(`lab/${id}.html`);
  if (host.lang || !/^(en\b|$)/.test(tagOf(host))) {
    appearance.lang = tagOf(host);
    page.searchParams.set("lang", appearance.lang);
  }
  const hash = shared.fragment ? `#${shared.fragment}` : "";
  const framedPage = new URL(page);
  for (const [name, value] of Object.entries(appearance)) framedPage.searchParams.set(name, value);
  const frame = {
    src: framedPage.href + hash,
    title: wiring.title,
    width: "100%",
    height: Math.ceil(heightInAPost(root)) + 24,
    style: "border:0",
    allow: "fullscreen; clipboard-write",
    loading: "lazy",
  };
  const fits = shared.fragment !== null;
  // What is inside the element shows only where its script does not run.
  const fallback = `<a${attributes({ href: fits ? page.href + hash : page.href })}>${wiring.title}</a>`;
  // A sandbox's reply may be forged, and the names of attributes cannot be escaped.
  const known = Object.entries(shared.attributes).filter(([n]) => wiring.controls.includes(n));
  const texts = Object.fromEntries(known);
  let inside = fallback;
  // In a script, code runs by itself. So only that which has been run here is put in one.
  if (typeof texts.code === "string" && !lab.hasRun?.(texts.code)) texts["data-unrun"] = "";
  else if (typeof texts.code === "string" && !/<[/!]/.test(texts.code)) {
    inside += `<script type="text/python">\n${texts.code}</script>`;
    delete texts.code;
  }
  const element = `<gp-lab${attributes({ lab: id, ...texts, ...appearance })}>${inside}</gp-lab>`;
  return {
    ...shared,
    link: fits ? page.href + hash : "",
    // The single file has no script for another page to load.
    element: bundle ? "" : `<script async src="${SITE}gp-lab.js"></script>\n${element}`,
    isLocal: page.protocol === "file:",
    iframe: fits ? `<iframe${attributes(frame)}></iframe>` : "",
  };
}
