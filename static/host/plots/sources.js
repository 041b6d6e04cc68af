// Giving a reply's columns to a source of Bokeh's.
/** @import {Column} from "../types.js" */

/**
 * @param {any} a
 * @param {any} b
 * @returns {boolean}
 */
function same(a, b) {
  if (a.length !== b?.length) return false;
  for (let i = 0; i < a.length; i++) {
    if (typeof a[i] === "object" ? !same(a[i], b[i]) : a[i] !== b[i]) return false;
  }
  return true;
}

/**
 * @param {any} Bokeh
 * @param {any} source
 * @param {Record<string, Column>} data
 */
export function setColumns(Bokeh, source, data) {
  if (Object.keys(data).every((name) => same(data[name], source.data[name]))) return;
  const { Float64NDArray } = Bokeh.require("core/util/ndarray");
  /** @param {any} column */
  const typed = (column) =>
    column[0]?.shape ? [new Float64NDArray(column[0], column[0].shape)] : column;
  const columns = Object.entries(data).map(([name, column]) => [name, typed(column)]);
  source.setv({ data: Object.fromEntries(columns) }, { check_eq: false, sync: false });
}
