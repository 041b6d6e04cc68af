// Writes static/vendor/codemirror.js and its notice, from the versions in package-lock.json.
// The result is committed, so that building the site needs no npm package.
//
//     node scripts/codemirror.mjs [FOLDER]
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const WANTED = {
  "@codemirror/commands": "defaultKeymap, history, historyKeymap, indentWithTab",
  "@codemirror/lang-python": "pythonLanguage",
  "@codemirror/language":
    "bracketMatching, HighlightStyle, indentOnInput, indentUnit, syntaxHighlighting",
  "@codemirror/state": "EditorState, StateEffect, StateField",
  "@codemirror/view": "Decoration, EditorView, highlightSpecialChars, keymap, lineNumbers",
  "@lezer/highlight": "tags",
};

const contents = Object.entries(WANTED)
  .map(([name, exports]) => `export { ${exports} } from "${name}";`)
  .join("\n");
const { outputFiles, metafile } = buildSync({
  stdin: { contents, resolveDir: "." },
  banner: { js: "// CodeMirror, bundled by scripts/codemirror.mjs. See licences.html." },
  bundle: true,
  preserveSymlinks: true,
  format: "esm",
  minify: true,
  metafile: true,
  write: false,
});

const inputs = Object.keys(metafile.inputs).join("\n");
const packages = new Set(inputs.match(/(?<=^node_modules\/)(@[^/]+\/)?[^/]+/gm));
const notices = [...packages]
  .sort()
  .map((name) => `==== ${name} ====\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);

const folder = process.argv[2] ?? "static";
for (const inner of ["vendor", "licences"]) mkdirSync(`${folder}/${inner}`, { recursive: true });
writeFileSync(`${folder}/vendor/codemirror.js`, outputFiles[0].text);
writeFileSync(`${folder}/licences/CodeMirror.txt`, notices.join("\n"));
