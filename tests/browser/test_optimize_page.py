import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor

from support import reference


def check(lab):
    """Compare both plots with scikit-learn and SciPy."""
    lab.settle()
    state, drawn = lab.state, lab.drawn("acquisition")
    reference.assert_posterior(state, lab.drawn("posterior"))
    mean, std, _ = reference.posterior(state, drawn["x"])
    sign = 1 if state["objective"] in ("plateaus", "mystery") else -1
    gain = sign * mean - max(sign * y for _, y in state["points"]) - state["xi"]
    expected = {
        "ei": gain * norm.cdf(gain / std) + std * norm.pdf(gain / std),
        "pi": norm.cdf(gain / std),
        "ucb": sign * mean + state["kappa"] * std,
        "variance": std**2,
    }[state["acquisition"]]
    np.testing.assert_allclose(drawn["y"], expected, rtol=0, atol=1e-6)
    assert lab.drawn("next")["y"][0] == pytest.approx(expected.max(), abs=1e-6)
    return state


def walk(lab, path):
    scores = []
    for x in path:
        check(lab)
        expect(lab.readout("next_x")).to_have_text(f"{x:.3f}")
        scores.append(lab.drawn("next")["y"][0])
        lab.press("step")
        assert check(lab)["points"][-1][0] == pytest.approx(x, abs=5e-4)
    return scores


def test_each_acquisition_proposes_its_known_path(reader):
    lab = reader.lab("optimize")
    walk(lab, [0.244, 0.632, 0.699, 0.726, 0.742, 0.756])
    x, y = np.transpose(lab.state["points"])
    np.testing.assert_allclose(y, reference.forrester(x), atol=1e-9)
    np.testing.assert_allclose(lab.drawn("progress")["y"], np.minimum.accumulate(y))
    expect(lab.readout("best_y")).to_have_text("−6.020")
    expect(lab.readout("step")).to_have_text("6")

    for label, path in [
        ("Confidence bound (UCB)", [0.254, 0.639, 0.719, 0.753]),
        ("Probability of improvement", [0.050, 0.087, 0.097, 0.107]),
    ]:
        lab.choose("acquisition", label)
        lab.press("reset")
        walk(lab, path)

    lab.choose("objective", "Plateaus (maximise)")
    scores = walk(lab, [0.246, 0.800, 1.293, 1.112])
    np.testing.assert_allclose(scores, [2.013, 3.947, 5.052, 4.866], atol=5e-4)
    expect(lab.element.get_by_text("Upper confidence bound")).to_be_visible()
    lab.press("step")
    expect(lab.find(".note")).to_contain_text("already been evaluated")
    expect(lab.find(".note")).to_contain_text("raise κ")


def test_sliders_and_clicks(reader):
    lab = reader.lab("optimize")

    def slide(name, share):
        before = lab.state[name]
        lab.slide(name, share)
        assert check(lab)[name] != before

    for name in ["lengthscale", "amplitude", "noise", "xi", "budget"]:
        slide(name, 0.6)
    expect(lab.part("kappa").get_by_role("slider")).to_be_disabled()
    lab.slide("kappa", 0.9)
    assert check(lab)["kappa"] == 2
    lab.choose("acquisition", "Confidence bound (UCB)")
    expect(lab.part("xi").get_by_role("slider")).to_be_disabled()
    expect(lab.element.get_by_text("Lower confidence bound")).to_be_visible()
    slide("kappa", 0.5)

    lab.click(0.3, 10)
    x, y = check(lab)["points"][-1]
    assert (x, y) == pytest.approx((0.3, reference.forrester(x)), abs=0.003)
    lab.toggle("truth")
    expect(lab.element.get_by_text("True function", exact=True)).to_be_hidden()

    lab.choose("objective", "Gramacy–Lee (minimise)")
    check(lab)
    lab.slide("lengthscale", 1)
    assert check(lab)["lengthscale"] == 2  # the slider's range follows the objective
    lab.choose("objective", "Mystery (maximise)")
    hidden = check(lab)
    assert lab.drawn("truth")["y"] == []
    lab.press("resample")
    assert check(lab)["points"] != hidden["points"]


def test_a_run_takes_ten_steps_can_be_stopped_and_ends_with_the_budget(reader):
    lab = reader.lab("optimize")
    lab.act("run")
    assert len(lab.state["points"]) == 13
    lab.press("undo")
    assert len(check(lab)["points"]) == 12

    lab.press("reset")
    lab.press("run")
    button = lab.part("run").get_by_role("button")
    expect(button).to_have_text("Stop")
    lab.press("run")
    expect(button).to_have_text("Run ten")
    expect(button).to_be_focused()
    stopped = check(lab)["points"]
    lab.page.wait_for_timeout(1200)
    assert check(lab)["points"] == stopped
    assert 3 < len(stopped) < 13

    lab.set(budget=len(stopped) + 2)
    lab.finish("run")
    assert len(lab.state["points"]) == len(stopped) + 2
    expect(lab.find(".note")).to_contain_text("is spent")
    expect(lab.part("step").get_by_role("button")).to_be_disabled()


def joint(state, grid):
    model = GaussianProcessRegressor(
        reference.kernel(state), alpha=state["noise"] ** 2, optimizer=None
    )
    x, y = np.transpose(state["points"])
    return model.fit(x[:, None], y).predict(np.array(grid)[:, None], return_cov=True)


def test_variance_the_knowledge_gradient_thompson_sampling_and_refitting(visitor):
    lab = visitor.lab("optimize")
    lab.choose("acquisition", "Variance (explore only)")
    check(lab)

    lab.choose("acquisition", "Knowledge gradient")
    lab.settle()
    state, drawn = lab.state, lab.drawn("acquisition")
    mean, covariance = joint(state, drawn["x"])
    z = np.linspace(-8, 8, 4001)
    shifts = covariance / np.sqrt(covariance.diagonal() + state["noise"] ** 2)[:, None]
    after = [np.trapezoid((mean + np.outer(z, b)).min(axis=1) * norm.pdf(z), z) for b in shifts]
    np.testing.assert_allclose(drawn["y"], mean.min() - after, atol=1e-4)

    lab.choose("acquisition", "Thompson sampling")
    lab.settle()
    draw = lab.drawn("draw")
    mean, covariance = joint(state, draw["x"])
    # Every tenth value of a true draw, once whitened, is a set of standard normals.
    factor = np.linalg.cholesky(covariance[::10, ::10] + 1e-8 * np.eye(len(mean[::10])))
    assert 0.4 < np.linalg.solve(factor, (draw["y"] - mean)[::10]).std() < 1.7
    lab.press("step")
    lab.settle()
    assert lab.state["points"][-1][0] == draw["x"][np.argmin(draw["y"])]
    assert lab.drawn("draw") != draw

    lab.set(objective="forrester", lengthscale=1)
    assert not any("scipy" in url for url in visitor.requests)
    lab.toggle("refit")
    lab.act("run")
    fitted = check(lab)
    assert min(y for _, y in fitted["points"]) < -5.9

    def log_posterior(state):
        length, noise = np.log(6 * state["lengthscale"]), np.log(state["noise"] / 0.01)
        return reference.posterior(state, [0])[2] - length**2 / 2 - (noise / 2) ** 2 / 2

    for name in ("lengthscale", "amplitude"):
        for change in (0.9, 1.1):
            assert log_posterior({**fitted, name: fitted[name] * change}) < log_posterior(fitted)
    lab.press("undo")
    assert len(check(lab)["points"]) == len(fitted["points"]) - 1


def test_the_game_hides_the_advice_and_then_shows_what_the_algorithm_did(reader):
    lab = reader.lab("optimize", "#objective=mystery")
    lab.toggle("game")
    expect(lab.find(".note")).to_contain_text("You have 8 left")
    expect(lab.part("step")).to_be_hidden()
    assert [lab.drawn(name)["x"] for name in ("acquisition", "next", "truth", "rival")] == [[]] * 4
    assert lab.frame["readouts"]["next_x"] is None
    for x in np.linspace(0.05, 0.6, 9):  # one click too many
        lab.click(x, 1, plot="turns" if x < 0.3 else "main")
    expect(lab.find(".note")).to_contain_text("Press Reveal")
    lab.press("reveal")
    expect(lab.find(".note")).to_contain_text("The algorithm wins")

    state, truth, rival = lab.state, lab.drawn("truth"), lab.drawn("rival")
    played = np.column_stack([rival["x"], rival["y"]]).tolist()
    assert len(played) == len(state["points"]) == 10
    assert played[:2] == state["points"][:2]
    for n in range(2, 10):
        mean, std, _ = reference.posterior({**state, "points": played[:n]}, truth["x"])
        z = (mean - max(rival["y"][:n]) - state["xi"]) / std
        assert rival["x"][n] == truth["x"][np.argmax(std * (z * norm.cdf(z) + norm.pdf(z)))]
    for name, points in (("your_score", state["points"]), ("rival_score", played)):
        score = np.interp(np.transpose(points)[0], truth["x"], truth["y"]).max()
        assert lab.frame["readouts"][name] == pytest.approx(score)

    lab.click(0.9, 0)
    expect(lab.find(".note")).to_contain_text("This game is over")
    lab.press("resample")
    expect(lab.find(".note")).to_contain_text("You have 8 left")
    assert lab.drawn("rival")["x"] == lab.drawn("truth")["x"] == []
