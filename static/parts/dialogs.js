// Questions that must be answered before a lab goes on.
import { button, make } from "./dom.js";

/**
 * @param {HTMLElement} inside Any part of the lab.
 * @param {string} title
 * @param {(Node | string)[]} children
 */
export function openDialog(inside, title, ...children) {
  const heading = make("h2", {}, title);
  const dialog = make("dialog", { className: "asking", ariaLabel: title }, heading, ...children);
  inside.closest(".lab")?.append(dialog);
  dialog.addEventListener("close", () => dialog.remove());
  dialog.showModal();
  return dialog;
}

/**
 * @param {HTMLElement} inside
 * @param {string} question
 * @param {string} loss What would be gone.
 * @returns {Promise<boolean>}
 */
export function confirmDeletion(inside, question, loss) {
  const keep = button("Cancel", () => dialog.close(), { autofocus: true });
  const remove = button("Delete", () => dialog.close("delete"), { className: "plain danger" });
  const answers = make("div", { className: "answers" }, keep, remove);
  const dialog = openDialog(inside, question, make("p", {}, loss), answers);
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "delete"));
  });
}
