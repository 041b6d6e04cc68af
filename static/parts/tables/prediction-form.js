// Predictions at the reader's own inputs: one that is typed in, or the rows of a file.
import { find } from "../../host/text.js";
import { make, menu, onChoose, onPress, renderer, save } from "../dom.js";

/** @import {Part} from "../../host/types.js" */

/** An input's name, its first value, and its levels if it is a category. */
/** @typedef {[string, string, string[]]} Field */

/** @param {Field[]} fields */
const labelled = (fields) =>
  fields.map(([name, value, levels]) => {
    /** @type {[string, string][]} */
    const choices = levels.map((level) => [level, level]);
    const field = levels.length
      ? menu(choices, value, `${name}, to predict at`, () => {})
      : make("input", { value, ariaLabel: `${name}, to predict at`, autocomplete: "off" });
    return make("label", {}, make("span", { title: name }, name), field);
  });

/** @type {Part} */
export function mount(root, lab, signal) {
  const [form, status] = [find(root, ".ask form"), find(root, ".ask [role=status]")];
  const fields = renderer(find(form, ".fields"), labelled);
  /** Whether the fields hold what Python was last asked. */
  let isAsked = false;
  let answer = "";

  /** @param {unknown} error */
  const complain = (error) => {
    isAsked = false;
    status.textContent = /** @type {Error} */ (error).message;
  };

  const ask = async (/** @type {Event} */ event) => {
    event.preventDefault();
    const typed = /** @type {NodeListOf<HTMLInputElement>} */ (form.querySelectorAll("label > *"));
    const content = [...typed].filter((each) => "value" in each).map(({ value }) => value);
    try {
      await lab.send({ type: "message", name: "at", content });
      isAsked = true;
      status.textContent = answer;
    } catch (error) {
      complain(error);
    }
  };
  form.addEventListener("submit", ask, { signal });
  const edited = () => {
    isAsked = false;
    status.textContent = "";
  };
  form.addEventListener("input", edited, { signal });

  const chooser = /** @type {HTMLInputElement} */ (find(form, '[data-chooser="at"]'));
  onPress(root, "at-file", () => chooser.click(), signal);
  const predictAt = async (/** @type {object} */ content) => {
    await lab.send({ type: "message", name: "predict", content });
    await save(lab, "predictions", "predictions.csv");
  };
  onChoose(chooser, predictAt, complain, signal);

  return ({ data }) => {
    fields(data.form?.fields ?? []);
    answer = data.form?.answer ?? "";
    if (isAsked) status.textContent = answer;
  };
}
