// The playground's editor, and the list of the code that the reader has written in it.
import { find } from "../../host/text.js";
import { has } from "../dom.js";
import { describeKeeping } from "../stored/persistence.js";
import { Shelf, storeOn } from "../stored/shelf.js";
import { listShelf } from "../stored/shelf-list.js";
import { storageEvents } from "../stored/storage.js";
import { WorkKeeper } from "../stored/work-keeper.js";
import { mountWorkbench } from "./workbench.js";

/** @import {Entry} from "../stored/shelf.js" */

const shelf = new Shelf("gp-explainer-code-");

function describe(/** @type {Entry} */ { text }) {
  const count = text.trim().split("\n").length;
  return count === 1 ? "1 line" : `${count} lines`;
}

/** @type {import("../../host/types.js").Part} */
export function mount(root, lab, signal) {
  const fold = find(root, ".shelf");
  fold.hidden = !lab.importFile;
  if (!lab.importFile || !has(root, "saved")) return mountWorkbench(root, lab, signal);
  const notice = find(fold, ".notice");
  const store = storeOn(shelf, {
    control: "code",
    nameFor: () => "My code",
    settingsOf: ({ state }) => ({ example: state.example }),
    example: ({ state }) => ({ example: state.example }),
    // A link, or the page that embeds the lab, says what to show.
    resumes: (isOpening) => isOpening && root.host.hasAttribute("data-address") && !location.hash,
    onRefusal({ name }) {
      fold.toggleAttribute("open", true);
      notice.textContent = `“${name}” is too long to open. You can still download it.`;
    },
  });

  function showKeeping() {
    const isStored = !shelf.ids().some((id) => shelf.failureOf(id));
    if (!isStored) fold.toggleAttribute("open", true);
    notice.textContent = describeKeeping("the code that you type", isStored);
  }
  storageEvents.addEventListener("change", showKeeping, { signal });
  showKeeping();

  const wording = { extension: "py", describe, unsaved: "Kept here as soon as you type" };
  const painters = [
    mountWorkbench(root, lab, signal, new WorkKeeper(store, lab, signal)),
    listShelf(fold, shelf, wording, lab, signal),
  ];
  return (reply) => {
    for (const paint of painters) paint(reply);
  };
}
