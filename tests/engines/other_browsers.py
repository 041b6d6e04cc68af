"""Debian's Firefox and WebKit, which Playwright cannot drive, behind one small interface."""

import io
import json
import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import numpy as np
from marionette_driver.marionette import Marionette
from PIL import Image
from selenium import webdriver
from selenium.webdriver.remote.client_config import ClientConfig
from selenium.webdriver.support.wait import WebDriverWait
from selenium.webdriver.webkitgtk.options import Options

from support.driver import Lab
from support.ports import free_port, wait_for_port

PATIENCE = 300
"""Seconds, for a script or a page."""


class Browser:
    """A subclass has `open`, `enter_frame`, `_run`, `_stroke` and `screenshot`."""

    def evaluate(self, function, argument=None):
        """Call the source of an async function with the page's first lab and the argument."""
        # The page's own `eval`, because a driver's scripts may not import modules.
        outcome = self._run(
            """const [source, argument, done] = arguments;
               window.eval(source)(document.querySelector("gp-lab"), JSON.parse(argument)).then(
                   (value) => done(JSON.stringify({ value })),
                   (error) => done(JSON.stringify({ error: `${error}\\n${error.stack}` })));""",
            [function, json.dumps(argument)],
        )
        outcome = json.loads(outcome)
        assert "error" not in outcome, outcome["error"]
        return outcome.get("value")

    def stroke(self, start, end):
        """Press the mouse at one pixel and let it go at another, or at the same."""
        way = np.linspace(start, end, 1 if start == end else 5).round().astype(int).tolist()
        self._stroke(way[0], way[1:])


class Firefox(Browser):
    def __init__(self, driver):
        self._driver = driver

    def open(self, url):
        self._driver.switch_to_frame()
        self._driver.navigate(url)

    def enter_frame(self):
        self._driver.switch_to_frame(0)

    def screenshot(self):
        return self._driver.screenshot(format="binary", full=False)

    def _run(self, script, arguments):
        return self._driver.execute_async_script(script, arguments, sandbox=None)

    def _stroke(self, start, way):
        mouse = self._driver.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        mouse.pointer_move(*start).pointer_down()
        for pixel in way:
            mouse.pointer_move(*pixel)
        mouse.pointer_up().perform()


class WebKit(Browser):
    def __init__(self, driver):
        self._driver = driver

    def open(self, url):
        self._driver.get(url)
        # This driver sometimes returns while the last page, or half of this one, is showing.
        is_loaded = "return location.pathname === arguments[0] && document.readyState !== 'loading'"
        WebDriverWait(self._driver, PATIENCE, 0.1).until(
            lambda driver: driver.execute_script(is_loaded, urlsplit(url).path)
        )

    def enter_frame(self):
        self._driver.switch_to.frame(0)

    def screenshot(self):
        return self._driver.get_screenshot_as_png()

    def _run(self, script, arguments):
        return self._driver.execute_async_script(script, *arguments)

    def _stroke(self, start, way):
        actions = webdriver.ActionChains(self._driver, duration=20).w3c_actions
        mouse = actions.pointer_action.move_to_location(*start).pointer_down()
        for pixel in way:
            mouse.move_to_location(*pixel)
        mouse.pointer_up()
        actions.perform()


@contextmanager
def _running(command, port, folder):
    """A program that listens on a port, with a home of its own. Its children end with it."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("XDG_")}
    environment["JSC_useOMGJIT"] = "0"  # optimising WebAssembly would double WebKit's work
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(
            command,
            env={**environment, "HOME": str(folder), "TMPDIR": str(folder)},
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        wait_for_port(port, process)
        yield
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()


@contextmanager
def firefox(folder):
    port = free_port()
    # Without names, Firefox can reach none of its own services, and the tests use none.
    preferences = {"marionette.port": port, "network.dns.disabled": True}
    lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in preferences.items())
    (folder / "user.js").write_text("".join(lines))
    command = ["firefox-esr", "--headless", "--marionette", "--no-remote", "--profile", folder]
    with _running(command, port, folder):
        driver = Marionette("127.0.0.1", port, socket_timeout=PATIENCE + 30)
        driver.start_session(timeout=PATIENCE)
        driver.timeout.script = PATIENCE
        driver.set_window_rect(width=1280, height=1000)
        yield Firefox(driver)
        driver.delete_session()


@contextmanager
def webkit(folder):
    port = free_port()
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x1100x24"]
    with _running([*screen, "WebKitWebDriver", f"--port={port}"], port, folder):
        config = ClientConfig(f"http://127.0.0.1:{port}", timeout=PATIENCE + 30)
        address = config.remote_server_addr
        with webdriver.Remote(address, options=Options(), client_config=config) as driver:
            driver.set_script_timeout(PATIENCE)
            driver.set_window_rect(0, 0, 1280, 1000)
            yield WebKit(driver)


class RemoteLab(Lab):
    """What `Lab` does by script works as it is. What it does by Playwright is done again here."""

    def __init__(self, browser):
        self.element = browser

    def appeared(self):
        """The single file has no element until it has unpacked itself."""
        self.wait_until("return Boolean(lab?.ready)", bool)
        return self

    def _pause(self):
        time.sleep(0.1)

    def _box(self, *selectors):
        """Of an element, with a selector for each shadow root on the way to it."""
        return self.js(
            """const found = argument.reduce((at, next) => at.shadowRoot.querySelector(next), lab);
               found.scrollIntoView({ block: "nearest" });
               return found.getBoundingClientRect().toJSON();""",
            selectors,
        )

    def _point(self, part, selector, share=0.5):
        box = self._box(f'[data-part="{part}"] .widget > *', selector)
        return box["x"] + share * box["width"], box["y"] + box["height"] / 2

    def pixel(self, x, y, plot="main"):
        box = self._box(f'[data-root="plot:{plot}"]')
        left, top = self.js(
            """const { frame } = (await views()).find((view) => view.model.name === argument[2]);
               return [frame.x_scale.compute(argument[0]), frame.y_scale.compute(argument[1])];""",
            [x, y, f"plot:{plot}"],
        )
        return box["x"] + left, box["y"] + top

    def click(self, x, y, plot="main"):
        self.drag((x, y), (x, y), plot)

    def drag(self, start, end, plot="main"):
        self.element.stroke(self.pixel(*start, plot), self.pixel(*end, plot))

    def slide(self, name, share):
        self.element.stroke(
            self._point(name, ".noUi-handle"), self._point(name, ".noUi-base", share)
        )

    def press(self, action):
        middle = self._point(action, "button")
        self.element.stroke(middle, middle)

    def text(self, selector):
        return self.js("return lab.shadowRoot.querySelector(argument).textContent", selector)

    def colour_at(self, x, y):
        """On the screen, at a point of the main plot."""
        left, top = self.pixel(x, y)
        picture = Image.open(io.BytesIO(self.element.screenshot())).convert("RGB")
        return picture.getpixel((round(left), round(top)))
