// Installs the service worker, and runs the "Save for offline" button.
import { fileAddress, SITE } from "../host/files.js";
import { askToKeep, MAY_BE_CLEARED } from "../parts/stored/persistence.js";

/** The reader is taken to be idle after so many milliseconds without input. */
const IDLE = 2000;

/** What the foot of the page says, which outlasts the page. */
let [status, isSaved] = ["", false];

function showStatus() {
  const row = document.querySelector(".offline");
  if (!(row instanceof HTMLElement)) return;
  const [text, button] = /** @type {HTMLElement[]} */ ([...row.children]);
  row.hidden = false;
  text.textContent = status;
  button.hidden = isSaved;
  button.onclick = save;
}

/** @param {string} text */
function say(text) {
  status = text;
  showStatus();
}

/** Tells every service worker of the site to wait, even one that is still being installed. */
function announceInput() {
  const channel = new BroadcastChannel(`gp-explainer ${SITE}`);
  channel.postMessage("busy");
  channel.close();
}

/** @returns {Promise<ServiceWorker>} The newest, once it has kept its first files. */
async function install() {
  let cause = "the site's files could not be fetched";
  const workers = new BroadcastChannel(`gp-explainer ${SITE}`);
  workers.onmessage = ({ data }) => {
    cause = data.failed ?? cause;
  };
  const registration = await navigator.serviceWorker.register(`${SITE}service-worker.js`);
  const worker = registration.installing ?? registration.waiting ?? registration.active;
  while (worker && !["activated", "redundant"].includes(worker.state)) {
    await new Promise((changed) => worker.addEventListener("statechange", changed, { once: true }));
  }
  workers.close();
  if (worker?.state !== "activated") throw new Error(cause);
  return worker;
}

/** @param {"save" | "check"} request @returns {Promise<boolean>} Whether everything is saved. */
async function ask(request) {
  const worker = await install();
  const { port1, port2 } = new MessageChannel();
  worker.postMessage(request, [port2]);
  return new Promise((resolve, reject) => {
    port1.onmessage = ({ data: { share, failed } }) => {
      if (failed) reject(new Error(failed));
      else if (share === 1 || request === "check") resolve(share === 1);
      else say(`Saving… ${Math.floor(100 * share)}%`);
    };
  });
}

/** @param {boolean} isKept */
function showSaved(isKept) {
  isSaved = true;
  say(["Saved for offline use.", isKept ? "" : MAY_BE_CLEARED].join(" ").trim());
}

let isSaving = false;

async function save() {
  if (isSaving) return;
  isSaving = true;
  say("Saving…");
  const isKept = askToKeep();
  try {
    await ask("save");
    showSaved(false);
    isKept.then(showSaved); // Firefox asks the reader, who may never answer
  } catch (error) {
    say(`Not saved: ${/** @type {Error} */ (error).message}.`);
  }
  isSaving = false;
}

/** Keeping the files must not compete with a lab's start, nor with the reader's first drag. */
async function installWhenIdle() {
  let [lastInput, lastTold] = [performance.now(), 0];
  const noteInput = (/** @type {Event} */ event) => {
    if (isSaving || (event instanceof PointerEvent && !event.buttons)) return;
    lastInput = performance.now();
    if (lastInput - lastTold < IDLE / 4) return;
    lastTold = lastInput;
    announceInput();
  };
  for (const type of ["pointerdown", "pointermove", "keydown"]) {
    addEventListener(type, noteInput, { capture: true, passive: true });
  }
  const isStarting = () =>
    [...document.querySelectorAll("gp-lab")].some((lab) =>
      lab.shadowRoot?.querySelector(".waiting"),
    );
  while (performance.now() - lastInput < IDLE) {
    await new Promise((resolve) => setTimeout(resolve, IDLE / 4));
    if (isStarting()) lastInput = performance.now();
  }
  if (await ask("check")) showSaved(await navigator.storage.persisted());
}

export function startOffline() {
  // A frame's visitor did not ask for the site, and there is no worker without https or localhost.
  if (parent !== window || !SITE || !("serviceWorker" in navigator)) return;
  // While this lock is held, a newer build's service worker leaves this build's files alone.
  navigator.locks.request(fileAddress(""), { mode: "shared" }, () => new Promise(() => {}));
  addEventListener("gp-page", showStatus);
  showStatus();
  installWhenIdle().catch(() => {});
}
