// Applies the patches to BokehJS. A plot is drawn without any one of them, only less well.
import { PAINTING_PATCHES } from "./painting.js";
import { SCALING_PATCHES } from "./scaling.js";

const patched = new WeakSet();

/**
 * A patch whose target is missing is passed over. The console says so, which fails the tests.
 * @param {any} Bokeh The labs' own copy.
 */
export function patchBokeh(Bokeh) {
  if (patched.has(Bokeh)) return;
  patched.add(Bokeh);
  for (const patch of [...PAINTING_PATCHES, ...SCALING_PATCHES]) {
    try {
      patch(Bokeh);
    } catch (error) {
      console.error(`The patch ${patch.name} does not fit this BokehJS: ${error}`);
    }
  }
}
