// Phrases in a chapter that set a figure, and questions that their figure answers.
(() => {
  /** @typedef {HTMLElement & {set(values: object): Promise<void>, act(name: string): Promise<void>}} Lab */

  /** The phrase that each figure last heard. @type {WeakMap<Element, HTMLAnchorElement>} */
  const latest = new WeakMap();
  const calm = matchMedia("(prefers-reduced-motion: reduce)");

  /** @param {HTMLAnchorElement} phrase */
  async function obey(phrase) {
    const lab = /** @type {Lab} */ (document.getElementById(phrase.hash.slice(1)));
    const { values, actions } = JSON.parse(phrase.dataset.order ?? "");
    latest.get(lab)?.classList.remove("chosen");
    latest.set(lab, phrase);
    phrase.classList.add("chosen");
    const plots = lab.shadowRoot?.querySelector(".stage") ?? lab;
    plots.scrollIntoView({ block: "nearest", behavior: calm.matches ? "auto" : "smooth" });
    const turn = String(Number(lab.dataset.turn ?? 0) + 1);
    lab.dataset.turn = turn;
    try {
      await lab.set(values);
      for (const [index, action] of actions.entries()) {
        if (index) await new Promise((resolve) => setTimeout(resolve, 350)); // for the eye to follow
        if (lab.dataset.turn !== turn) return;
        await lab.act(action);
      }
    } catch {
      phrase.classList.remove("chosen"); // the lab itself says what went wrong
    }
  }

  for (const phrase of document.querySelectorAll("a.phrase")) {
    if (!(phrase instanceof HTMLAnchorElement)) continue;
    phrase.title = "Show this in the figure";
    phrase.addEventListener("click", (event) => {
      event.preventDefault();
      obey(phrase);
    });
  }
  for (const answer of document.querySelectorAll(".predict details")) {
    const first = answer.querySelector("a.phrase");
    if (!(first instanceof HTMLAnchorElement)) continue;
    answer.addEventListener("toggle", () => answer.hasAttribute("open") && obey(first));
  }
})();
