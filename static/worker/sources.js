// Reading a file in a worker: from its address, or from the bytes that the page has handed over.
// The bytes are not a Blob, because WebKit lets no worker of a page on a disk read one.
import { download, failure } from "../host/download.js";

/** @import {Source} from "../host/types.js" */

/**
 * A file that cannot be used is fetched once more, past every cache, which also mends those.
 * @template T
 * @param {Source} source
 * @param {(response: Response) => Promise<T>} use
 */
export async function read({ name, from }, use) {
  let hasCome = false;
  const take = (/** @type {Response} */ response) => {
    hasCome = true;
    return use(response);
  };
  if (typeof from !== "string") return download(name, take, Promise.resolve(new Response(from)));
  return download(name, take, fetch(from)).catch((error) => {
    if (!hasCome) throw error;
    return download(name, take, fetch(from, { cache: "reload" }));
  });
}

/** @param {Source} source */
export async function importScript({ name, from }) {
  try {
    if (typeof from === "string") return await import(from);
    const text = encodeURIComponent(new TextDecoder().decode(from));
    return await import(`data:text/javascript;charset=utf-8,${text}`);
  } catch (error) {
    throw failure(name, error);
  }
}

/**
 * Python is in the middle of an import when it needs this, so it cannot wait for a promise.
 * @param {Source} source
 */
export function readNow({ name, from }) {
  if (!from) throw failure(name, "a file of one lab does not hold it");
  if (typeof from !== "string") return new Uint8Array(from);
  const request = new XMLHttpRequest();
  request.open("GET", from, false);
  request.responseType = "arraybuffer";
  try {
    request.send();
  } catch (error) {
    throw failure(name, error);
  }
  if (request.status !== 200) throw failure(name, `the server answered ${request.status}`);
  return new Uint8Array(request.response);
}
