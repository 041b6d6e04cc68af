// Keeps the reader's answer to an exercise, and offers all their work as a notebook.
import { find } from "../../host/text.js";
import { has, offer, onPress } from "../dom.js";
import { readWork, storeWork } from "./stored-work.js";

/** @param {import("../../host/types.js").Listener} lab */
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

/** @type {import("../../host/types.js").Part} */
export function mount(root, lab, signal) {
  /** The exercise that is shown, and what was last stored of it or found in it. */
  let [key, known] = ["", { code: "", solved: false }];
  let [isRestoring, isKept] = [false, true];
  /** @type {string[]} */
  let tasks = [];

  /** @param {string} code @param {boolean} solved */
  function keep(code, solved) {
    known = { code, solved };
    isKept = storeWork(key, known);
    showProgress();
  }

  function showProgress() {
    const work = readWork();
    const count = tasks.filter((task) => work[task]?.solved).length;
    const which = known.solved ? ", this one among them" : "";
    const solved = count ? `You have solved ${count} of ${tasks.length}${which}. ` : "";
    const kept = `This browser ${isKept ? "keeps" : "cannot keep"} your work.`;
    find(root, ".kept").textContent = (tasks.includes(key) ? solved : "") + kept;
    find(root, '[data-job="next"]').hidden = !(known.solved && has(root, "task") && nextTask());
  }

  /** The next that is unsolved, going round to the first. */
  function nextTask() {
    const [work, place] = [readWork(), tasks.indexOf(key)];
    return [...tasks.slice(place + 1), ...tasks.slice(0, place)].find((t) => !work[t]?.solved);
  }

  function goToNext() {
    lab.input({ type: "set", values: { task: nextTask() } });
    find(root, '[data-job="run"]').focus();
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
  onPress(root, "next", goToNext, signal);

  let lastCode = "";
  return ({ state: { code }, data, isLive }) => {
    if (!isLive || !lab.importFile) return;
    const isChanged = code !== lastCode;
    lastCode = code;
    if (data.key !== key) {
      key = data.key;
      known = readWork()[key] ?? { code, solved: false };
      tasks = data.tasks;
      showProgress();
      for (const fold of root.querySelectorAll(".help details")) fold.removeAttribute("open");
      if (code === data.starter && known.code !== code) restore(known.code);
    } else if (data.solved && !known.solved && code === known.code) keep(code, true);
    else if (isChanged && code !== known.code && !isRestoring && !lab.isPending("code")) {
      keep(code, data.solved);
    }
  };
}
