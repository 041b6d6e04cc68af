// The theme, the menu, and a lab's page inside an iframe. This runs in the head, before the first paint.
(() => {
  const KEY = "gp-explainer-theme";
  const page = document.documentElement;
  const { dataset } = page;
  const asked = new URLSearchParams(location.search);
  const framed = parent !== window && page.classList.contains("alone");
  page.classList.toggle("framed", framed);
  // A page of the site that is opened as a file can load no modules, and so none of `course/`.
  page.classList.toggle("scripted", location.protocol !== "file:" || "gpExplainerBundle" in self);

  // Storage throws in a sandboxed frame, and then the choice lasts for this page only.
  try {
    const chosen = localStorage.getItem(KEY);
    if (chosen && !framed) dataset.theme = chosen;
  } catch {}
  const theme = asked.get("theme");
  if (theme === "light" || theme === "dark") dataset.theme = theme;

  function switchTheme() {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    dataset.theme = (dataset.theme ?? system) === "dark" ? "light" : "dark";
    try {
      if (dataset.theme === system) localStorage.removeItem(KEY);
      else localStorage.setItem(KEY, dataset.theme);
    } catch {}
  }

  addEventListener("beforeprint", () => {
    const folds = [...document.querySelectorAll("main details:not([open], .exercise)")];
    for (const fold of folds) fold.setAttribute("open", "");
    const close = () => {
      for (const fold of folds) fold.removeAttribute("open");
    };
    addEventListener("afterprint", close, { once: true });
  });

  // `site/navigation.js` replaces the body, so nothing here keeps hold of what is in it.
  const closeMenu = () => document.querySelector(".menu")?.removeAttribute("open");
  addEventListener("keydown", (event) => event.key === "Escape" && closeMenu());
  addEventListener("click", ({ target }) => {
    if (!(target instanceof Element)) return;
    if (target.closest(".theme")) switchTheme();
    if (!target.closest(".menu")) closeMenu();
  });

  const sizes = new ResizeObserver(() => {
    const height = Math.ceil(document.body.getBoundingClientRect().height);
    parent.postMessage({ type: "gp-lab-height", height }, "*");
  });
  function applyFrameAndControls() {
    const isFramed = parent !== window && page.classList.contains("alone");
    page.classList.toggle("framed", isFramed);
    sizes.disconnect();
    if (isFramed) {
      sizes.observe(document.body);
      // A frame is as tall as its lab, and it is the page round it that scrolls.
      document.querySelector("gp-lab")?.removeAttribute("data-pinned");
    }
    for (const [name, value] of new URLSearchParams(location.search)) {
      if (name !== "controls" && name !== "lang") continue;
      document.querySelector(".alone gp-lab")?.setAttribute(name, value);
    }
  }
  addEventListener("DOMContentLoaded", applyFrameAndControls);
  addEventListener("gp-page", applyFrameAndControls);
})();
