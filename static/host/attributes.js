// An element's attributes, as the texts that set its lab's controls.
import { download } from "./download.js";

/** @import {Wiring} from "./types.js" */

/** A spreadsheet may save text in any of these. @param {Response} response */
async function readText(response) {
  if (response.headers.get("Content-Type")?.startsWith("text/html")) {
    throw new Error("the server answered with a web page");
  }
  const bytes = new Uint8Array(await response.arrayBuffer());
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/**
 * One line names a file, where a control takes a file's text. That file is fetched.
 * @param {Element} element
 * @param {Pick<Wiring, "controls" | "files">} wiring
 * @param {string[]} names Those that are no controls, or are not set, are left out.
 * @returns {Promise<Record<string, string>>}
 */
export async function readAttributes(element, { controls, files }, names) {
  const read = async (/** @type {string} */ name) => {
    const text = String(element.getAttribute(name));
    const isAddress = files.includes(name) && /^[^\n]+$/.test(text.trim());
    return [name, isAddress ? await download(text.trim(), readText) : text];
  };
  const known = names.filter((name) => controls.includes(name) && element.hasAttribute(name));
  return Object.fromEntries(await Promise.all(known.map(read)));
}

/**
 * The code in a child `<script type="text/python">`, without the page's indentation.
 * @param {Element} element
 */
export function embeddedCode(element) {
  const text = element.querySelector(':scope > script[type="text/python"]')?.textContent;
  if (!text?.trim()) return undefined;
  const lines = text.replace(/^\s*\n|\s+$/g, "").split("\n");
  const indents = lines.filter((line) => line.trim()).map((line) => line.search(/\S/));
  return lines.map((line) => `${line.slice(Math.min(...indents))}\n`).join("");
}
