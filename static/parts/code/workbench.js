// The editor of a lab's `code`, its Run and Stop, and its output.
// Its data come from `labs/shared/workbench.py`.
import { newGesture } from "../../host/queue.js";
import { find } from "../../host/text.js";
import { make, onPress } from "../dom.js";
import { Editor } from "./editor.js";

/** @typedef {{tone: string, message: string, line: number | null, printed: string}} Output */

/** @type {import("../../host/types.js").Part} */
export function mount(root, lab, signal) {
  const [place, box] = [find(root, ".editor"), find(root, ".output")];
  /** @type {Editor | undefined} */
  let editor;
  /** The code and the output last drawn. */
  let [code, drawn] = ["", ""];
  /** @type {Output | undefined} */
  let output;
  /** Typing is undone as a whole, from one run to the next. */
  let gesture = newGesture();
  /** Edits that Python has yet to answer. Until it has, its code is older than the editor's. */
  let unanswered = 0;
  /** Why Python would not take the editor's text. */
  let refusal = "";

  function show() {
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
    root.dispatchEvent(new CustomEvent("typed", { detail: text }));
    refusal = await lab.send({ type: "set", values: { code: text }, gesture }).then(
      () => "",
      (error) => (error instanceof RangeError ? error.message : ""),
    );
    unanswered--;
    show();
  }

  async function run() {
    if (refusal) return;
    gesture = newGesture();
    await lab.send({ type: "act", name: "run" }).catch(() => {}); // the output says what failed
    drawn = ""; // so that the same mistake is marked again, and the same verdict is seen to be new
    show();
    box.animate({ opacity: [0.3, 1] }, 250);
  }

  async function openEditor() {
    if (!lab.importFile) return place.closest(".coding")?.classList.add("read-only");
    const library = await lab.importFile("vendor/codemirror.js");
    if (signal.aborted) return;
    editor = new Editor(library, place, { typed, run });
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

  return ({ state, data }) => {
    if (state.code !== code) {
      code = listing.textContent = String(state.code);
      if (editor && !unanswered) editor.text = code;
      if (!unanswered) refusal = "";
    }
    output = data.output;
    show();
  };
}
