// Building HTML from the reader's own text, which only ever becomes text nodes and values.
/** @import {Listener} from "../host/types.js" */

/**
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {Record<string, unknown>} properties
 * @param {(Node | string)[]} children
 */
export function make(name, properties = {}, ...children) {
  const element = document.createElement(name);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * The second click of a double click is ignored: by then, another button may be under the pointer.
 * @param {string} label
 * @param {() => unknown} pressed
 * @param {Record<string, unknown>} properties
 */
export function button(label, pressed, properties = {}) {
  const onclick = (/** @type {MouseEvent} */ { detail }) => detail < 2 && pressed();
  return make("button", { type: "button", className: "plain", onclick, ...properties }, label);
}

/**
 * @param {[string, string][]} choices Values and their labels.
 * @param {string} value
 * @param {string} ariaLabel
 * @param {(value: string) => void} chosen
 */
export function menu(choices, value, ariaLabel, chosen) {
  const options = choices.map(([value, label]) => make("option", { value }, label));
  const select = make("select", { ariaLabel }, ...options);
  select.value = value;
  select.addEventListener("change", () => chosen(select.value));
  return select;
}

/**
 * A function that fills a place anew when its subject has changed, and keeps the focus there.
 * @template Subject
 * @param {HTMLElement} place
 * @param {(subject: Subject) => Node[]} build
 * @returns {(subject: Subject, anyway?: boolean) => void}
 */
export function renderer(place, build) {
  let last = "";
  return (subject, anyway = false) => {
    const text = JSON.stringify(subject);
    if (text === last && !anyway) return;
    last = text;
    const focused = place.querySelector(":focus")?.ariaLabel;
    place.replaceChildren(...build(subject));
    // By then the new labels are in the same language as the old.
    queueMicrotask(() => {
      for (const field of focused ? place.querySelectorAll("input, select, button") : []) {
        if (field.ariaLabel === focused && field instanceof HTMLElement) field.focus();
      }
    });
  };
}

/** A `renderer` for a list of texts. @param {HTMLElement} list */
export const listRenderer = (list) =>
  renderer(list, (/** @type {string[]} */ lines) => lines.map((line) => make("li", {}, line)));

/** @param {string[]} names Of the columns. */
export const tableHead = (names) =>
  make("thead", {}, make("tr", {}, ...names.map((name) => make("th", { scope: "col" }, name))));

/**
 * @param {ShadowRoot} root
 * @param {string} job
 * @param {() => unknown} run
 * @param {AbortSignal} signal
 */
export function onPress(root, job, run, signal) {
  root.querySelector(`[data-job="${job}"]`)?.addEventListener("click", run, { signal });
}

/**
 * Saves one of the model's `files`, unless it is empty.
 * @param {Listener} lab
 * @param {string} name
 * @param {string} download The file's name.
 */
export async function save(lab, name, download) {
  const text = await lab.send({ type: "file", name });
  if (text) offer(text, download);
}

/**
 * Has the browser download a file.
 * @param {string | Blob} contents
 * @param {string} download The file's name.
 */
export function offer(contents, download) {
  const href = URL.createObjectURL(contents instanceof Blob ? contents : new Blob([contents]));
  make("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Python checks this too. Here it spares the browser from reading a huge file at all. */
const MAX_BYTES = 20_000_000;

/** A file as Python takes it. @param {File} file @returns {Promise<{name: string, content: string}>} */
export const encoded = (file) =>
  new Promise((resolve, reject) => {
    if (file.size > MAX_BYTES) throw new Error("It is larger than 20 MB. Keep fewer rows.");
    const reader = new FileReader();
    reader.onload = () =>
      resolve({ name: file.name, content: String(reader.result).split(",")[1] ?? "" });
    reader.onerror = () => reject(new Error("The file could not be read. Is it a folder?"));
    reader.readAsDataURL(file.slice(0, file.size, "application/octet-stream"));
  });

/**
 * Hands on each file that is chosen, and reports a refusal with the file's name.
 * @param {HTMLInputElement} chooser
 * @param {(file: object) => Promise<unknown>} take
 * @param {(error: Error) => void} refuse
 * @param {AbortSignal} signal
 */
export function onChoose(chooser, take, refuse, signal) {
  const chosen = async () => {
    const file = chooser.files?.[0];
    if (!file) return;
    chooser.value = ""; // so that the same file can be chosen again once it is corrected
    try {
      await take(await encoded(file));
    } catch (error) {
      refuse(new Error(`“${file.name}” was not used. ${/** @type {Error} */ (error).message}`));
    }
  };
  chooser.addEventListener("change", chosen, { signal });
}

/** Whether a figure has this optional part. @param {ShadowRoot} root @param {string} part */
export const has = ({ host }, part) =>
  host.getAttribute("controls")?.split(/\s+/).includes(part) ?? true;
