import numpy as np
import pytest

from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session
from gp_explainer.labs.scaling import model, problem, timing
from support import reference


@pytest.mark.parametrize("count", [100, 2000])
def test_what_is_called_exact_is_scikit_learns_posterior(count):
    points = np.column_stack(problem.observe(count)).tolist()
    state = {"lengthscale": 0.6, "noise": 0.3, "points": points}
    exact, likelihood = model.exact(count), reference.posterior(state, [0])[2]
    reference.assert_posterior(state, exact.band)
    assert exact.log_marginal_likelihood == pytest.approx(likelihood, abs=1e-4)


@pytest.mark.parametrize("flops", [1e7, 1e9, 1e12])
def test_on_any_machine_the_timings_go_as_far_as_they_can_without_blocking(flops):
    def cost(method, count):
        return (count**3 / 3 if method == "exact" else 3 * count * timing.BASIS**2) / flops

    shares, measured = zip(*timing.timings(cost), strict=True)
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
        Session(model.MODEL, texts).handle({"type": "pointer", **click})
