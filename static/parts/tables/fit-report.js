// A fit's warnings, its ranking of kernels, and the download of its predictions.
import { find, format } from "../../host/text.js";
import { listRenderer, make, onPress, renderer, save, tableHead } from "../dom.js";

/** @import {Part} from "../../host/types.js" */

/**
 * @param {{kernels: [string, number, boolean][], count: number}} ranked Each kernel's label, its
 *   evidence and whether it is shown; and on how many rows they were compared.
 */
function ranking({ kernels, count }) {
  const head = tableHead(["Kernel", `Score on ${count} rows`, "Behind"]);
  const rows = kernels.map(([label, evidence, shown], place) =>
    make(
      "tr",
      { className: shown ? "shown" : "" },
      make("th", { scope: "row" }, shown ? `${label} (shown)` : label),
      make("td", {}, format(evidence, "1f")),
      make("td", {}, place ? format(kernels[0][1] - evidence, "1f") : "–"),
    ),
  );
  return [head, make("tbody", {}, ...rows)];
}

/** @type {Part} */
export function mount(root, lab, signal) {
  const kernels = renderer(find(root, ".ranking"), ranking);
  const warnings = listRenderer(find(root, ".warnings"));
  const download = async () => {
    await lab.input({ type: "message", name: "predict" });
    await save(lab, "predictions", "predictions.csv");
  };
  onPress(root, "predictions", download, signal);
  return ({ data }) => {
    kernels({ kernels: data.ranking ?? [], count: data.ranked_rows });
    warnings(data.warnings ?? []);
  };
}
