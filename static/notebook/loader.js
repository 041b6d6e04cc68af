// What Panel runs. A notebook serves no files, so the modules come as text and are linked here.

/** Addresses by source, so that the labs of a page share their modules. @type {Map<string, string>} */
const addresses = new Map();

/** @param {import("./host.js").Component} component */
export async function render(component) {
  /** @type {import("./host.js").Resources} */
  const resources = component.model.lab_resources;
  /** @type {Record<string, string>} */
  const linked = {};
  for (const [path, source] of resources.modules) {
    const text = source.replace(/ from "static:(.*?)"/g, (_, name) => ` from "${linked[name]}"`);
    const blob = new Blob([text], { type: "text/javascript" });
    linked[path] = addresses.get(text) ?? URL.createObjectURL(blob);
    addresses.set(text, linked[path]);
  }
  const paths = ["notebook/host.js", ...resources.parts];
  const [host, ...parts] = await Promise.all(paths.map((path) => import(linked[path])));
  await host.mount(component, resources, parts);
}
