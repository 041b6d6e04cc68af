// Defines <gp-lab>. This file works as a classic script and as a module, and imports nothing
// until a lab starts, so the element's API is there as soon as the script has run.
(() => {
  if (customElements.get("gp-lab")) return;

  /**
   * The addresses of the labs' code, and of a module that always names the newest build's.
   * The single file has no such module.
   * @type {{entry: string, latest: string | null}}
   */
  const addresses = JSON.parse("@ADDRESSES@");
  const script = document.currentScript;
  // In a module there is no current script, but a relative import starts from this file.
  const base = script instanceof HTMLScriptElement && script.src ? script.src : null;
  const resolve = (/** @type {string} */ path) =>
    base && path.startsWith(".") ? new URL(path, base).href : path;
  let entry = resolve(addresses.entry);

  /** Fires `change` when `entry` has become that of a newer build. */
  const builds = new EventTarget();
  /** @type {Promise<boolean> | undefined} */
  let search;

  /** A new deployment deletes the files of the last, so this is asked whenever one is missing. */
  function findNewerBuild() {
    const ask = async () => {
      if (!addresses.latest) return false;
      /** @type {{default: string}} */
      const { default: newest } = await import(`${resolve(addresses.latest)}?${Date.now()}`);
      if (newest.endsWith(entry.replace(/^\./, ""))) return false;
      // One of the site's own pages has text and figures of the old build too. It reloads instead.
      const notice = new CustomEvent("gp-outdated", { cancelable: true, detail: newest });
      if (!dispatchEvent(notice)) return true;
      entry = newest;
      builds.dispatchEvent(new Event("change"));
      return true;
    };
    /** @type {Promise<boolean>} */
    const late = new Promise((resolve) => setTimeout(resolve, 5000, false));
    search ??= Promise.race([ask(), late])
      .catch(() => false)
      .finally(() => {
        search = undefined;
      });
    return search;
  }

  /** @returns {Promise<typeof import("./host/lab.js")>} */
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
      throw new Error(`The lab's code could not be loaded (${message}). Reload the page.`);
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
    /** @type {Promise<import("./host/lab.js").Lab> | undefined} */
    #starting;
    /** @type {import("./host/lab.js").Lab | undefined} */
    #lab;
    /** @type {Promise<void> | undefined} */
    #ready;
    /** The build that `#lab` is of. */
    #entry = "";
    /** @type {import("./host/types.js").Handover | undefined} */
    #handover;

    connectedCallback() {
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
      if (location.protocol === "file:" && addresses.latest && !base?.startsWith("http")) {
        throw new Error(
          "A browser will not run Python for a page opened as a file. In the site's folder, run " +
            "“python3 -m http.server”, then open http://localhost:8000. Or make a single file " +
            "with “gp-explainer bundle”.",
        );
      }
      const { Lab } = await importHost();
      this.#entry = entry;
      this.#lab = new Lab(this, findNewerBuild, this.#handover);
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
      message.textContent = error.message;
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

    /** Call it before the lab starts. @param {import("./host/types.js").Handover} handover */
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
})();
