// Keeps the site for use offline.
//
// A page names its other files by hashes, so it can never be given those of another build. Those
// files come from the caches. Pages come from the network if it answers in time, so that a new
// deployment shows at once. Its own worker then fills a new cache, and deletes the older ones when
// no open page needs them.

/** @type {{version: string, assets: string, core: string[], extra: string[]}} */
const { version, assets, core, extra } = JSON.parse("@LISTING@");
const worker = /** @type {any} */ (self);
/** @type {string} */
const SITE = worker.registration.scope;
const CACHE_PREFIX = `gp-explainer ${SITE} `;
/** These are in milliseconds. */
const [NETWORK_TIMEOUT, PAUSE_AFTER_INPUT, LONGEST_DELAY] = [2500, 1500, 120_000];

const listed = new Set([...core, ...extra]);
const isHashed = (/** @type {string} */ path) => /^(assets|runtime)\/[0-9a-f]{12}\//.test(path);
const openCache = () => caches.open(CACHE_PREFIX + version);
const cacheNames = async () => (await caches.keys()).filter((n) => n.startsWith(CACHE_PREFIX));

/** When the reader last dragged or typed, in any tab. */
let lastInput = 0;
const pages = new BroadcastChannel(`gp-explainer ${SITE}`);
pages.onmessage = () => {
  lastInput = Date.now();
};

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
 * It gives way to the reader, but not for so long that the browser would give up on it.
 * @param {string[]} paths
 * @param {(share: number) => void} [report]
 */
async function cacheAll(paths, report) {
  const [waiting, latest] = [[...paths], Date.now() + LONGEST_DELAY];
  let done = 0;
  const fetchQueued = async () => {
    for (let path = waiting.shift(); path; path = waiting.shift()) {
      while (Date.now() < Math.min(lastInput + PAUSE_AFTER_INPUT, latest)) {
        await new Promise((resolve) => setTimeout(resolve, 250));
      }
      await cacheFile(path);
      report?.(++done / paths.length);
    }
  };
  await Promise.all([fetchQueued(), fetchQueued(), fetchQueued()]);
}

/** Marks a cache whose owner asked for everything, so that the next deployment is saved too. */
const SAVED = `${SITE}saved-for-offline`;

/** @param {(share: number) => void} [report] */
async function saveEverything(report) {
  await cacheAll([...core, ...extra], (share) => report?.(0.99 * share));
  await (await openCache()).put(SAVED, new Response());
}

/** Each page holds a lock that names its build. One that holds none may be of any build. */
async function deleteUnusedCaches() {
  /** @type {{url: string}[]} */
  const clients = await worker.clients.matchAll({ includeUncontrolled: true });
  const { held = [] } = await navigator.locks.query();
  // They are counted, because in Chromium a lock's `clientId` is not its client's `id`.
  const current = held.filter(({ name }) => name === `${SITE}${assets}/`);
  if (clients.filter(({ url }) => url.startsWith(SITE)).length > current.length) return;
  if (worker.registration.installing) return; // it is filling a newer cache
  const unused = (await cacheNames()).filter((name) => name !== CACHE_PREFIX + version);
  await Promise.all(unused.map((name) => caches.delete(name)));
}

worker.addEventListener("install", (/** @type {any} */ event) => {
  const fill = async () => {
    await ((await caches.match(SAVED)) ? saveEverything() : cacheAll(core));
    await worker.skipWaiting();
  };
  event.waitUntil(fill());
});

worker.addEventListener("activate", (/** @type {any} */ event) => {
  event.waitUntil(worker.clients.claim().then(deleteUnusedCaches));
});

worker.addEventListener("message", (/** @type {any} */ event) => {
  const tell = (/** @type {object} */ message) => event.ports[0].postMessage(message);
  const answer = async () => {
    if (event.data === "save") await saveEverything((share) => tell({ share }));
    await deleteUnusedCaches();
    tell({ share: (await (await openCache()).match(SAVED)) ? 1 : 0 });
  };
  event.waitUntil(answer().catch((error) => tell({ failed: error.message })));
});

/** A port of this machine passes from program to program, and the worker must not stay on it. */
const isLoopback = /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(SITE).hostname);

async function leaveIfReplaced() {
  const response = await fetch(`${SITE}service-worker.js`, { cache: "no-store" });
  if (response.status >= 500 || (await response.text()).includes("gp-explainer")) return;
  await worker.registration.unregister();
  await Promise.all((await cacheNames()).map((name) => caches.delete(name)));
}

/**
 * @param {any} event
 * @param {string} path Perhaps of an older build, whose page is still open.
 */
async function respondWithHashed(event, path) {
  const kept = await caches.match(SITE + path);
  if (kept) return kept;
  const response = await fetch(event.request);
  if (response.ok && listed.has(path)) {
    const copy = response.clone();
    event.waitUntil(openCache().then((cache) => cache.put(SITE + path, copy).catch(() => {})));
  }
  return response;
}

/**
 * @param {Request} request
 * @param {string} path
 */
async function respondWithPage(request, path) {
  const kept = await caches.match(SITE + path, { cacheName: CACHE_PREFIX + version });
  // Past the browser's own cache, whose page might name files that are gone.
  const fresh = fetch(request.url, { cache: "no-cache", redirect: request.redirect });
  if (!kept) return fresh;
  if (isLoopback) return fresh.catch(() => kept); // whatever program answers there is meant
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
  if (event.request.method !== "GET" || !url.startsWith(SITE)) return;
  if (isLoopback && event.request.mode === "navigate") {
    event.waitUntil(leaveIfReplaced().catch(() => {}));
  }
  const asked = url.slice(SITE.length) || "index.html";
  // Some hosts drop ".html" from their addresses.
  const page = [asked, `${asked}.html`].find((candidate) => listed.has(candidate));
  if (isHashed(asked)) event.respondWith(respondWithHashed(event, asked));
  else if (page) event.respondWith(respondWithPage(event.request, page));
});
