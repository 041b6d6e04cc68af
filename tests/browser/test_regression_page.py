import numpy as np
import pytest
from playwright.sync_api import expect
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from support import reference

START = [[-3, 0.5], [-1, -0.8], [1.5, 1.2], [3, -0.3]]


def check(lab):
    lab.settle()
    state = lab.state
    reference.assert_posterior(state, lab.drawn("posterior"))
    likelihood = reference.posterior(state, [0])[2]
    if likelihood is not None:
        assert lab.frame["readouts"]["log_marginal_likelihood"] == pytest.approx(
            likelihood, abs=1e-6
        )
        shown = f"{likelihood:.2f}".replace("-", "−")
        expect(lab.readout("log_marginal_likelihood")).to_have_text(shown)
    return state


def test_each_slider_and_kernel_draws_what_scikit_learn_computes(reader):
    lab = reader.lab("regression")
    assert check(lab)["points"] == START
    for name, share, value in [("lengthscale", 0.5, 0.5), ("amplitude", 1, 4), ("noise", 0.3, 0.3)]:
        lab.slide(name, share)
        assert check(lab)[name] == pytest.approx(value, rel=0.04)
    lab.slide("samples", 0.8)
    assert check(lab)["samples"] == len(lab.drawn("samples")["ys"]) == 8

    extras = {"Periodic": "period", "Rational quadratic": "alpha", "Linear": "offset"}
    for label in ["Matérn 1/2", "Matérn 3/2", "Matérn 5/2", *extras]:
        before = lab.state
        lab.choose("kernel", label)
        assert check(lab)["kernel"] != before["kernel"]
        for owner, extra in extras.items():
            expect(lab.part(extra)).to_be_visible(visible=owner == label)
        if label in extras:
            lab.slide(extras[label], 0.7)
            assert check(lab)[extras[label]] != before[extras[label]]
    expect(lab.part("lengthscale").get_by_role("slider")).to_be_disabled()


def test_clicks_add_and_remove_and_a_drag_refits_as_it_goes(reader):
    lab = reader.lab("regression")
    lab.click(0, 2)
    np.testing.assert_allclose(check(lab)["points"], [*START, [0, 2]], atol=0.03)
    lab.click(-3, 0.5)
    before = check(lab)["points"]
    np.testing.assert_allclose(before, [*START[1:], [0, 2]], atol=0.03)

    still = lab.pixel(0, 0)
    lab.drag((3, -0.3), (4, -2), release=False)
    np.testing.assert_allclose(check(lab)["points"][2], [4, -2], atol=0.03)
    assert lab.pixel(0, 0) == still
    lab.page.mouse.move(*lab.pixel(5.3, -3.4))
    lab.page.mouse.up()
    assert check(lab)["points"][2] == [5, -3]

    lab.press("undo")
    assert check(lab)["points"] == before
    lab.press("redo")
    assert check(lab)["points"][2] == [5, -3]
    lab.press("clear")
    assert check(lab)["points"] == []
    lab.press("reset")
    assert check(lab)["points"] == START


def test_prior_wider_band_resampling_and_hover(reader):
    lab = reader.lab("regression")
    lab.page.mouse.move(*lab.pixel(2, 0))
    (mean,), (std,), _ = reference.posterior(lab.state, [2])
    expect(lab.find(".tip")).to_have_text(f"x = 2.00 μ = {mean:.3f} σ = {std:.3f}")

    lab.part("predictive").get_by_text("Band for a new observation").click()
    expect(lab.find(".legend")).to_contain_text("95% band of a new", use_inner_text=True)
    wider, latent = lab.drawn("predictive"), lab.drawn("posterior")
    np.testing.assert_allclose(wider["std"], np.hypot(latent["std"], 0.1))

    samples = lab.drawn("samples")["ys"]
    lab.press("resample")
    lab.choose("mode", "Prior")
    assert check(lab)["points"] == START
    assert set(lab.drawn("posterior")["mean"]) == {0}
    expect(lab.part("mode").get_by_role("button", pressed=True)).to_have_text("Prior")
    lab.press("undo")
    lab.settle()
    assert np.abs(np.subtract(lab.drawn("samples")["ys"], samples)).max() > 0.5


def test_a_slider_is_named_and_works_by_keyboard_and_undoes_in_one_step(reader):
    lab = reader.lab("regression")
    slider = lab.element.get_by_role("slider", name="Length scale")
    slider.press("End")
    assert check(lab)["lengthscale"] == 5
    expect(slider).to_have_attribute("aria-valuenow", "5")
    lab.slide("lengthscale", 0, steps=30)
    assert check(lab)["lengthscale"] == 0.05
    lab.press("undo")
    assert check(lab)["lengthscale"] == 5
    expect(lab.part("lengthscale").locator(".value")).to_have_text("5")


def test_a_finger_adds_drags_and_scrolls(visitor):
    lab = visitor.lab("regression", width=375, height=560, has_touch=True, is_mobile=True)
    touch = lab.page.context.new_cdp_session(lab.page)

    def swipe(start, end):
        for kind, (x, y) in zip(["Start", *["Move"] * 7], np.linspace(start, end, 8), strict=True):
            event = {"type": f"touch{kind}", "touchPoints": [{"x": x, "y": y}]}
            touch.send("Input.dispatchTouchEvent", event)
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    lab.page.touchscreen.tap(*lab.pixel(-4, -2))
    swipe(lab.pixel(-1, -0.8), lab.pixel(-1, 2))
    points = check(lab)["points"]
    np.testing.assert_allclose(points, [START[0], [-1, 2], *START[2:], [-4, -2]], atol=0.08)
    assert lab.page.evaluate("scrollY") == 0

    swipe(lab.pixel(1, -2.5), lab.pixel(1, 2.5))
    lab.page.wait_for_function("scrollY > 50")
    assert check(lab)["points"] == points


def test_a_fit_fetches_scipy_while_the_sliders_work_and_finds_the_best_likelihood(visitor):
    lab, held = visitor.lab("regression"), []
    lab.page.context.route("**/scipy.bin", lambda route: held.append(route))
    x = np.linspace(-4.5, 4.5, 25)
    y = np.sin(x) + np.random.default_rng(0).normal(0, 0.2, 25)
    lab.set(points=np.c_[x, y].tolist())
    assert not any("scipy" in url for url in visitor.requests)

    lab.press("fit")
    expect(lab.find(".status")).to_have_text("Fetching SciPy")
    lab.slide("noise", 0.5)
    assert check(lab)["noise"] == 0.5
    lab.press("fit")
    expect(lab.part("fit").get_by_role("button")).to_have_text("Fit")
    held[0].continue_()
    lab.act("fit")

    peer = GaussianProcessRegressor(1.0 * kernels.RBF() + kernels.WhiteKernel()).fit(x[:, None], y)
    state = check(lab)
    assert reference.posterior(state, [0])[2] == pytest.approx(
        peer.log_marginal_likelihood_value_, abs=1e-4
    )
    assert state["lengthscale"] == pytest.approx(peer.kernel_.k1.k2.length_scale, rel=0.01)
    expect(lab.find(".note")).to_contain_text("Fitted")
    lab.press("undo")
    assert check(lab)["noise"] == 0.5


def test_samples_wander_until_paused_but_not_unasked_under_reduced_motion(reader):
    lab = reader.lab("regression", "#animate=true", reduced_motion="reduce")
    assert lab.state["animate"] is False
    first, mean = lab.drawn("samples")["ys"], lab.drawn("posterior")["mean"]
    lab.toggle("animate")
    lab.wait_until(
        "return lab.frame.sources.samples.ys", lambda ys: np.ptp(np.subtract(ys, first)) > 1
    )
    lab.toggle("animate")
    lab.settle()
    paused = lab.drawn("samples")["ys"]
    lab.page.wait_for_timeout(300)
    assert lab.drawn("samples")["ys"] == paused != first
    assert lab.drawn("posterior")["mean"] == mean
