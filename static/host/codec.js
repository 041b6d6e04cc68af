// Reads the packets of `_engine/codec.py`.
/** @import {Answer, Column, Reply} from "./types.js" */

/**
 * @param {ArrayBuffer} buffer
 * @returns {{header: any, start: number}} The JSON, and where the body begins.
 */
function open(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  return { header, start: 4 + length };
}

/**
 * @param {ArrayBuffer} buffer
 * @returns {Answer} Its columns are views of the buffer, not copies.
 */
export function readAnswer(buffer) {
  let { header, start } = open(buffer);
  const take = (/** @type {number} */ length) => {
    start += 8 * length;
    return new Float64Array(buffer, start - 8 * length, length);
  };
  for (const [source, shapes] of Object.entries(header.sources ?? {})) {
    /** @type {Record<string, Column>} */
    const columns = {};
    for (const [name, form] of shapes) {
      if (form.words) {
        columns[name] = form.words;
        continue;
      }
      const [rows, ...shape] = form;
      const size = shape.reduce((/** @type {number} */ a, /** @type {number} */ b) => a * b, 1);
      const row = () => (shape.length > 1 ? Object.assign(take(size), { shape }) : take(size));
      columns[name] = shape.length ? Array.from({ length: rows }, row) : take(rows);
    }
    header.sources[source] = columns;
  }
  return header;
}

/**
 * @param {ArrayBuffer} buffer A pack, already unzipped.
 * @returns {Generator<[string, Uint8Array]>} Each file's path and contents.
 */
export function* readPack(buffer) {
  let { header, start } = open(buffer);
  for (const [name, size] of header) {
    yield [name, new Uint8Array(buffer, start, size)];
    start += size;
  }
}

/**
 * A column as ordinary arrays, a picture as an array of its rows.
 * @param {any} column
 * @returns {unknown[]}
 */
function plain(column) {
  if (typeof column[0] === "string") return [...column];
  if (!column.shape) return column instanceof Float64Array ? [...column] : column.map(plain);
  const [rows, width] = column.shape;
  return Array.from({ length: rows }, (_, i) => [...column.subarray(i * width, (i + 1) * width)]);
}

/** A copy of a reply's numbers, as the element's `frame` gives them. @param {Reply} reply */
export function plainFrame(reply) {
  /** @type {<T, U>(record: Record<string, T>, f: (value: T) => U) => Record<string, U>} */
  const map = (record, f) => Object.fromEntries(Object.entries(record).map(([k, v]) => [k, f(v)]));
  /** @type {<T>(record: Record<string, T>) => Record<string, T>} */
  const named = (record) =>
    Object.fromEntries(Object.entries(record).filter(([name]) => !name.startsWith("_")));
  const sources = map(named(reply.sources), (columns) => map(columns, plain));
  return { sources, readouts: named(reply.readouts) };
}
