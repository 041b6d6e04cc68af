"""Record the README's animation from the built site: `python scripts/animation.py dist`.

It needs the tools that `python3 build.py test` installs.
"""

from __future__ import annotations

import io
import os
import sys
import threading
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page, sync_playwright

from gp_explainer._site import server

OUT = Path(__file__).parents[1] / "docs" / "animation.gif"
MILLISECONDS_A_FRAME = 70

# A screenshot has no pointer in it.
POINTER = """() => {
    const dot = document.body.appendChild(document.createElement("i"));
    dot.style.cssText = `position: fixed; width: 26px; height: 26px; margin: -13px; z-index: 9;
        border-radius: 50%; background: #b84e0044; pointer-events: none`;
    const follow = ({ x, y }) => Object.assign(dot.style, { left: `${x}px`, top: `${y}px` });
    addEventListener("pointermove", follow, true);
}"""


class Recording:
    def __init__(self, page: Page) -> None:
        self.page, self.lab = page, page.locator("gp-lab")
        self.frames: list[Image.Image] = []
        self.at = self.inside("[data-root='plot:main']", 0.4, 0.2)

    def inside(self, selector: str, across: float, down: float) -> tuple[float, float]:
        box = self.lab.locator(selector).first.bounding_box()
        assert box is not None
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def hold(self, count: int = 1) -> None:
        self.lab.evaluate("(lab) => lab.set({})")
        self.frames += [Image.open(io.BytesIO(self.lab.screenshot())).convert("RGB")] * count

    def glide(self, to: tuple[float, float], count: int) -> None:
        for x, y in np.linspace(self.at, to, count + 1)[1:]:
            self.page.mouse.move(x, y)
            self.hold()
        self.at = to

    def drag(self, *stops: tuple[float, float]) -> None:
        self.page.mouse.down()
        for stop in stops:
            self.glide(stop, 9)
        self.page.mouse.up()
        self.hold(6)


def record(page: Page) -> list[Image.Image]:
    page.evaluate("document.querySelector('gp-lab').ready")
    page.evaluate(POINTER)
    film, plot = Recording(page), "[data-root='plot:main']"
    film.glide(film.inside(plot, 0.55, 0.3), 5)
    film.drag(film.inside(plot, 0.54, 0.68), film.inside(plot, 0.54, 0.45))
    handle = "[data-part='lengthscale'] .noUi-handle"
    x, y = film.inside(handle, 0.5, 0.5)
    film.glide((x, y), 5)
    film.drag((x - 60, y), (x + 25, y))
    film.hold(10)
    return film.frames


def main(site: Path) -> None:
    with server.listen(site, 0) as host, sync_playwright() as playwright:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        chromium = os.environ.get("GP_EXPLAINER_CHROMIUM")
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_viewport_size({"width": 940, "height": 800})
        page.goto(f"http://127.0.0.1:{host.server_address[1]}/lab/regression.html")
        frames = record(page)
        host.shutdown()
    palette = frames[len(frames) // 3].quantize(128, Image.Quantize.FASTOCTREE)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(OUT, save_all=True, append_images=others, duration=MILLISECONDS_A_FRAME, loop=0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
