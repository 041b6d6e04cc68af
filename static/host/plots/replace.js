// Checks on what a patch to BokehJS replaces, so that none is missed in silence.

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
