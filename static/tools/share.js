// The Share dialog.
import { bundle } from "../host/files.js";
import { find } from "../host/text.js";
import { offer } from "../parts/dom.js";
import { asPng, asSvg } from "./picture.js";
import { shareData } from "./share-data.js";

/** @import {Context} from "./types.js" */

const MAX_FILE_SIZE = 2_000_000;
const COPIES = /** @type {const} */ ([
  ["link", "Link", "opens this lab as it is now"],
  ["element", "Element", "for a page that allows scripts"],
  ["iframe", "Iframe", "for a page that allows only frames"],
  ["script", "Python", "gives the same numbers"],
]);

const HTML = `
  <div class="top"><h2 id="share-title">Share this lab</h2>
    <button type="button" data-do="close">Close</button></div>
  ${COPIES.map(
    ([name, label, purpose]) => `<div class="copy">
      <label for="share-${name}"><b>${label}</b> ${purpose}</label>
      <textarea id="share-${name}" readonly spellcheck="false" placeholder="Waiting for Python…"
        rows="${name === "script" ? 4 : 2}"></textarea>
      <button type="button" data-copy="${name}" aria-label="Copy ${label}">Copy</button></div>`,
  ).join("")}
  <div class="files">
    <button type="button" data-do="png">Save PNG</button>
    <button type="button" data-do="svg">Save SVG</button>
    <button type="button" data-do="save">Save state</button>
    <button type="button" data-do="open">Open state…</button>
    <input type="file" accept=".json,application/json" hidden></div>
  <p class="said" role="status"></p>`;

/**
 * @param {string} name
 * @param {Blob} contents
 */
function save(name, contents) {
  offer(contents, name);
  return `Saved as ${name}.`;
}

/** @param {HTMLTextAreaElement} box */
async function copy(box) {
  box.select();
  try {
    await navigator.clipboard.writeText(box.value);
  } catch {
    // There is no clipboard on a plain http page or in most frames.
    if (!document.execCommand("copy")) return "The text is selected. Copy it with your keyboard.";
  }
  return "Copied.";
}

/** @param {File} file */
async function readBytes(file) {
  if (file.size > MAX_FILE_SIZE) throw new Error("This file is too large to be a saved state.");
  return [...new Uint8Array(await file.arrayBuffer())];
}

/** @param {Context} context */
export async function open(context) {
  const { root, id, lab, removed } = context;
  const dialog = Object.assign(document.createElement("dialog"), { innerHTML: HTML });
  dialog.setAttribute("aria-labelledby", "share-title");
  find(root, ".lab").append(dialog);
  dialog.showModal();
  dialog.addEventListener("close", () => dialog.remove());
  removed.addEventListener("abort", () => dialog.remove());

  const box = (/** @type {string} */ name) =>
    /** @type {HTMLTextAreaElement} */ (find(dialog, `#share-${name}`));
  if (bundle) box("element").parentElement?.style.setProperty("display", "none");
  const chooser = /** @type {HTMLInputElement} */ (find(dialog, "input"));
  let shared = shareData(context);
  /** Does something, and says how it went. @param {() => unknown} task */
  const attempt = async (task) => {
    const said = await (async () => task())().catch((error) => error.message);
    find(dialog, ".said").textContent = String(said ?? "");
  };
  /** @type {Record<string, () => unknown>} */
  const tasks = {
    close: () => dialog.close(),
    png: async () => save(`${id}.png`, await asPng(context)),
    svg: async () => save(`${id}.svg`, await asSvg(context)),
    save: async () => save(`${id}.json`, new Blob([(await shared).file])),
    open: () => chooser.click(),
  };
  dialog.addEventListener("click", ({ target, clientX: x, clientY: y }) => {
    if (!(target instanceof HTMLElement)) return;
    const { left, right, top, bottom } = dialog.getBoundingClientRect();
    const { copy: name, do: task } = target.dataset;
    if (target === dialog && (x < left || x > right || y < top || y > bottom)) dialog.close();
    else if (name) attempt(() => shared.then(() => copy(box(name))));
    else if (task) attempt(tasks[task]);
  });
  chooser.addEventListener("change", () =>
    attempt(async () => {
      const [file] = chooser.files ?? [];
      const contents = await readBytes(file).finally(() => {
        chooser.value = "";
      });
      await lab.send({ type: "saved", contents });
      dialog.close();
    }),
  );

  const fill = async () => {
    const texts = await shared;
    for (const [name] of COPIES) {
      Object.assign(box(name), { value: texts[name], placeholder: "Too large for a link." });
      find(dialog, `[data-copy="${name}"]`).toggleAttribute("disabled", !texts[name]);
    }
    if (!texts.link) return "This state is too large for a link. Save it as a file instead.";
    if (texts.withheld) return "Your own data are not in the link, the embeds or the state.";
    return texts.isLocal ? "The link works on this computer only. Save the state to send it." : "";
  };
  // Long work goes on behind the dialog.
  const refresh = () => {
    shared = shareData(context);
    attempt(fill);
  };
  root.host.addEventListener("change", refresh);
  dialog.addEventListener("close", () => root.host.removeEventListener("change", refresh));
  await attempt(fill);
}
