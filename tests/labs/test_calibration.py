import numpy as np
import pytest

from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session
from gp_explainer.labs.calibration import calibration


def coverage(example):
    """At every stated percentage, averaged over several sets of data."""
    sessions = [
        Session(calibration.model, {"example": example, "seed": str(seed)}) for seed in range(20)
    ]
    return np.mean([session.reply()["sources"]["coverage"]["y"] for session in sessions], axis=0)


def test_the_right_model_is_calibrated_and_each_wrong_one_errs_in_its_own_way():
    np.testing.assert_allclose(coverage("right"), np.arange(101), atol=3)
    assert coverage("smooth")[95] < 85
    assert coverage("quiet")[95] < 60
    assert coverage("loud")[50] > 80
    tails = coverage("tails")
    assert tails[50] > 55
    assert tails[99] < 98.8


def test_new_data_call_a_fit_off():
    session = Session(calibration.model)
    session.handle({"type": "act", "name": "fit"})
    before = session.handle({"type": "set", "values": {"seed": 9}})["state"]
    with pytest.raises(InputError, match="was stopped"):
        session.handle({"type": "tick"})
    assert session.state == before


def test_the_right_model_leaves_the_band_of_chance_one_time_in_twenty():
    curves = [
        Session(calibration.model, {"seed": str(s)}).reply()["sources"]["coverage"]
        for s in range(200)
    ]
    outside = [(c["y"] < c["lower"] - 1e-9) | (c["y"] > c["upper"] + 1e-9) for c in curves]
    for level in (25, 50, 80):  # a band for independent tests is left about 14% of the time
        assert 0.01 <= np.mean(outside, axis=0)[level] <= 0.085
