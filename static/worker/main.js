// A worker: the page's shared one, or a lab's sandbox. It starts Pyodide, then passes each request
// to `_bridge.py`. The build joins it and its imports into `worker.js`, so their top-level
// names must differ.
import { boot, fetchPack, fetchXzPack, installPack, LIBRARY } from "./boot.js";
import { readNow } from "./sources.js";

/**
 * Tells the page what share of a download has come.
 * @param {number} id The request that it is for.
 * @param {number} total
 */
function progress(id, total) {
  let received = 0;
  return (/** @type {number} */ bytes) => {
    received += bytes;
    postMessage({ id, loaded: Math.min(received / total, 1) });
  };
}

/** @type {import("pyodide").PyodideAPI} */
let pyodide;
/** @type {(key: number, request: string) => any} */
let respond;

/** What the page may ask for. @type {Record<string, (id: number, request: any) => any>} */
const jobs = {
  async start(id, { rest, size, isSandbox, ...sources }) {
    if (isSandbox && self.origin !== "null")
      throw new Error("this browser has no safe place for it");
    pyodide = await boot(sources, progress(id, size));
    const fetchRest = isSandbox ? undefined : () => pyodide.toPy(readNow(rest));
    pyodide.pyimport("gp_explainer._engine.lazy_imports").PackFinder(LIBRARY, fetchRest);
    if (isSandbox) pyodide.pyimport("gp_explainer._engine.programs").is_sandbox = true;
    respond = pyodide.pyimport("gp_explainer._bridge").respond;
  },

  async load(id, { source, size, xz, imports }) {
    if (source) {
      const report = progress(id, size);
      const pack = xz ? fetchXzPack(pyodide, source, report) : fetchPack(source, report);
      installPack(pyodide.FS, await pack);
      // `importlib.invalidate_caches` would import modules that a pack need not have.
      pyodide.runPython("__import__('sys').path_importer_cache.clear()");
    }
    for (const [index, module] of imports.entries()) {
      if (!source) postMessage({ id, loaded: index / imports.length });
      await new Promise((resolve) => setTimeout(resolve)); // the labs' events get their turn
      pyodide.pyimport(module).destroy();
    }
  },

  ask(_, { key, request }) {
    const answer = respond(key, request);
    const { buffer } = answer.toJs();
    answer.destroy();
    return buffer;
  },
};

addEventListener("message", async ({ data: { id, job, request } }) => {
  try {
    const result = await jobs[job](id, request);
    postMessage({ id, result }, { transfer: result ? [result] : [] });
  } catch (error) {
    postMessage({ id, failed: error instanceof Error ? error.message : String(error) });
  }
});
