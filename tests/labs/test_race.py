import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from gp_core import GP, Matern, Optimizer, latin_hypercube
from gp_explainer import labs
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session
from gp_explainer.labs.race.racers import BENCHMARKS, LABELS
from support import reference

SMALL = {"objective": "forrester", "budget": "12"}


def finish(session):
    reply = session.reply()
    while reply["task"]:
        reply = session.handle({"type": "tick"})
    return reply


@pytest.mark.parametrize(
    ("racer", "options"),
    [("ei", {}), ("ucb-high", {"acquisition": "ucb", "kappa": 6})],
)
def test_a_round_is_the_optimizers_and_scikit_learn_agrees_with_each_step(racer, options):
    x, grid = latin_hypercube([(0, 1)], 3, seed=0)[:, 0], np.linspace(0, 1, 1001)
    while len(x) < 12:
        y = reference.forrester(x)
        model = GaussianProcessRegressor(kernels.Matern(0.2, nu=2.5), alpha=1e-8, optimizer=None)
        scale = np.sqrt((y - y.mean()) @ model.fit(x[:, None], y - y.mean()).alpha_ / len(y))
        gp = GP(Matern(0.2, scale), noise=1e-4 * scale, mean=y.mean())
        optimizer = Optimizer([(0, 1)], gp=gp, initial=0, **options)
        optimizer.tell(x, y)
        x = np.append(x, optimizer.ask())

        mean, std = model.predict(np.append(grid, x[-1])[:, None], return_std=True)
        mean, std = mean + y.mean(), std * scale
        z = (y.min() - mean) / std
        score = std * (z * norm.cdf(z) + norm.pdf(z)) if racer == "ei" else 6 * std - mean
        assert score[-1] > score.max() - 1e-3 * scale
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


@pytest.mark.parametrize("racer", ["ei", "random"])
def test_a_noisy_race_is_scored_without_its_noise_and_the_script_agrees(racer, capsys):
    texts = {"objective": "noisy", "budget": "12", "rounds": "3", "focus": racer}
    session = Session(labs.model("race"), texts)
    reply = finish(session)
    exec(session.model.script(session.whole_state), {})
    assert float(capsys.readouterr().out.split(" = ")[1]) == pytest.approx(reply["readouts"][racer])
    ends = reply["sources"][f"{racer}-runs"]["x"]
    assert ends.min() > 1e-9
    assert reply["readouts"][f"trapped_{racer}"] == np.sum(ends > 5.03)


@pytest.mark.parametrize("name", [name for name in BENCHMARKS if BENCHMARKS[name].trap])
def test_a_trap_is_the_floor_of_the_second_best_valley(name):
    f = BENCHMARKS[name].function
    starts = latin_hypercube(f.bounds, 40, seed=0)
    floors = [minimize(lambda x: f([x])[0], x, bounds=f.bounds).fun - f.optimum for x in starts]
    assert min(floors) == pytest.approx(0, abs=1e-6)
    assert 0 < min(floor for floor in floors if floor > 0.01) - BENCHMARKS[name].trap < 0.005


def test_a_race_that_has_had_all_its_rounds_says_so(monkeypatch):
    monkeypatch.setattr("gp_explainer.labs.race.rounds.MAX_ROUNDS", 1)
    session = Session(labs.model("race"), {**SMALL, "rounds": "1"})
    assert "run" not in finish(session)["disabled"]
    with pytest.raises(InputError, match="all have been run"):
        session.handle({"type": "act", "name": "run"})
