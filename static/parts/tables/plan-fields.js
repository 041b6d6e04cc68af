// The fields in which a plan is typed. Each shows its draft if it has one, and else the plan's value.
import { make, menu } from "../dom.js";
import { Drafts } from "./drafts.js";

/** @import {Listener} from "../../host/types.js" */

/** @typedef {HTMLInputElement | HTMLSelectElement} Field */

/** Python will surely take these as a result, so the cursor need not wait for its answer. */
const PLAIN = /^([-−]?\d{1,15}(\.\d*|,\d\d?)?|failed|)$/i;

/**
 * Says why a field's text was refused, just below it, or takes that away.
 * @param {Field} field
 * @param {string} reason
 */
function showRefusal(field, reason) {
  const row = field.closest("tr") ?? field.closest("label");
  if (row?.nextElementSibling?.matches(".refused")) row.nextElementSibling.remove();
  field.ariaInvalid = reason ? "true" : null;
  if (!reason) return;
  const words = make("p", { role: "alert" }, `${reason} Correct it, or press Esc.`);
  const wide = row?.matches("tr") && make("td", { colSpan: row.children.length + 1 }, words);
  row?.after(Object.assign(wide ? make("tr", {}, wide) : words, { className: "refused" }));
}

/** @template Plan */
export class PlanFields {
  #lab;
  #drafts;
  /** @type {Plan | undefined} */
  #plan;
  /** The id of the plan on show. @type {string | undefined} */
  #id;
  /** @type {Map<Field, {place: string, read: (plan: Plan) => unknown}>} */
  #fields = new Map();
  /** Python's answers to come, by the field's place and text. @type {Map<string, Promise<boolean>>} */
  #sent = new Map();
  /** Why a draft was refused, by its field's place. @type {Map<string, string>} */
  #refusals = new Map();

  /**
   * @param {Listener} lab
   * @param {boolean} isStored Whether a draft outlasts the page.
   */
  constructor(lab, isStored) {
    this.#lab = lab;
    this.#drafts = new Drafts(isStored);
  }

  /**
   * @param {string} label
   * @param {object} where In the plan, as `labs/data/editing.py` takes it.
   * @param {(plan: Plan) => unknown} read
   * @param {[string, string][]} [choices]
   */
  make(label, where, read, choices) {
    const field = choices
      ? menu(choices, "", label, () => {})
      : make("input", { ariaLabel: label, autocomplete: "off", spellcheck: false });
    const place = JSON.stringify(where);
    this.#fields.set(field, { place, read });
    field.oninput = () => this.#setDraft(place, field.value);
    field.onchange = () => this.#enter(field);
    field.addEventListener("keydown", (event) => {
      const { key } = /** @type {KeyboardEvent} */ (event);
      if (key === "Tab" && !this.#refusals.has(place)) this.#enterAndHold(field);
      if (key !== "Escape") return;
      this.#setDraft(place, undefined);
      this.#refresh();
    });
    return field;
  }

  /**
   * @param {string} place
   * @param {string | undefined} text
   */
  #setDraft(place, text) {
    if (this.#id !== undefined) this.#drafts.set(this.#id, place, text);
    if (this.#refusals.delete(place)) this.#refresh();
  }

  /**
   * For Enter. A text that Python may refuse holds the cursor, and takes no keys, until it has said.
   * @param {Field} field
   * @param {() => void} moveOn
   */
  async enterThen(field, moveOn) {
    const accepted = this.#enterAndHold(field);
    if (PLAIN.test(field.value.trim())) return moveOn();
    field.onbeforeinput = () => false;
    const isAccepted = await accepted;
    field.onbeforeinput = null;
    if (isAccepted && field.matches(":focus")) moveOn();
  }

  /** @param {Field} field @returns {Promise<boolean>} Whether the plan holds its text. */
  async #enter(field) {
    const place = this.#fields.get(field)?.place ?? "";
    if (this.#id === undefined || this.#drafts.of(this.#id)[place] !== field.value) return true;
    return !this.#refusals.has(place) && this.#send(this.#id, place, field.value);
  }

  /** If the text is refused, the cursor comes back to it, so that it is retyped there. @param {Field} field */
  async #enterAndHold(field) {
    if (await this.#enter(field)) return true;
    field.focus();
    if (field instanceof HTMLInputElement) field.select();
    field.closest("tr")?.nextElementSibling?.scrollIntoView({ block: "nearest" });
    return false;
  }

  /** @type {(id: string, place: string, text: string) => Promise<boolean>} */
  #send = (id, place, text) => {
    const what = JSON.stringify([id, place, text]);
    const attempt = async () => {
      const content = { ...JSON.parse(place), text, of: id };
      const reason = await this.#lab.send({ type: "message", name: "edit", content }).then(
        () => "",
        (/** @type {Error} */ error) => error.message,
      );
      this.#sent.delete(what);
      const isLatest = this.#drafts.of(id)[place] === text;
      if (isLatest && !reason) this.#drafts.set(id, place, undefined);
      if (isLatest && reason && id === this.#id) this.#refusals.set(place, reason);
      this.#refresh();
      return !reason;
    };
    if (!this.#sent.has(what)) this.#sent.set(what, attempt());
    return /** @type {Promise<boolean>} */ (this.#sent.get(what));
  };

  /**
   * Call it once the plan's fields have been made.
   * @param {Plan} plan
   * @param {string | undefined} id None, until Python has said which plan this is.
   * @param {boolean} isJustStored Whether it is the one that was on show, and has been given that id.
   */
  show(plan, id, isJustStored) {
    if (isJustStored && id) this.#carryDraftsTo(id);
    const isAnother = id !== this.#id;
    [this.#plan, this.#id] = [plan, id];
    if (isAnother) this.#refusals.clear();
    this.#dropOrphans();
    this.#refresh();
    if (!isAnother || id === undefined) return;
    // What was typed just before the page was last left is entered now.
    for (const [place, text] of Object.entries(this.#drafts.of(id))) this.#send(id, place, text);
  }

  /** A draft whose field has gone must not turn up in another run or input that takes its place. */
  #dropOrphans() {
    const orphans = new Set(Object.keys(this.#id === undefined ? {} : this.#drafts.of(this.#id)));
    const refused = [];
    for (const [field, { place }] of this.#fields) {
      if (field.isConnected) orphans.delete(place);
      else if (this.#fields.delete(field) && this.#refusals.has(place)) refused.push(place);
    }
    for (const place of [...orphans, ...refused]) this.#setDraft(place, undefined);
  }

  /** @param {string} id */
  #carryDraftsTo(id) {
    const from = this.#id ?? id;
    for (const [place, text] of Object.entries(this.#drafts.of(from))) {
      if (this.#sent.has(JSON.stringify([from, place, text]))) continue;
      this.#drafts.set(from, place, undefined);
      this.#drafts.set(id, place, text);
    }
    this.#id = id;
  }

  #refresh() {
    if (!this.#plan) return;
    const drafts = this.#id === undefined ? {} : this.#drafts.of(this.#id);
    for (const [field, { place, read }] of this.#fields) {
      const text = drafts[place] ?? String(read(this.#plan) ?? "");
      const reason = (place in drafts && this.#refusals.get(place)) || "";
      if (Boolean(reason) !== (field.ariaInvalid === "true")) showRefusal(field, reason);
      if (field instanceof HTMLInputElement) {
        field.title = text; // a long level does not fit its field
        field.readOnly = this.#id === undefined;
      }
      if (field.value === text) continue;
      field.value = text;
      const isTyping = place in drafts;
      if (field instanceof HTMLInputElement && field.matches(":focus") && !isTyping) field.select();
    }
  }
}
