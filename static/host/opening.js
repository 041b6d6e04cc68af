// Opening a lab's session in Python, from its element, its link and any state that it has had.
import { embeddedCode, readAttributes } from "./attributes.js";
import { isTaught } from "./files.js";

/** @import {Answer, LabEvent, Wiring} from "./types.js" */

/**
 * @param {HTMLElement} element
 * @param {Pick<Wiring, "controls" | "files">} wiring
 * @returns {Promise<{texts: Record<string, string>, code: string | undefined}>} The `code` is that
 *   of a script in the element. A page could run its own script anyway, so it needs no press of Run.
 */
export async function readElement(element, wiring) {
  const texts = await readAttributes(element, wiring, element.getAttributeNames());
  const code = wiring.controls.includes("code") ? embeddedCode(element) : undefined;
  return { texts: code ? { ...texts, code } : texts, code };
}

/**
 * @param {(event: LabEvent) => Promise<Answer>} askPython
 * @param {HTMLElement} element
 * @param {object} opening As `_bridge.py` takes it.
 * @param {string} opening.lab
 * @param {Record<string, string>} opening.texts
 * @param {object | null} opening.state A later state to carry on from.
 * @param {string[]} opening.own
 * @param {object[]} opening.past The states before that one, for Undo.
 * @param {string | null} opening.link
 */
export async function openSession(askPython, element, opening) {
  const event = {
    type: "open",
    ...opening,
    taught: isTaught(opening.lab),
    in_lesson: element.hasAttribute("data-fitted"),
    reduced_motion: matchMedia("(prefers-reduced-motion: reduce)").matches,
  };
  const answer = await askPython(event);
  if (!("declined" in answer && opening.state)) return answer;
  // A state that an earlier release kept may no longer fit, but the address still describes it.
  const link = element.hasAttribute("data-address") ? location.hash.slice(1) : null;
  return askPython({ ...event, state: null, link });
}
