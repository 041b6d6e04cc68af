// The page's one worker. It starts Pyodide, then passes each request to `_engine/bridge.py`.

import { readPack } from "./codec.js";
import { counted, download, failure } from "./download.js";

const LIBRARY = "/lib/python3.14";

/**
 * Pyodide only logs a failure to load its WebAssembly, and then waits for ever. This makes it an
 * error, counts the bytes, and does not rely on the host's media type.
 * @param {string} url
 * @param {(bytes: number) => void} report
 * @returns {Promise<never>} Rejects if the loading fails.
 */
function watchWebAssembly(url, report) {
  const instantiate = WebAssembly.instantiateStreaming;
  return new Promise((_, reject) => {
    WebAssembly.instantiateStreaming = (request, imports) => {
      WebAssembly.instantiateStreaming = instantiate;
      const headers = { "Content-Type": "application/wasm" };
      const read = (/** @type {Response} */ response) =>
        instantiate(new Response(counted(response, report), { headers }), imports);
      const result = download(url, read, Promise.resolve(request));
      result.catch(reject);
      return result;
    };
  });
}

/**
 * Python is in the middle of an import when it needs this, so it cannot wait for a promise.
 * @param {string} url
 */
function downloadNow(url) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  try {
    request.send();
  } catch (error) {
    throw failure(url, error);
  }
  if (request.status !== 200) throw failure(url, `the server answered ${request.status}`);
  return new Uint8Array(request.response);
}

/**
 * @param {string} url
 * @param {(bytes: number) => void} report
 */
function downloadPack(url, report) {
  return download(url, (response) => {
    const stream = counted(response, report).pipeThrough(new DecompressionStream("gzip"));
    return new Response(stream).arrayBuffer();
  });
}

/**
 * @param {any} files Pyodide's file system.
 * @param {ArrayBuffer} pack
 */
function unpack(files, pack) {
  for (const [name, contents] of readPack(pack)) {
    const path = `${LIBRARY}/${name}`;
    files.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    files.writeFile(path, contents, { canOwn: true });
  }
}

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
  async start(id, { runtime, project, size }) {
    const report = progress(id, size);
    const packs = Promise.all([`${runtime}start.bin`, project].map((u) => downloadPack(u, report)));
    const script = (/** @type {string} */ url) =>
      import(url).catch((error) => Promise.reject(failure(url, error)));
    const glue = script(`${runtime}pyodide.asm.js`);
    const wasm = watchWebAssembly(`${runtime}pyodide.asm.wasm`, report);

    const boot = async () => {
      /** @type {typeof import("pyodide")} */
      const { loadPyodide } = await script(`${runtime}pyodide.js`);
      return loadPyodide({
        indexURL: runtime,
        createPyodideModule: async (settings) => (await glue).default(settings),
        // The standard library comes in the packs, so this is an empty zip file.
        stdLibURL: `data:application/zip;base64,UEsFBg${"A".repeat(24)}==`,
        lockFileContents: JSON.stringify({ info: { abi_version: "2026_0" }, packages: {} }),
        env: { PYTHONOPTIMIZE: "2", PYTHONDONTWRITEBYTECODE: "1" },
        async fsInit(files) {
          // If a pack fails, `start` has rejected already, and Python must not begin.
          for (const pack of await packs.catch(() => new Promise(() => {}))) unpack(files, pack);
        },
      });
    };
    [pyodide] = await Promise.race([Promise.all([boot(), packs, glue]), wasm]);
    const fetchRest = () => pyodide.toPy(downloadNow(`${runtime}rest.bin`));
    pyodide.pyimport("gp_explainer._engine.lazy_imports").PackFinder(LIBRARY, fetchRest);
    respond = pyodide.pyimport("gp_explainer._engine.bridge").respond;
  },

  async load(id, { url, size, imports }) {
    unpack(pyodide.FS, await downloadPack(url, progress(id, size)));
    // `importlib.invalidate_caches` would import modules that a pack need not have.
    pyodide.runPython("__import__('sys').path_importer_cache.clear()");
    for (const module of imports) {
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
