// What a lab says while it waits for Python, and when Python or one of its files has failed.

/** @import {Display} from "./display.js" */
/** @import {Runner} from "./python/runner.js" */

export class Troubles {
  /** The tool whose code could not be loaded, for a newer build to open. @type {string | undefined} */
  missingTool;
  #runner;
  #display;
  #findPolicyFault;

  /**
   * @param {Runner} runner
   * @param {() => Display | undefined} display
   * @param {() => Promise<boolean>} findNewerBuild If there is one, it takes the lab over.
   * @param {() => Promise<string>} [findPolicyFault] An older build's element gives none.
   */
  constructor(runner, display, findNewerBuild, findPolicyFault) {
    this.#runner = runner;
    this.#display = display;
    this.findNewerBuild = findNewerBuild;
    this.#findPolicyFault = findPolicyFault;
  }

  /**
   * A file may be missing because the site has been deployed again. This then never settles.
   * @template T
   * @param {Promise<T>} loading
   * @returns {Promise<T>}
   */
  unlessReplaced(loading) {
    return loading.catch(async (error) => {
      if (await this.findNewerBuild()) return new Promise(() => {});
      throw error;
    });
  }

  /** @param {string} tool */
  async isOutdated(tool) {
    this.missingTool = tool;
    const isOutdated = await this.findNewerBuild();
    this.missingTool = undefined;
    return isOutdated;
  }

  /**
   * Says why the lab cannot run, unless that is because the site has been deployed again.
   * @param {string} cause
   * @param {Error} [failure] Python's, if it is the cause.
   */
  async showFailure(cause, failure) {
    if (!this.#display() || (await this.findNewerBuild())) return;
    const policyFault = await this.#findPolicyFault?.();
    const hasRestarted = failure && failure !== this.#runner.current.failure;
    if (!hasRestarted) this.#display()?.alert(policyFault || cause);
  }

  /** @param {boolean} awaitsPack */
  showStatus(awaitsPack) {
    const { current, opened, isSandboxed, isSlow } = this.#runner;
    const { failure, loading } = current;
    this.#display()?.showRunning(isSlow);
    // A sandbox that fails while in use is the reader's code's doing, and the lab recovers.
    if (failure && isSandboxed && current === opened) return;
    if (failure) this.showFailure(`Python is not running: ${failure.message}.`, failure);
    const isOpening = !failure && current !== opened;
    const starting = isOpening ? { label: "Starting Python", share: 1 } : null;
    const isWaiting = isOpening || awaitsPack || isSandboxed;
    this.#display()?.loading(isWaiting ? (loading ?? starting) : null, isOpening);
  }
}
