import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from support import reference

SETTINGS = ("kernel", "lengthscale", "amplitude", "period", "alpha", "offset")
TERMS = {
    "A": [[""]],
    "A × B": [["", "2"]],
    "A × B × C": [["", "2", "3"]],
    "A × B + C": [["", "2"], ["3"]],
    "A + B": [[""], ["2"]],
    "A + B + C": [[""], ["2"], ["3"]],
}


def part(state, term, a, b):
    """A product of scikit-learn's kernels, with the amplitude of the first."""
    product = state["amplitude" + term[0]] ** 2
    for suffix in term:
        own = {name: state[name + suffix] for name in SETTINGS} | {"amplitude": 1}
        shift = own["offset"] * (own["kernel"] == "linear")
        product = product * reference.kernel(own)(np.c_[a] - shift, np.c_[b] - shift)
    return product


def check(lab, combination):
    lab.settle()
    state, terms = lab.state, TERMS[combination]

    def whole(a, b):
        return sum(part(state, term, a, b) for term in terms)

    curve = lab.drawn("kernel")
    grid = curve["x"]
    np.testing.assert_allclose(curve["y"], whole(grid, [state["probe"]])[:, 0], atol=1e-9)
    cells = np.linspace(-3, 3, 181)[1::2]
    np.testing.assert_allclose(
        lab.drawn("matrix")["value"][0], whole(cells, cells).ravel(), atol=1e-9
    )

    x, y = np.transpose(state["points"])
    inverse = np.linalg.inv(whole(x, x) + state["noise"] ** 2 * np.eye(len(x)))
    panels = {"posterior": terms} | {f"part{i + 1}": [term] for i, term in enumerate(terms)}
    for source, some in panels.items():
        cross, prior = (sum(part(state, term, grid, to) for term in some) for to in (x, grid))
        drawn = lab.drawn(source)
        np.testing.assert_allclose(drawn["mean"], cross @ inverse @ y, atol=1e-6)
        variance = np.diag(prior - cross @ inverse @ cross.T)
        np.testing.assert_allclose(np.square(drawn["std"]), variance, atol=1e-6)
    expect(lab.find(".parts .plot:visible")).to_have_count(len(terms) if len(terms) > 1 else 0)
    return state


def test_every_combination_and_slider_draws_what_scikit_learn_computes(reader):
    lab = reader.lab("kernels", height=1100)
    for combination in TERMS:
        lab.choose("combine", combination)
        before = check(lab, combination)
    for label, sliders in {
        "Rational quadratic": ["lengthscale", "alpha"],
        "Linear": ["amplitude", "offset"],
        "Periodic": ["period"],
    }.items():
        for suffix in ("", "2", "3"):
            lab.choose("kernel" + suffix, label)
        lab.settle()
        names = [slider + suffix for slider in sliders for suffix in ("", "2", "3")]
        for place, name in enumerate(names):
            lab.slide(name, 0.7 + 0.04 * place, steps=1)
        after = check(lab, "A + B + C")
        assert all(after[name] != before[name] for name in names)
    lab.slide("noise", 0.5, steps=1)
    lab.slide("probe", 0.25, steps=1)
    lab.click(2, -3)
    state = check(lab, "A + B + C")
    assert [state["noise"], state["probe"], *state["points"][-1]] == pytest.approx(
        [0.5, -1.5, 2, -3], abs=0.1
    )
    lab.press("clear")
    lab.settle()
    assert lab.state["points"] == []


def test_the_matrix_is_tied_to_the_curve_and_the_parts_add_up(reader):
    lab = reader.lab("kernels")
    lab.choose("mode", "Prior")
    lab.settle()
    before = lab.drawn("samples")["ys"]
    lab.press("resample")
    lab.settle()
    whole, first, second = (lab.drawn(f"samples{which}")["ys"] for which in ("", 1, 2))
    assert whole != before
    np.testing.assert_allclose(whole, np.add(first, second))

    lab.set(combine="single", kernel="linear")
    picture = Image.open(io.BytesIO(lab.page.screenshot())).convert("RGB")
    for x, row in [(2.5, 2.5), (2.5, -2.5)]:
        red, _, blue = picture.getpixel(lab.pixel(x, row, "matrix"))
        assert (blue > red) == (x * row > 0)

    lab.page.mouse.move(*lab.pixel(2, -1, "matrix"))
    lab.settle()
    pair, curve = lab.drawn("pair"), lab.drawn("kernel")
    (x,), (row,) = pair["x"], pair["y"]
    assert [x, row] == pytest.approx([2, -1], abs=0.05)
    np.testing.assert_allclose(curve["y"], row * np.array(curve["x"]), atol=1e-9)
    expect(lab.readout("covariance")).to_have_text(f"−{-x * row:.2f}")
    assert lab.state["probe"] == 0

    lab.click(2, -1, "matrix")
    lab.page.mouse.move(0, 0)
    lab.settle()
    assert lab.drawn("pair")["x"] == []
    assert lab.state["probe"] == pytest.approx(-1, abs=0.05)
    lab.drag((-1, 1), (1.5, 1), "kernel")
    lab.settle()
    assert lab.state["probe"] == pytest.approx(1.5, abs=0.05)
