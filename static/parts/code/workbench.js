// The editor of a lab's `code`, its Run and Stop, and its output.
// Its data come from `labs/shared/workbench.py`.
import { newGesture } from "../../host/queue.js";
import { find } from "../../host/text.js";
import { make, onPress } from "../dom.js";
import { Editor } from "./editor.js";

/** @import {Listener, Reply} from "../../host/types.js" */
/** @import {WorkKeeper} from "../stored/work-keeper.js" */

/** In milliseconds. */
const PAUSE = 1500;

/** @typedef {{tone: string, message: string, line: number | null, printed: string}} Output */

/**
 * @param {ShadowRoot} root
 * @param {Listener} lab
 * @param {AbortSignal} signal
 * @param {WorkKeeper} [keeper] Stores what is typed.
 * @param {() => boolean} [isReady] Until it is true, the editor is not shown.
 * @returns {(reply: Reply) => void}
 */
export function mountWorkbench(root, lab, signal, keeper, isReady = () => true) {
  const [place, box] = [find(root, ".editor"), find(root, ".output")];
  /** @type {Editor | undefined} */
  let editor;
  /** The code and the output last drawn. */
  let [code, drawn] = ["", ""];
  /** @type {Reply | undefined} */
  let latest;
  /** Typing is undone as a whole, back to the last run or pause. */
  let [gesture, lastTyped] = [newGesture(), 0];
  /** Edits that Python has yet to answer. Until it has, its code is older than the editor's. */
  let unanswered = 0;
  /** Why Python would not take the editor's text. */
  let refusal = "";

  function show() {
    /** @type {Output | undefined} */
    const output = latest?.data.output;
    const shown = refusal ? { tone: "problem", message: refusal, line: null, printed: "" } : output;
    if (!shown || JSON.stringify(shown) === drawn) return;
    drawn = JSON.stringify(shown);
    box.dataset.tone = shown.tone;
    find(box, ".verdict").textContent = shown.message;
    find(box, ".printed").textContent = shown.printed;
    box.scrollTop = 0;
    editor?.markFault(shown.line);
  }

  /** @param {string} text */
  async function typed(text) {
    unanswered++;
    if (performance.now() - lastTyped > PAUSE) gesture = newGesture();
    lastTyped = performance.now();
    const values = keeper && latest ? keeper.typed(text, latest) : { code: text };
    refusal = await lab.send({ type: "set", values, gesture }).then(
      () => "",
      (error) => (error instanceof RangeError ? error.message : ""),
    );
    unanswered--;
    if (editor && !unanswered && !refusal) editor.text = code; // an Undo may have come meanwhile
    show();
  }

  async function run() {
    if (refusal) return;
    gesture = newGesture();
    await lab.send({ type: "act", name: "run" }).catch(() => {}); // the output says what failed
    drawn = ""; // so that the same mistake is marked again, and the same verdict is seen to be new
    show();
    if (box.dataset.tone === "problem") box.scrollIntoView({ block: "nearest" });
    box.animate({ opacity: [0.3, 1] }, 250);
  }

  async function openEditor() {
    if (!lab.importFile) return place.closest(".coding")?.classList.add("read-only");
    const library = await lab.importFile("vendor/codemirror.js");
    if (signal.aborted) return;
    const mayType = () => !keeper?.isRecalling;
    editor = new Editor(library, place, { typed, run, mayType });
    editor.text = code;
    signal.addEventListener("abort", () => editor?.remove());
  }

  function offerRetry(/** @type {Error} */ error) {
    const again = make("button", { type: "button" }, "Try again");
    const notice = make("p", { className: "received", role: "alert" }, `${error.message}. `, again);
    again.onclick = () => {
      notice.remove();
      openEditor().catch(offerRetry);
    };
    place.before(notice);
  }

  const listing = make("pre", { className: "listing", tabIndex: 0 });
  place.replaceChildren(listing);
  openEditor().catch(offerRetry);
  onPress(root, "run", run, signal);
  onPress(root, "stop", () => lab.input({ type: "act", name: "stop" }), signal);
  place.addEventListener("focusin", () => lab.prepareSandbox?.(), { signal });

  return (reply) => {
    latest = reply;
    place.classList.toggle("unready", !isReady());
    if (reply.state.code !== code) {
      code = listing.textContent = String(reply.state.code);
      if (editor && !unanswered) editor.text = code;
      if (!unanswered) refusal = "";
    }
    show();
  };
}
