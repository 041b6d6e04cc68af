import numpy as np
import pytest

from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session
from gp_explainer.labs.calibration.model import MODEL


def coverage(example):
    """At every stated percentage, averaged over several sets of data."""
    sessions = [Session(MODEL, {"example": example, "seed": str(seed)}) for seed in range(20)]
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
    session = Session(MODEL)
    session.handle({"type": "act", "name": "fit"})
    before = session.handle({"type": "set", "values": {"seed": 9}})["state"]
    with pytest.raises(InputError, match="was stopped"):
        session.handle({"type": "tick"})
    assert session.state == before
