// Typesets a list of [TeX, display] as HTML with MathML. A faulty one gives `{fault}` instead.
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
const typeset = formulas.map(([source, displayMode]) => {
  try {
    return katex.renderToString(source, { ...options, displayMode });
  } catch (error) {
    return { fault: error instanceof Error ? error.message : String(error) };
  }
});
console.log(JSON.stringify(typeset));
