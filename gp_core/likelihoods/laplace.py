"""Laplace's approximation: a Gaussian at the posterior's mode, with the curvature that is there.

It follows Rasmussen and Williams, Gaussian Processes for Machine Learning, §3.4 and §5.5.1. At the
observed inputs f = mean + Kα, and W = −∂² log p(y | f)/∂f² acts as each observation's precision.
"""

from __future__ import annotations

import numpy as np

from ..checks import Array, ArrayLike, room_for
from ..gp import GP, Belief
from ..linalg import blocks, factor_precision, noise_floor, solve_lower
from .standard import Likelihood

MOST_STEPS = 200


class Laplace(Belief):
    """The approximate posterior of f, given y that come from it through `likelihood`.

    `mode` is the most probable f at x, and `precisions` is W there. An outlier under `StudentT`
    has a negative W, which is counted as 0 in the variances and the evidence.
    """

    def __init__(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        likelihood: Likelihood,
        errors: ArrayLike | None = None,
    ) -> None:
        super().__init__(gp, x, y, errors)
        if not isinstance(likelihood, Likelihood):
            raise TypeError(f"likelihood must be one such as Bernoulli(), not {likelihood!r}")
        likelihood.check(self.y)
        self.likelihood, self._noise = likelihood, np.hypot(gp.noise, self.errors)
        if likelihood.has_noise and not self._noise.all():
            raise ValueError(f"gp.noise must be positive for {likelihood}: it is the errors' scale")
        if not likelihood.has_noise and self.errors.any():
            raise ValueError(f"errors cannot be given for {likelihood}, which has no noise")
        room_for(len(self.y), 7, "Use a subset of the points.")
        self._k, self._mean = gp.kernel(self.x), gp.mean_at(self.x)
        # As in the exact GP, no observation is taken to be more precise than is safe to solve with.
        floor = noise_floor(self._k.diagonal())
        self._noise, self._max_precision = np.maximum(self._noise, floor**0.5), 100 / floor

        self.alpha, self.converged = self._find_mode() if len(self.y) else (np.empty(0), True)
        self.mode = self._mean + self._k @ self.alpha
        _, second, _ = likelihood.derivatives(self.y, self.mode, self._noise)
        self.precisions = np.clip(-second, 0, self._max_precision)

        # L Lᵀ = B = I + W^½ K W^½ (equation 3.26), and log q(y) = Ψ − ½ log|B| (equation 3.32)
        root = np.sqrt(self.precisions)
        self._lower = factor_precision(root[:, None] * self._k * root, 1.0)
        half_log_determinant = float(np.log(self._lower.diagonal()).sum())
        self.log_marginal_likelihood = self._log_posterior(self.alpha) - half_log_determinant
        for array in self.alpha, self.mode, self.precisions:
            array.setflags(write=False)

    def _log_posterior(self, alpha: Array) -> float:
        """Ψ = log p(y | f) − ½ αᵀKα: the log posterior of f, but for a constant."""
        shift = self._k @ alpha
        data_fit = self.likelihood.log_density(self.y, self._mean + shift, self._noise).sum()
        return float(data_fit - alpha @ shift / 2)

    def _find_mode(self) -> tuple[Array, bool]:
        """Newton's method (equation 3.18), with each step shortened until it goes uphill."""
        k, identity = self._k, np.eye(len(self.y))
        alpha = self.likelihood.start(k, self.y, self._mean, self._noise)
        psi = self._log_posterior(alpha)
        for _ in range(MOST_STEPS):
            first, second, _ = self.likelihood.derivatives(
                self.y, self._mean + k @ alpha, self._noise
            )
            slope, w = first - alpha, np.minimum(-second, self._max_precision)  # ∂Ψ/∂f, and W
            step = np.linalg.solve(identity + w[:, None] * k, slope)
            decrement = slope @ k @ step  # twice the gain that a quadratic Ψ would give
            if w.min() < 0 and (decrement < 0 or self._log_posterior(alpha + step) < psi - 1e-9):
                # Where Ψ curves upwards, Newton's step can lead down. This one cannot.
                step = np.linalg.solve(identity + np.maximum(w, 0)[:, None] * k, slope)
                decrement = slope @ k @ step
            if abs(decrement) < 1e-9:
                return alpha + step, True
            for length in 0.5 ** np.arange(40):
                if (reached := self._log_posterior(alpha + length * step)) > psi:
                    alpha, psi = alpha + length * step, reached
                    break
            else:  # rounding hides any gain that is left
                return alpha, bool(abs(decrement) < 1e-2)
        return alpha, False

    def _solve(self, grid: Array) -> tuple[Array, Array]:
        """The mean k*ᵀα (equation 3.21), and v = L⁻¹W^½k* (equation 3.29)."""
        k_star = self.gp.kernel(self.x, grid)
        v = solve_lower(self._lower, np.sqrt(self.precisions)[:, None] * k_star)
        return self.gp.mean_at(grid) + k_star.T @ self.alpha, v

    def marginals(self, grid: Array) -> tuple[Array, Array]:
        mean, v = self._solve(grid)
        return mean, self.gp.kernel.diagonal(grid) - np.sum(v**2, axis=0)

    def joint(self, grid: Array) -> tuple[Array, Array]:
        mean, v = self._solve(grid)
        return mean, self.gp.kernel(grid) - v.T @ v

    def predict_y(self, grid: ArrayLike) -> Array:
        """The (m,) expected y, averaged over f: the probability of a 1, or a count's rate."""
        mean, std = self.predict(grid)
        average = self.likelihood.average_response
        return np.concatenate([[], *(average(mean[rows], std[rows]) for rows in blocks(len(mean)))])

    def z_scores(self, x: ArrayLike, y: ArrayLike) -> Array:
        raise TypeError(f"z-scores need Gaussian noise, but the likelihood is {self.likelihood}")

    def gradient(self) -> Array:
        """The derivative of `log_marginal_likelihood` by each of `gp.parameters`.

        A parameter acts directly (equation 5.22), and also by moving the mode (5.23 and 5.24).
        """
        k, alpha, n = self._k, self.alpha, len(self.y)
        first, second, third = self.likelihood.derivatives(self.y, self.mode, self._noise)
        half = solve_lower(self._lower, np.diag(np.sqrt(self.precisions)))
        r = half.T @ half  # (W⁻¹ + K)⁻¹
        variance = k.diagonal() - np.sum((half @ k) ** 2, axis=0)
        by_w = np.where(self.precisions == -second, -variance / 2, 0)  # a W that is cut off is flat
        # The mode moves by (I + KW)⁻¹ ∂K α, and ∂W/∂f is minus the third derivative.
        adjoint = np.linalg.solve(np.eye(n) - second[:, None] * k, -by_w * third)
        by_k = (np.outer(alpha, alpha) - r) / 2 + np.outer(adjoint, alpha)
        derivatives = self.gp.kernel.derivatives(self.x)
        next(derivatives)  # K itself
        gradient = [np.vdot(by_k, derivative) for derivative in derivatives]
        if not self.likelihood.has_noise:
            return np.array([*gradient, 0.0])

        # As p(y | f) = h((y − f)/σ)/σ, the derivatives by log σ follow from those by f.
        residual = self.y - self.mode
        of_density = residual * first - 1
        of_first = residual * second - first
        of_w = 2 * second - residual * third
        by_log_scale = of_density + by_w * of_w + (k @ adjoint) * of_first
        return np.array([*gradient, by_log_scale @ (self.gp.noise / self._noise**2)])
