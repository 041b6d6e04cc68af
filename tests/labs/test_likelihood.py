import numpy as np
import pytest
from scipy import stats

from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session
from gp_explainer.labs.likelihood import landscape
from gp_explainer.labs.likelihood.lab import likelihood, limit_warning


def fitted(**texts):
    session = Session(likelihood.model, texts)
    reply = session.handle({"type": "act", "name": "fit"})
    while reply["task"]:
        reply = session.handle({"type": "tick"})
    return session, reply


@pytest.mark.parametrize(
    ("example", "limit"), [("zigzag", "ℓ → 0"), ("level", "ℓ → ∞"), ("tidy", "Noise → 0")]
)
def test_a_fit_runs_to_a_limit_and_the_prior_brings_it_back(example, limit):
    assert fitted(example=example)[1]["note"].startswith(limit)
    session, _ = fitted(example=example, prior="true")
    assert limit_warning(likelihood.state(session.state)) == ""


@pytest.mark.parametrize("prior", ["false", "true"])
@pytest.mark.parametrize("kernel", landscape.KERNELS)
def test_a_fit_ends_as_high_as_the_map_goes_and_moves_nothing_else(kernel, prior):
    session, reply = fitted(kernel=kernel, prior=prior)
    top = reply["sources"]["map"]["value"].max()
    assert top - 1e-3 < reply["readouts"]["log_posterior"] < top + 0.2
    opening = Session(likelihood.model, {"kernel": kernel, "prior": prior}).state
    assert {name for name in opening if opening[name] != session.state[name]} == {
        "lengthscale",
        "noise",
        "start",
    }


def test_the_priors_ring_holds_95_percent_of_it():
    ring = landscape.prior_outline()
    squared = -2 * landscape.log_prior(ring["x"], ring["y"])
    np.testing.assert_allclose(stats.chi2(2).cdf(squared), 0.95)


def test_the_climbs_last_as_long_as_their_map():
    session, _ = fitted()

    def climbs(**values):
        return len(session.handle({"type": "set", "values": values})["sources"]["climbs"]["xs"])

    def climbs_after_undo():
        return len(session.handle({"type": "act", "name": "undo"})["sources"]["climbs"]["xs"])

    assert climbs(noise=1) == 5
    for change in (
        {"amplitude": 2},
        {"period": 1},
        {"slope": 1},
        {"prior": True},
        {"kernel": "periodic"},
        {"example": "tidy"},
    ):
        assert (climbs(**change), session.state["start"], climbs_after_undo()) == (0, (), 5)


@pytest.mark.parametrize("action", ["fit", "rank"])
def test_moving_the_points_calls_a_search_off(action):
    session = Session(likelihood.model, {"example": "seasonal"})
    session.handle({"type": "act", "name": action})
    session.handle({"type": "set", "values": {"points": [[0, 0], [1, 1]]}})
    with pytest.raises(InputError, match="was stopped"):
        session.handle({"type": "tick"})
    assert session.state["points"] == ((0, 0), (1, 1))
