// The page's one worker. It starts Pyodide, then passes each request to `engine/bridge.py`.
import { counted, download, failure } from "./download.js";
import { readPack } from "./wire.js";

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
 * @param {{runtime: string, project: string, sizes: Record<string, number>}} places
 * @returns {Promise<(key: number, request: string) => any>}
 */
async function start({ runtime, project, sizes }) {
  const total = sizes["pyodide.asm.wasm"] + sizes["start.bin"];
  let received = 0;
  const report = (/** @type {number} */ bytes) => {
    received += bytes;
    postMessage({ loaded: Math.min(received / total, 1) });
  };
  const unzipped = (/** @type {Response} */ response) => {
    const stream = counted(response, report).pipeThrough(new DecompressionStream("gzip"));
    return new Response(stream).arrayBuffer();
  };
  const packs = Promise.all([`${runtime}start.bin`, project].map((url) => download(url, unzipped)));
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
        for (const pack of await packs.catch(() => new Promise(() => {}))) {
          for (const [name, contents] of readPack(pack)) {
            const path = `${LIBRARY}/${name}`;
            files.mkdirTree(path.slice(0, path.lastIndexOf("/")));
            files.writeFile(path, contents, { canOwn: true });
          }
        }
      },
    });
  };
  const [pyodide] = await Promise.race([Promise.all([boot(), packs, glue]), wasm]);
  const fetchPack = (/** @type {string} */ pack) =>
    pyodide.toPy(downloadNow(`${runtime}${pack}.bin`));
  pyodide.pyimport("gp_explainer.engine.elsewhere").install(LIBRARY, fetchPack);
  return pyodide.pyimport("gp_explainer.engine.bridge").respond;
}

/** @type {Awaited<ReturnType<typeof start>>} */
let respond;

addEventListener("message", async ({ data }) => {
  try {
    if (data.start) {
      respond = await start(data.start);
      postMessage({ started: true });
    } else {
      const answer = respond(data.key, data.request);
      const { buffer } = answer.toJs();
      answer.destroy();
      postMessage({ answer: buffer }, { transfer: [buffer] });
    }
  } catch (error) {
    // The bridge catches all that Python raises, so this is the interpreter itself failing.
    postMessage({ failed: error instanceof Error ? error.message : String(error) });
  }
});
