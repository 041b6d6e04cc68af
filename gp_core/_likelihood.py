"""The log marginal likelihood and its gradient: the inner loop of `fit`, on SciPy's LAPACK."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ._lapack import solve, try_cholesky
from .checks import Array
from .gp import GP
from .linalg import cholesky, with_diagonal_added


def likelihood_and_gradient(gp: GP, x: Array, y: Array, errors: Array) -> tuple[float, Array]:
    """log p(y | θ), and its derivative by each hyperparameter θⱼ.

    These are equations 5.8 and 5.9 of Rasmussen and Williams.
    """
    y = y - (gp.mean_at(x) if callable(gp.mean) else gp.mean)
    lower, derivatives, by_noise = _factorise(gp, x, errors)  # L Lᵀ = K_y, and each ∂K_y/∂θⱼ
    log_determinant = 2 * np.log(lower.diagonal()).sum()
    alpha, k_inverse = solve(lower, y)  # α = K_y⁻¹ y, and K_y⁻¹
    value = -(y @ alpha + log_determinant + len(y) * math.log(2 * math.pi)) / 2

    # ½ tr[(ααᵀ − K_y⁻¹) ∂K_y/∂θⱼ]. For symmetric matrices, tr(AB) is the sum of Aᵢⱼ Bᵢⱼ: `vdot`.
    w = np.outer(alpha, alpha) - k_inverse
    gradient = [np.vdot(w, derivative) / 2 for derivative in derivatives]
    gradient.append(by_noise * w.trace() / 2)  # ∂K_y/∂σ_n is a multiple of I
    return float(value), np.array(gradient)


def _factorise(gp: GP, x: Array, errors: Array) -> tuple[Array, Iterator[Array], float]:
    of_kernel, noise = gp.kernel.derivatives(x), gp.noise**2 + errors**2
    k = next(of_kernel)
    lower, jitter = cholesky(k, noise, try_cholesky)
    if not jitter:
        return lower, of_kernel, 2 * gp.noise
    # Jitter tops the noise up to a share of K's trace, so it follows K and cancels the noise.
    share = (noise.min() + jitter) / (k.trace() or 1.0)
    return lower, (with_diagonal_added(each, share * each.trace()) for each in of_kernel), 0.0
