// One lab on the page: carries its events to Python, one at a time, and has each reply drawn.
import { Address } from "./address.js";
import { AttributeWatcher } from "./attributes.js";
import { plainFrame } from "./codec.js";
import { Display } from "./display.js";
import { importFile, manifest } from "./files.js";
import { Keepers } from "./keepers.js";
import { openSession, readElement } from "./opening.js";
import { PendingWork } from "./pending-work.js";
import { python, pythonEvents, restart } from "./python/python.js";
import { Runner } from "./python/runner.js";
import { Sandbox } from "./python/sandbox.js";
import { Queue } from "./queue.js";
import { Troubles } from "./troubles.js";

/** @import {Python} from "./python/python.js" */
/** @import {Entry} from "./queue.js" */
/** @import {Answer, Handover, LabEvent, Reply} from "./types.js" */

export class Lab {
  /** The reply last drawn. @type {Reply | undefined} */
  reply;
  #element;
  #troubles;
  #id;
  #queue = new Queue();
  /** @type {PromiseWithResolvers<void>} */
  #firstFrame = Promise.withResolvers();
  ready = this.#firstFrame.promise;
  /** @type {PromiseWithResolvers<void>} */
  #mounted = Promise.withResolvers();
  /** There while the element is in the page. @type {Display | undefined} */
  #display;
  #runner = new Runner();
  #keepers = new Keepers();
  /** Whether `reply` came from Python, rather than from the build. */
  #live = false;
  /** @type {Address | undefined} */
  #address;
  #busy = false;
  /** @type {Promise<unknown> | undefined} */
  #embeddedRun;
  /** Meanwhile the picture stays as it is, for Python's is not yet of that code. */
  #awaitsEmbeddedRun = false;
  /** The steps of Undo, on their way to a sandbox. @type {object[]} */
  #past = [];
  /** Each text on which Run has been pressed. @type {Set<unknown>} */
  #codeRun = new Set();
  /** What it carries on from, until Python has that state. @type {Handover | undefined} */
  #handover;
  /** The event that Python is working on. @type {Entry | undefined} */
  #sent;
  /** The event whose frame raised, for a retry. @type {LabEvent | undefined} */
  #failedEvent;
  #pendingWork = new PendingWork(
    () => this.#input({ type: "tick" }),
    () => this.#display?.nextVisibleFrame(),
  );
  #attributes;

  /**
   * @param {HTMLElement} element
   * @param {() => Promise<boolean>} findNewerBuild If there is one, it calls `handOver` and is true.
   * @param {Handover} [handover]
   * @param {() => Promise<string>} [findPolicyFault] An older build's element gives none.
   */
  constructor(element, findNewerBuild, handover, findPolicyFault) {
    this.#element = element;
    this.#troubles = new Troubles(
      this.#runner,
      () => this.#display,
      findNewerBuild,
      findPolicyFault,
    );
    this.#attributes = new AttributeWatcher(element, {
      wiring: () => this.#display?.wiring,
      input: (event) => this.#input(event),
      say: (remark) => this.#display?.say(remark),
    });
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

  /** The controls that the reader has set, which a lesson's phrases leave alone. */
  get #own() {
    return (this.#live ? this.reply : this.#handover)?.own ?? [];
  }

  /** What another lab needs to carry on from here. @returns {Handover} */
  snapshot() {
    const earlier = this.#handover?.state ?? null;
    const waiting = new Set([this.#sent, ...this.#pendingWork.entries, ...this.#queue.entries]);
    return {
      state: this.#live && this.state ? this.#keepers.withoutStored(this.state) : earlier,
      own: this.#own,
      events: [...waiting].flatMap((entry) => (entry && entry.event.type !== "tick" ? entry : [])),
      tool: this.#troubles.missingTool,
      ready: this.#firstFrame.resolve,
    };
  }

  /** Stops this lab, so that one of a newer build can take its place. */
  handOver() {
    const handover = this.snapshot();
    this.#pendingWork.release();
    this.detach();
    this.#attributes.stop();
    this.#element.shadowRoot?.querySelector(".lab")?.setAttribute("data-outdated", "");
    queueMicrotask(() => python().stop()); // once the page's other labs have left it too
    return handover;
  }

  attach() {
    if (this.#display) return;
    if (this.#element.hasAttribute("data-address")) {
      this.#address = new Address((event) => this.#input(event));
    }
    this.#keepers = new Keepers();
    this.#display = new Display(this.#element, this.#id, {
      input: (event) => this.#input(event),
      send: (event) => this.send(event),
      isPending: (name) => this.#queue.sets(name),
      retry: () => this.#retry(),
      keep: (keeper) => this.#keepers.add(keeper),
      hasRun: (code) => this.#codeRun.has(code),
      prepareSandbox: () => this.#runner.startSandbox(),
      importFile: (name) => this.#troubles.unlessReplaced(importFile(name)),
      isOutdated: (tool) => this.#troubles.isOutdated(tool),
    });
    pythonEvents.addEventListener("change", this.#showStatus);
    pythonEvents.addEventListener("restart", this.#drainQueue);
    this.#drainQueue();
  }

  /** Frees the plots and the session. The state is kept, in case the element comes back. */
  detach() {
    pythonEvents.removeEventListener("change", this.#showStatus);
    pythonEvents.removeEventListener("restart", this.#drainQueue);
    this.#display?.remove();
    this.#address?.stop();
    this.#pendingWork.abandon();
    this.#runner.close();
    this.#display = undefined;
  }

  /**
   * @param {LabEvent} event
   * @returns {Promise<string | void>} Resolves when the result is drawn (for a long action, the
   *   last), or with the text that was asked for.
   */
  send(event) {
    const drawn = this.#queue.add(event);
    this.#stopIfAsked();
    this.#showIfStale();
    this.#drainQueue();
    return drawn;
  }

  /** A plot's place on the page, as soon as it is drawn. @param {string} name */
  async canvas(name) {
    await this.#mounted.promise;
    return this.#display?.canvas(name);
  }

  frame() {
    return this.reply ? plainFrame(this.reply) : null;
  }

  /** An event from the reader, who is told on the page if it is declined. @param {LabEvent} event */
  #input(event) {
    return this.send(event).catch((error) => {
      if (error instanceof RangeError) this.#display?.say(error.message);
    });
  }

  #showIfStale() {
    if (!this.#live && this.#queue.hasChanges) this.#display?.showStale();
  }

  #stopIfAsked() {
    const isAsked = this.#queue.entries.some(({ event }) => event.name === "stop");
    if (isAsked) this.#runner.interruptIfSlow();
  }

  /**
   * The lab goes back to the shared Python, and says what became of the reader's code.
   * @param {Entry} entry The event that the sandbox did not survive.
   * @param {string} cause
   */
  #recover(entry, cause) {
    this.#runner.leaveSandbox();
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
    this.#runner.discardFailedSandbox();
    const event = this.#failedEvent;
    this.#failedEvent = undefined;
    this.#display?.alert("");
    restart();
    if (event) this.#input(event);
    else this.#drainQueue();
  }

  #showStatus = () => {
    this.#stopIfAsked();
    this.#troubles.showStatus(this.#pendingWork.isWaiting);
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
      if (this.#runner.current.failure) this.#showStatus();
      else {
        display.loading(null, false);
        this.#troubles.showFailure(
          `The lab could not start: ${/** @type {Error} */ (error).message}.`,
        );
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
    const worker = this.#runner.current;
    if (worker === this.#runner.opened) return true;
    const drawnLast = await display.mount(this.reply);
    this.reply = (this.#awaitsEmbeddedRun && this.reply) || drawnLast;
    this.#mounted.resolve();
    this.#showIfStale();
    display.alert("");
    this.#showStatus();
    await worker.started;
    if (display !== this.#display) return false;
    this.#attributes.start();
    const { texts, code } = await readElement(this.#element, display.wiring);
    const state = this.#live ? this.reply.state : (this.#handover?.state ?? this.#address?.kept);
    const answer = await openSession(this.#askerOf(worker), this.#element, {
      lab: this.#id,
      texts,
      state: state ?? null,
      own: this.#own,
      past: this.#past.splice(0),
      link: this.#address?.link ?? null,
    });
    if ("needs" in answer && !this.#runner.isSandboxed) {
      this.#runner.enterSandbox();
      return this.#open(display);
    }
    if (!("state" in answer)) throw new Error(Object.values(answer)[0]);
    const reply = await this.#keepers.follow(answer, this.#askerOf(worker));
    display.loading(null, false);
    if (display !== this.#display) return false;
    this.#runner.opened = worker;
    if (code && reply.state.code === code && !this.#live) this.#runEmbeddedCode();
    this.#live = true;
    this.reply = { ...reply, isLive: true };
    if (state || reply !== answer) this.#followAddress(reply);
    const drawn = this.#awaitsEmbeddedRun ? Promise.resolve() : display.draw(this.reply);
    Promise.all([drawn, this.#embeddedRun]).then(() => this.#firstFrame.resolve());
    this.#pendingWork.follow(undefined, reply.task, drawn);
    if (this.#handover?.tool) display.openTool(this.#handover.tool);
    this.#handover = undefined;
    return true;
  }

  /** @param {Python} worker @returns {(event: LabEvent) => Promise<Answer>} */
  #askerOf(worker) {
    return (event) => worker.askAndLoad(this.#runner.key, event);
  }

  /** The history's entry gets no copy of stored work, which could only grow stale. @param {Reply} reply */
  #followAddress(reply) {
    this.#address?.follow({ ...reply, state: this.#keepers.withoutStored(reply.state) });
  }

  /** It goes before all else that is waiting, and the lab is ready only when it has ended. */
  #runEmbeddedCode() {
    /** @type {Entry} */
    const entry = { event: { type: "act", name: "run" }, ...Promise.withResolvers() };
    this.#queue.putBack(entry);
    this.#embeddedRun = entry.promise.catch(() => {}); // its output says what failed
    this.#awaitsEmbeddedRun = true;
  }

  /** @param {Display} display */
  async #deliver(display) {
    const worker = this.#runner.opened;
    if (!worker) return;
    const recalled = await this.#keepers.catchUp(this.#askerOf(worker));
    if (recalled) return this.#accept(undefined, recalled, display);
    const entry = this.#queue.take();
    if (!entry) return;
    if (this.#pendingWork.supersede(entry)) return void this.#redraw().then(entry.resolve);
    this.#sent = entry;
    if (entry.event.name === "run") this.#codeRun.add(this.reply?.state.code);
    const answer = await worker.ask(this.#runner.key, entry.event).catch((error) => {
      if (worker instanceof Sandbox) return this.#recover(entry, worker.failureMessage);
      this.#queue.putBack(entry);
      throw error;
    });
    if (!answer) return;
    if ("needs" in answer && answer.needs === "sandbox" && !this.#runner.isSandboxed) {
      this.#sent = undefined;
      this.#queue.putBack(entry);
      const past = await worker.ask(this.#runner.key, { type: "past" });
      if ("text" in past) this.#past = JSON.parse(past.text);
      return this.#runner.enterSandbox();
    }
    const isUnloaded = "fault" in answer && answer.fault.includes("could not be loaded");
    if (isUnloaded && (await this.#troubles.findNewerBuild())) return;
    this.#sent = undefined;
    if ("state" in answer) {
      return this.#accept(
        entry,
        await this.#keepers.follow(answer, this.#askerOf(worker)),
        display,
      );
    }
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
   * @param {Entry | undefined} entry None if stored work has changed elsewhere.
   * @param {Reply} reply
   * @param {Display} display
   */
  #accept(entry, reply, display) {
    const before = JSON.stringify(this.reply?.state);
    const unprompted = !entry || ["tick", "hover", "recall"].includes(entry.event.type);
    this.reply = { ...reply, isLive: true };
    if (!unprompted) {
      this.#failedEvent = undefined;
      display.alert("");
    }
    this.#pendingWork.follow(entry, reply.task, this.#redraw(unprompted));
    if (JSON.stringify(reply.state) !== before) {
      this.#followAddress(reply);
      const init = { bubbles: true, detail: structuredClone(reply.state) };
      this.#element.dispatchEvent(new CustomEvent("change", init));
    }
  }

  /** Draws the last reply, which also takes a widget back from a value that was not accepted. */
  async #redraw(unprompted = false) {
    if (!this.reply) return;
    this.#awaitsEmbeddedRun = false;
    const task = this.#pendingWork.waitingTask ?? this.reply.task;
    this.#showStatus();
    await this.#display?.draw({ ...this.reply, task }, unprompted);
  }

  /**
   * @param {Entry} entry
   * @param {string} cause
   */
  #fail(entry, cause) {
    this.#failedEvent = entry.event;
    this.#display?.alert(`${cause}.`);
    entry.reject(new Error(cause));
  }

  /**
   * @param {Entry} entry
   * @param {Promise<void>} loading Of the pack that it needs.
   */
  async #sendAfter(entry, loading) {
    const loadedOrReplaced = this.#troubles.unlessReplaced(loading);
    try {
      if (await this.#pendingWork.defer(entry, loadedOrReplaced)) this.#queue.putLast(entry);
      this.#drainQueue();
    } catch (error) {
      this.#redraw();
      this.#fail(entry, /** @type {Error} */ (error).message);
    }
  }
}
