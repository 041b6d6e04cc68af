// Typesets a list of [TeX, display] as HTML with MathML.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

/** @type {{library: string, formulas: [string, boolean][]}} */
const { library, formulas } = JSON.parse(readFileSync(0, "utf8"));
const katex = createRequire(import.meta.url)(library);
const options = {
  // \c{mean}{\mu} is μ in the colour of the mean.
  macros: { "\\c": "\\htmlClass{c-#1}{#2}" },
  trust: (/** @type {{command: string}} */ { command }) => command === "\\htmlClass",
  strict: (/** @type {string} */ code) => (code === "htmlExtension" ? "ignore" : "error"),
};
try {
  const typeset = formulas.map(([source, displayMode]) =>
    katex.renderToString(source, { ...options, displayMode }),
  );
  console.log(JSON.stringify(typeset));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
