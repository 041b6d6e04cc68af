// Starts Pyodide from our packs. Every patch to Pyodide's JavaScript is in this module.
import { readPack } from "../host/codec.js";
import { counted, failure } from "../host/download.js";
import { importScript, read } from "./sources.js";

/** @import {Source} from "../host/types.js" */
/** @typedef {(bytes: number) => void} Report */

export const LIBRARY = "/lib/python3.14";
const EMPTY_ZIP = new Uint8Array([80, 75, 5, 6, ...new Uint8Array(18)]);

/**
 * @param {Source} source
 * @param {Report} report
 */
export function fetchPack(source, report) {
  return read(source, (response) => {
    const body = counted(response, report).pipeThrough(new DecompressionStream("gzip"));
    return new Response(body).arrayBuffer();
  });
}

/**
 * No browser reads xz, but Python does.
 * @param {import("pyodide").PyodideAPI} pyodide
 * @param {Source} source
 * @param {Report} report
 * @returns {Promise<ArrayBuffer>}
 */
export function fetchXzPack(pyodide, source, report) {
  return read(source, async (response) => {
    const body = counted(response, report);
    const { expand_xz: expand } = pyodide.pyimport("gp_explainer._engine.lazy_imports");
    const expanded = expand(new Uint8Array(await new Response(body).arrayBuffer()));
    const { buffer } = expanded.toJs();
    expanded.destroy();
    return buffer;
  });
}

/**
 * @param {any} files Pyodide's file system.
 * @param {ArrayBuffer} pack
 */
export function installPack(files, pack) {
  for (const [name, contents] of readPack(pack)) {
    const path = `${LIBRARY}/${name}`;
    files.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    files.writeFile(path, contents, { canOwn: true });
  }
}

/**
 * Given the response itself, a browser keeps the code that it has optimised for a later visit. But
 * it takes only one of the right type, which not every host gives.
 * @param {Response} response
 * @param {Report} report
 */
function compile(response, report) {
  const headers = { "Content-Type": "application/wasm" };
  if (response.headers.get("Content-Type") !== headers["Content-Type"]) {
    return WebAssembly.compileStreaming(new Response(counted(response, report), { headers }));
  }
  counted(response.clone(), report)
    .pipeTo(new WritableStream())
    .catch(() => {}); // the compiler reports any failure
  return WebAssembly.compileStreaming(response);
}

/**
 * Pyodide would fetch its WebAssembly late, by address, relying on the host's media type, and it
 * would wait for ever if that failed. While it starts, it is given ours instead. Its standard
 * library comes in the packs, so the one that it fetches is empty. Any other request is left alone.
 * @param {Promise<WebAssembly.Module>} compiled
 * @returns {{refused: Promise<never>, restore: () => void}}
 */
function supplyFiles(compiled) {
  const [originalFetch, originalInstantiate] = [fetch, WebAssembly.instantiateStreaming];
  /** @type {PromiseWithResolvers<never>} */
  const { promise: refused, reject } = Promise.withResolvers();
  self.fetch = async (url, options) => {
    const isSupplied = /(pyodide\.asm\.wasm|python_stdlib\.zip)$/.test(String(url));
    return isSupplied ? new Response(EMPTY_ZIP) : originalFetch(url, options);
  };
  WebAssembly.instantiateStreaming = async (_, imports) => {
    const module = await compiled;
    const instance = WebAssembly.instantiate(module, imports);
    instance.catch((error) => reject(failure("pyodide.asm.wasm", error)));
    return { module, instance: await instance };
  };
  const restore = () => {
    self.fetch = originalFetch;
    WebAssembly.instantiateStreaming = originalInstantiate;
  };
  return { refused, restore };
}

/**
 * @param {{loader: Source, glue: Source, wasm: Source, packs: Source[]}} sources
 * @param {Report} report
 * @returns {Promise<import("pyodide").PyodideAPI>}
 */
export async function boot(sources, report) {
  const compiled = read(sources.wasm, (response) => compile(response, report));
  const [loader, glue] = [sources.loader, sources.glue].map(importScript);
  const packs = Promise.all(sources.packs.map((source) => fetchPack(source, report)));
  const { refused, restore } = supplyFiles(compiled);

  const start = async () => {
    /** @type {typeof import("pyodide")} */
    const { loadPyodide } = await loader;
    return loadPyodide({
      indexURL: "file:///", // nothing is fetched from it
      createPyodideModule: async (settings) => (await glue).default(settings),
      lockFileContents: JSON.stringify({ info: { abi_version: "2026_0" }, packages: {} }),
      env: { PYTHONOPTIMIZE: "2", PYTHONDONTWRITEBYTECODE: "1" },
      async fsInit(files) {
        // If a pack fails, `boot` has rejected already, and Python must not begin.
        for (const pack of await packs.catch(() => new Promise(() => {}))) installPack(files, pack);
      },
    });
  };
  const [pyodide] = await Promise.race([Promise.all([start(), compiled, packs, glue]), refused]);
  restore();
  return pyodide;
}
