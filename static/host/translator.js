// Shows the site's own words in another language. They are written in English everywhere, and are
// looked up here as they reach the page. `_site/languages.py` describes a catalogue.
/** @import {Reply} from "./types.js" */

/** @typedef {{text: string, isKnown: boolean}} Piece */

/** `scripts/catalogues.py` parts sentences in the same way. */
const BETWEEN_SENTENCES = /((?<=[.!?]|^Line \d+:)\s+|\n+)/;
const PLACEHOLDER = /\{(\d)\}/g;
const ATTRIBUTES = ["aria-label", "title", "placeholder"];
/** Code, formulas and the reader's own text. */
const VERBATIM = 'style, pre, code, kbd, textarea, .katex, .editor, [translate="no"]';

const hasWords = (/** @type {string} */ text) => /\p{L}{3}/u.test(text);

export class Translator {
  #tag;
  /** @type {Map<string, string>} */
  #messages;
  /** Those with placeholders, the most particular first. @type {[RegExp, string][]} */
  #patterns;

  /** @param {string} tag @param {Record<string, string>} messages */
  constructor(tag, messages) {
    this.#tag = tag;
    // The build has translated some of a page already.
    const done = Object.values(messages).map((text) => /** @type {const} */ ([text, text]));
    this.#messages = new Map([...done, ...Object.entries(messages)]);
    this.#patterns = Object.entries(messages)
      .filter(([english]) => english.match(PLACEHOLDER))
      .sort(([a], [b]) => b.length - a.length)
      .map(([english, text]) => {
        const literal = english.replace(/[.*+?^$()[\]\\|]/g, "\\$&");
        return [new RegExp(`^${literal.replace(PLACEHOLDER, "(?<n$1>.+?)")}$`), text];
      });
  }

  /** @param {string} english One label or sentence. @returns {string | undefined} */
  #lookUp(english) {
    if (this.#messages.has(english) || english.length > 400) return this.#messages.get(english);
    for (const [pattern, text] of this.#patterns) {
      const values = pattern.exec(english)?.groups;
      if (!values) continue;
      // What is put in may be a phrase of ours, such as "your work", or the reader's name for a thing.
      return text.replace(PLACEHOLDER, (_, n) => {
        const isName = /^\p{Lu}/u.test(values[`n${n}`]) || pattern.source.includes(`“(?<n${n}>`);
        return isName ? values[`n${n}`] : this.text(values[`n${n}`]);
      });
    }
  }

  /** @param {string} text @returns {Piece[]} */
  #pieces(text) {
    const parts = this.#messages.has(text.trim()) ? [text] : text.split(BETWEEN_SENTENCES);
    return parts.map((part) => {
      const found = /\p{L}/u.test(part) ? this.#lookUp(part.trim()) : undefined;
      if (found === undefined) return { text: part, isKnown: !hasWords(part) };
      return { text: part.replace(part.trim(), () => found), isKnown: true };
    });
  }

  /** @param {string} english @returns {string} As much of it as is known. */
  text = (english) =>
    this.#pieces(english)
      .map(({ text }) => text)
      .join("");

  /**
   * The words that a canvas draws: the axes' labels, and those on the plot.
   * @param {Reply} reply
   * @returns {Reply}
   */
  onCanvas(reply) {
    const say = (/** @type {any} */ text) =>
      typeof text !== "string" || reply.data?.verbatim?.includes(text) ? text : this.text(text);
    const labels = Object.entries(reply.labels).map(([axis, label]) => [axis, say(label)]);
    const sources = Object.entries(reply.sources).map(([name, columns]) => [
      name,
      Array.isArray(columns.text) ? { ...columns, text: columns.text.map(say) } : columns,
    ]);
    return { ...reply, labels: Object.fromEntries(labels), sources: Object.fromEntries(sources) };
  }

  /**
   * Translates all that is inside, now and whenever it changes.
   * @param {Element | ShadowRoot} root
   * @param {AbortSignal} signal
   * @param {object} [options]
   * @param {boolean} [options.isEnglish] Whether words with no entry are. A teacher's need not be.
   * @param {() => string[] | undefined} [options.verbatim] The reader's names, as of columns.
   */
  follow(root, signal, { isEnglish = true, verbatim } = {}) {
    /** @type {(element: Element, isKnown: boolean) => void} */
    const mark = (element, isKnown) => {
      const tag = isKnown || !isEnglish ? this.#tag : "en";
      if (element.getAttribute("lang") !== tag) element.setAttribute("lang", tag);
    };
    const isOurs = (/** @type {string} */ text) =>
      /\p{L}/u.test(text) && !verbatim?.()?.includes(text.trim());

    /** @param {Text} node */
    const translateText = (node) => {
      const parent = node.parentElement;
      if (!parent || parent.closest(VERBATIM) || !isOurs(node.data)) return;
      const pieces = this.#pieces(node.data);
      const said = pieces.filter(({ text }) => text.trim());
      const isMixed = said.some(({ isKnown }) => isKnown !== said[0].isKnown);
      mark(parent, isMixed || said[0].isKnown);
      const text = pieces.map((piece) => piece.text).join("");
      if (text !== node.data) node.data = text;
      if (!isMixed || !isEnglish) return;
      const inEnglish = (/** @type {string} */ textContent) =>
        Object.assign(document.createElement("span"), { lang: "en", textContent });
      node.replaceWith(...pieces.map(({ text, isKnown }) => (isKnown ? text : inEnglish(text))));
    };

    /** @param {Element} element */
    const translateAttributes = (element) => {
      for (const name of ATTRIBUTES) {
        const english = element.getAttribute(name) ?? "";
        if (!isOurs(english) || element.closest('[translate="no"]')) continue;
        const pieces = this.#pieces(english);
        const isKnown = pieces.every((piece) => piece.isKnown);
        if (isKnown) element.setAttribute(name, pieces.map(({ text }) => text).join(""));
        const hasText = [...element.childNodes].some((child) => child instanceof Text);
        if (!hasText) mark(element, isKnown);
      }
    };

    /** @param {Node} node */
    const translate = (node) => {
      if (node instanceof Text) return translateText(node);
      if (node instanceof Element) translateAttributes(node);
      if (node instanceof Element && node.matches(VERBATIM)) return;
      for (const child of [...node.childNodes]) translate(child);
    };

    const watcher = new MutationObserver((records) => {
      for (const { type, target, addedNodes } of records) {
        if (target instanceof Element && type === "attributes") translateAttributes(target);
        else for (const node of type === "childList" ? addedNodes : [target]) translate(node);
      }
      watcher.takeRecords(); // of its own changes
    });
    translate(root);
    const changes = { childList: true, characterData: true, attributeFilter: ATTRIBUTES };
    watcher.observe(root, { subtree: true, ...changes });
    signal.addEventListener("abort", () => watcher.disconnect());
  }
}
