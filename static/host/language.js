// Which language an element is in. English costs nothing, and another is fetched when it is needed.
import { download } from "./download.js";
import { fileAddress, importFile, manifest } from "./files.js";

/** @import {Translator} from "./translator.js" */

/** @type {Map<string, Promise<Translator | undefined>>} */
const translators = new Map();

/** @param {Element} element @returns {string} */
export function tagOf(element) {
  const [marked, root] = [element.closest("[lang]"), element.getRootNode()];
  if (marked) return String(marked.getAttribute("lang")).replace("_", "-");
  return root instanceof ShadowRoot ? tagOf(root.host) : "";
}

/** The language and its script, such as `zh Hant` for `zh-TW`. @param {string} tag */
function writtenAs(tag) {
  try {
    const { language, script } = new Intl.Locale(tag).maximize();
    return `${language} ${script}`;
  } catch {
    return ""; // a page may say anything
  }
}

/** @param {string} tag Of a catalogue. */
async function load(tag) {
  const name = `languages/${tag}.json`;
  const [{ Translator }, messages] = await Promise.all([
    importFile("host/translator.js"),
    download(name, (response) => response.json(), fetch(fileAddress(name))),
  ]);
  return new Translator(tag, messages);
}

/**
 * None if there is no catalogue, or it cannot be had. The words then stay English.
 * @param {string} wanted
 */
export async function translatorFor(wanted) {
  if (/^(en\b|$)/i.test(wanted)) return undefined;
  const tag =
    manifest.languages.find((each) => each.toLowerCase() === wanted.toLowerCase()) ??
    manifest.languages.find((each) => writtenAs(each) === writtenAs(wanted));
  if (!tag) return undefined;
  const loading = translators.get(tag) ?? load(tag).catch(() => void translators.delete(tag));
  translators.set(tag, loading);
  return loading;
}
