// An exercise's editor, with the reader's stored answer, and all their work as a notebook.
import { find } from "../../host/text.js";
import { has, offer, onPress } from "../dom.js";
import { describeKeeping } from "../stored/persistence.js";
import { storageEvents } from "../stored/storage.js";
import { WorkKeeper } from "../stored/work-keeper.js";
import { answerTo, areAnswersStored, readAnswers, storeAnswer } from "./stored-answers.js";
import { mountWorkbench } from "./workbench.js";

/** @import {Listener, Part, Reply} from "../../host/types.js" */
/** @import {Store} from "../stored/work-keeper.js" */

/** @param {Listener} lab */
async function downloadNotebook(lab) {
  const notebook = JSON.parse(String(await lab.send({ type: "file", name: "notebook" })));
  for (const [id, { code }] of Object.entries(readAnswers())) {
    const cell = notebook.cells.find((/** @type {{id: string}} */ each) => each.id === id);
    // A lesson's own exercises come last.
    const added = { cell_type: "code", metadata: {}, outputs: [], execution_count: null };
    if (cell) cell.source = code;
    else notebook.cells.push({ ...added, id: `own-${notebook.cells.length}`, source: code });
  }
  offer(JSON.stringify(notebook, null, 1), "gp-exercises.ipynb");
}

/**
 * @param {string | null | undefined} foldKey In a chapter, the fold says which exercise it holds.
 * @returns {Store}
 */
function answerStore(foldKey) {
  /** @type {Store["add"]} */
  const write = (key, code) => {
    storeAnswer(key, { code, solved: false });
    return key;
  };
  return {
    control: "code",
    keyOf: ({ state }) => foldKey ?? state.task,
    read: (key) => answerTo(key)?.code,
    write,
    add: write,
    naming: (key) => (foldKey ? {} : { task: key }),
    recall: (key) => (answerTo(key) ? { code: answerTo(key)?.code } : {}),
    refused: () => ({}),
    withoutStored: ({ code, ...rest }) => rest,
  };
}

/** @type {Part} */
export function mount(root, lab, signal) {
  onPress(root, "notebook", () => downloadNotebook(lab), signal);
  if (!lab.importFile) return mountWorkbench(root, lab, signal);
  const store = answerStore(root.host.closest(".exercise")?.getAttribute("data-key"));
  const keeper = new WorkKeeper(store, lab, signal);
  let key = "";
  /** @type {string[]} */
  let tasks = [];
  // Until Python has said which exercise this is, a keystroke could belong to none.
  const drawWorkbench = mountWorkbench(root, lab, signal, keeper, () => Boolean(key));

  function showProgress() {
    const isSolved = answerTo(key)?.solved;
    const count = tasks.filter((task) => answerTo(task)?.solved).length;
    let solved = count ? `You have solved ${count} of ${tasks.length}. ` : "";
    if (isSolved) solved = `You have solved ${count} of ${tasks.length}, this one among them. `;
    const kept = describeKeeping("your work", areAnswersStored());
    find(root, ".kept").textContent = (tasks.includes(key) ? solved : "") + kept;
    find(root, '[data-job="next"]').hidden = !(isSolved && has(root, "task") && nextTask());
  }
  storageEvents.addEventListener("change", showProgress, { signal });

  /** The next that is unsolved, going round to the first. */
  function nextTask() {
    const place = tasks.indexOf(key);
    const others = [...tasks.slice(place + 1), ...tasks.slice(0, place)];
    return others.find((task) => !answerTo(task)?.solved);
  }

  function goToNext() {
    lab.input({ type: "set", values: { task: nextTask() } });
    find(root, '[data-job="run"]').focus();
  }
  onPress(root, "next", goToNext, signal);

  return (/** @type {Reply} */ reply) => {
    if (!reply.isLive) return drawWorkbench(reply);
    if (store.keyOf(reply) !== key) {
      [key, tasks] = [store.keyOf(reply), reply.data.tasks];
      showProgress();
      for (const fold of root.querySelectorAll(".help details")) fold.removeAttribute("open");
    }
    drawWorkbench(reply);
    const { code, solved } = answerTo(key) ?? {};
    if (reply.data.solved && !solved && code === reply.state.code) {
      storeAnswer(key, { code: reply.state.code, solved: true });
    }
  };
}
