// Which Python a lab runs in: the page's shared one, or a sandbox for the reader's code.
import { python } from "./python.js";
import { Sandbox } from "./sandbox.js";

/** @import {Python} from "./python.js" */

let lastKey = 0;

export class Runner {
  /** Tells this lab's session from the others in one Python. */
  key = ++lastKey;
  /** The Python in which the lab has a session. @type {Python | undefined} */
  opened;
  /** Started once the reader's code is about to run. @type {Sandbox | undefined} */
  #sandbox;
  #isSandboxed = false;

  /** The Python in which the lab is to run. It is started if need be. */
  get current() {
    return this.#isSandboxed ? this.startSandbox() : python();
  }

  /** Whether the lab has moved out of the page's shared Python. */
  get isSandboxed() {
    return this.#isSandboxed;
  }

  /** Whether the reader's code has run for long enough to offer Stop. */
  get isSlow() {
    return Boolean(this.#sandbox?.isSlow);
  }

  startSandbox() {
    this.#sandbox ??= new Sandbox();
    return this.#sandbox;
  }

  /** The next use then starts a new one. */
  discardFailedSandbox() {
    if (this.#sandbox?.failure) this.#sandbox = undefined;
  }

  /** The next event opens the lab there, with its state. */
  enterSandbox() {
    this.discardFailedSandbox();
    this.#isSandboxed = true;
    this.#closeSessionIn(python());
  }

  leaveSandbox() {
    this.#sandbox?.stop();
    this.#sandbox = undefined;
    this.#isSandboxed = false;
  }

  /** A busy Python cannot receive Stop, so its worker is ended. */
  interruptIfSlow() {
    if (this.isSlow) this.#sandbox?.interrupt();
  }

  /** Frees the session, and the sandbox if there is one. */
  close() {
    this.#closeSessionIn(this.opened);
    this.leaveSandbox();
    this.opened = undefined;
  }

  /** @param {Python | undefined} worker */
  #closeSessionIn(worker) {
    worker?.ask(this.key, { type: "close" }).catch(() => {});
  }
}
