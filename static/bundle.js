// Opens the single file: unpacks the site that `_site/bundle.py` put in it, and starts its scripts.
(async () => {
  /** @type {Record<string, string>} */
  const TYPES = { js: "text/javascript", css: "text/css", svg: "image/svg+xml" };
  /** Stands for a file's address, in a page or a style sheet. */
  const REFERENCE = /@ASSETS@\/([\w./-]+)/g;

  /** The large files and the archive of all the others, as base64. @type {Map<string, Element>} */
  const encoded = new Map();
  for (const element of document.querySelectorAll("script[data-file]")) {
    encoded.set(String(element.getAttribute("data-file")), element);
    element.remove();
  }

  /** @param {string} name */
  async function decode(name) {
    const element = encoded.get(name);
    if (!element) return undefined;
    const letters = atob(element.textContent ?? "");
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
    if (!element.hasAttribute("data-zipped")) return bytes.buffer;
    const unzipped = new Response(bytes).body?.pipeThrough(new DecompressionStream("gzip"));
    return new Response(unzipped).arrayBuffer();
  }

  if (!("parseHTMLUnsafe" in Document)) {
    throw new Error("it needs Chrome or Edge 125, Firefox 128, Safari 17.5 or later");
  }
  // The archive is a packet, as `host/codec.js` reads them. No module can be loaded before it.
  const archive = await decode("archive");
  if (!archive) throw new Error("it is damaged");
  let start = 4 + new DataView(archive).getUint32(0, true);
  /** @type {Map<string, Uint8Array<ArrayBuffer>>} */
  const files = new Map();
  for (const [name, size] of JSON.parse(new TextDecoder().decode(archive.slice(4, start)))) {
    files.set(name, new Uint8Array(archive, start, size));
    start += size;
  }

  /** @type {Map<string, string>} */
  const addresses = new Map();
  /** @type {(name: string) => string} */
  const text = (name) =>
    new TextDecoder().decode(files.get(name)).replace(REFERENCE, (_, file) => address(file));
  /** @param {string} name */
  function address(name) {
    const ending = name.split(".").pop() ?? "";
    const known =
      addresses.get(name) ??
      URL.createObjectURL(
        new Blob([ending === "css" ? text(name) : (files.get(name) ?? "")], {
          type: TYPES[ending],
        }),
      );
    addresses.set(name, known);
    return known;
  }
  /** @type {import("./host/types.js").Bundle} */
  const bundle = {
    address,
    text,
    async contents(name) {
      const bytes = files.get(name);
      return bytes ? bytes.slice().buffer : decode(name);
    },
  };
  Reflect.set(self, "gpExplainerBundle", bundle);

  /** @type {(tag: string, properties: object) => Promise<unknown>} */
  const load = (tag, properties) =>
    new Promise((onload, onerror) => {
      const element = Object.assign(document.createElement(tag), properties, { onload, onerror });
      document.head.append(element);
    });
  const modules = [...files.keys()].filter((name) => name.endsWith(".js"));
  const imports = Object.fromEntries(modules.map((name) => [`static:${name}`, address(name)]));
  load("script", { type: "importmap", textContent: JSON.stringify({ imports }) });
  await Promise.all([
    load("script", { src: address("page.js") }),
    load("script", { src: address("gp-lab.js") }),
    load("link", { rel: "stylesheet", href: address("css/fonts.css") }),
    load("link", { rel: "stylesheet", href: address("css/page.css") }),
  ]);
  await import(address("site/main.js"));
})().catch((error) => {
  const cause = error.message ?? "this site does not let it run its scripts. Download it first";
  document.body.append(`This file cannot be opened: ${cause}.`);
  document.querySelector(".opening-file")?.remove();
});
