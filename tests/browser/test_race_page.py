import numpy as np
import pytest
from playwright.sync_api import expect

from gp_explainer.labs.race.racers import LABELS
from support.driver import Lab


def finishes(lab):
    """Where each run ended, after checking the medians and quartiles drawn of them."""
    ends = {}
    for racer in LABELS:
        curve, ends[racer] = lab.drawn(racer), lab.drawn(f"{racer}-runs")["x"]
        drawn = [curve[name][-1] for name in ("lower", "y", "upper")]
        assert drawn == pytest.approx(np.percentile(ends[racer], [25, 50, 75]))
        assert len(curve["y"]) == lab.state["budget"]
        assert np.all(np.diff(curve["y"]) <= 0)
    return ends


@pytest.mark.long_computation
def test_a_race_fills_in_stops_and_comes_back_from_its_link(visitor):
    lab = visitor.lab("race")
    expect(lab.find(".note")).to_contain_text("Press Race")
    assert (len(lab.drawn("random")["y"]), lab.drawn("ei")["y"]) == (30, [])

    lab.choose("objective", "Forrester (1 input)")
    lab.settle()  # the objective moves the sliders
    lab.slide("budget", 0)
    lab.slide("lengthscale", 0.5)
    lab.choose("focus", "Thompson")
    lab.press("resample")
    lab.press("run")
    expect(lab.readout("rounds")).not_to_have_text("0")
    lab.act("stop")
    stopped = lab.state
    assert (stopped["budget"], stopped["focus"], stopped["seed"]) == (12, "thompson", 1)
    early = finishes(lab)
    assert len(early["ei"]) == stopped["rounds"]

    lab.page.wait_for_url(f"**/*rounds={stopped['rounds']}")
    again = visitor.page()
    again.goto(lab.page.url)
    other = Lab(again).ready()
    expect(other.readout("rounds")).to_have_text(str(stopped["rounds"]))
    other.settle()
    assert (other.state, finishes(other)) == (stopped, early)

    lab.finish("run")
    lab.settle()
    ends = finishes(lab)
    assert len(ends["ei"]) == 20 * (1 + stopped["rounds"] // 20)
    assert ends["ei"][: stopped["rounds"]] == early["ei"]
    assert np.median(ends["ei"]) < np.median(ends["random"]) / 10
    assert not any("scipy" in url for url in visitor.requests)
