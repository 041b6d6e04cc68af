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

  // On the site's own pages, a later script tells each lab what it is to carry on from.
  const pageScripts = script?.hasAttribute("data-own-page")
    ? new Promise((haveRun) => addEventListener("DOMContentLoaded", haveRun))
    : undefined;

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

  /** What the page's Content Security Policy lacks, by what it has blocked. @type {Set<string>} */
  const lacking = new Set();
  const DATA_WORKERS = "data: in worker-src";
  const site = base && addresses.latest ? new URL(base).origin : null;
  addEventListener("securitypolicyviolation", ({ disposition, blockedURI, effectiveDirective }) => {
    const directive = effectiveDirective.replace("-elem", "");
    if (disposition !== "enforce") return;
    if (site && `${blockedURI}/`.startsWith(`${site}/`)) lacking.add(`${site} in ${directive}`);
    if (blockedURI.startsWith("data") && directive === "worker-src") lacking.add(DATA_WORKERS);
  });

  const blocked = (/** @type {Iterable<string>} */ needs) =>
    `This page's Content Security Policy blocks the lab. It must allow ${[...needs].join(" and ")}` +
    ", or else show the lab in an iframe. The manual's page on embedding has a whole policy.";

  /** Throws if no lab could be drawn in this browser or this page. */
  function checkRequirements() {
    if (location.protocol === "file:" && addresses.latest && !base?.startsWith("http")) {
      throw new Error(
        "A browser will not run Python for a page opened as a file. In the site's folder, run " +
          "“python3 -m http.server”, then open http://localhost:8000. Or make a single file " +
          "with “gp-explainer bundle”.",
      );
    }
    const styles = ["color: light-dark(red, red)", "width: round(1px, 1px)"];
    if (!styles.every((style) => CSS.supports(style)) || !Promise.withResolvers) {
      throw new Error(
        "This browser is too old for the lab. It needs Chrome or Edge 125, Firefox 125, " +
          "Safari 17.5 or later.",
      );
    }
    if (!self.WebAssembly) {
      throw new Error(
        "The lab needs WebAssembly, which is turned off in this browser. A setting such as " +
          "Lockdown Mode does that, and can make an exception for this site.",
      );
    }
    const probe = document.createElement("i");
    probe.setAttribute("style", "order: 1");
    if (!probe.style.order) throw new Error(blocked(["'unsafe-inline' in style-src"]));
    try {
      probe.innerHTML = "<i></i>";
    } catch {
      throw new Error(blocked(["HTML without Trusted Types"]));
    }
  }

  /** What is wrong with the site's host, if the labs' code cannot be had from it. */
  async function findHostFault() {
    if (!site) return "";
    const ask = (/** @type {RequestMode} */ mode) =>
      fetch(entry, { mode, cache: "no-store", signal: AbortSignal.timeout(4000) }).catch(
        () => null,
      );
    const response = await ask("cors");
    if (!response && (await ask("no-cors"))) {
      return (
        `${site} does not let other sites load its files. It must send the header ` +
        "“Access-Control-Allow-Origin: *”. Until it does, show the lab in an iframe."
      );
    }
    if (!response) return `${site} cannot be reached. Check the network, then reload the page.`;
    if (response.status === 404) return `${entry} is missing. Publish the whole of the built site.`;
    const type = response.headers.get("Content-Type") ?? "no type";
    if (response.ok && !type.includes("script")) {
      return `${site} sends the lab's code as ${type}. It must send .js files as text/javascript.`;
    }
    return "";
  }

  /** Whether the page may import from the site, but its workers may not. */
  async function areWorkersBlocked() {
    const address = `${resolve(String(addresses.latest))}?${Date.now()}`;
    const source = encodeURIComponent(`import ${JSON.stringify(address)}; postMessage(0)`);
    await import(address);
    const worker = new Worker(`data:text/javascript,${source}`, { type: "module" });
    return new Promise((settle) => {
      worker.onmessage = () => settle(false);
      worker.onerror = () => settle(true);
      setTimeout(settle, 4000, false);
    }).finally(() => worker.terminate());
  }

  /** What the page's policy keeps from a lab that has failed, or nothing. */
  async function findPolicyFault() {
    // A worker from another origin is under the page's policy, but tells it of no violation.
    let isWorkerBlocked = false;
    if (site && site !== self.origin) {
      isWorkerBlocked = await areWorkersBlocked().catch(() => false);
      const empty = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]);
      await WebAssembly.compile(empty).catch(() => lacking.add("'wasm-unsafe-eval' in script-src"));
    }
    await new Promise((resolve) => setTimeout(resolve, 50)); // a violation is reported late
    if (isWorkerBlocked && !lacking.has(DATA_WORKERS)) lacking.add(`${site} in worker-src`);
    return lacking.size ? blocked(lacking) : "";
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
      const hostFault = await findHostFault(); // first, for the policy may block its requests too
      throw new Error(
        (await findPolicyFault()) ||
          hostFault ||
          `The lab's code could not be loaded (${message}). Reload the page.`,
      );
    }
  }

  /**
   * Pixels for a narrow lab, a middling one and a wide one, from `_site/rendering/heights.py`.
   * @typedef {object} Sizes
   * @property {number[]} whole Of its figure and details, with every optional part.
   * @property {number[]} bare With none of them.
   * @property {Record<string, number[]>} withPart With one of them.
   * @property {string[]} widgets
   * @property {Record<string, Sizes>} [withFile] If the element has this attribute.
   */
  /** @type {Record<string, Sizes | undefined>} */
  const sizes = JSON.parse("@SIZES@");

  // The element has no width of its own, so a flex box or a table would give it none. The grid
  // asks for 1180 pixels and can do with any less.
  const elementStyle = new CSSStyleSheet();
  elementStyle.replaceSync(`
    :host { display: block }
    :host([hidden]) { display: none !important }
    :host::after { content: ""; display: grid; grid-template-columns: minmax(0, 1180px) }
    .placeholder { container-type: inline-size; border-radius: 8px; background: #8881 }
    .placeholder div { height: var(--least) }
    @container (min-width: 348px) { .placeholder div { height: var(--narrow) } }
    @container (min-width: 560px) { .placeholder div { height: var(--middling) } }
    @container (min-width: 820px) { .placeholder div { height: var(--wide) } }
    :host > .alert {
      position: static; box-sizing: border-box; margin: 0; padding: 14px 16px;
      border: 1px solid #b84e00; border-radius: 8px; background: Canvas; color: CanvasText;
      font: 15px / 1.35 system-ui, sans-serif; direction: ltr; text-align: left;
      overflow-wrap: anywhere;
    }`);

  /** A box of about the lab's height, which keeps its place. @param {HTMLElement} element */
  function placeholderFor(element) {
    const placeholder = Object.assign(document.createElement("div"), { className: "placeholder" });
    const { style } = placeholder.appendChild(document.createElement("div"));
    const usual = sizes[element.getAttribute("lab") ?? ""];
    if (!usual?.widgets) return placeholder;
    const withFile = Object.entries(usual.withFile ?? {}).find(([n]) => element.hasAttribute(n));
    const lab = withFile?.[1] ?? usual;
    const listed = element.getAttribute("controls")?.split(/\s+/);
    const count = lab.widgets.filter((name) => listed?.includes(name) ?? true).length;
    const parts = Object.entries(lab.withPart).filter(([name]) => listed?.includes(name));
    const WIDGET = 55;
    // `i` is the place in the lab's sizes, and `buttons` the height of all but figure and widgets.
    const layouts = [
      { name: "least", i: 0, buttons: 250, columns: listed ? 2 : 1 },
      { name: "narrow", i: 0, buttons: 230, columns: 2 },
      { name: "middling", i: 1, buttons: 170, columns: 2 },
      { name: "wide", i: 2, buttons: 130, columns: 4 },
    ];
    for (const { name, i, buttons, columns } of layouts) {
      const added = parts.reduce((sum, [, heights]) => sum + heights[i] - lab.bare[i], 0);
      const figure = (listed ? lab.bare[i] + added : lab.whole[i]) + buttons;
      const areBeside = name === "wide" && !listed;
      const below = figure + WIDGET * Math.ceil(count / columns);
      style.setProperty(`--${name}`, `${areBeside ? Math.max(figure, WIDGET * count) : below}px`);
    }
    return placeholder;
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
