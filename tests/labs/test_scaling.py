import numpy as np
import pytest

from gp_core import sparse
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session
from gp_explainer.labs.scaling import approximations, problem, timing, timing_plot
from gp_explainer.labs.scaling.lab import scaling
from support import reference


@pytest.mark.parametrize("count", [100, 1234, 2000])
def test_what_is_called_exact_is_scikit_learns_posterior(count):
    points = np.column_stack(problem.observe(count)).tolist()
    state = {"lengthscale": 0.6, "noise": 0.3, "points": points}
    exact, likelihood = approximations.exact(count), reference.posterior(state, [0])[2]
    reference.assert_posterior(state, exact.band)
    assert exact.log_marginal_likelihood == pytest.approx(likelihood, abs=1e-4)


@pytest.mark.parametrize("flops", [1e7, 1e9, 1e12])
def test_on_any_machine_the_timings_go_as_far_as_they_can_without_blocking(flops):
    def cost(method, count):
        return (count**3 / 3 if method == "exact" else 3 * count * timing.BASIS**2) / flops

    shares, measured = zip(*timing.timings(list(timing.METHODS), cost), strict=True)
    assert list(shares) == sorted(shares)
    assert max(each.seconds for each in measured) <= timing.LONGEST
    for name, method in timing.METHODS.items():
        affordable = [count for count in method.sizes if cost(name, count) <= timing.LONGEST]
        assert [each.n for each in measured if each.method == name] == affordable


def test_durations_in_words():
    said = [timing.in_words(seconds) for seconds in (0.0342, 1.64, 150, 9000, 2.7e5)]
    assert said == ["0.034 s", "1.6 s", "2.5 minutes", "2.5 hours", "3.1 days"]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"count": "1"}, "has to stay"),
        ({"count": "40"}, "up to 40"),
        ({"method": "rff"}, "no inducing points"),
    ],
)
def test_a_click_that_cannot_be_honoured_says_why(texts, cause):
    click = {"plot": "main", "start": [0, 0], "at": [0, 0], "reach": [0.1, 0.1], "dragging": False}
    with pytest.raises(InputError, match=cause):
        Session(scaling.model, texts).handle({"type": "pointer", **click})


def test_the_reference_reads_only_the_observations_since_its_last_checkpoint(monkeypatch):
    read, extended = [], sparse.VFE.extended
    approximations.exact(3001)
    monkeypatch.setattr(
        sparse.VFE, "extended", lambda self, x, y: read.append(len(x)) or extended(self, x, y)
    )
    approximations.exact.cache_clear()
    for count in (3100, 3500, 1700):
        approximations.exact(count)
    assert read == [100, 500, 200]


@pytest.mark.parametrize("count", [100, 700, 1237])
def test_sizes_that_share_their_cells_each_give_what_local_gps_do(count):
    for size in range(20, 201, 15):
        found = approximations.approximate(count, "local", (size,))
        local = sparse.Local(problem.PRIOR, *problem.observe(count), size)
        assert found.seams == local.cells[1:, 0, 0].tolist()
        assert (found.size, found.log_marginal_likelihood) == (size, local.log_marginal_likelihood)


@pytest.mark.parametrize("method", problem.METHODS)
def test_methods_that_are_timed_together_differ_in_both_colour_and_symbol(method):
    names = timing.compared_with(method)
    _, colours, symbols, *_ = zip(*(timing_plot.TIMED[name] for name in names), strict=True)
    assert method in names
    assert len(set(colours)) == len(set(symbols)) == len(names)


def test_estimates_stand_in_until_the_methods_that_are_shown_have_been_timed(monkeypatch):
    def timed(method):
        session.handle({"type": "set", "values": {"method": method}})
        reply = session.handle({"type": "act", "name": "time"})
        while reply["task"]:
            reply = session.handle({"type": "tick"})
        assert len(reply["sources"]["speed_label"]["x"]) == 0
        return {name for name in timing.METHODS if len(reply["sources"][f"time_{name}"]["x"])}

    monkeypatch.setattr(timing, "LONGEST", 0)
    session = Session(scaling.model)
    sources = session.reply()["sources"]
    assert len(sources["speed_label"]["x"]) == 1
    assert sources["cubic"]["y"][0] == pytest.approx(sources["cubic"]["x"][0] ** 3 / 3e9)
    assert timed("vfe") == {"exact", "vfe", "fitc", "rff"}
    assert timed("ski") == set(timing.METHODS)
