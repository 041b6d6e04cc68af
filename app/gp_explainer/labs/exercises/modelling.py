"""The exercises on the Gaussian process itself."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_core import GP, RBF, Matern
from gp_explainer._figures import geometry
from gp_explainer.labs.exercises.exercise import Exercise, Figure, Function, Slip
from gp_explainer.labs.shared.common import Array

GRID = np.linspace(-5, 5, 101)
X, Y = np.array([-3.0, -1.0, 1.5, 3.0]), np.array([0.5, -0.8, 1.2, -0.3])
NOISE = 0.5
KERNEL = RBF(1.0, 1.2)

_SOLVE = "`np.linalg.solve(A, b)` gives $A^{-1}b$, and `np.eye(n)` is the $n × n$ identity."
_NOISE_SLIPS = (
    Slip("noise**2", "0", "The noise term is missing. Add σₙ² to the diagonal of K."),
    Slip("noise**2", "noise", "You added σₙ to the diagonal. K holds variances, so it takes σₙ²."),
    Slip(
        "noise**2 * np.eye(len(K))",
        "noise**2",
        "You added the noise to every entry of K. It belongs on the diagonal alone.",
    ),
)


def _random_model(rng: np.random.Generator) -> tuple[RBF, Array, Array]:
    """A kernel, five inputs and three others."""
    kernel = RBF(rng.uniform(0.7, 1.5), rng.uniform(1.3, 2))
    return kernel, np.arange(5) + rng.uniform(0, 0.6, 5), rng.uniform(0, 4, 3)


def _points() -> dict[str, Any]:
    return {"points": {"x": X, "y": Y}}


kernel = Exercise(
    title="The RBF kernel",
    statement=r"Write the kernel $k(a, b) = \sigma_f^2 \exp\left(-(a - b)^2 / (2\ell^2)\right)$, "
    r"where $\ell$ is the `lengthscale` and $\sigma_f$ the `amplitude`. You have NumPy as `np`.",
    heading="""\
def rbf(a, b, lengthscale, amplitude):
    # a: a column (n, 1). b: a row (1, m).
    # Return the (n, m) covariances.
""",
    body="""\
    r = (a - b) / lengthscale
    return amplitude**2 * np.exp(-r**2 / 2)
""",
    hints=[
        "`a - b` is already the whole table of differences, so no loop is needed.",
        "A power is `**`, and the exponential is `np.exp`.",
    ],
    inputs=lambda rng: {
        "a": rng.uniform(-2, 2, (4, 1)),
        "b": rng.uniform(-2, 2, (1, 3)),
        "lengthscale": rng.uniform(1.3, 2.5),
        "amplitude": rng.uniform(1.3, 2.5),
    },
    slips=[
        Slip(
            "amplitude**2",
            "amplitude",
            "You multiplied by the amplitude. A covariance takes its square.",
        ),
        Slip("amplitude**2 * ", "", "The amplitude is missing: k(a, a) must be its square."),
        Slip("r**2 / 2", "r**2", "The 2 is missing from the exponent's denominator."),
        Slip("-r**2", "r**2", "The exponent has the wrong sign: this grows with the distance."),
        Slip(
            "/ lengthscale",
            "* lengthscale",
            "This multiplies by ℓ². To divide by 2ℓ², put brackets round it.",
        ),
        Slip("/ lengthscale", "/ lengthscale**0.5", "You divided by ℓ, where ℓ² is needed."),
    ],
    figure=Figure(
        trace=lambda rbf: (GRID, np.ravel(rbf(GRID[:, None], np.zeros((1, 1)), 1.5, 1.4))),
        x_label="Input a, with b = 0",
        y_label="Covariance k(a, b)",
        y_axis=(-0.2, 2.5),
    ),
)


def _prior_draw(draw: Function) -> tuple[Array, Array]:
    return GRID, draw(Matern(1.2)(GRID), np.random.default_rng(3).normal(size=len(GRID)))


def _prior() -> dict[str, Any]:
    return {"posterior": geometry.band(GRID, *GP(Matern(1.2)).predict(GRID))}


def _draw_inputs(rng: np.random.Generator) -> dict[str, Any]:
    kernel, x, _ = _random_model(rng)
    return {"K": kernel(x) + 0.1 * np.eye(5), "z": rng.normal(size=5)}


draw = Exercise(
    title="A draw from the prior",
    statement="Turn independent standard normal numbers $z$ into values whose covariance is $K$. "
    "Use the Cholesky factor $L$, for which $LL^\\top = K$.",
    heading="""\
def draw(K, z):
    # K: the (n, n) covariances. z: (n,) normals.
    # Return the (n,) values of one function.
""",
    body="""\
    L = np.linalg.cholesky(K)
    return L @ z
""",
    hints=[
        "`np.linalg.cholesky(K)` gives $L$, and `@` multiplies matrices.",
        "The covariance of $Lz$ is $L\\,I\\,L^\\top = K$.",
    ],
    inputs=_draw_inputs,
    slips=[
        Slip("L @ z", "K @ z", "Kz has the covariance K². You need a square root of K."),
        Slip("L @ z", "L.T @ z", "This is Lᵀz, whose covariance is LᵀL rather than LLᵀ."),
        Slip(
            "np.linalg.cholesky(K)",
            "np.sqrt(K)",
            "np.sqrt takes the root of each entry, which is not a root of the matrix.",
        ),
    ],
    figure=Figure(trace=_prior_draw, y_axis=(-3, 3), context=_prior),
)


def _mean_inputs(rng: np.random.Generator) -> dict[str, Any]:
    kernel, x, new = _random_model(rng)
    noise = rng.uniform(0.3, 0.7)
    return {"K": kernel(x), "k_star": kernel(x, new), "y": rng.normal(size=5), "noise": noise}


mean = Exercise(
    title="The posterior mean",
    statement=r"Compute $\mu = \mathbf{k}_*^\top (K + \sigma_n^2 I)^{-1} \mathbf{y}$ "
    "at $m$ new inputs at once.",
    heading="""\
def posterior_mean(K, k_star, y, noise):
    # K: (n, n). k_star: (n, m). y: (n,).
    # noise is σₙ. Return the (m,) means.
""",
    body="""\
    K_y = K + noise**2 * np.eye(len(K))
    alpha = np.linalg.solve(K_y, y)
    return k_star.T @ alpha
""",
    hints=[_SOLVE, "Solve for the weights $\\alpha$ first. `k_star.T @ alpha` adds up the bumps."],
    inputs=_mean_inputs,
    slips=[
        *_NOISE_SLIPS,
        Slip("np.linalg.solve(K_y, y)", "K_y @ y", "You multiplied y by K_y, not by its inverse."),
        Slip("np.linalg.solve(K_y, y)", "y", "The bumps are weighted by y. They need K_y⁻¹y."),
    ],
    figure=Figure(
        trace=lambda mean: (GRID, mean(KERNEL(X), KERNEL(X, GRID), Y.copy(), NOISE)),
        y_label="Mean μ",
        y_axis=(-2, 2),
        context=_points,
    ),
)


def _variance_inputs(rng: np.random.Generator) -> dict[str, Any]:
    kernel, x, new = _random_model(rng)
    noise = rng.uniform(0.3, 0.7)
    return {"K": kernel(x), "k_star": kernel(x, new), "prior": kernel.diagonal(new), "noise": noise}


variance = Exercise(
    title="The posterior variance",
    statement=r"Compute $\sigma^2 = k(x_*, x_*) - \mathbf{k}_*^\top (K + \sigma_n^2 I)^{-1} "
    r"\mathbf{k}_*$ for each column $\mathbf{k}_*$ of `k_star`.",
    heading="""\
def posterior_variance(K, k_star, prior, noise):
    # K: (n, n). k_star: (n, m). noise is σₙ.
    # prior: the (m,) values k(x*, x*).
    # Return the (m,) variances of f.
""",
    body="""\
    K_y = K + noise**2 * np.eye(len(K))
    solved = np.linalg.solve(K_y, k_star)
    explained = np.sum(k_star * solved, axis=0)
    return prior - explained
""",
    hints=[
        _SOLVE + " `b` may have many columns.",
        "`k_star.T @ solved` is an $m × m$ matrix. You need only its diagonal, `np.diag`.",
    ],
    inputs=_variance_inputs,
    slips=[
        *_NOISE_SLIPS,
        Slip("prior - explained", "prior + explained", "The sign is wrong: data lower a variance."),
        Slip("prior - explained", "np.sqrt(prior - explained)", "This is σ. Return σ²."),
        Slip(
            "prior - explained", "explained", "This is what the data explain. Take it from prior."
        ),
        Slip(
            "prior - explained",
            "prior - explained + noise**2",
            "This is the variance of a new measurement. That of f leaves out the last σₙ².",
        ),
    ],
    figure=Figure(
        trace=lambda f: (GRID, f(KERNEL(X), KERNEL(X, GRID), KERNEL.diagonal(GRID), NOISE)),
        y_label="Variance σ²",
        y_axis=(-0.1, 2),
        context=lambda: {"points": {"x": X, "y": 0 * X}},
    ),
)


def _evidence_curve(evidence: Function) -> tuple[Array, Array]:
    x = np.linspace(-4, 4, 12)
    y = GP(RBF(1.2)).sample(x, seed=2)[0] + np.random.default_rng(1).normal(0, 0.3, len(x))
    scales = np.linspace(0.2, 4, 39)
    return scales, np.array([evidence(RBF(scale)(x), y.copy(), 0.3) for scale in scales])


def _evidence_inputs(rng: np.random.Generator) -> dict[str, Any]:
    kernel, x, _ = _random_model(rng)
    return {"K": kernel(x), "y": rng.normal(size=5), "noise": rng.uniform(0.3, 0.7)}


evidence = Exercise(
    title="The log evidence",
    statement=r"Compute the log evidence, $-\tfrac12 \mathbf{y}^\top K_y^{-1}\mathbf{y} "
    r"- \tfrac12 \log|K_y| - \tfrac n2 \log 2\pi$, where $K_y = K + \sigma_n^2 I$.",
    heading="""\
def log_evidence(K, y, noise):
    # K: (n, n). y: (n,). noise is σₙ.
    # Return one number.
""",
    body="""\
    K_y = K + noise**2 * np.eye(len(K))
    misfit = y @ np.linalg.solve(K_y, y)
    log_det = np.linalg.slogdet(K_y)[1]
    constant = len(y) * np.log(2 * np.pi)
    return -(misfit + log_det + constant) / 2
""",
    hints=[_SOLVE, "`np.linalg.slogdet(A)[1]` is $\\log|A|$, and does not underflow."],
    inputs=_evidence_inputs,
    slips=[
        *_NOISE_SLIPS,
        Slip(
            " + constant)", ")", "The constant is missing. The peak is in the right place, though."
        ),
        Slip("+ log_det", "- log_det", "The determinant's term has the wrong sign."),
        Slip(" + log_det", "", "The determinant's term is missing, so nothing rewards simplicity."),
        Slip("+ log_det", "+ np.linalg.det(K_y)", "Take the logarithm of the determinant."),
        Slip(") / 2", ")", "This is twice the log evidence. Each term has a factor ½."),
    ],
    figure=Figure(
        trace=_evidence_curve,
        x_label="Length scale ℓ",
        y_label="Log evidence",
        x_axis=(0, 4),
        y_axis=(-60, 0),
    ),
)


def _held_out(rng: np.random.Generator, count: int) -> dict[str, Any]:
    mean, std, noise = rng.normal(size=count), rng.uniform(0.2, 0.7, count), rng.uniform(0.4, 0.6)
    return {"y": rng.normal(mean, np.hypot(std, noise)), "mean": mean, "std": std, "noise": noise}


def _coverage_curve(coverage: Function) -> tuple[Array, Array]:
    reaches = np.linspace(0, 3, 61)
    trials = (_held_out(np.random.default_rng(0), 400) for _ in reaches)
    return reaches, np.array(
        [coverage(*t.values(), z) for t, z in zip(trials, reaches, strict=True)]
    )


coverage = Exercise(
    title="Coverage",
    statement="What share of the held-out measurements lie within $z$ standard deviations of the "
    "mean? A measurement varies as $f$ does, and has noise as well.",
    heading="""\
def coverage(y, mean, std, noise, z):
    # y, mean, std: each (m,). std is that of f.
    # noise is σₙ. Return a share from 0 to 1.
""",
    body="""\
    spread = np.sqrt(std**2 + noise**2)
    inside = abs(y - mean) <= z * spread
    return np.mean(inside)
""",
    hints=[
        "Variances add, so a measurement's spread is $\\sqrt{\\sigma^2 + \\sigma_n^2}$.",
        "A comparison gives an array of `True` and `False`, whose `np.mean` is the share.",
    ],
    inputs=lambda rng: {**_held_out(rng, 200), "z": rng.uniform(0.8, 1.8)},
    short_inputs=lambda rng: {**_held_out(rng, 20), "z": 1.1},
    slips=[
        Slip(" + noise**2", "", "The noise term is missing, so the band is too narrow for y."),
        Slip("np.sqrt(std**2 + noise**2)", "std + noise", "Variances add, but σ and σₙ do not."),
        Slip("np.sqrt(std**2 + noise**2)", "std**2 + noise**2", "That is σ². A band takes σ."),
        Slip("abs(y - mean)", "(y - mean)", "A point far below the mean counts too. Use abs."),
        Slip("np.mean", "np.sum", "This is a count. Divide it by the number of points."),
        Slip("np.mean", "100 * np.mean", "This is a percentage. Return a share from 0 to 1."),
        Slip("<=", ">", "This is the share outside the band."),
    ],
    figure=Figure(
        trace=_coverage_curve,
        x_label="Half-width of the band, z",
        y_label="Share inside",
        x_axis=(0, 3),
        y_axis=(0, 1.05),
    ),
)
