// All that a lab shows: its frame of HTML, its plots and its widgets.

import { changedControls } from "./attributes.js";
import { readAnswer } from "./codec.js";
import { download } from "./download.js";
import { fileAddress, importFile, isTaught } from "./files.js";
import { bindPlot } from "./input/interaction.js";
import { keepUsedKeys, passOnPageKeys } from "./input/keys.js";
import { bindWidget } from "./input/widgets.js";
import { tagOf, translatorFor } from "./language.js";
import { pinPlots } from "./pinning.js";
import { followColours } from "./plots/colours.js";
import { Figures, takesExtraMarks } from "./plots/figures.js";
import { patchBokeh } from "./plots/patches.js";
import { followPrinting } from "./plots/printing.js";
import { fillText, find, hasFlag, setText, summarise } from "./text.js";
import { reportTypos } from "./typos.js";

/** @import {Context} from "../tools/types.js" */
/** @import {Translator} from "./translator.js" */
/** @import {Listener, Part, Reply, Wiring} from "./types.js" */

/** Stands in for a lab's frame if even that cannot be loaded. */
const BARE_ALERT = `<div class="alert" role="alert" hidden><p class="cause"></p>
  <button type="button">Try again</button></div>`;

async function loadBokeh() {
  const { default: Bokeh } = await importFile("runtime/bokeh.js");
  Bokeh.require("core/logging").logger.set_level("warn");
  patchBokeh(Bokeh);
  return Bokeh;
}

/**
 * @template T
 * @param {string} name
 * @param {(response: Response) => Promise<T>} read
 */
const labFile = (name, read) => download(name, read, fetch(fileAddress(`labs/${name}`)));

/** Fonts cannot be declared in a shadow root. These have names that no page uses. */
async function loadFonts() {
  const href = fileAddress("css/fonts.css");
  const links = [...document.querySelectorAll("link"), ...document.styleSheets];
  if (!links.some((link) => link.href === href)) {
    const link = Object.assign(document.createElement("link"), { rel: "stylesheet", href });
    document.head.append(link);
    await new Promise((settle) => {
      link.onload = link.onerror = settle;
    });
  }
  // A canvas is not painted again when a font arrives.
  await document.fonts.load('12px "GP Sans", GPKaTeX-Main', "xσℓ").catch(() => {});
}

/** Bokeh must not measure a plot before its rules have come. @param {HTMLLinkElement} link */
function loaded(link) {
  if (link.sheet) return;
  // A link that has failed already would never say so. Its copy does.
  const copy = /** @type {HTMLLinkElement} */ (link.cloneNode());
  link.replaceWith(copy);
  return new Promise((settle) => {
    copy.onload = copy.onerror = settle;
  });
}

export class Display {
  /** Empty until the lab is mounted. @type {Pick<Wiring, "controls" | "files">} */
  wiring = { controls: [], files: [] };
  /** @type {ShadowRoot} */
  #root;
  #id;
  #listener;
  #removed = new AbortController();
  /** @type {Reply | undefined} */
  #reply;
  /** @type {Figures | undefined} */
  #figures;
  /** Each brings one part up to date with a reply. @type {((reply: Reply) => void)[]} */
  #painters = [];
  /** @type {Translator | undefined} */
  #translator;
  #remark = "";
  #typos = "";
  /** The marks that a chapter's figure leaves out, by their ids. @type {Set<string>} */
  #omitted = new Set();

  /**
   * @param {HTMLElement} element
   * @param {string} id
   * @param {Listener} listener
   */
  constructor(element, id, listener) {
    this.#root = element.shadowRoot ?? element.attachShadow({ mode: "open" });
    this.#id = id;
    this.#listener = listener;
    if (!this.#root.querySelector(".alert")) {
      this.#root.append(new Range().createContextualFragment(BARE_ALERT));
    }
    keepUsedKeys(this.#root, this.#removed.signal);
    passOnPageKeys(this.#root, this.#removed.signal);
    const retry = (/** @type {Event} */ { target }) =>
      target instanceof Element && target.matches(".alert button") && listener.retry();
    this.#root.addEventListener("click", retry, { signal: this.#removed.signal });
  }

  /**
   * Loads and draws the lab, with the build's frame unless there is a later one.
   * @param {Reply | undefined} latest
   */
  async mount(latest) {
    if (this.#figures && this.#reply) return this.#reply;
    const root = this.#root;
    // The site's own pages come with the HTML, and name the frame that suits their attributes.
    const served = root.querySelector(".lab:not([data-outdated])");
    const opening = served?.getAttribute("data-frame") ?? `${this.#id}.bin`;
    const [wiring, html, reply, Bokeh, translator] = await Promise.all([
      /** @type {Promise<Wiring>} */ (labFile(`${this.#id}.json`, (r) => r.json())),
      served ? "" : labFile(`${this.#id}.html`, (r) => r.text()),
      latest ?? labFile(opening, async (r) => readAnswer(await r.arrayBuffer())),
      loadBokeh(),
      translatorFor(tagOf(root.host)),
      loadFonts(),
      ...[...root.querySelectorAll("link")].map(loaded),
    ]);
    /** @type {{mount: Part}[]} */
    const parts = await Promise.all(wiring.scripts.map((name) => importFile(`parts/${name}.js`)));
    let first = /** @type {Reply} */ (reply);
    // The default frame knows nothing of what the element or its link gives.
    const isDefault = !latest && opening === `${this.#id}.bin`;
    const given = isDefault ? changedControls(root.host, first.state) : [];
    if (wiring.flagsWithFile && given.some((name) => wiring.files.includes(name))) {
      first = { ...first, flags: wiring.flagsWithFile, note: "" };
    }
    const { signal } = this.#removed;
    if (signal.aborted) return first;
    if (html) root.innerHTML = html;
    this.wiring = wiring;
    this.#reply = first;
    this.#translator = translator;
    fillText(root, first);
    if (translator) this.#translate(root);
    else if (!isTaught(this.#id)) find(root, ".room").lang = "en";
    const hasOwnData = given.some((name) => wiring.data.includes(name));
    find(root, ".lab").classList.toggle("stand-in", hasOwnData);
    find(root, ".lab").classList.remove("live");
    if (given.length) this.showStale();
    this.#typos = reportTypos(root, wiring.controls);

    if (root.host.hasAttribute("data-pinned")) pinPlots(root, signal);

    const figures = new Figures(Bokeh, wiring, root);
    if (translator) figures.renameTicks(translator.text);
    followColours(root, wiring.colours, figures, signal);
    if (takesExtraMarks(figures.plotModels)) {
      /** @type {typeof import("./plots/extra-marks.js")} */
      const { ExtraMarks } = await importFile("host/plots/extra-marks.js");
      figures.extraMarks = new ExtraMarks(Bokeh, figures.plotModels, root, signal);
    }
    this.#leaveOutUnshown(wiring, figures);
    this.#painters = [(next) => this.#updateFigures(wiring, figures, next)];
    this.#updateFigures(wiring, figures, first);
    await figures.show();
    this.#figures = figures;
    find(root, ".lab").classList.add("drawn");
    if (signal.aborted) figures.remove();
    else {
      this.#connect(wiring, figures);
      this.#painters.push(...parts.map(({ mount }) => mount(root, this.#listener, signal)));
    }
    this.draw(first);
    // A slide deck has centred its slide round the placeholder, and measures again on this event.
    if (html) dispatchEvent(new Event("resize"));
    return first;
  }

  /** @param {ShadowRoot} root The lab's, or a widget's. */
  #translate(root) {
    // The words of a teacher's own figure may be in any language.
    const options = { isEnglish: !isTaught(this.#id), verbatim: () => this.#reply?.data?.verbatim };
    this.#translator?.follow(root, this.#removed.signal, options);
  }

  /**
   * @param {Wiring} wiring
   * @param {Figures} figures
   */
  #leaveOutUnshown(wiring, figures) {
    const { host } = this.#root;
    const hidden = host.getAttribute("data-hide")?.split(" ") ?? [];
    for (const [id, names] of wiring.names) {
      if (!names.split(" ").some((name) => hidden.includes(name))) continue;
      this.#omitted.add(id);
      figures.model(id).visible = false;
    }
    // What a chapter's figure shows never changes, and the rest would slow its start.
    if (!host.matches("[data-fitted]")) return;
    const listed = [...(host.getAttribute("controls")?.split(" ") ?? []), "reset"];
    const widgets = Object.keys(wiring.widgets).filter((name) => !listed.includes(name));
    const plots = [...this.#root.querySelectorAll('[data-fit="omitted"] .plot')];
    figures.leaveOut([
      ...widgets.map((name) => `widget:${name}`),
      ...plots.map((place) => String(place.getAttribute("data-root"))),
    ]);
  }

  /**
   * @param {Wiring} wiring
   * @param {Figures} figures
   */
  #connect(wiring, figures) {
    const { input, isPending } = this.#listener;
    const { signal } = this.#removed;
    for (const [name, widget] of Object.entries(wiring.widgets)) {
      if (figures.isLeftOut(`widget:${name}`)) continue;
      const part = find(this.#root, `[data-part="${name}"]`);
      const view = figures.view(`widget:${name}`);
      const paint = bindWidget(name, widget, view, part, input);
      this.#translate(view.shadow_el);
      this.#painters.push((reply) => isPending(name) || paint(reply));
    }
    for (const [name, plot] of Object.entries(wiring.plots)) {
      if (figures.isLeftOut(`plot:${name}`)) continue;
      this.#painters.push(bindPlot(this.#root, figures.canvas(name), plot, input, signal));
    }
    this.#painters.push(summarise(this.#root), followPrinting(this.#root, figures, signal));

    /** @type {Context} */
    const context = {
      root: this.#root,
      id: this.#id,
      wiring,
      figures,
      lab: this.#listener,
      state: () => this.#reply?.state ?? {},
      removed: signal,
    };
    for (const button of this.#root.querySelectorAll("[data-tool]")) {
      const use = async () => {
        const name = String(button.getAttribute("data-tool"));
        /** @type {{open: (context: Context) => unknown} | undefined} */
        const tool = await importFile(`tools/${name}.js`).catch(async (error) => {
          if (!(await this.#listener.isOutdated?.(name))) throw error;
        });
        await tool?.open(context);
      };
      button.addEventListener("click", () => use().catch((e) => this.say(e.message)), { signal });
    }
  }

  /**
   * @param {Wiring} wiring
   * @param {Figures} figures
   * @param {Reply} english
   */
  #updateFigures(wiring, figures, english) {
    const reply = this.#translator?.onCanvas(english) ?? english;
    for (const [axis, limits] of Object.entries(reply.ranges)) figures.setRange(axis, limits);
    for (const [axis, label] of Object.entries(reply.labels)) figures.setLabel(axis, label);
    for (const [id, source] of wiring.sources) figures.setData(id, reply.sources[source]);
    for (const [id, when] of wiring.conditions) {
      figures.model(id).visible = hasFlag(when, reply) && !this.#omitted.has(id);
    }
    figures.extraMarks?.show(reply);
  }

  /** @param {string} name */
  canvas(name) {
    return this.#figures?.isLeftOut(`plot:${name}`) ? undefined : this.#figures?.canvas(name);
  }

  /**
   * @param {Reply} reply
   * @param {boolean} [unprompted] If the reader did nothing, what they were told last stays.
   * @returns {Promise<void>} Resolves when the plots are painted.
   */
  async draw(reply, unprompted = false) {
    if (this.#removed.signal.aborted) return;
    this.#reply = reply;
    fillText(this.#root, reply);
    const { classList } = find(this.#root, ".lab");
    if (reply.isLive && !classList.contains("live")) {
      classList.remove("stand-in", "stale");
      classList.add("live");
    }
    for (const paint of this.#painters) paint(reply);
    const ignored = reply.ignored.length ? `Ignored: ${reply.ignored.join("; ")}.` : "";
    const typos = reply.isLive ? this.#typos : "";
    this.say(unprompted ? this.#remark : [reply.remark, ignored, typos].join("\n").trim());
    await this.#figures?.painted();
  }

  /** Fades the picture and the numbers, which are of other settings, until Python's next frame. */
  showStale() {
    this.#root.querySelector(".lab")?.classList.add("stale");
  }

  /** Shows a remark in place of the hint, until the reader does more. @param {string} remark */
  say(remark) {
    this.#remark = remark;
    const note = find(this.#root, ".note");
    // A chapter's text says what its figure's notes would, and at the right moment.
    const isQuiet = this.#root.host.matches("[data-fitted]:not([data-notes])");
    setText(note, remark || (isQuiet ? "" : (this.#reply?.note ?? "")));
  }

  /**
   * @param {{label: string, share: number} | null} loading What the lab is waiting for.
   * @param {boolean} starting Whether all its input must wait too.
   */
  loading(loading, starting) {
    const status = this.#root.querySelector(".status");
    if (!(status instanceof HTMLElement)) return;
    setText(status, loading?.label ?? "");
    status.style.setProperty("--done", String(loading?.share ?? 1));
    this.#root.querySelector(".lab")?.classList.toggle("waiting", starting);
  }

  /** @param {boolean} isRunning Whether the reader's code is taking long. */
  showRunning(isRunning) {
    this.#root.querySelector(".lab")?.classList.toggle("running", isRunning);
  }

  /** Resolves on the next frame of the display in which the lab can be seen. */
  nextVisibleFrame() {
    return new Promise((resolve) => {
      const watcher = new IntersectionObserver((entries) => {
        if (!entries.some((entry) => entry.isIntersecting)) return;
        watcher.disconnect();
        resolve(undefined);
      });
      watcher.observe(this.#root.host);
    });
  }

  /** Says what went wrong and offers a retry, or takes that away. @param {string} cause */
  alert(cause) {
    const box = find(this.#root, ".alert");
    if (box.hidden && !cause) return;
    find(box, ".cause").textContent = cause;
    box.hidden = !cause;
    this.#root.querySelector(".placeholder")?.remove();
  }

  /** Presses the button of Share or Present. @param {string} name */
  openTool(name) {
    const button = this.#root.querySelector(`[data-tool="${name}"]`);
    if (button instanceof HTMLElement) button.click();
  }

  remove() {
    this.#removed.abort();
    this.#figures?.remove();
    for (const place of this.#root.querySelectorAll("[data-root]")) place.replaceChildren();
  }
}
