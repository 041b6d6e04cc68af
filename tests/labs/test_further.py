"""The labs of the further chapters, where the chapters' own checks do not reach."""

import numpy as np
import pytest
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as sk
from sklearn.metrics.pairwise import cosine_similarity

from gp_explainer import labs
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session
from gp_explainer.labs import deep
from gp_explainer.labs.molecules import cards, study, table
from gp_explainer.labs.tuning import searches


def finished(session, reply):
    while reply["task"]:
        reply = session.handle({"type": "tick"})
    return reply


def test_the_deep_kernels_rival_is_as_good_as_scikit_learns_rbf():
    problem = deep.Problem("step", 40, 1)
    (x, y), (*_, last) = deep.observe(problem), deep.train(problem)
    twin = GaussianProcessRegressor(1.0 * sk.RBF(0.3) + sk.WhiteKernel(0.1)).fit(x[:, None], y)
    assert last.evidences["rbf"] == pytest.approx(twin.log_marginal_likelihood_value_, abs=0.02)
    mean = twin.predict(deep.GRID[:, None])
    np.testing.assert_allclose(last.bands["rbf"]["mean"], mean, atol=0.02)


def test_a_stopped_training_is_made_again_from_its_link_and_the_slider_goes_back_over_it():
    session = Session(labs.model("deep"))
    assert "steps" in session.reply()["disabled"]
    early = session.handle({"type": "act", "name": "train"})
    session.handle({"type": "tick"})
    stopped = session.handle({"type": "act", "name": "stop"})
    assert (stopped["state"]["steps"], stopped["task"]) == (10, None)

    linked = Session(labs.model("deep"), {"steps": "10"})
    assert finished(linked, linked.reply())["readouts"] == stopped["readouts"]
    back = session.handle({"type": "set", "values": {"steps": 5}})
    assert (back["readouts"], back["task"]) == (early["readouts"], None)
    assert early["readouts"] != stopped["readouts"]


def test_a_finished_training_begins_again_when_its_button_is_pressed():
    session = Session(labs.model("deep"), {"observations": "8"})
    trained = finished(session, session.handle({"type": "act", "name": "train"}))
    again = session.handle({"type": "act", "name": "train"})
    assert (trained["state"]["steps"], again["state"]["steps"]) == (200, 0)
    assert finished(session, again)["readouts"] == trained["readouts"]


def test_the_optimisers_search_on_several_workers_is_the_scripts(capsys):
    session = Session(labs.model("tuning"), {"workers": "4", "trials": "12", "seed": "1"})
    reply = finished(session, session.reply())
    exec(session.model.script(session.whole_state), {})
    assert float(capsys.readouterr().out.split("=")[1]) == pytest.approx(
        reply["readouts"]["optimizer"]
    )


def test_no_worker_has_two_trials_at_once_and_each_trial_runs_once():
    trials = searches.grid(3)
    assert len({tuple(trial.settings.values()) for trial in trials}) == searches.BUDGET
    for worker in range(3):
        own = [trial for trial in trials if trial.worker == worker]
        assert [trial.start for trial in own] == [0, *(trial.end for trial in own[:-1])]


@pytest.mark.parametrize("split", ["random", "largest"])
def test_no_held_out_molecule_is_learnt_from(split):
    known, held = study.divide(split, 514)
    assert sorted([*known, *held]) == list(range(642))
    assert (table.sizes()[held].min() >= table.sizes()[known].max()) == (split == "largest")


def test_every_molecule_can_be_drawn_and_keeps_its_letters():
    drawn = dict(zip(table.load().names, map(cards.skeleton, range(642)), strict=True))
    assert drawn["ethanol"].count("M") == 2
    assert ">OH<" in drawn["ethanol"]
    assert ">CH₄<" in drawn["methane"]
    assert drawn["benzene"].count("M") == 9


@pytest.mark.parametrize(
    ("lab", "values", "cause"),
    [
        ("classify", {"labels": [[0, 0.5]]}, "labels: point 1 must end in a whole number"),
        ("classify", {"labels": [[0, 2]]}, "labels: point 1 must have label from 0 to 1"),
        ("classify", {"counts": [[0, -1]]}, "counts: point 1 must have count from 0"),
        ("fidelity", {"evaluations": [[0, 0.5]]}, "evaluations: point 1 must end in a whole"),
    ],
)
def test_an_impossible_observation_is_refused_with_the_cause(lab, values, cause):
    with pytest.raises(InputError, match=cause):
        Session(labs.model(lab)).handle({"type": "set", "values": values})


def test_a_click_cannot_overspend_the_budget():
    session = Session(labs.model("fidelity"), {"level": "true"})
    place = {"plot": "main", "start": [0.5, 0], "at": [0.5, 0], "reach": [0.1, 1]}
    click = {"type": "pointer", "dragging": False, **place}
    assert [session.handle(click)["readouts"]["spent"] for _ in range(6)][-1] == 96
    with pytest.raises(InputError, match="budget cannot pay"):
        session.handle(click)


@pytest.mark.parametrize("cheap", ["related", "unrelated"])
def test_a_finished_search_offers_no_next_step_until_it_is_undone(cheap):
    session = Session(labs.model("fidelity"), {"cheap": cheap})
    ended = finished(session, session.handle({"type": "act", "name": "run"}))
    assert {"step", "run"} <= set(ended["disabled"])
    assert len(ended["sources"]["next"]["x"]) == 0
    assert ended["note"] == ended["summaries"]["scores"] == ended["sources"]["notice"]["text"][0]
    assert session.handle({"type": "act", "name": "step"})["state"] == ended["state"]
    assert "step" not in session.handle({"type": "act", "name": "undo"})["disabled"]


def test_the_hedges_plot_opens_with_the_even_shares_that_its_curves_start_from():
    opening = Session(labs.model("tuning")).reply()["sources"]
    session = Session(labs.model("tuning"), {"trials": "7"})
    later = finished(session, session.reply())["sources"]
    assert len(opening["waiting"]["x"]) == 1
    assert len(later["waiting"]["x"]) == 0
    assert list(opening["even"]["x"]) == [later["shares"]["x"][0]]
    for rule in ("ei", "pi", "ucb"):
        assert opening["even"]["y"] == pytest.approx(later["shares"][rule][:1])


def test_the_cards_show_the_strings_and_the_similarity_of_the_substring_kernel():
    found, smiles = study.study("random", 120, "substrings"), table.load().smiles
    counts = CountVectorizer(analyzer="char", ngram_range=(1, 3), lowercase=False)
    counts = counts.fit_transform(smiles)
    expected = cosine_similarity(counts[found.held], counts[found.known])
    np.testing.assert_allclose(found.similarity, expected)
    event = {"type": "set", "values": {"kernel": "substrings", "known": 120}}
    html = Session(labs.model("molecules")).handle(event)["data"]["cards"]
    assert f">{smiles[found.known[expected[40].argmax()]]}<" in html
    assert f"Similarity {expected[40].max():.2f}" in html
