// Why a lab cannot start in this browser, on this page or from this host.
import { addresses, base, entry, resolve } from "./builds.js";

/** What the page's Content Security Policy lacks, by what it has blocked. @type {Set<string>} */
const lacking = new Set();
const DATA_WORKERS = "data: in worker-src";
const site = base && addresses.latest ? new URL(base).origin : null;
addEventListener("securitypolicyviolation", ({ disposition, blockedURI, effectiveDirective }) => {
  const directive = effectiveDirective.replace("-elem", "");
  if (disposition !== "enforce") return;
  if (site && `${blockedURI}/`.startsWith(`${site}/`)) lacking.add(`${site} in ${directive}`);
  if (blockedURI.startsWith("data") && directive === "worker-src") lacking.add(DATA_WORKERS);
});

const blocked = (/** @type {Iterable<string>} */ needs) =>
  `This page's Content Security Policy blocks the lab. It must allow ${[...needs].join(" and ")}` +
  ", or else show the lab in an iframe. The manual's page on embedding has a whole policy.";

/** Throws if no lab could be drawn in this browser or this page. */
export function checkRequirements() {
  if (location.protocol === "file:" && addresses.latest && !base?.startsWith("http")) {
    throw new Error(
      "A browser will not run Python for a page opened as a file. In the site's folder, run " +
        "“python3 -m http.server”, then open http://localhost:8000. Or make a single file " +
        "with “gp-explainer bundle”.",
    );
  }
  const styles = ["color: light-dark(red, red)", "width: round(1px, 1px)"];
  if (!styles.every((style) => CSS.supports(style)) || !Promise.withResolvers) {
    throw new Error(
      "This browser is too old for the lab. It needs Chrome or Edge 125, Firefox 125, " +
        "Safari 17.5 or later.",
    );
  }
  if (!self.WebAssembly) {
    throw new Error(
      "The lab needs WebAssembly, which is turned off in this browser. A setting such as " +
        "Lockdown Mode does that, and can make an exception for this site.",
    );
  }
  const probe = document.createElement("i");
  probe.setAttribute("style", "order: 1");
  if (!probe.style.order) throw new Error(blocked(["'unsafe-inline' in style-src"]));
  try {
    probe.innerHTML = "<i></i>";
  } catch {
    throw new Error(blocked(["HTML without Trusted Types"]));
  }
}

/** What is wrong with the site's host, if the labs' code cannot be had from it. */
export async function findHostFault() {
  if (!site) return "";
  const ask = (/** @type {RequestMode} */ mode) =>
    fetch(entry, { mode, cache: "no-store", signal: AbortSignal.timeout(4000) }).catch(() => null);
  const response = await ask("cors");
  if (!response && (await ask("no-cors"))) {
    return (
      `${site} does not let other sites load its files. It must send the header ` +
      "“Access-Control-Allow-Origin: *”. Until it does, show the lab in an iframe."
    );
  }
  if (!response) return `${site} cannot be reached. Check the network, then reload the page.`;
  if (response.status === 404) return `${entry} is missing. Publish the whole of the built site.`;
  const type = response.headers.get("Content-Type") ?? "no type";
  if (response.ok && !type.includes("script")) {
    return `${site} sends the lab's code as ${type}. It must send .js files as text/javascript.`;
  }
  return "";
}

/** Whether the page may import from the site, but its workers may not. */
async function areWorkersBlocked() {
  const address = `${resolve(String(addresses.latest))}?${Date.now()}`;
  const source = encodeURIComponent(`import ${JSON.stringify(address)}; postMessage(0)`);
  await import(address);
  const worker = new Worker(`data:text/javascript,${source}`, { type: "module" });
  return new Promise((settle) => {
    worker.onmessage = () => settle(false);
    worker.onerror = () => settle(true);
    setTimeout(settle, 4000, false);
  }).finally(() => worker.terminate());
}

/** What the page's policy keeps from a lab that has failed, or nothing. */
export async function findPolicyFault() {
  // A worker from another origin is under the page's policy, but tells it of no violation.
  let isWorkerBlocked = false;
  if (site && site !== self.origin) {
    isWorkerBlocked = await areWorkersBlocked().catch(() => false);
    const empty = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]);
    await WebAssembly.compile(empty).catch(() => lacking.add("'wasm-unsafe-eval' in script-src"));
  }
  await new Promise((resolve) => setTimeout(resolve, 50)); // a violation is reported late
  if (isWorkerBlocked && !lacking.has(DATA_WORKERS)) lacking.add(`${site} in worker-src`);
  return lacking.size ? blocked(lacking) : "";
}
