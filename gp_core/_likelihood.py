"""The log marginal likelihood and its gradient: the inner loop of `fit`, on SciPy's LAPACK."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .checks import Array
from .gp import GP
from .linalg import cholesky


def likelihood_and_gradient(gp: GP, x: Array, y: Array, errors: Array) -> tuple[float, Array]:
    """log p(y | θ), and its derivative by each hyperparameter θⱼ.

    These are equations 5.8 and 5.9 of Rasmussen and Williams.
    """
    y = y - gp.mean_at(x)
    lower, derivatives = _factorise(gp, x, errors)  # L with L Lᵀ = K_y, and each ∂K_y/∂θⱼ
    alpha, k_inverse = _solve(lower, y)  # α = K_y⁻¹ y, and K_y⁻¹

    log_determinant = 2 * np.log(lower.diagonal()).sum()
    value = -(y @ alpha + log_determinant + len(y) * math.log(2 * math.pi)) / 2

    # ½ tr[(ααᵀ − K_y⁻¹) ∂K_y/∂θⱼ]. For symmetric matrices, tr(AB) is the sum of Aᵢⱼ Bᵢⱼ: `vdot`.
    w = np.outer(alpha, alpha) - k_inverse
    gradient = [np.vdot(w, derivative) / 2 for derivative in derivatives]
    return float(value), np.array(gradient)


def _factorise(gp: GP, x: Array, errors: Array) -> tuple[Array, Iterator[Array]]:
    of_kernel, noise = gp.kernel.derivatives(x), gp.noise**2 + errors**2
    k = next(of_kernel)
    lower, jitter = cholesky(k, noise, _try_cholesky)

    def derivatives() -> Iterator[Array]:
        if not jitter:
            yield from of_kernel
            yield np.diag(np.full(len(x), 2 * gp.noise))
            return
        # Jitter tops the noise up to a share of K's trace, so it follows K and cancels the noise.
        share = (noise.min() + jitter) / (k.trace() or 1.0)
        yield from (each + share * each.trace() * np.eye(len(x)) for each in of_kernel)
        yield np.zeros_like(k)

    return lower, derivatives()


def _try_cholesky(matrix: Array, added: float | Array) -> Array | None:
    """As `linalg.try_cholesky`. In a browser, SciPy's LAPACK is much faster than NumPy's."""
    from scipy.linalg import lapack

    shifted = matrix.copy()
    np.fill_diagonal(shifted, matrix.diagonal() + added)
    lower, failed = lapack.dpotrf(shifted.T, lower=1, overwrite_a=1)
    return None if failed else lower


def _solve(lower: Array, y: Array) -> tuple[Array, Array]:
    from scipy.linalg import lapack

    half = lapack.dpotri(lower, lower=1)[0]  # one triangle of the inverse, and zeros in the other
    inverse = half.T + half
    np.fill_diagonal(inverse, half.diagonal())
    return lapack.dpotrs(lower, y, lower=1)[0], inverse
