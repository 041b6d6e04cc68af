// Phrases in a chapter that set a figure, and questions that their figure answers.
(() => {
  /** @typedef {HTMLElement & {set(values: object): Promise<void>, act(name: string): Promise<void>}} Lab */

  /** The actions that each figure was last given. @type {WeakMap<Element, string[]>} */
  const orders = new WeakMap();
  const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

  const card = Object.assign(document.createElement("aside"), { className: "echo", hidden: true });
  card.ariaLabel = "The text that set the figure";
  document.querySelector("main")?.append(card);
  /** @type {IntersectionObserver | undefined} */
  let watcher;

  /**
   * Showing a figure may scroll away the words that speak of it. Then a card repeats them, until
   * the reader returns to them or leaves the figure.
   * @param {HTMLElement} phrase
   * @param {Element} plots
   */
  function echo(phrase, plots) {
    const words = phrase.closest("p, li, table") ?? phrase;
    const back = Object.assign(document.createElement("button"), {
      textContent: "Back to the text",
    });
    back.addEventListener("click", () => {
      words.scrollIntoView({
        block: "center",
        behavior: reducedMotion.matches ? "auto" : "smooth",
      });
      phrase.focus({ preventScroll: true });
    });
    const copy = document.createElement("div");
    const clone = words.cloneNode(true);
    copy.append(...(words.matches("table") ? [clone] : clone.childNodes));
    card.replaceChildren(copy, back);

    const shares = new Map();
    watcher?.disconnect();
    watcher = new IntersectionObserver(
      (entries) => {
        for (const { target, intersectionRatio } of entries) shares.set(target, intersectionRatio);
        const wanted = shares.get(words) < 0.9 && shares.get(plots) > 0.5;
        if (!wanted && !card.hidden) watcher?.disconnect();
        card.hidden = !wanted;
      },
      { threshold: [0, 0.5, 0.6, 0.9, 1] },
    );
    card.hidden = true;
    watcher.observe(words);
    watcher.observe(plots);
  }

  /** @param {HTMLAnchorElement} phrase */
  async function applyPhrase(phrase) {
    const lab = /** @type {Lab} */ (document.getElementById(phrase.hash.slice(1)));
    const { values, actions } = JSON.parse(phrase.dataset.order ?? "");
    for (const other of document.querySelectorAll(".phrase.chosen"))
      other.classList.remove("chosen");
    phrase.classList.add("chosen");
    const plots = lab.shadowRoot?.querySelector(".stage") ?? lab;
    plots.scrollIntoView({ block: "nearest", behavior: reducedMotion.matches ? "auto" : "smooth" });
    if (!card.contains(phrase)) echo(phrase, plots);
    orders.set(lab, actions);
    try {
      await lab.set(values);
      for (const [index, action] of actions.entries()) {
        if (index) await new Promise((resolve) => setTimeout(resolve, 350)); // for the eye to follow
        if (orders.get(lab) !== actions) return;
        await lab.act(action);
      }
    } catch {
      phrase.classList.remove("chosen"); // the lab itself says what went wrong
    }
  }

  for (const phrase of document.querySelectorAll(".phrase")) {
    phrase.setAttribute("title", "Show this in the figure");
  }
  addEventListener("click", (event) => {
    const phrase = event.target instanceof Element && event.target.closest(".phrase");
    if (!(phrase instanceof HTMLAnchorElement)) return;
    event.preventDefault();
    applyPhrase(phrase);
  });
  for (const answer of document.querySelectorAll(".predict details")) {
    const first = answer.querySelector("a.phrase");
    if (!(first instanceof HTMLAnchorElement)) continue;
    answer.addEventListener("toggle", () => answer.hasAttribute("open") && applyPhrase(first));
  }
})();
