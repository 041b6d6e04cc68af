// What the host and the tools agree on. This module has no code.

/** @import {Figures} from "../host/plots/figures.js" */
/** @import {Listener, Wiring} from "../host/types.js" */

/**
 * What a module in `tools/` is given when its button is pressed.
 * @typedef {object} Context
 * @property {ShadowRoot} root
 * @property {string} id
 * @property {Wiring} wiring
 * @property {Figures} figures
 * @property {Listener} lab
 * @property {() => Record<string, unknown>} state
 * @property {AbortSignal} removed
 */

export {};
