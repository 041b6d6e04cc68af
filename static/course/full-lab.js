// The link below a figure opens its lab in the state that the figure has.
import { carryTo } from "../host/address.js";

/** @import {LabElement} from "../host/types.js" */

/**
 * @param {LabElement} figure
 * @param {HTMLAnchorElement} link
 */
function follow(figure, link) {
  const page = new URL(link.href);
  page.hash = "";
  let isCarrying = false;

  /**
   * A state that no address can hold goes through this tab's storage. The link then has no address
   * either, for another tab would open the lab without it.
   * @param {string | null} fragment
   */
  const point = (fragment) => {
    if (fragment === null) link.removeAttribute("href");
    else link.href = fragment ? `${page}#${fragment}` : page.href;
  };
  const update = async () => {
    const fragment = (await figure._lab()).reply?.fragment;
    if (fragment !== undefined) point(fragment);
  };
  const carry = async () => {
    if (link.href || isCarrying) return;
    isCarrying = true;
    await figure.ready.catch(() => {}); // the lab itself says what went wrong
    const state = figure._snapshot()?.state;
    isCarrying = false;
    if (!state || !link.isConnected) return;
    carryTo(page, state);
    link.href = page.href;
    link.click();
    point(null);
  };

  Object.assign(link, { role: "link", tabIndex: 0 });
  if (link.hasAttribute("data-too-long")) point(null);
  figure.addEventListener("change", update);
  // After Back, a figure opens in its old state with no change.
  for (const type of ["pointerenter", "focus"]) {
    link.addEventListener(type, () => figure.ready.then(update, () => {}));
  }
  link.addEventListener("click", carry);
  link.addEventListener("keydown", ({ key }) => key === "Enter" && carry());
}

export function followFullLabs() {
  for (const link of document.querySelectorAll("a.full")) {
    const figure = /** @type {LabElement} */ (link.closest("figure")?.querySelector("gp-lab"));
    follow(figure, /** @type {HTMLAnchorElement} */ (link));
  }
}
