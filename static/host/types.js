// The shapes of what the build and Python send, and of a view's parts. This module has no code.

/**
 * @typedef {object} Manifest
 * @property {string} runtime The folder of Pyodide, its packs and BokehJS.
 * @property {string[]} labs
 * @property {string[]} languages Those that have a catalogue.
 * @property {string[]} pages Their paths, the front page's first.
 * @property {Record<string, number>} sizes Bytes of each large file.
 * @property {Record<string, Pack>} packs Those fetched on demand.
 */

/**
 * @typedef {object} Pack
 * @property {string} label
 * @property {string} [holds] What a reader has to do without, if the single file leaves it out.
 * @property {string[]} imports The modules to import one by one when it has come.
 * @property {string} [file] Without one, it only imports what earlier packs have brought.
 * @property {boolean} [xz] Whether the file is compressed with that, and not with gzip.
 * @property {string[]} [after] The packs that it builds on.
 */

/**
 * The files inside the single file, by the names that `files.js` describes.
 * @typedef {object} Bundle
 * @property {(name: string) => string} address Not for the large files, which only a worker reads.
 * @property {(name: string) => string} text Likewise.
 * @property {(name: string) => Promise<ArrayBuffer | undefined>} contents
 */

/**
 * A file's address or its bytes.
 * @typedef {{name: string, from: string | ArrayBuffer | undefined}} Source
 */

/**
 * What a lab carries on from. It may come from an older build, so keep this shape readable.
 * @typedef {object} Handover
 * @property {Record<string, unknown> | null} state
 * @property {string[]} [own] The controls that the reader has set.
 * @property {{event: LabEvent, resolve?: (text: string | void) => void,
 *   reject?: (error: Error) => void}[]} events Still to be carried out.
 * @property {string} [tool] One that the reader had asked for.
 * @property {() => void} [ready] To call once the lab is live.
 */

/**
 * What the site's own scripts use of a `<gp-lab>`.
 * @typedef {HTMLElement & {ready: Promise<void>, _lab(): Promise<Sender>,
 *   _snapshot(): Handover | undefined, _carryOn(handover: Handover): void}} LabElement
 * @typedef {{send: Listener["send"], canvas(name: string): Promise<any>,
 *   reply: Reply | undefined}} Sender
 */

/**
 * An event, as `_engine/session.py` describes them.
 * @typedef {{type: string, gesture?: number} & Record<string, unknown>} LabEvent
 */

/** Numbers, curves, pictures with a `shape`, or words. @typedef {Float64Array | Float64Array[]} Column */
/** @typedef {[number, number]} Pair */

/**
 * @typedef {{action: string, done: number, pause: number, background: boolean,
 *   endless: boolean}} Task
 */

/** @typedef {{text: string, end: string, colour: string, swatch: string}} ExtraKey */

/**
 * A `Look` of `_figures/marks.py`, for a mark that the first frame lacked.
 * @typedef {object} ExtraMark
 * @property {string} glyph
 * @property {Record<string, string>} fields
 * @property {Record<string, string>} colours
 * @property {Record<string, any>} properties
 * @property {[string, number] | null} ramp
 * @property {string} source
 * @property {string[]} names By which an element's `data-hide` leaves it out.
 * @property {ExtraKey[]} keys
 * @property {number} after The place of the first frame's mark that it is drawn over, or -1.
 */

/**
 * What `Session.reply` gives.
 * @typedef {object} Reply
 * @property {Record<string, any>} state
 * @property {string[]} edited The controls that the event gave a value, if it was an edit.
 * @property {string[]} own The controls whose values are the reader's doing, and no phrase's.
 * @property {string} remark What the event did that the reader may not expect.
 * @property {boolean} undone Whether the event was Undo or Redo.
 * @property {Record<string, Record<string, Column>>} sources
 * @property {Record<string, number | string | null>} readouts
 * @property {Record<string, Pair>} ranges
 * @property {Record<string, string>} labels
 * @property {Record<string, Pair>} limits
 * @property {Record<string, number>} steps
 * @property {string[]} flags
 * @property {string[]} disabled
 * @property {string[]} ignored
 * @property {Record<string, string>} texts
 * @property {Record<string, ExtraMark[]>} extra_marks By plot.
 * @property {string} note
 * @property {Record<string, string>} summaries
 * @property {any} data
 * @property {string | null} [fragment] For a lab whose state the address follows, if it fits.
 * @property {Task | null} task
 * @property {boolean} [isLive] The host's mark on a reply from Python, rather than from the build.
 */

/** @typedef {Reply | {text: string} | {declined: string} | {needs: string} | {fault: string}} Answer */

/**
 * @typedef {object} WidgetWiring
 * @property {"slider" | "select" | "buttons" | "toggle" | "button"} kind
 * @property {string} label
 * @property {string[]} [options]
 * @property {boolean} [log]
 * @property {boolean} [integer]
 */

/** @typedef {{source: string, columns: Record<string, string>, mark: string}} LineHover */
/** @typedef {{source: string, labels: string[]}} MapHover */

/**
 * @typedef {object} PlotWiring
 * @property {"" | "click" | "drag"} pointer
 * @property {string[]} handles
 * @property {boolean} tracks
 * @property {LineHover | MapHover | null} hover
 */

/**
 * What `_site/rendering/export.py` writes of a lab. Bokeh models are named by their ids.
 * @typedef {object} Wiring
 * @property {object} document
 * @property {string[]} controls
 * @property {string[]} files The controls whose attribute may name a file of the page's.
 * @property {string[] | null} flagsWithFile The flags that the lab raises once it has such a file.
 * @property {string[]} data The controls that hold data, rather than a setting.
 * @property {string} title
 * @property {{step: string | null, reveal: {control: string, values: unknown[]} | null}} shortcuts
 * @property {string[]} scripts
 * @property {Record<string, WidgetWiring>} widgets
 * @property {Record<string, PlotWiring>} plots
 * @property {[string, string][]} sources
 * @property {[string, string, string][]} colours
 * @property {[string, string][]} conditions
 * @property {[string, string][]} names By which `data-hide` leaves a mark out.
 */

/**
 * Keeps some of the reader's work in the browser's storage. See `keepers.js`.
 * @typedef {object} Keeper
 * @property {(reply: Reply) => void} follow Given each of Python's replies, once.
 * @property {(ask: Ask) => Promise<void>} catchUp Gives Python what the storage has that it lacks.
 * @property {(state: Reply["state"]) => Reply["state"]} withoutStored
 */

/**
 * Sends an event ahead of all that are waiting. It rejects with a RangeError if that is declined.
 * @typedef {(event: LabEvent) => Promise<string | void>} Ask
 */

/**
 * @typedef {object} Listener
 * @property {(event: LabEvent) => unknown} input For the reader, who is told if it is declined.
 * @property {(event: LabEvent) => Promise<string | void>} send
 * @property {(control: string) => boolean} isPending Whether a newer value is on its way.
 * @property {() => void} retry
 * @property {(keeper: Keeper) => void} keep
 * @property {(tool: string) => Promise<boolean>} [isOutdated] Asked when a tool's code is missing.
 *   If it is true, a newer build takes over, and opens the tool.
 * @property {(name: string) => Promise<any>} [importFile] A notebook serves no files.
 * @property {(code: string) => boolean} [hasRun] Whether Run was pressed on this very code.
 * @property {() => void} [prepareSandbox] The reader is about to write code.
 */

/**
 * A module in `parts/`, which a view names in its `scripts`, exports one of these as `mount`.
 * It returns the function that brings the part up to date with a reply.
 * @typedef {(root: ShadowRoot, lab: Listener, removed: AbortSignal) => (reply: Reply) => void} Part
 */

export {};
