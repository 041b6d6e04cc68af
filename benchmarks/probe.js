// Runs in each measured page before its own scripts.

const nextFrame = () => new Promise(requestAnimationFrame);

/** When the first curve was stroked, rounded up to the frame that showed it. */
window.plotted = new Promise((resolve) => {
  const { stroke } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.stroke = function (...path) {
    CanvasRenderingContext2D.prototype.stroke = stroke;
    nextFrame().then(() => resolve(performance.now()));
    return stroke.apply(this, path);
  };
});

/** Of a chapter's figures, only the first is in view. */
function labsInView() {
  const labs = [...document.querySelectorAll("gp-lab")];
  return document.querySelector(".article") ? labs.slice(0, 1) : labs;
}

window.changes = 0;
addEventListener("change", () => changes++);

/** Clicks a link, and gives the milliseconds until the next page is live. */
window.follow = async (selector) => {
  const began = performance.now();
  const shown = new Promise((resolve) => addEventListener("gp-page", resolve, { once: true }));
  document.querySelector(selector).click();
  await shown;
  await Promise.all(labsInView().map((lab) => lab.ready));
  return performance.now() - began;
};

/** Scrolls to each figure in turn, waits until it is live, and then goes to the chapter's end. */
window.readToTheEnd = async () => {
  for (const lab of document.querySelectorAll(".holder gp-lab")) {
    lab.closest(".passage").scrollIntoView();
    await lab.ready;
    await new Promise((resolve) => setTimeout(resolve, 400));
  }
  document.querySelector("a[rel=next]").scrollIntoView();
  await new Promise((resolve) => setTimeout(resolve, 1000));
};

/** When every lab in view had drawn a frame from Python. */
window.live = new Promise((resolve) => {
  addEventListener("DOMContentLoaded", async () => {
    await Promise.all(labsInView().map((lab) => lab.ready));
    resolve(performance.now());
  });
});

async function plots() {
  const urls = performance.getEntriesByType("resource").map((entry) => entry.name);
  const { default: Bokeh } = await import(urls.find((url) => url.endsWith("/bokeh.js")));
  return [...Bokeh.index].filter((view) => view.model.name.startsWith("plot:"));
}

/** Where on the screen a source's point is, in the plot that has it as a handle. */
window.handleAt = async (name, source) => {
  const view = (await plots()).find((plot) => plot.model.name === `plot:${name}`);
  const { data } = view.model.renderers.map((r) => r.data_source).find((s) => s.name === source);
  const { left, top, width } = view.el.getBoundingClientRect();
  if (!width || !data.x.length) return null;
  const row = Math.floor(data.x.length / 2);
  const { x_scale, y_scale } = view.frame;
  return [left + x_scale.compute(data.x[row]), top + y_scale.compute(data.y[row])];
};

/** From then on, `lags` gets the display frames from each move of the mouse to its paint. */
window.watchLag = async () => {
  const lab = document.querySelector("gp-lab");
  let [moved, changed] = [0, 0];
  window.lags = [];
  addEventListener("pointermove", () => (moved = document.timeline.currentTime), true);
  lab.addEventListener("change", () => (changed = moved));
  for (const view of await plots()) {
    view.repainted.connect(() => {
      if (changed) lags.push(((document.timeline.currentTime - changed) * 60) / 1000);
      changed = 0;
    });
  }
};

window.runCode = async (code) => {
  const lab = document.querySelector("gp-lab");
  await lab.set({ code });
  await lab.act("run");
};
