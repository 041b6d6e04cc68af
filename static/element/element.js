// Defines <gp-lab>. The build joins this folder into `gp-lab.js`, which works as a classic script and
// as a module. That imports nothing until a lab starts, so the element's API is there at once.
import { builds, entry, findNewerBuild, script } from "./builds.js";
import { checkRequirements, findHostFault, findPolicyFault } from "./diagnosis.js";
import { elementStyle, placeholderFor } from "./placeholder.js";

// On the site's own pages, a later script tells each lab what it is to carry on from.
const pageScripts = script?.hasAttribute("data-own-page")
  ? new Promise((haveRun) => addEventListener("DOMContentLoaded", haveRun))
  : undefined;

/** @returns {Promise<typeof import("../host/lab.js")>} */
async function importHost() {
  const tried = entry;
  try {
    const host = await import(tried);
    return tried === entry ? host : importHost();
  } catch (error) {
    const isReplaced = tried !== entry || (await findNewerBuild());
    if (tried !== entry) return importHost();
    if (isReplaced) return new Promise(() => {}); // the page is being reloaded
    const { message } = /** @type {Error} */ (error);
    const hostFault = await findHostFault(); // first, for the policy may block its requests too
    throw new Error(
      (await findPolicyFault()) ||
        hostFault ||
        `The lab's code could not be loaded (${message}). Reload the page.`,
    );
  }
}

const nearby = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting && target instanceof LabElement) target.ready.catch(() => {});
    }
  },
  { rootMargin: "800px 0px" },
);

class LabElement extends HTMLElement {
  /** @type {Promise<import("../host/lab.js").Lab> | undefined} */
  #starting;
  /** @type {import("../host/lab.js").Lab | undefined} */
  #lab;
  /** @type {Promise<void> | undefined} */
  #ready;
  /** The build that `#lab` is of. */
  #entry = "";
  /** @type {import("../host/types.js").Handover | undefined} */
  #handover;

  connectedCallback() {
    // The site's own pages come with all that is in the shadow root.
    if (!this.shadowRoot) {
      const root = this.attachShadow({ mode: "open" });
      root.adoptedStyleSheets = [elementStyle];
      root.append(placeholderFor(this));
    }
    builds.addEventListener("change", this.#renew);
    this.#renew();
    if (this.#lab) this.#lab.attach();
    else nearby.observe(this);
  }

  /** Moves to the newest build, with the state and all that has been asked of the lab. */
  #renew = () => {
    if (!this.#lab || this.#entry === entry) return;
    this.#handover = this.#lab.handOver();
    this.#lab = this.#starting = undefined;
    this.#start().catch(() => {});
  };

  disconnectedCallback() {
    builds.removeEventListener("change", this.#renew);
    nearby.unobserve(this);
    // A move is a removal and an insertion in one go, and must not cost the lab its plots.
    queueMicrotask(() => this.isConnected || this.#lab?.detach());
  }

  #start() {
    nearby.unobserve(this);
    this.#starting ??= this.#load().catch((error) => {
      this.#explain(error);
      throw error;
    });
    return this.#starting;
  }

  async #load() {
    checkRequirements();
    await pageScripts;
    const { Lab } = await importHost();
    this.#entry = entry;
    this.#lab = new Lab(this, findNewerBuild, this.#handover, findPolicyFault);
    this.#handover = undefined;
    if (this.isConnected) this.#lab.attach();
    return this.#lab;
  }

  /** Says why the lab cannot start at all. @param {Error} error */
  #explain(error) {
    const root = this.shadowRoot ?? this.attachShadow({ mode: "open" });
    const message = document.createElement("p");
    message.className = "alert";
    message.role = "alert";
    message.lang = "en";
    message.textContent = error.message;
    root.querySelector(".placeholder")?.remove();
    (root.querySelector(".stage") ?? root).append(message);
  }

  /** Resolves once the first frame from Python is drawn. Asking for it starts the lab. */
  get ready() {
    this.#ready ??= this.#start().then((lab) => lab.ready);
    return this.#ready;
  }

  /** The state last drawn, by control name. */
  get state() {
    return structuredClone(this.#lab?.state ?? this.#handover?.state ?? null);
  }

  /** The frame last drawn: `sources` and `readouts`. */
  get frame() {
    return this.#lab?.frame() ?? null;
  }

  // These three are for the site's own scripts, and may change in any release.
  _lab() {
    return this.#start();
  }

  _snapshot() {
    return this.#lab?.snapshot() ?? this.#handover;
  }

  /** Call it before the lab starts. @param {import("../host/types.js").Handover} handover */
  _carryOn(handover) {
    this.#handover = handover;
  }

  /** @param {Record<string, unknown>} values */
  async set(values) {
    const copy = structuredClone(values);
    await (await this.#start()).send({ type: "set", values: copy });
  }

  /** @param {string} name */
  async act(name) {
    await (await this.#start()).send({ type: "act", name: String(name) });
  }
}

customElements.define("gp-lab", LabElement);
