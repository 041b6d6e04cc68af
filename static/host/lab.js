// One lab on the page: carries its events to Python, one at a time, and has each reply drawn.
import { Display } from "./display.js";
import { news, python, restart } from "./python.js";
import { Queue } from "./queue.js";

/** @import {Python} from "./python.js" */
/** @import {Entry} from "./queue.js" */
/** @import {LabEvent, Manifest, Reply} from "./types.js" */

let labs = 0;

export class Lab {
  /** The reply last drawn. @type {Reply | undefined} */
  reply;
  #element;
  #manifest;
  #id;
  #key = ++labs;
  #queue = new Queue();
  /** @type {PromiseWithResolvers<void>} */
  #first = Promise.withResolvers();
  ready = this.#first.promise;
  /** There while the element is in the page. @type {Display | undefined} */
  #display;
  /** The Python in which this lab has a session. @type {Python | undefined} */
  #python;
  /** Whether `reply` came from Python, rather than from the build. */
  #live = false;
  #busy = false;
  /** The event whose frame raised, for a retry. @type {LabEvent | undefined} */
  #faulty;
  /** The `act` whose action is still running. @type {Entry | undefined} */
  #running;
  #tickIsDue = false;
  #attributes = new MutationObserver((records) => {
    const texts = this.#texts(records.map((record) => String(record.attributeName)));
    if (Object.keys(texts).length) this.#input({ type: "load", texts });
  });

  /**
   * @param {HTMLElement} element
   * @param {Manifest} manifest
   */
  constructor(element, manifest) {
    this.#element = element;
    this.#manifest = manifest;
    this.#id = element.getAttribute("lab") ?? "";
    if (!manifest.labs.includes(this.#id)) {
      throw new Error(`There is no lab “${this.#id}”. The labs are ${manifest.labs.join(", ")}.`);
    }
    python(manifest);
  }

  attach() {
    if (this.#display) return;
    this.#display = new Display(this.#element, this.#id, this.#manifest, {
      input: (event) => this.#input(event),
      isPending: (name) => this.#queue.sets(name),
      retry: () => this.#retry(),
    });
    news.addEventListener("change", this.#report);
    news.addEventListener("restart", this.#work);
    this.#work();
  }

  /** Frees the plots and the session. The state is kept, in case the element comes back. */
  detach() {
    news.removeEventListener("change", this.#report);
    news.removeEventListener("restart", this.#work);
    this.#display?.remove();
    this.#python?.ask(this.#key, { type: "close" }).catch(() => {});
    this.#running?.resolve();
    this.#display = this.#python = this.#running = undefined;
  }

  /**
   * @param {LabEvent} event
   * @returns {Promise<void>} Resolves when the result is drawn; for a long action, the last.
   */
  send(event) {
    const drawn = this.#queue.add(event);
    this.#work();
    return drawn;
  }

  frame() {
    if (!this.reply) return null;
    /** @type {(column: ArrayLike<any>) => unknown[]} */
    const plain = (column) => Array.from(column, (item) => (item.length ? [...item] : item));
    /** @type {<T, U>(record: Record<string, T>, f: (value: T) => U) => Record<string, U>} */
    const map = (record, f) =>
      Object.fromEntries(Object.entries(record).map(([k, v]) => [k, f(v)]));
    const sources = map(this.reply.sources, (columns) => map(columns, plain));
    return { sources, readouts: { ...this.reply.readouts } };
  }

  /** An event from the reader, who is told on the page if it is declined. @param {LabEvent} event */
  #input(event) {
    this.send(event).catch((error) => {
      if (error instanceof RangeError) this.#display?.say(error.message);
    });
  }

  /** Attributes that name controls. @param {string[]} names */
  #texts(names) {
    const element = this.#element;
    const known = names.filter(
      (n) => this.#display?.controls.includes(n) && element.hasAttribute(n),
    );
    return Object.fromEntries(known.map((name) => [name, element.getAttribute(name)]));
  }

  #retry() {
    const event = this.#faulty;
    this.#faulty = undefined;
    this.#display?.alert("");
    restart();
    if (event) this.#input(event);
    else this.#work();
  }

  #report = () => {
    const { failure, loaded } = python(this.#manifest);
    if (failure) this.#display?.alert(`Python is not running: ${failure.message}.`);
    this.#display?.loading(failure || this.#python ? null : loaded);
  };

  #work = async () => {
    const display = this.#display;
    if (this.#busy || !display) return;
    this.#busy = true;
    try {
      if (await this.#open(display)) {
        while (this.#queue.length && display === this.#display) await this.#deliver(display);
      }
    } catch (error) {
      if (python(this.#manifest).failure) this.#report();
      else {
        display.loading(null);
        display.alert(`The lab could not start: ${/** @type {Error} */ (error).message}.`);
      }
    } finally {
      this.#busy = false;
    }
    if (display !== this.#display) this.#work();
  };

  /**
   * Draws the lab, and gives it a session in the page's Python, unless that is done.
   * @param {Display} display
   */
  async #open(display) {
    const worker = python(this.#manifest);
    if (worker === this.#python) return true;
    this.reply = await display.mount(this.reply);
    display.alert("");
    this.#report();
    await worker.started;
    if (display !== this.#display) return false;
    const texts = this.#texts(this.#element.getAttributeNames());
    this.#attributes.observe(this.#element, { attributes: true });
    const state = this.#live ? this.reply.state : null;
    const answer = await worker.ask(this.#key, { type: "open", lab: this.#id, texts, state });
    display.loading(null);
    if (!("state" in answer)) throw new Error("fault" in answer ? answer.fault : answer.declined);
    if (display !== this.#display) return false;
    this.#python = worker;
    this.#live = true;
    this.reply = answer;
    this.#follow(undefined, display.draw(answer).then(this.#first.resolve));
    return true;
  }

  /** @param {Display} display */
  async #deliver(display) {
    const [entry, worker, before] = [this.#queue.take(), this.#python, this.reply];
    if (!entry || !worker || !before) return;
    const answer = await worker.ask(this.#key, entry.event).catch((error) => {
      this.#queue.putBack(entry);
      throw error;
    });
    if (entry.event.type === "tick") this.#tickIsDue = false;
    if ("state" in answer) {
      this.reply = answer;
      this.#faulty = undefined;
      display.alert("");
      const drawn = display.draw(answer, entry.event.type === "tick");
      if (JSON.stringify(answer.state) !== JSON.stringify(before.state)) {
        const init = { bubbles: true, detail: structuredClone(answer.state) };
        this.#element.dispatchEvent(new CustomEvent("change", init));
      }
      this.#follow(entry, drawn);
      return;
    }
    const error = "fault" in answer ? new Error(answer.fault) : new RangeError(answer.declined);
    if ("fault" in answer) {
      // An instalment cannot be tried again by itself, but its action can.
      this.#faulty = entry.event.type === "tick" ? this.#running?.event : entry.event;
      display.alert(`That could not be computed: ${answer.fault}.`);
    }
    if ("fault" in answer || entry.event.type === "tick") {
      this.#running?.reject(error);
      this.#running = undefined;
      this.reply = { ...before, task: null };
    }
    display.draw(this.reply ?? before); // the widgets go back to the state that was kept
    entry.reject(error);
  }

  /**
   * Settles the promises that a reply fulfils, and keeps a long action going.
   * @param {Entry | undefined} entry
   * @param {Promise<void>} drawn
   */
  #follow(entry, drawn) {
    const task = this.reply?.task;
    const begins = task && entry?.event.type === "act";
    if (!task || begins) {
      drawn.then(this.#running?.resolve);
      this.#running = begins ? entry : undefined;
    }
    if (!begins) drawn.then(entry?.resolve);
    if (task && !this.#tickIsDue) {
      this.#tickIsDue = true;
      setTimeout(() => this.#input({ type: "tick" }), 1000 * task.pause);
    }
  }
}
