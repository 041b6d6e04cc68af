// The one way in which a method of BokehJS is replaced, so that none is missed in silence.

/**
 * @param {any} target An object or a prototype.
 * @param {string} name Of a method that it must have already.
 * @param {(original: any) => (this: any, ...given: any[]) => unknown} make Gives the new method.
 */
export function replaceMethod(target, name, make) {
  target[name] = make(needed(target, name)[name]);
}

/** The target, if it has these members. @param {any} target @param {string[]} names */
export function needed(target, ...names) {
  const missing = names.find((name) => !(name in target));
  if (missing) throw new Error(`${target.constructor.name} has no ${missing}`);
  return target;
}

/**
 * A patch whose target is missing is passed over. The console says so, which fails the tests.
 * @param {(subject: any) => void} patch
 * @param {unknown} subject
 */
export function tryPatch(patch, subject) {
  try {
    patch(subject);
  } catch (error) {
    console.error(`The patch ${patch.name} does not fit this BokehJS: ${error}`);
  }
}
