// One lab on the page: carries its events to Python, one at a time, and has each reply drawn.
import { Address } from "./address.js";
import { embeddedCode, readAttributes } from "./attributes.js";
import { plain } from "./codec.js";
import { Display } from "./display.js";
import { importFile, manifest } from "./files.js";
import { PendingWork } from "./pending-work.js";
import { python, pythonEvents, restart } from "./python.js";
import { Queue } from "./queue.js";
import { Sandbox } from "./sandbox.js";

/** @import {Python} from "./python.js" */
/** @import {Entry} from "./queue.js" */
/** @import {Handover, LabEvent, Reply} from "./types.js" */

let labs = 0;

export class Lab {
  /** The reply last drawn. @type {Reply | undefined} */
  reply;
  #element;
  #findNewerBuild;
  #findPolicyFault;
  #id;
  #key = ++labs;
  #queue = new Queue();
  /** @type {PromiseWithResolvers<void>} */
  #first = Promise.withResolvers();
  ready = this.#first.promise;
  /** @type {PromiseWithResolvers<void>} */
  #mounted = Promise.withResolvers();
  /** There while the element is in the page. @type {Display | undefined} */
  #display;
  /** The Python in which this lab has a session. @type {Python | undefined} */
  #python;
  /** Started once the reader's code is about to run. @type {Sandbox | undefined} */
  #sandbox;
  /** Whether the lab has moved there from the page's shared Python. */
  #isSandboxed = false;
  /** Whether `reply` came from Python, rather than from the build. */
  #live = false;
  /** @type {Address | undefined} */
  #address;
  #busy = false;
  /** @type {Promise<unknown> | undefined} */
  #embeddedRun;
  /** What it carries on from, until Python has that state. @type {Handover | undefined} */
  #handover;
  /** The event that Python is working on. @type {Entry | undefined} */
  #sent;
  /** The tool whose code could not be loaded. @type {string | undefined} */
  #missingTool;
  /** The event whose frame raised, for a retry. @type {LabEvent | undefined} */
  #faulty;
  #pendingWork = new PendingWork(
    () => this.#input({ type: "tick" }),
    () => this.#display?.nextVisibleFrame(),
  );
  /** Changes of attributes are sent in order, though one may wait for its file. */
  #attributesSent = Promise.resolve();
  #attributes = new MutationObserver((records) => {
    const names = records.map((record) => String(record.attributeName));
    this.#attributesSent = this.#attributesSent
      .then(() => this.#followAttributes(names))
      .catch((error) => this.#display?.say(`${error.message}.`));
  });

  /**
   * @param {HTMLElement} element
   * @param {() => Promise<boolean>} findNewerBuild If there is one, it calls `handOver` and is true.
   * @param {Handover} [handover]
   * @param {() => Promise<string>} [findPolicyFault] An older build's element gives none.
   */
  constructor(element, findNewerBuild, handover, findPolicyFault) {
    this.#findPolicyFault = findPolicyFault;
    this.#element = element;
    this.#findNewerBuild = findNewerBuild;
    this.#id = element.getAttribute("lab") ?? "";
    if (!manifest.labs.includes(this.#id)) {
      throw new Error(`There is no lab “${this.#id}”. The labs are ${manifest.labs.join(", ")}.`);
    }
    python();
    this.#handover = handover;
    for (const { event, resolve, reject } of handover?.events ?? []) {
      this.send(event).then(resolve, reject ?? (() => {}));
    }
    this.ready.then(handover?.ready);
  }

  /** The state last drawn, or the one that is about to be. */
  get state() {
    return this.#handover?.state ?? this.reply?.state ?? null;
  }

  /** What another lab needs to carry on from here. @returns {Handover} */
  snapshot() {
    const waiting = new Set([this.#sent, ...this.#pendingWork.entries, ...this.#queue.entries]);
    return {
      state: this.#live ? this.state : (this.#handover?.state ?? null),
      events: [...waiting].flatMap((entry) => (entry && entry.event.type !== "tick" ? entry : [])),
      tool: this.#missingTool,
      ready: this.#first.resolve,
    };
  }

  /** Makes way for a lab of a newer build. */
  handOver() {
    const handover = this.snapshot();
    this.#pendingWork.release();
    this.detach();
    this.#attributes.disconnect();
    this.#element.shadowRoot?.querySelector(".lab")?.setAttribute("data-outdated", "");
    queueMicrotask(() => python().stop()); // once the page's other labs have left it too
    return handover;
  }

  attach() {
    if (this.#display) return;
    if (this.#element.hasAttribute("data-address")) {
      this.#address = new Address((event) => this.#input(event));
    }
    this.#display = new Display(this.#element, this.#id, {
      input: (event) => this.#input(event),
      send: (event) => this.send(event),
      isPending: (name) => this.#queue.sets(name),
      retry: () => this.#retry(),
      prepareSandbox: () => this.#ownSandbox(),
      importFile: (name) =>
        importFile(name).catch(async (error) => {
          if (await this.#findNewerBuild()) return new Promise(() => {});
          throw error;
        }),
      isOutdated: async (tool) => {
        this.#missingTool = tool;
        const isOutdated = await this.#findNewerBuild();
        this.#missingTool = undefined;
        return isOutdated;
      },
    });
    pythonEvents.addEventListener("change", this.#report);
    pythonEvents.addEventListener("restart", this.#drainQueue);
    this.#drainQueue();
  }

  /** Frees the plots and the session. The state is kept, in case the element comes back. */
  detach() {
    pythonEvents.removeEventListener("change", this.#report);
    pythonEvents.removeEventListener("restart", this.#drainQueue);
    this.#display?.remove();
    this.#address?.stop();
    this.#python?.ask(this.#key, { type: "close" }).catch(() => {});
    this.#pendingWork.abandon();
    this.#leaveSandbox();
    this.#display = this.#python = undefined;
  }

  /**
   * @param {LabEvent} event
   * @returns {Promise<string | void>} Resolves when the result is drawn (for a long action, the
   *   last), or with the text that was asked for.
   */
  send(event) {
    const drawn = this.#queue.add(event);
    this.#stopIfAsked();
    this.#drainQueue();
    return drawn;
  }

  /** A plot's place on the page, as soon as it is drawn. @param {string} name */
  async canvas(name) {
    await this.#mounted.promise;
    return this.#display?.canvas(name);
  }

  frame() {
    if (!this.reply) return null;
    /** @type {<T, U>(record: Record<string, T>, f: (value: T) => U) => Record<string, U>} */
    const map = (record, f) =>
      Object.fromEntries(Object.entries(record).map(([k, v]) => [k, f(v)]));
    const sources = map(this.reply.sources, (columns) => map(columns, plain));
    return { sources, readouts: { ...this.reply.readouts } };
  }

  /** An event from the reader, who is told on the page if it is declined. @param {LabEvent} event */
  #input(event) {
    return this.send(event).catch((error) => {
      if (error instanceof RangeError) this.#display?.say(error.message);
    });
  }

  /** @param {string[]} changed */
  async #followAttributes(changed) {
    const [element, wiring] = [this.#element, this.#display?.wiring];
    if (!wiring) return;
    const names = changed.filter((n) => wiring.controls.includes(n) && !element.hasAttribute(n));
    if (names.length) {
      const texts = await readAttributes(element, wiring, element.getAttributeNames());
      this.#input({ type: "unset", names, texts });
    }
    const texts = await readAttributes(element, wiring, changed);
    if (Object.keys(texts).length) this.#input({ type: "load", texts });
  }

  #ownSandbox() {
    this.#sandbox ??= new Sandbox();
    return this.#sandbox;
  }

  /** The Python in which this lab is to run. */
  #runner() {
    return this.#isSandboxed ? this.#ownSandbox() : python();
  }

  /** The next event opens the lab there, with its state. */
  #enterSandbox() {
    if (this.#sandbox?.failure) this.#sandbox = undefined;
    this.#isSandboxed = true;
    python()
      .ask(this.#key, { type: "close" })
      .catch(() => {});
  }

  #leaveSandbox() {
    this.#sandbox?.stop();
    this.#sandbox = undefined;
    this.#isSandboxed = false;
  }

  /** A busy Python cannot hear Stop, so it is ended. */
  #stopIfAsked() {
    const isAsked = this.#queue.entries.some(({ event }) => event.name === "stop");
    if (isAsked && this.#sandbox?.isSlow) this.#sandbox.interrupt();
  }

  /**
   * The lab goes back to the shared Python, and says what became of the reader's code.
   * @param {Entry} entry The event that the sandbox did not survive.
   * @param {string} cause
   */
  #recover(entry, cause) {
    this.#leaveSandbox();
    this.#sent = undefined;
    const event = { type: "message", name: "interrupted", content: cause };
    /** @type {Entry} */
    const notice = { event, ...Promise.withResolvers() };
    const failed = this.#pendingWork.interrupt(entry);
    const reject = () => failed.reject(new RangeError(cause));
    notice.promise.then(reject, reject);
    this.#queue.putBack(notice);
  }

  #retry() {
    if (this.#sandbox?.failure) this.#sandbox = undefined;
    const event = this.#faulty;
    this.#faulty = undefined;
    this.#display?.alert("");
    restart();
    if (event) this.#input(event);
    else this.#drainQueue();
  }

  /**
   * Says why the lab cannot run, unless that is because the site has been deployed again.
   * @param {string} cause
   * @param {Error} [failure] Python's, if it is the cause.
   */
  async #explain(cause, failure) {
    if (!this.#display || (await this.#findNewerBuild())) return;
    const policyFault = await this.#findPolicyFault?.();
    if (failure && failure !== this.#runner().failure) return; // it has been restarted meanwhile
    this.#display?.alert(policyFault || cause);
  }

  #report = () => {
    this.#stopIfAsked();
    const worker = this.#runner();
    const { failure, loading } = worker;
    this.#display?.showRunning(Boolean(this.#sandbox?.isSlow));
    if (failure && this.#isSandboxed && worker === this.#python) return; // it will be left
    if (failure) this.#explain(`Python is not running: ${failure.message}.`, failure);
    const opening = !failure && worker !== this.#python;
    const starting = opening ? { label: "Starting Python", share: 1 } : null;
    this.#display?.loading(
      opening || this.#pendingWork.isWaiting ? (loading ?? starting) : null,
      opening,
    );
  };

  #drainQueue = async () => {
    const display = this.#display;
    if (this.#busy || !display) return;
    this.#busy = true;
    try {
      while (display === this.#display && (await this.#open(display)) && this.#queue.length) {
        await this.#deliver(display);
      }
    } catch (error) {
      if (this.#runner().failure) this.#report();
      else {
        display.loading(null, false);
        this.#explain(`The lab could not start: ${/** @type {Error} */ (error).message}.`);
      }
    } finally {
      this.#busy = false;
    }
    if (display !== this.#display) this.#drainQueue();
  };

  /**
   * Draws the lab, and gives it a session in its Python, unless that is done.
   * @param {Display} display
   * @returns {Promise<boolean>} Whether it is still wanted.
   */
  async #open(display) {
    const worker = this.#runner();
    if (worker === this.#python) return true;
    this.reply = await display.mount(this.reply);
    this.#mounted.resolve();
    display.alert("");
    this.#report();
    await worker.started;
    if (display !== this.#display) return false;
    const element = this.#element;
    this.#attributes.observe(element, { attributes: true });
    const texts = await readAttributes(element, display.wiring, element.getAttributeNames());
    const code = display.wiring.controls.includes("code") && embeddedCode(element);
    if (code) texts.code = code;
    const state = this.#live ? this.reply.state : (this.#handover?.state ?? this.#address?.kept);
    const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const event = {
      type: "open",
      lab: this.#id,
      texts,
      state: state ?? null,
      reduced_motion: reducedMotion,
      link: this.#address?.link ?? null,
    };
    let answer = await worker.askAndLoad(this.#key, event);
    // A state that an earlier release kept may no longer fit, but the address still says it.
    if ("declined" in answer && state) {
      const link = this.#address ? location.hash.slice(1) : null;
      answer = await worker.askAndLoad(this.#key, { ...event, state: null, link });
    }
    if ("needs" in answer && !this.#isSandboxed) {
      this.#enterSandbox();
      return this.#open(display);
    }
    display.loading(null, false);
    if (!("state" in answer)) throw new Error(Object.values(answer)[0]);
    if (display !== this.#display) return false;
    this.#python = worker;
    // A page could run its own script anyway, so that code needs no press of Run.
    if (code && answer.state.code === code && !this.#live) this.#runEmbeddedCode();
    this.#live = true;
    this.reply = { ...answer, isLive: true };
    if (state) this.#address?.follow(answer);
    const drawn = display.draw(this.reply);
    Promise.all([drawn, this.#embeddedRun]).then(() => this.#first.resolve());
    this.#pendingWork.follow(undefined, answer.task, drawn);
    if (this.#handover?.tool) display.openTool(this.#handover.tool);
    this.#handover = undefined;
    return true;
  }

  /** It goes before all else that is waiting, and the lab is ready only when it has ended. */
  #runEmbeddedCode() {
    /** @type {Entry} */
    const entry = { event: { type: "act", name: "run" }, ...Promise.withResolvers() };
    this.#queue.putBack(entry);
    this.#embeddedRun = entry.promise.catch(() => {}); // its output says what failed
  }

  /** @param {Display} display */
  async #deliver(display) {
    const [entry, worker] = [this.#queue.take(), this.#python];
    if (!entry || !worker) return;
    if (this.#pendingWork.supersede(entry)) return void this.#redraw().then(entry.resolve);
    this.#sent = entry;
    const answer = await worker.ask(this.#key, entry.event).catch((error) => {
      if (worker instanceof Sandbox) return this.#recover(entry, worker.lastWords);
      this.#queue.putBack(entry);
      throw error;
    });
    if (!answer) return;
    if ("needs" in answer && answer.needs === "sandbox" && !this.#isSandboxed) {
      this.#sent = undefined;
      this.#queue.putBack(entry);
      return this.#enterSandbox();
    }
    const isUnloaded = "fault" in answer && answer.fault.includes("could not be loaded");
    if (isUnloaded && (await this.#findNewerBuild())) return;
    this.#sent = undefined;
    if ("state" in answer) return this.#accept(entry, answer, display);
    if ("text" in answer) return entry.resolve(answer.text);
    if ("declined" in answer && entry.event.type !== "tick") {
      this.#redraw();
      return entry.reject(new RangeError(answer.declined));
    }

    const cause = this.#pendingWork.interrupt(entry);
    if (this.reply) this.reply = { ...this.reply, task: null };
    if ("needs" in answer) this.#sendAfter(cause, worker.load(answer.needs));
    this.#redraw();
    if ("declined" in answer) cause.reject(new RangeError(answer.declined));
    if ("fault" in answer) this.#fail(cause, `That could not be computed: ${answer.fault}`);
  }

  /**
   * @param {Entry} entry
   * @param {Reply} reply
   * @param {Display} display
   */
  #accept(entry, reply, display) {
    const before = JSON.stringify(this.reply?.state);
    const unprompted = ["tick", "hover"].includes(entry.event.type);
    this.reply = { ...reply, isLive: true };
    if (!unprompted) {
      this.#faulty = undefined;
      display.alert("");
    }
    this.#pendingWork.follow(entry, reply.task, this.#redraw(unprompted));
    if (JSON.stringify(reply.state) !== before) {
      this.#address?.follow(reply);
      const init = { bubbles: true, detail: structuredClone(reply.state) };
      this.#element.dispatchEvent(new CustomEvent("change", init));
    }
  }

  /** Draws the last reply, which also takes a widget back from a value that was not accepted. */
  async #redraw(unprompted = false) {
    if (!this.reply) return;
    const task = this.#pendingWork.waitingTask ?? this.reply.task;
    this.#report();
    await this.#display?.draw({ ...this.reply, task }, unprompted);
  }

  /**
   * @param {Entry} entry
   * @param {string} cause
   */
  #fail(entry, cause) {
    this.#faulty = entry.event;
    this.#display?.alert(`${cause}.`);
    entry.reject(new Error(cause));
  }

  /**
   * @param {Entry} entry
   * @param {Promise<void>} loading Of the pack that it needs.
   */
  async #sendAfter(entry, loading) {
    const loadedOrReplaced = loading.catch(async (error) => {
      if (await this.#findNewerBuild()) return new Promise(() => {}); // the entry is handed over
      throw error;
    });
    try {
      if (await this.#pendingWork.defer(entry, loadedOrReplaced)) this.#queue.putLast(entry);
      this.#drainQueue();
    } catch (error) {
      this.#redraw();
      this.#fail(entry, /** @type {Error} */ (error).message);
    }
  }
}
