// The shapes of what the build and Python send. This module has no code.

/**
 * @typedef {object} Manifest
 * @property {string} assets The folder of the host and the labs, from the site's root.
 * @property {string} runtime The folder of Pyodide, its packs and BokehJS.
 * @property {string[]} labs
 * @property {Record<string, number>} sizes Bytes of each large file of the runtime.
 */

/**
 * An event, as `engine/session.py` describes them.
 * @typedef {{type: string, gesture?: number} & Record<string, unknown>} LabEvent
 */

/** @typedef {Float64Array | Float64Array[]} Column */
/** @typedef {[number, number]} Pair */

/**
 * What `Session.reply` gives.
 * @typedef {object} Reply
 * @property {Record<string, any>} state
 * @property {Record<string, Record<string, Column>>} sources
 * @property {Record<string, number | string | null>} readouts
 * @property {Record<string, Pair>} ranges
 * @property {Record<string, Pair>} limits
 * @property {string[]} flags
 * @property {string[]} idle
 * @property {string[]} ignored
 * @property {string} note
 * @property {{action: string, done: number, pause: number} | null} task
 */

/** @typedef {Reply | {declined: string} | {fault: string}} Answer */

/**
 * @typedef {object} WidgetWiring
 * @property {"slider" | "select" | "buttons" | "toggle" | "button"} kind
 * @property {string} label
 * @property {string[]} [options]
 * @property {boolean} [log]
 * @property {boolean} [integer]
 */

/**
 * @typedef {object} PlotWiring
 * @property {"" | "click" | "drag"} pointer
 * @property {string[]} handles
 * @property {{source: string, columns: Record<string, string>, mark: string} | null} hover
 */

/**
 * What `site/export.py` writes of a lab. Bokeh models are named by their ids.
 * @typedef {object} Wiring
 * @property {object} document
 * @property {string[]} controls
 * @property {Record<string, WidgetWiring>} widgets
 * @property {Record<string, PlotWiring>} plots
 * @property {[string, string][]} sources
 * @property {[string, string, string][]} colours
 * @property {[string, string][]} conditions
 */

export {};
