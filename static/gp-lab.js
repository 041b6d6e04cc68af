// Defines <gp-lab>. This file works as a classic script and as a module, and imports nothing
// until a lab starts, so the element's API is there as soon as the script has run.
(() => {
  if (customElements.get("gp-lab")) return;

  /** @type {import("./host/types.js").Manifest} */
  const manifest = JSON.parse("@MANIFEST@");
  const script = document.currentScript;
  // In a module there is no current script, but a relative import starts from this file.
  const base = script instanceof HTMLScriptElement && script.src ? script.src : null;
  const entry = `${manifest.assets}/host/lab.js`;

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

    connectedCallback() {
      if (this.#lab) this.#lab.attach();
      else nearby.observe(this);
    }

    disconnectedCallback() {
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
      if (location.protocol === "file:" && !base?.startsWith("http")) {
        throw new Error(
          "A browser will not run Python for a page opened as a file. In the site's folder, run " +
            "“python3 -m http.server”, then open http://localhost:8000.",
        );
      }
      /** @type {typeof import("./host/lab.js")} */
      const { Lab } = await import(base ? new URL(entry, base).href : entry).catch((error) => {
        throw new Error(`The lab's code could not be loaded (${error.message}). Reload the page.`);
      });
      this.#lab = new Lab(this, manifest);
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
      return structuredClone(this.#lab?.reply?.state ?? null);
    }

    /** The frame last drawn: `sources` and `readouts`. */
    get frame() {
      return this.#lab?.frame() ?? null;
    }

    /** For the course's own scripts. It may change in any release. */
    _lab() {
      return this.#start();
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
