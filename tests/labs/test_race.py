import numpy as np
import pytest
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from gp_core import latin_hypercube
from gp_explainer import labs
from gp_explainer._engine.session import Session
from gp_explainer.labs.race.racers import LABELS
from support import reference

SMALL = {"objective": "forrester", "budget": "12"}


def finish(session):
    reply = session.reply()
    while reply["task"]:
        reply = session.handle({"type": "tick"})
    return reply


@pytest.mark.parametrize("racer", ["ei", "ucb-high"])
def test_a_round_is_what_scikit_learn_would_do(racer):
    x, rng = latin_hypercube([(0, 1)], 3, seed=0)[:, 0], np.random.default_rng([0, 1])
    while len(x) < 12:
        y = reference.forrester(x) - reference.forrester(x).mean()
        nearby = x[y.argmin()] + np.geomspace(0.003, 0.2, 64) * rng.standard_normal(64)
        candidates = np.append(rng.random(160), nearby.clip(0, 1))
        model = GaussianProcessRegressor(kernels.Matern(0.2, nu=2.5), alpha=1e-8, optimizer=None)
        mean, std = model.fit(x[:, None], y).predict(candidates[:, None], return_std=True)
        std *= np.sqrt(y @ model.alpha_ / len(y))
        z = (y.min() - mean) / std
        score = std * (z * norm.cdf(z) + norm.pdf(z)) if racer == "ei" else 6 * std - mean
        x = np.append(x, candidates[score.argmax()])
    drawn = finish(Session(labs.model("race"), {**SMALL, "rounds": "1"}))["sources"][racer]["y"]
    regret = np.minimum.accumulate(reference.forrester(x)) + 6.020740
    np.testing.assert_allclose(drawn, regret, atol=1e-6)


@pytest.mark.parametrize("racer", LABELS)
def test_each_racers_script_gives_its_median(racer, capsys):
    texts = {"objective": "hartmann6", "budget": "14", "rounds": "2", "seed": "3", "focus": racer}
    session = Session(labs.model("race"), texts)
    median = finish(session)["readouts"][racer]
    exec(session.model.script(session.whole_state), {})
    assert float(capsys.readouterr().out.split(" = ")[1]) == pytest.approx(median)


def test_settings_changed_in_mid_race_never_mix_two_races():
    session = Session(labs.model("race"), SMALL)
    session.handle({"type": "act", "name": "run"})
    while session.state["rounds"] < 2:
        session.handle({"type": "tick"})
    session.handle({"type": "tick"})
    assert session.handle({"type": "set", "values": {"lengthscale": 1}})["readouts"]["rounds"] == 0
    while session.state["rounds"] < 3:
        reply = session.handle({"type": "tick"})
    fresh = Session(session.model, {**SMALL, "lengthscale": "1", "rounds": "3"})
    assert finish(fresh)["readouts"] == reply["readouts"]
