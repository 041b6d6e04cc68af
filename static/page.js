// What the site's own pages do besides their labs. It runs in the head, before the first paint.
(() => {
  const KEY = "gp-explainer-theme";
  const { dataset } = document.documentElement;

  // Storage throws in a sandboxed frame, and then the choice lasts for this page only.
  try {
    const chosen = localStorage.getItem(KEY);
    if (chosen) dataset.theme = chosen;
  } catch {}

  function switchTheme() {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    dataset.theme = (dataset.theme ?? system) === "dark" ? "light" : "dark";
    try {
      if (dataset.theme === system) localStorage.removeItem(KEY);
      else localStorage.setItem(KEY, dataset.theme);
    } catch {}
  }

  addEventListener("DOMContentLoaded", () => {
    const button = document.querySelector(".theme");
    button?.addEventListener("click", switchTheme);
    button?.removeAttribute("hidden");
  });
})();
