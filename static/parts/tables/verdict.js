// A plan's verdict, and the menus that choose which of its results are plotted.
import { find, setText } from "../../host/text.js";
import { listRenderer, make, menu, renderer } from "../dom.js";

/** @import {Part} from "../../host/types.js" */

/** @type {Part} */
export function mount(root, lab) {
  const box = find(root, ".verdict");
  const [heading, ...lists] = ["heading", "lines", "warnings"].map((name) =>
    find(box, `[data-verdict="${name}"]`),
  );
  const [lines, warnings] = lists.map(listRenderer);

  const pair = renderer(find(root, ".pair"), (/** @type {string[][]} */ [names, [up, across]]) => {
    if (names.length < 2) return [];
    const choose = (/** @type {string[]} */ content) =>
      lab.input({ type: "message", name: "pair", content });
    /** @type {[string, string][]} */
    const results = names.map((name) => [name, name]);
    const others = results.filter(([name]) => name !== up);
    const upwards = menu(results, up, "Plot", (name) =>
      choose([name, name === across ? up : across]),
    );
    const sideways = menu([["", "Run"], ...others], across, "Against", (name) =>
      choose([up, name]),
    );
    return [make("label", {}, "Plot", upwards), make("label", {}, "against", sideways)];
  });

  return ({ data }) => {
    if (!data.verdict) return;
    setText(heading, data.verdict.heading);
    box.ariaBusy = data.verdict.stale ? "true" : null;
    lines(data.verdict.lines);
    warnings(data.verdict.warnings);
    pair([data.plan.results.map((/** @type {{name: string}} */ { name }) => name), data.pair]);
  };
}
