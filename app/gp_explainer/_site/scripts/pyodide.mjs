// Runs Python in Pyodide, with the patched standard library and a folder mounted at /scratch.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** @type {{runtime: string, scratch: string, code: string}} */
const { runtime, scratch, code } = JSON.parse(readFileSync(0, "utf8"));
try {
  const { loadPyodide } = await import(pathToFileURL(join(runtime, "pyodide.mjs")).href);
  const pyodide = await loadPyodide({
    indexURL: runtime,
    lockFileContents: { info: { abi_version: "2026_0" }, packages: {} },
    stdLibURL: join(scratch, "library.zip"),
    // Bytecode is a sixth smaller without the columns of each instruction. It keeps the lines.
    env: { PYTHONHASHSEED: "0", PYTHONDONTWRITEBYTECODE: "1", PYTHONNODEBUGRANGES: "1" },
  });
  pyodide.mountNodeFS("/scratch", scratch);
  console.log(JSON.stringify(pyodide.runPython(code) ?? null));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
