"""A lab in a notebook or under `panel serve`."""

import time

import numpy as np
from playwright.sync_api import expect

from support import reference
from support.driver import Lab


class PanelLab(Lab):
    """There is no `<gp-lab>` here, so the state is read from the last frame that Python sent."""

    def __init__(self, page, index):
        self.page, self.element = page, page.locator(".gp-lab").nth(index)
        expect(self.element).to_contain_class("live", timeout=120_000)

    def js(self, body, argument=None):
        return self.element.evaluate(
            """async (lab, argument) => {
                const owner = [...Bokeh.index.all_views()].find((v) => v.container?.contains(lab));
                const views = () => owner.child_views;"""
            + body
            + "}",
            argument,
        )

    @property
    def state(self):
        return self.js(
            """const frame = owner.model.data.lab_frame;
               const header = new Uint8Array(frame, 4, new DataView(frame).getUint32(0, true));
               return JSON.parse(new TextDecoder().decode(header)).state;"""
        )

    def reaches(self, **expected):
        """Wait for these values, and for the posterior that scikit-learn gives with them."""
        deadline = time.monotonic() + 60
        while True:
            try:
                state = self.state
                for name, value in expected.items():
                    if isinstance(value, list):
                        np.testing.assert_allclose(state[name], value, atol=0.03)
                    else:
                        assert state[name] == value
                reference.assert_posterior(state, self.drawn("posterior"))
                return state
            except AssertionError:
                if time.monotonic() > deadline:
                    raise
                self.page.wait_for_timeout(50)
