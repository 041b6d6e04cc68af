// Keeps the reader's answer to an exercise, and offers all their work as a notebook.
import { find } from "../host/text.js";
import { offer, onPress } from "./dom.js";
import { readWork, storeWork } from "./stored-work.js";

/** @param {import("../host/types.js").Listener} lab */
async function downloadNotebook(lab) {
  const notebook = JSON.parse(String(await lab.send({ type: "file", name: "notebook" })));
  for (const [id, { code }] of Object.entries(readWork())) {
    const cell = notebook.cells.find((/** @type {{id: string}} */ each) => each.id === id);
    // A lesson's own exercises come last.
    const added = { cell_type: "code", metadata: {}, outputs: [], execution_count: null };
    if (cell) cell.source = code;
    else notebook.cells.push({ ...added, id: `own-${notebook.cells.length}`, source: code });
  }
  offer(JSON.stringify(notebook, null, 1), "gp-exercises.ipynb");
}

/** @type {import("../host/types.js").Part} */
export function mount(root, lab, signal) {
  /** The exercise that is shown, and what was last stored of it or found in it. */
  let [key, known] = ["", { code: "", solved: false }];
  let isRestoring = false;

  /** @param {string} code @param {boolean} solved */
  function keep(code, solved) {
    known = { code, solved };
    find(root, ".kept").textContent = storeWork(key, known)
      ? "This browser keeps your work."
      : "This browser cannot keep your work.";
  }

  /** @param {string} code */
  async function restore(code) {
    isRestoring = true;
    await lab.send({ type: "set", values: { code } }).catch(() => {});
    isRestoring = false;
  }

  // At once, so that nothing is lost if Python is stuck when the page is left.
  const typed = (/** @type {Event} */ event) =>
    key && keep(/** @type {CustomEvent<string>} */ (event).detail, false);
  root.addEventListener("typed", typed, { signal });
  onPress(root, "notebook", () => downloadNotebook(lab), signal);

  let lastCode = "";
  return ({ state: { code }, data, isLive }) => {
    if (!isLive || !lab.importFile) return;
    const isChanged = code !== lastCode;
    lastCode = code;
    if (data.key !== key) {
      key = data.key;
      known = readWork()[key] ?? { code, solved: false };
      for (const fold of root.querySelectorAll(".help details")) fold.removeAttribute("open");
      if (code === data.starter && known.code !== code) restore(known.code);
    } else if (data.solved && !known.solved && code === known.code) keep(code, true);
    else if (isChanged && code !== known.code && !isRestoring && !lab.isPending("code")) {
      keep(code, data.solved);
    }
  };
}
