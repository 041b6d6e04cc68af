"""The log marginal likelihood and its gradient: the inner loop of `fit`, on SciPy's LAPACK."""

from __future__ import annotations

import math

import numpy as np

from ._checks import Array
from ._linalg import JITTERS, cholesky, mean_variance
from .gp import GP


def likelihood_and_gradient(gp: GP, x: Array, y: Array) -> tuple[float, Array]:
    """log p(y | x), and its derivative by the logarithm of each of `gp.parameters`.

    ∂/∂θ = ½ tr(W ∂K/∂θ), where W = ααᵀ − K⁻¹ (Rasmussen and Williams, equation 5.9).
    """
    from scipy.linalg import blas, lapack

    matrices = gp.kernel._derivatives(x)
    k, n, residual, noise = next(matrices), len(y), y - gp.mean, gp.noise**2
    scale = mean_variance(k.diagonal())

    # One column-major array holds K, then Lᵀ, then K⁻¹, then W: LAPACK overwrites it in place.
    work, jitter, failed = k.copy().T, 0.0, 1
    if noise >= JITTERS[0] * scale:
        np.fill_diagonal(work, k.diagonal() + noise)
        work, failed = lapack.dpotrf(work, overwrite_a=1)
    if failed:
        work, jitter = cholesky(k, noise)
        work = work.T
    alpha, _ = lapack.dpotrs(work, residual)
    value = -0.5 * (residual @ alpha + n * math.log(2 * math.pi)) - np.log(work.diagonal()).sum()

    # Only the upper triangle of K⁻¹ is filled in. Against a symmetric ∂K, doubling it does as well.
    work, _ = lapack.dpotri(work, overwrite_c=1)
    np.fill_diagonal(work, work.diagonal() / 2)
    work *= -2
    work = blas.dger(1.0, alpha, alpha, a=work, overwrite_a=1)
    trace = work.trace()
    if jitter:  # the diagonal is now a multiple of the kernel's variance, and moves with it
        np.fill_diagonal(work, work.diagonal() + trace * (noise + jitter) / (n * scale))
    w = work.ravel(order="F")
    gradient = [0.5 * blas.ddot(w, derivative.ravel()) for derivative in matrices]
    return float(value), np.array([*gradient, 0.0 if jitter else noise * trace])
