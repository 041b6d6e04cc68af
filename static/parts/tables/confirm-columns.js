// Before a table becomes a plan: each column's role and the direction, for one confirming press.
import { find } from "../../host/text.js";
import { openDialog } from "../dialogs.js";
import { button, make, menu } from "../dom.js";

/** @import {Listener, Part} from "../../host/types.js" */

/** @typedef {{name: string, uses: string[], role: string, remark: string, doubtful: boolean}} Column */
/** @typedef {{columns: Column[], direction: string | null}} Question */

/** @type {[string, string][]} */
const ROLES = [
  ["input", "A setting"],
  ["category", "A category"],
  ["output", "The main result"],
  ["maximize", "Another result: raise it"],
  ["minimize", "Another result: lower it"],
  ["record", "A result to limit or record"],
  ["", "Not used"],
];
const RESULTS = ["output", "maximize", "minimize", "record"];
const AIMS = ["minimize", "maximize"];

/**
 * @param {ShadowRoot} root
 * @param {Listener} lab
 * @param {Question} question
 */
function ask(root, lab, { columns, direction }) {
  const roles = new Map(columns.map(({ name, role }) => [name, role]));
  const menus = columns.map(({ name, uses, role }) => {
    const allowed = ROLES.filter(
      ([use]) => !use || uses.includes(RESULTS.includes(use) ? "output" : use),
    );
    return menu(allowed, role, `Role of ${name}`, (chosen) => assign(name, chosen));
  });
  const rows = columns.map(({ name, remark, doubtful }, at) => {
    const why = `${doubtful ? "Check this one" : "Left out"}: ${remark}.`;
    const label = make("label", { className: doubtful ? "doubtful" : "" }, name, menus[at]);
    if (remark) label.append(make("small", {}, why));
    return label;
  });

  const refusal = make("p", { className: "warning", role: "alert" });
  const answers = AIMS.map((aim) => {
    const content = () => ({ roles: [...roles], direction: aim });
    const confirm = () =>
      lab.send({ type: "message", name: "confirm", content: content() }).catch((error) => {
        refusal.textContent = error.message;
      });
    return button("", confirm, { className: aim === direction ? "plain chief" : "plain" });
  });

  /** @type {(name: string, role: string) => void} */
  function assign(name, role) {
    for (const [other, its] of roles) if (its === "output" && role === its) roles.set(other, "");
    roles.set(name, role);
    show();
  }

  function show() {
    for (const [at, { name }] of columns.entries()) menus[at].value = String(roles.get(name));
    const output = columns.find(({ name }) => roles.get(name) === "output")?.name ?? "result";
    const short = output.length > 24 ? "result" : output;
    answers[0].textContent = `Seek the lowest ${short}`;
    answers[1].textContent = `Seek the highest ${short}`;
    refusal.textContent = "";
  }
  show();

  const advice =
    {
      minimize:
        "These are the roles that you confirmed last time, when you sought the lowest result.",
      maximize:
        "These are the roles that you confirmed last time, when you sought the highest result.",
    }[direction ?? ""] ??
    "A setting is something that you choose before a run. What you measure afterwards is a result. Limits and targets come next.";
  const dialog = openDialog(
    find(root, ".preview"),
    "What should the planner do?",
    make("p", {}, advice),
    make("div", { className: "roles" }, ...rows),
    refusal,
    make(
      "div",
      { className: "answers" },
      button("Cancel", () => dialog.close()),
      make("div", {}, ...answers),
    ),
  );
  return dialog;
}

/** @type {Part} */
export function mount(root, lab, signal) {
  /** @type {HTMLDialogElement | undefined} */
  let dialog;
  signal.addEventListener("abort", () => dialog?.remove());
  const withdraw = () => lab.input({ type: "message", name: "confirm" });
  return ({ data }) => {
    if (data.confirming && !dialog) {
      dialog = ask(root, lab, data.confirming);
      dialog.addEventListener("close", withdraw);
    } else if (!data.confirming) {
      dialog?.removeEventListener("close", withdraw);
      dialog?.close();
      dialog = undefined;
    }
  };
}
