// Keeps the site for use offline.
//
// A page names its other files by hashes, so it can never be given those of another build. Those
// files come from the caches. Pages come from the network if it answers in time, so that a new
// deployment shows at once. Its own worker then fills a new cache, and deletes the older ones when
// no open page needs them. No such file is kept unless it has the sum that the build gave it.

/** @type {{version: string, assets: string, core: string[], extra: string[], sums: Record<string, string>}} */
const { version, assets, core, extra, sums } = JSON.parse("@LISTING@");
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
pages.onmessage = ({ data }) => {
  if (data === "busy") lastInput = Date.now();
};

/**
 * Keeps the response if it is the file that this build made.
 * @param {string} path
 * @param {Response | undefined} response
 */
async function keepIfSound(path, response) {
  if (!response?.ok) return false;
  const contents = await response.arrayBuffer();
  if (isHashed(path)) {
    const sum = new Uint8Array(await crypto.subtle.digest("SHA-256", contents), 0, 6);
    if (btoa(String.fromCharCode(...sum)) !== sums[path]) return false;
  } else if (/\.(html|js)$/.test(path) && !new TextDecoder().decode(contents).includes(assets)) {
    throw new Error("the site has just been updated; reload the page");
  }
  // A redirected response may not answer a navigation, so its contents are kept without that mark.
  await (await openCache()).put(SITE + path, new Response(contents, { headers: response.headers }));
  return true;
}

/** @param {string} path */
async function cacheFile(path) {
  const url = SITE + path;
  if (await (await openCache()).match(url)) return;
  if (isHashed(path) && (await keepIfSound(path, await caches.match(url)))) return;
  if (isHashed(path) && (await keepIfSound(path, await fetch(url, { cache: "force-cache" }))))
    return;
  const response = await fetch(url, { cache: isHashed(path) ? "reload" : "no-cache" });
  if (await keepIfSound(path, response)) return;
  throw new Error(`${path} ${response.ok ? "arrived damaged" : "could not be fetched"}`);
}

/** @param {Error} error */
const explain = ({ name, message }) =>
  name === "QuotaExceededError"
    ? "this browser's storage is full. Free some, and try again"
    : message;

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
  const tellPages = (/** @type {Error} */ error) => {
    pages.postMessage({ failed: explain(error) });
    throw error;
  };
  event.waitUntil(fill().catch(tellPages));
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
  event.waitUntil(answer().catch((error) => tell({ failed: explain(error) })));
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
  // A page asks for a reload when it could not use the file.
  if (kept && event.request.cache !== "reload") return kept;
  const response = await fetch(event.request);
  if (kept && response.ok) {
    for (const name of await cacheNames()) await (await caches.open(name)).delete(SITE + path);
  }
  if (listed.has(path)) event.waitUntil(keepIfSound(path, response.clone()).catch(() => {}));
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
