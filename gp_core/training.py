"""Training a `Deep` kernel's network through the marginal likelihood, in NumPy alone.

`fit` can do it too, but it runs to convergence, where the many weights fit the noise as well.
Here the number of steps is limited, as is usual for a network, and each step is cheap.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .checks import Array, ArrayLike, positive, whole
from .gp import GP, Posterior
from .kernels import Deep
from .linalg import solve_lower

__all__ = ["train", "train_steps"]

_STEPS, _RATE = 300, 0.05


class Adam:
    """Algorithm 1 of Kingma and Ba (2015): running averages of the gradient and of its square."""

    def __init__(self) -> None:
        self._steps, self._mean, self._square = 0, np.zeros(1), np.zeros(1)

    def direction(self, gradient: Array) -> Array:
        """The direction of ascent, given the next gradient. No entry is much above 1 in size."""
        self._steps += 1
        self._mean = 0.9 * self._mean + 0.1 * gradient
        self._square = 0.99 * self._square + 0.01 * gradient**2
        mean, square = self._mean / (1 - 0.9**self._steps), self._square / (1 - 0.99**self._steps)
        return mean / (np.sqrt(square) + 1e-8)


def train(
    gp: GP,
    x: ArrayLike,
    y: ArrayLike,
    steps: int = _STEPS,
    rate: float = _RATE,
    errors: ArrayLike | None = None,
) -> Posterior:
    """The posterior after `steps` steps of Adam on the weights, the amplitude and the noise."""
    for posterior in train_steps(gp, x, y, steps, rate, errors):
        last = posterior
    return last


def train_steps(
    gp: GP,
    x: ArrayLike,
    y: ArrayLike,
    steps: int = _STEPS,
    rate: float = _RATE,
    errors: ArrayLike | None = None,
) -> Iterator[Posterior]:
    """`train`, for a program with one thread. It yields the posterior after each step."""
    first = Posterior(gp, x, y, errors)
    if not isinstance(gp.kernel, Deep):
        raise TypeError(f"gp must have a Deep kernel, not {gp.kernel!r}: use fit for others")
    if not gp.noise:
        raise ValueError("gp.noise must be positive, for its logarithm is trained")
    if positive("rate", rate) > 1:
        raise ValueError(f"rate must be at most 1, not {rate:g}")
    return _adam_steps(first, gp.kernel, x, whole("steps", steps, least=1), rate)


def _adam_steps(
    posterior: Posterior, kernel: Deep, x: ArrayLike, steps: int, rate: float
) -> Iterator[Posterior]:
    """The rate fades out over the last third, so that the weights settle."""
    gp, adam = posterior.gp, Adam()
    theta = np.array([np.log(gp.noise), np.log(kernel.amplitude), *kernel.weights])
    for t in range(1, steps + 1):
        direction = adam.direction(_gradient(posterior, kernel))
        theta = theta + rate * min(1, 3 * (steps + 1 - t) / steps) * direction

        noise, amplitude = np.exp(theta[:2].clip(-200, 200))
        kernel = replace(kernel, amplitude=amplitude, weights=theta[2:])
        posterior = GP(kernel, noise, gp.mean).condition(x, posterior.y, posterior.errors)
        yield posterior


def _gradient(posterior: Posterior, kernel: Deep) -> Array:
    """The gradient of log p(y) with respect to log σ_n, log σ_f and the weights.

    ∂ log p(y)/∂K = ½ (ααᵀ − K_y⁻¹), as in equation 5.9 of Rasmussen and Williams. The chain rule
    takes that back to the features g, and the network's Jacobian takes it on to the weights.
    """
    x, alpha = posterior.x, posterior.alpha
    l_inverse = solve_lower(posterior.cholesky, np.eye(len(x)))
    by_k = (np.outer(alpha, alpha) - l_inverse.T @ l_inverse) / 2
    by_log_k, g = by_k * kernel(x), kernel.features(x)
    # log Kᵢⱼ = 2 log σ_f − |gᵢ − gⱼ|²/2, and gᵢ is in both row i and column i.
    by_g = 2 * (by_log_k @ g - by_log_k.sum(axis=1)[:, None] * g)
    by_weights = np.einsum("if,ifw->w", by_g, kernel.jacobian(x))
    return np.array([2 * posterior.gp.noise**2 * by_k.trace(), 2 * by_log_k.sum(), *by_weights])
