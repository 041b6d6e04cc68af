// Carries a lab's events to the Python behind a Panel component, one at a time.
import { Queue } from "../host/queue.js";

/** @import {LabEvent, Reply} from "../host/types.js" */

/** @typedef {Reply & {remark: string, fault: string}} Frame */

/** @typedef {{ticket: number, text?: string, declined?: string, fault?: string}} Receipt */

/**
 * A reloaded notebook may draw a lab before its kernel is connected, and then drops what the lab
 * sends. So an unanswered "open", which does no harm twice, is repeated after these milliseconds.
 */
const REPEAT_OPEN_AFTER = [3000, 6000, 12_000];

/** @param {any} model The component's. */
export function openChannel(model) {
  const queue = new Queue();
  // Every display of a lab hears every answer, and gestures of one must not join another's.
  const origin = Math.floor(Math.random() * 2 ** 24) * 2 ** 28;
  let ticket = origin;
  /** @type {import("../host/queue.js").Entry | undefined} */
  let sent;

  const next = () => {
    sent = queue.take();
    if (!sent) return;
    const { gesture } = sent.event;
    const event = gesture ? { ...sent.event, gesture: origin + gesture } : sent.event;
    const [entry, message] = [sent, { ticket: ++ticket, event }];
    model.send_msg(message);
    if (event.type !== "open") return;
    for (const delay of REPEAT_OPEN_AFTER) {
      setTimeout(() => sent === entry && model.send_msg(message), delay);
    }
  };
  model.on("msg:custom", (/** @type {Receipt} */ receipt) => {
    if (receipt.ticket !== ticket) return;
    if (receipt.declined) sent?.reject(new RangeError(receipt.declined));
    else if (receipt.fault) sent?.reject(new Error(receipt.fault));
    else sent?.resolve(receipt.text);
    next();
  });

  /** The end of the long action under way. @type {PromiseWithResolvers<void> | undefined} */
  let ending;
  let runningAction = "";

  return {
    /** Resolves when the result has come (of a long action, the last). @param {LabEvent} event */
    async send(event) {
      const answered = queue.add(event);
      if (!sent) next();
      const text = await answered;
      return event.name === runningAction && ending ? ending.promise : text;
    },

    /** To be told of each frame. @param {Frame} frame */
    follow({ task, remark, fault }) {
      if (task && !task.background) {
        runningAction = task.action;
        ending ??= Promise.withResolvers();
        ending.promise.catch(() => {}); // nobody waits for one that a widget began
        return;
      }
      if (remark || fault) ending?.reject(remark ? new RangeError(remark) : new Error(fault));
      else ending?.resolve();
      ending = undefined;
    },
  };
}
