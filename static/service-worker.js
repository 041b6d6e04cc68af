// Keeps one deployment of the site for use offline.
//
// A page names its other files by hashes, so it can never be given those of another deployment.
// Those files come from the cache. Pages come from the network if it answers in time, so that a
// new deployment shows at once; its own worker then fills a new cache, and deletes this one.

/** @type {{version: string, assets: string, core: string[], extra: string[]}} */
const { version, assets, core, extra } = JSON.parse("@LISTING@");
const worker = /** @type {any} */ (self);
/** @type {string} */
const SITE = worker.registration.scope;
const CACHE_PREFIX = `gp-explainer ${SITE} `;
const NETWORK_TIMEOUT = 2500;

const listed = new Set([...core, ...extra]);
const isHashed = (/** @type {string} */ path) => /^(assets|runtime)\//.test(path);
const openCache = () => caches.open(CACHE_PREFIX + version);
const others = async () =>
  (await caches.keys()).filter(
    (name) => name.startsWith(CACHE_PREFIX) && name !== CACHE_PREFIX + version,
  );

/** @param {string} path */
async function cacheFile(path) {
  const [cache, url] = [await openCache(), SITE + path];
  if (await cache.match(url)) return;
  const response =
    (isHashed(path) && (await caches.match(url))) ||
    (await fetch(url, { cache: isHashed(path) ? "force-cache" : "no-cache" }));
  if (!response.ok) throw new Error(`${path} could not be fetched`);
  const namesAssets = !isHashed(path) && /\.(html|js)$/.test(path);
  if (namesAssets && !(await response.clone().text()).includes(assets)) {
    throw new Error("the site has just been updated; reload the page");
  }
  // A redirected response may not answer a navigation, so its contents are kept without that mark.
  await cache.put(url, new Response(response.body, { headers: response.headers }));
}

/**
 * @param {string[]} paths
 * @param {(share: number) => void} [report]
 */
async function cacheAll(paths, report) {
  const waiting = [...paths];
  let done = 0;
  const fetchQueued = async () => {
    for (let path = waiting.shift(); path; path = waiting.shift()) {
      await cacheFile(path);
      report?.(++done / paths.length);
    }
  };
  await Promise.all([fetchQueued(), fetchQueued(), fetchQueued(), fetchQueued()]);
}

/** Marks a cache whose owner asked for everything, so that the next deployment is saved too. */
const SAVED = `${SITE}saved-for-offline`;

/** @param {(share: number) => void} [report] */
async function saveEverything(report) {
  await cacheAll([...core, ...extra], (share) => report?.(0.99 * share));
  await (await openCache()).put(SAVED, new Response());
}

worker.addEventListener("install", (/** @type {any} */ event) => {
  const fill = async () => {
    await ((await caches.match(SAVED)) ? saveEverything() : cacheAll(core));
    await worker.skipWaiting();
  };
  event.waitUntil(fill());
});

worker.addEventListener("activate", (/** @type {any} */ event) => {
  const clear = async () => {
    await worker.clients.claim();
    await Promise.all((await others()).map((name) => caches.delete(name)));
  };
  event.waitUntil(clear());
});

worker.addEventListener("message", (/** @type {any} */ event) => {
  const tell = (/** @type {object} */ message) => event.ports[0].postMessage(message);
  const answer = async () => {
    if (event.data === "save") await saveEverything((share) => tell({ share }));
    tell({ share: (await (await openCache()).match(SAVED)) ? 1 : 0 });
  };
  event.waitUntil(answer().catch((error) => tell({ failed: error.message })));
});

/**
 * @param {any} event
 * @param {string} path
 */
async function respond(event, path) {
  const cache = await openCache();
  const kept = await cache.match(SITE + path);
  if (isHashed(path)) {
    if (kept) return kept;
    const response = await fetch(event.request);
    if (response.ok) event.waitUntil(cache.put(SITE + path, response.clone()).catch(() => {}));
    return response;
  }
  // Past the browser's own cache, whose page might name files that are gone.
  const fresh = fetch(event.request.url, { cache: "no-cache", redirect: event.request.redirect });
  if (!kept) return fresh;
  const usable = fresh.then(
    (response) => (response.status < 400 ? response : kept),
    () => kept,
  );
  return Promise.race([
    usable,
    new Promise((resolve) => setTimeout(resolve, NETWORK_TIMEOUT, kept)),
  ]);
}

worker.addEventListener("fetch", (/** @type {any} */ event) => {
  const url = event.request.url.replace(/[?#].*/, "");
  const asked = url.slice(SITE.length) || "index.html";
  // Some hosts drop ".html" from their addresses.
  const path = [asked, `${asked}.html`].find((candidate) => listed.has(candidate));
  if (event.request.method === "GET" && url.startsWith(SITE) && path) {
    event.respondWith(respond(event, path));
  }
});
