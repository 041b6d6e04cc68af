"""The lab, its shared script and a plain `Optimizer` are one loop."""

import numpy as np
import pytest

from gp_core import GP, Matern, Optimizer
from gp_explainer import labs
from gp_explainer._engine.session import Session
from gp_explainer.labs.optimize.policy import LABELS
from support import reference


def step(session):
    return session.handle({"type": "act", "name": "step"})


def scripts_point(session):
    names = {}
    exec(session.model.script(session.whole_state), names)
    return names["optimizer"].ask()[0, 0]


def plain_optimizers_point(state):
    name, (x, y) = state["acquisition"], np.transpose(state["points"])
    grid = np.linspace(0, 1, {"thompson": 161, "kg": 81, "mes": 161}.get(name, 300))
    optimizer = Optimizer(
        [(0, 1)],
        candidates=np.append(grid, x) if name == "kg" else grid,
        gp=GP(Matern(0.08), noise=0.1),
        maximize=True,
        acquisition=name,
        xi=0.01,
        initial=0,
        incumbent="observed",
        repeats=60,
        seed=state["seed"] + 1,
    )
    optimizer.tell(x, y)
    return optimizer.ask()[0, 0]


@pytest.mark.parametrize("acquisition", LABELS)
def test_the_lab_its_script_and_the_optimizer_agree_in_noisy_states(acquisition):
    for seed in range(5):
        texts = {"objective": "mystery", "seed": str(seed), "acquisition": acquisition}
        session = Session(labs.model("optimize"), texts)
        reply = session.reply()
        for _ in range(8):
            advised = reply["readouts"]["next_x"]
            assert advised == scripts_point(session) == plain_optimizers_point(session.state)
            reply = step(session)
            assert session.state["points"][-1][0] == advised


@pytest.mark.parametrize("acquisition", LABELS)
def test_the_prior_chooses_when_there_are_no_points(acquisition):
    session = Session(labs.model("optimize"), {"acquisition": acquisition})
    reply = session.handle({"type": "set", "values": {"points": []}})
    assert reply["readouts"]["evaluations"] == 0
    assert reply["readouts"]["next_x"] == scripts_point(session)
    assert reply["readouts"]["acquisition"] == max(reply["sources"]["acquisition"]["y"])
    assert step(session)["readouts"]["evaluations"] == 1


def test_a_greedy_rule_repeats_its_point_to_the_end_of_the_budget():
    session = Session(labs.model("optimize"), {"acquisition": "ucb", "kappa": "0", "budget": "60"})
    for _ in range(57):
        reply = step(session)
        assert reply["readouts"]["acquisition"] == max(reply["sources"]["acquisition"]["y"])
    assert len({x for x, _ in session.state["points"]}) < 15


def test_the_knowledge_gradient_is_nothing_where_the_value_is_known():
    texts = {"acquisition": "kg", "noise": "0.0001", "lengthscale": "0.02"}
    session = Session(labs.model("optimize"), texts)
    drawn, x = session.reply()["sources"]["acquisition"], np.transpose(session.state["points"])[0]
    assert set(x) <= set(drawn["x"])
    assert np.interp(x, drawn["x"], drawn["y"]).max() < 1e-3 < max(drawn["y"])


def test_measurement_error_stretches_the_same_draws_and_the_model_is_told():
    session = Session(labs.model("optimize"))

    def errors(size):
        state = session.handle({"type": "set", "values": {"error": size}})["state"]
        x, y = np.array(state["points"]).T
        assert state["noise"] == max(size, 0.01)
        return y - reference.forrester(x)

    session.handle(
        {
            "type": "pointer",
            "plot": "main",
            "start": (0.7, 0),
            "at": (0.7, 0),
            "reach": (0.1, 1),
            "dragging": False,
        }
    )
    small = errors(0.5)
    assert len(small) == 4
    assert np.abs(small).min() > 0
    np.testing.assert_allclose(errors(2), 4 * small)
    np.testing.assert_allclose(errors(0), 0, atol=1e-12)


def test_the_knowledge_gradient_is_zero_where_the_function_is_known():
    scores = Session(labs.model("optimize"), {"acquisition": "kg"}).reply()["sources"][
        "acquisition"
    ]
    assert np.interp([0.08, 0.45, 0.92], scores["x"], scores["y"]) == pytest.approx(0, abs=0.01)
    assert scores["y"].max() > 1


def test_the_plot_says_why_the_buttons_are_dimmed():
    session = Session(labs.model("optimize"), {"budget": "4"})
    assert len(session.reply()["sources"]["notice"]["text"]) == 0
    spent = step(session)
    assert {"step", "run"} <= set(spent["disabled"])
    assert spent["sources"]["notice"]["text"][0].startswith("The budget is spent.")


def test_a_score_that_is_too_small_to_see_is_explained():
    session = Session(labs.model("optimize"), {"amplitude": "6"})
    frames = [step(session)["sources"] for _ in range(10)]
    said = [len(frame["hopeless"]["text"]) == 1 for frame in frames]
    assert said == [frame["acquisition"]["y"].max() < 1e-3 for frame in frames]
    assert (said[0], said[-1]) == (False, True)
