// Applies the patches to BokehJS. A plot is drawn without any one of them, only less well.
import { PAINTING_PATCHES } from "./painting.js";
import { tryPatch } from "./replace.js";
import { SCALING_PATCHES } from "./scaling.js";

const patched = new WeakSet();

/** @param {any} Bokeh The labs' own copy. */
export function patchBokeh(Bokeh) {
  if (patched.has(Bokeh)) return;
  patched.add(Bokeh);
  for (const patch of [...PAINTING_PATCHES, ...SCALING_PATCHES]) tryPatch(patch, Bokeh);
}
