// The shapes of what the build and Python send, and of a view's parts. This module has no code.

/**
 * @typedef {object} Manifest
 * @property {string} assets The folder of the host and the labs, from `gp-lab.js`.
 * @property {string} runtime The folder of Pyodide, its packs and BokehJS.
 * @property {string[]} labs
 * @property {Record<string, number>} sizes Bytes of each large file of the runtime.
 * @property {Record<string, {label: string, imports: string[], own: boolean}>} packs Those fetched
 *   on demand: from `assets` if they are the project's own, and otherwise from `runtime`.
 */

/**
 * An event, as `_engine/session.py` describes them.
 * @typedef {{type: string, gesture?: number} & Record<string, unknown>} LabEvent
 */

/** Numbers, or curves, or pictures with a `shape`. @typedef {Float64Array | Float64Array[]} Column */
/** @typedef {[number, number]} Pair */

/**
 * @typedef {{action: string, done: number, pause: number, background: boolean,
 *   endless: boolean}} Task
 */

/**
 * What `Session.reply` gives.
 * @typedef {object} Reply
 * @property {Record<string, any>} state
 * @property {Record<string, Record<string, Column>>} sources
 * @property {Record<string, number | string | null>} readouts
 * @property {Record<string, Pair>} ranges
 * @property {Record<string, Pair>} limits
 * @property {string[]} flags
 * @property {string[]} disabled
 * @property {string[]} ignored
 * @property {string} note
 * @property {Record<string, string>} summaries
 * @property {any} data
 * @property {string | null} [fragment] For a lab whose state the address follows, if it fits.
 * @property {Task | null} task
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
 * What `_site/export.py` writes of a lab. Bokeh models are named by their ids.
 * @typedef {object} Wiring
 * @property {object} document
 * @property {string[]} controls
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
 * @typedef {object} Listener
 * @property {(event: LabEvent) => unknown} input For the reader, who is told if it is declined.
 * @property {(event: LabEvent) => Promise<string | void>} send
 * @property {(control: string) => boolean} isPending Whether a newer value is on its way.
 * @property {() => void} retry
 */

/**
 * A module in `parts/`, which a view names in its `scripts`, exports one of these as `mount`.
 * It returns the function that brings the part up to date with a reply.
 * @typedef {(root: ShadowRoot, lab: Listener, removed: AbortSignal) => (reply: Reply) => void} Part
 */

export {};
