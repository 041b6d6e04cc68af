// Installs the service worker, and runs the "Save for offline" button.
(() => {
  const script = /** @type {HTMLScriptElement} */ (document.currentScript);
  const row = /** @type {HTMLElement} */ (document.querySelector(".offline"));
  const [status, button] = /** @type {HTMLElement[]} */ ([...row.children]);
  // A frame's visitor did not ask for the site, and there is no worker without https or localhost.
  if (parent !== window || location.protocol === "file:" || !("serviceWorker" in navigator)) return;
  row.hidden = false;

  /** @returns {Promise<ServiceWorker>} The newest, once it has kept its first files. */
  async function install() {
    const address = new URL("../../service-worker.js", script.src);
    const registration = await navigator.serviceWorker.register(address);
    const worker = registration.installing ?? registration.waiting ?? registration.active;
    while (worker && !["activated", "redundant"].includes(worker.state)) {
      await new Promise((changed) =>
        worker.addEventListener("statechange", changed, { once: true }),
      );
    }
    if (worker?.state !== "activated") throw new Error("the site's files could not be fetched");
    return worker;
  }

  /** @param {"save" | "check"} request */
  async function ask(request) {
    const worker = await install();
    const { port1, port2 } = new MessageChannel();
    worker.postMessage(request, [port2]);
    await new Promise((resolve, reject) => {
      port1.onmessage = ({ data: { share, failed } }) => {
        if (failed) return reject(new Error(failed));
        if (share === 1) status.textContent = "Saved for offline use.";
        else if (request === "save") status.textContent = `Saving… ${Math.floor(100 * share)}%`;
        button.hidden ||= share === 1;
        if (share === 1 || request === "check") resolve(undefined);
      };
    });
  }

  button.addEventListener("click", async () => {
    status.textContent = "Saving…";
    await ask("save").catch((error) => {
      status.textContent = `Not saved: ${error.message}.`;
    });
  });

  // Keeping the files must not compete with a lab's start. Python is live when this class goes.
  addEventListener("load", async () => {
    const labs = [...document.querySelectorAll("gp-lab")];
    const starting = () => labs.some((lab) => lab.shadowRoot?.querySelector(".waiting"));
    do await new Promise((resolve) => setTimeout(resolve, 1000));
    while (starting());
    ask("check").catch(() => {});
  });
})();
