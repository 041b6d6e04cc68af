"""Random models, each built twice: with gp_core and with scikit-learn."""

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as sk

from gp_core import GP, RBF, Constant, Linear, Matern, Periodic, RationalQuadratic


def random_leaf(rng, d, unit):
    amplitude, length, shape = np.exp(rng.uniform(-0.7, 0.7, 3))
    lengths = unit * (np.exp(rng.uniform(-0.7, 0.7, d)) if rng.random() < 0.5 else length)
    nu = rng.choice([0.5, 1.5, 2.5, 0.8, 1.0, 3.7])
    choices = [
        (RBF(lengths, amplitude), sk.RBF(lengths)),
        (Matern(lengths, amplitude, nu), sk.Matern(lengths, nu=nu)),
        (Matern(lengths, amplitude, nu), sk.Matern(lengths, nu=nu)),
        (
            RationalQuadratic(unit * length, amplitude, shape),
            sk.RationalQuadratic(unit * length, shape),
        ),
        (Linear(amplitude / unit), sk.DotProduct(0.0, "fixed") * unit**-2),
        (Constant(amplitude), sk.ConstantKernel(1.0)),
    ]
    if d == 1:
        choices += [
            (Periodic(length, amplitude, unit * shape), sk.ExpSineSquared(length, unit * shape))
        ]
    ours, theirs = choices[rng.integers(len(choices))]
    return ours, amplitude**2 * theirs


def random_kernel(rng, d, unit, depth=2):
    if depth == 0 or rng.random() < 0.4:
        return random_leaf(rng, d, unit)
    (a, sk_a), (b, sk_b) = (random_kernel(rng, d, unit, depth - 1) for _ in range(2))
    return (a + b, sk_a + sk_b) if rng.random() < 0.5 else (a * b, sk_a * sk_b)


def random_problem(seed):
    """A GP, its twin, data and a grid, in 1 to 4 dimensions, with x anywhere from 1e-4 to 1e4."""
    rng = np.random.default_rng(seed)
    d, n, unit = rng.choice([1, 1, 2, 4]), rng.choice([1, 7, 30, 110]), 10 ** rng.uniform(-4, 4)
    ours, theirs = random_kernel(rng, d, unit)
    gp = GP(ours, noise=rng.uniform(0.05, 0.5), mean=rng.normal())
    twin = GaussianProcessRegressor(theirs, alpha=gp.noise**2, optimizer=None)
    x, grid = unit * rng.uniform(-2, 2, (n, d)), unit * rng.uniform(-2, 2, (12, d))
    return gp, twin, x, rng.normal(size=n), grid


def wave(n, seed=0, noise=0.2):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-5, 5, n)
    return x, np.sin(1.5 * x) + noise * rng.standard_normal(n)


def run_steps(steps):
    """All that a generator yields, and what it returns."""
    yielded = []
    while True:
        try:
            yielded.append(next(steps))
        except StopIteration as finished:
            return yielded, finished.value
