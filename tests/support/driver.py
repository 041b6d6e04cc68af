"""Using a lab in a browser as a reader does, and reading what Bokeh has drawn."""

import json
import time

from playwright.sync_api import expect

expect.set_options(timeout=30_000)

# The page has no global Bokeh, but importing the same address gives the same module.
_VIEWS = """async (lab) => {
    const loaded = performance.getEntriesByType("resource").map((entry) => entry.name);
    const inOneFile = self.gpExplainerBundle?.address("runtime/bokeh.js");
    const address = inOneFile ?? loaded.findLast((url) => url.includes("/bokeh.js"));
    const { default: Bokeh } = await import(address);
    return [...Bokeh.index].filter((view) => view.el.getRootNode() === lab.shadowRoot);
}"""

# Playwright hands over a large array far more slowly than its text. JSON has no NaN or infinity.
_AS_TEXT = """(result) => JSON.stringify(result ?? null, (_, value) => {
    if (ArrayBuffer.isView(value)) return Array.from(value);
    return typeof value === "number" && !isFinite(value) ? { $number: String(value) } : value;
})"""


def _from_text(text):
    return json.loads(text, object_hook=lambda o: float(o["$number"]) if "$number" in o else o)


class Lab:
    def __init__(self, page, index=0, frame=None):
        self.page = page
        # Unlike a CSS selector, XPath does not search every shadow root, which is slow.
        self.element = (frame or page).locator("xpath=.//gp-lab").nth(index)

    def js(self, body, argument=None):
        """Run the body of an async function of `lab`, `argument` and `views()`."""
        views = f"const views = () => ({_VIEWS})(lab);"
        result = f"(async () => {{ {views} {body} }})()"
        return _from_text(
            self.element.evaluate(f"(lab, argument) => {result}.then({_AS_TEXT})", argument)
        )

    def _await(self, promise, argument=None):
        late = "new Promise((_, no) => setTimeout(no, 240e3, new Error('the lab did not answer')))"
        self.js(f"await Promise.race([{promise}, {late}])", argument)

    def wait_until(self, body, holds):
        """Run `js(body)` until its result satisfies `holds`."""
        deadline = time.monotonic() + 90
        while not holds(result := self.js(body)):
            assert time.monotonic() < deadline, f"still {result!r:.300}"
            self._pause()

    def _pause(self):
        self.page.wait_for_timeout(100)

    def ready(self):
        self._await("customElements.whenDefined('gp-lab').then(() => lab.ready)")
        return self

    def set(self, **values):
        self._await("lab.set(argument)", values)

    def act(self, name):
        self._await("lab.act(argument)", name)

    def settle(self):
        """Wait until all earlier input is drawn. Like any event, this clears a remark."""
        self.set()

    @property
    def state(self):
        return self.js("return lab.state")

    @property
    def frame(self):
        return self.js("return lab.frame")

    def drawn(self, source):
        """The columns that Bokeh holds, rather than those that the host says it was sent."""
        return self.js(
            """const { data } = (await views()).flatMap((view) => view.model.renderers ?? [])
                   .map((renderer) => renderer.data_source).find((s) => s.name === argument);
               const plain = (c) => Array.from(c, (v) => typeof v === "number" ? v : plain(v));
               return Object.fromEntries(Object.entries(data).map(([k, c]) => [k, plain(c)]));""",
            source,
        )

    def heights_inside_axes(self):
        """Of the plots that are shown, in pixels, once Bokeh has followed the page's layout."""
        return self.js(
            """for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
               const plots = (await views()).filter((v) => v.frame && v.el.checkVisibility());
               return Object.fromEntries(plots.map((v) => [v.model.name, v.frame.bbox.height]));"""
        )

    def find(self, selector):
        return self.element.locator(selector)

    def part(self, name):
        return self.find(f'[data-part="{name}"]')

    def readout(self, name):
        return self.find(f'[data-readout="{name}"]:visible').first

    def plot(self, name="main"):
        return self.find(f'[data-root="plot:{name}"]')

    def pixel(self, x, y, plot="main"):
        """Where on the screen a point of a plot is."""
        self.plot(plot).evaluate("(plot) => plot.scrollIntoView({ block: 'nearest' })")
        left, top = self.js(
            """const [x, y, name] = argument;
               const { frame } = (await views()).find((view) => view.model.name === name);
               return [frame.x_scale.compute(x), frame.y_scale.compute(y)];""",
            [x, y, f"plot:{plot}"],
        )
        box = self.plot(plot).bounding_box()
        scale = box["width"] / self.plot(plot).evaluate("(plot) => plot.offsetWidth")
        return box["x"] + scale * left, box["y"] + scale * top

    def click(self, x, y, plot="main"):
        self.page.mouse.click(*self.pixel(x, y, plot))

    def drag(self, start, end, plot="main", release=True):
        self._drag(self.pixel(*start, plot), self.pixel(*end, plot), release)

    def _drag(self, start, end, release=True, steps=6):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        if release:
            self.page.mouse.up()

    def slide(self, name, share, steps=6):
        """Drag a slider's handle to a share of its track."""
        self.part(name).scroll_into_view_if_needed()
        handle = self.part(name).get_by_role("slider").bounding_box()
        track = self.part(name).locator(".noUi-base").bounding_box()
        y = handle["y"] + handle["height"] / 2
        end = track["x"] + share * track["width"]
        self._drag((handle["x"] + handle["width"] / 2, y), (end, y), steps=steps)

    def press(self, action):
        self.part(action).get_by_role("button").click(force=True)

    def finish(self, action):
        """Press the button of a long action, and wait until it has run to its end."""
        self.press(action)
        self.settle()
        button = self.part(action).get_by_role("button")
        expect(button).not_to_have_text("Stop", timeout=240_000)

    def choose(self, name, label):
        if self.part(name).locator("select").count():
            self.part(name).locator("select").select_option(label=label)
        else:
            self.part(name).get_by_role("button", name=label, exact=True).click()

    def toggle(self, name):
        self.part(name).get_by_role("checkbox").click()
