// Taking in a file or pasted cells, and showing how they were read.
import { find } from "../../host/text.js";
import { encoded, has, listRenderer, make, menu, onPress, renderer } from "../dom.js";

/** @import {Listener, Part} from "../../host/types.js" */

/** @typedef {{name: string, uses: string[], role: string, cells: string[]}} Column */
/** @typedef {[string, string][]} Choices */

/** @type {Record<string, string>} */
const OPTIONS = {
  sheet: "Sheet",
  decimal: "Numbers",
  dates: "Dates",
  header: "Names",
  separator: "Separator",
  encoding: "Encoding",
  hidden: "Hidden cells",
};

/** @type {Record<string, string>} */
const USES = { input: "Input", category: "Category", output: "Output", errors: "Errors (SD)" };
/** @type {Choices} */
const TRANSFORMS = [
  ["auto", "By evidence"],
  ["none", "As it is"],
  ["log", "Logarithm"],
];

/**
 * @param {ShadowRoot} root
 * @param {Listener} lab
 * @param {AbortSignal} signal
 */
function acceptFiles(root, lab, signal) {
  const [frame, refusal, paste] = [".lab", ".refusal", ".paste"].map((each) => find(root, each));
  const chooser = /** @type {HTMLInputElement} */ (find(root, ".intake [type=file]"));
  /** @type {File | undefined} */
  let last;

  /** @type {(cause: string, retry: boolean) => void} */
  const refuse = (cause, retry) => {
    find(refusal, '[data-job="anyway"]').hidden = !retry;
    refusal.hidden = false;
    find(refusal, "p").textContent = cause;
  };

  /** @param {File | undefined} file */
  async function take(file, anyway = false) {
    if (!file) return;
    last = file;
    refusal.hidden = true;
    let retry = false;
    try {
      const content = { ...(await encoded(file)), anyway };
      retry = !anyway && !/\.json$/i.test(file.name);
      await lab.send({ type: "message", name: "open", content });
      find(root, ".preview").toggleAttribute("open", true);
    } catch (error) {
      const { message } = /** @type {Error} */ (error);
      refuse(`“${file.name}” was not opened. ${message}`, retry);
    }
  }

  onPress(root, "choose", () => chooser.click(), signal);
  onPress(root, "anyway", () => take(last, true), signal);
  onPress(root, "close", () => refusal.toggleAttribute("hidden", true), signal);
  onPress(root, "stop", () => lab.input({ type: "act", name: "stop" }), signal);
  const chosen = () => {
    take(chooser.files?.[0]);
    chooser.value = ""; // so that the same file can be chosen again once it is corrected
  };
  chooser.addEventListener("change", chosen, { signal });

  const drag = (/** @type {DragEvent} */ event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    frame.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer.files[0]);
  };
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    frame.addEventListener(type, drag, { signal });
  }

  const pasted = (/** @type {ClipboardEvent} */ event) => {
    const [target] = event.composedPath();
    const ownPage = root.host.hasAttribute("data-address");
    const typing = target instanceof Element && target.matches("input, textarea");
    if (target !== paste && (typing || !ownPage)) return;
    event.preventDefault();
    // Spreadsheets also put a picture of the cells on the clipboard, so text comes first.
    const text = event.clipboardData?.getData("text/plain");
    take(text ? new File([text], "Pasted cells") : event.clipboardData?.files[0]);
  };
  document.addEventListener("paste", pasted, { signal });
  const typed = () => {
    /** @type {HTMLInputElement} */ (paste).value = "";
    refuse("That box takes no typing. Copy cells in a spreadsheet, then paste them there.", false);
  };
  paste.addEventListener("input", typed, { signal });
}

/**
 * @param {{columns: Column[], rows: number[]}} table
 * @param {(name: string, role: string) => void} assign
 */
function firstRows({ columns, rows }, assign) {
  if (!columns.length) return [];
  const role = (/** @type {Column} */ { name, uses, role }) => {
    if (!uses.length) return "text";
    /** @type {Choices} */
    const allowed = uses.map((use) => [use, USES[use]]);
    const choose = (/** @type {string} */ chosen) => assign(name, chosen);
    return menu([["", "Not used"], ...allowed], role, `Use of ${name}`, choose);
  };
  /** @type {(column: Column, content: Node | string) => HTMLElement} */
  const cell = (column, content) => make("td", { className: column.role ? "" : "unused" }, content);
  const names = columns.map(({ name }) => make("th", { scope: "col", title: name }, name));
  const uses = columns.map((column) => cell(column, role(column)));
  const body = rows.map((number, row) => {
    const cells = columns.map((column) => cell(column, column.cells[row]));
    return make("tr", {}, make("th", { scope: "row", className: "unused" }, `${number}`), ...cells);
  });
  return [
    make("thead", {}, make("tr", {}, make("th", { scope: "col" }, "Row"), ...names)),
    make("tbody", {}, make("tr", {}, make("th", { scope: "row" }, "Use"), ...uses), ...body),
  ];
}

/** @type {Part} */
export function mount(root, lab, signal) {
  if (has(root, "files")) acceptFiles(root, lab, signal);
  const box = find(root, ".preview");
  /** @type {any} */
  let preview;
  /** @type {(name: string, content: object | string) => Promise<void>} */
  const tell = async (name, content) => {
    await lab.input({ type: "message", name, content });
    // A menu whose choice was declined goes back.
    cells({ columns: preview.columns, rows: preview.rows }, true);
  };

  const cells = renderer(find(box, ".cells"), (/** @type {any} */ table) =>
    firstRows(table, (name, role) => tell("role", { name, role })),
  );
  const notes = listRenderer(find(box, ".notes"));
  const answers = renderer(find(box, ".question div"), (/** @type {[string, Choices]?} */ asked) =>
    (asked?.[1] ?? []).map(([value, label]) => {
      const onclick = () => tell("reread", { [String(asked?.[0])]: value });
      return make("button", { type: "button", className: "plain", onclick }, label);
    }),
  );
  /** @param {Record<string, [string, Choices]>} all */
  const menus = (all) =>
    Object.entries(all).map(([option, [value, choices]]) => {
      const choose = (/** @type {string} */ chosen) => tell("reread", { [option]: chosen });
      const select = menu([["", "From the file"], ...choices], value, OPTIONS[option], choose);
      return make("label", {}, OPTIONS[option], select);
    });
  /** @param {string} transform */
  const scaleMenu = (transform) => {
    const choose = (/** @type {string} */ chosen) => tell("transform", chosen);
    return make(
      "label",
      {},
      "Output's scale",
      menu(TRANSFORMS, transform, "Output's scale", choose),
    );
  };
  /** @param {string} value */
  const missingField = (value) => {
    const field = make("input", { value, ariaLabel: "Missing value", placeholder: "The usual" });
    field.onchange = () => field.isConnected && tell("reread", { missing: field.value });
    return make("label", {}, "Missing value", field);
  };
  const options = renderer(find(box, ".options"), (/** @type {any[]} */ [all, missing, scale]) => [
    ...(scale === null ? [] : [scaleMenu(scale)]),
    ...(missing === null ? [] : [missingField(missing)]),
    ...menus(all),
  ]);

  return ({ data, task }) => {
    const reading = task && ["open", "reread", "predict"].includes(task.action);
    find(root, ".busy").hidden = !reading;
    const verb = task?.action === "predict" ? "Predicting" : "Reading";
    find(root, ".reading").textContent = reading ? `${verb}… ${Math.round(100 * task.done)}%` : "";
    if (!data.preview) return;
    if (data.preview.problem && data.preview.problem !== preview?.problem) {
      box.toggleAttribute("open", true);
    }
    preview = data.preview;
    find(box, ".headline").textContent = preview.headline;
    find(box, ".question p").textContent = preview.problem;
    answers(preview.question);
    cells({ columns: preview.columns, rows: preview.rows });
    notes(preview.notes);
    options([preview.options, preview.missing, preview.transform]);
  };
}
