import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import linalg

from support import reference

SPILLS = """return [...lab.shadowRoot.querySelectorAll(".equation, .step > p, [role=cell]")]
    .filter((part) => part.scrollWidth > part.clientWidth + 1).map((part) => part.textContent)"""


def shown(lab, name):
    """The numbers of a matrix, as the page has them in print."""
    table = lab.element.get_by_role("table", name=name).first
    rows = table.get_by_role("row").all_inner_texts()
    return np.squeeze([[float(cell) for cell in row.replace("−", "-").split()] for row in rows])


def check(lab):
    lab.settle()
    state = lab.state
    reference.assert_posterior(state, lab.drawn("posterior"))
    x, y = np.transpose(state["points"])
    kernel = reference.kernel(state)
    matrix = kernel(np.c_[x]) + state["noise"] ** 2 * np.eye(len(x))
    lower, cross = linalg.cholesky(matrix, lower=True), kernel(np.c_[x], [[state["probe"]]])[:, 0]
    for name, values in {
        "Covariance of the observations": matrix,
        "Cholesky factor": lower,
        "Observations y": y,
        "Covariances with the probe": cross,
        "Vector v": linalg.solve_triangular(lower, cross, lower=True),
    }.items():
        np.testing.assert_allclose(shown(lab, name), values, atol=5.1e-4, err_msg=name)
    np.testing.assert_allclose(shown(lab, "Weights alpha"), linalg.solve(matrix, y), rtol=5e-3)
    (mean,), (std,), _ = reference.posterior(state, [state["probe"]])
    numbers = [lab.frame["readouts"][name] for name in ("mean", "variance", "condition")]
    assert numbers == pytest.approx([mean, std**2, np.linalg.cond(matrix)])
    return state


def test_the_printed_numbers_are_those_of_scipy(reader):
    lab = reader.lab("by-hand")
    check(lab)
    for name, text in {"mean": "0.592", "std": "0.239", "alpha1": "−2.67", "jitter": "0"}.items():
        expect(lab.readout(name)).to_have_text(text)

    lab.drag((2, -2), (4, -2))
    lab.click(2, 2)
    lab.click(4.7, -1)
    state = check(lab)
    assert (state["probe"], len(state["points"])) == (pytest.approx(4, abs=0.03), 5)
    lab.click(-0.5, 2)
    expect(lab.find(".note")).to_contain_text("up to 5 points")

    for name in ("probe", "lengthscale", "noise"):
        lab.slide(name, 0.3, steps=2)
    lab.toggle("bumps")
    after = check(lab)
    assert all(after[name] != state[name] for name in ("probe", "lengthscale", "noise", "bumps"))
    total = np.sum(lab.drawn("bumps")["ys"], axis=0)
    np.testing.assert_allclose(total, lab.drawn("posterior")["mean"], atol=1e-9)


def test_points_pushed_together_need_jitter_and_five_still_fit_a_phone(reader):
    lab = reader.lab("by-hand", width=375)
    height = lab.element.bounding_box()["height"]
    lab.set(noise=0, points=[[0, 0], [1, 0.9], [3, -0.4], [4, -1], [-1, -1.5]])
    assert lab.frame["readouts"]["jitter"] == 0
    lab.drag((3, -0.4), (1.03, -0.4))
    lab.settle()
    assert lab.state["points"][2][0] == 1
    expect(lab.readout("jitter")).to_have_text("1.0×10⁻¹⁰")
    expect(lab.find(".note")).to_contain_text("Jitter was added")
    assert lab.frame["readouts"]["condition"] > 1e10
    assert lab.js(SPILLS) == []
    assert lab.element.bounding_box()["height"] == height
