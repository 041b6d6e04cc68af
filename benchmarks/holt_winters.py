"""Additive Holt-Winters, as the state space model ETS(A,A,A) with its analytic intervals.

See Hyndman and Athanasopoulos, Forecasting: Principles and Practice, chapter 8. The smoothing
parameters and the initial states are those of greatest likelihood.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Array = NDArray[np.float64]


def _weights(shares: Array) -> tuple[float, float, float]:
    """α, β and γ in their usual region: β below α, and γ below 1 − α."""
    return shares[0], shares[0] * shares[1], (1 - shares[0]) * shares[2]


def _filter(y: Array, shares: Array, period: int) -> tuple[Array, Array]:
    """The one-step errors and the last state, from the best initial state.

    Both are linear in that state, so column 0 follows y, and the others each follow a unit state.
    """
    alpha, beta, gamma = _weights(shares)
    state = np.hstack([np.zeros((period + 2, 1)), np.eye(period + 2)])  # level, slope, seasons
    errors = np.empty((len(y), period + 3))
    for t, value in enumerate(y):
        season = 2 + t % period
        errors[t] = -(state[0] + state[1] + state[season])
        errors[t, 0] += value
        state[0] += state[1] + alpha * errors[t]
        state[1] += beta * errors[t]
        state[season] += gamma * errors[t]
    mix = np.append(1, np.linalg.lstsq(errors[:, 1:], -errors[:, 0], rcond=1e-9)[0])
    return errors @ mix, state @ mix


def forecast(y: Array, count: int, period: int = 12) -> tuple[Array, Array]:
    """The mean and standard deviation of the next `count` values."""

    def loss(shares: Array) -> float:
        return len(y) * float(np.log(np.mean(_filter(y, shares, period)[0] ** 2)))

    starts = ([0.5, 0.02, 0.05], [0.1, 0.1, 0.1])
    climbs = (minimize(loss, start, bounds=[(1e-4, 0.9999)] * 3) for start in starts)
    shares = min(climbs, key=lambda climb: climb.fun).x
    (errors, state), (alpha, beta, gamma) = _filter(y, shares, period), _weights(shares)
    ahead = np.arange(1, count + 1)
    mean = state[0] + ahead * state[1] + state[2 + (len(y) + ahead - 1) % period]
    carried = alpha + beta * ahead[:-1] + gamma * (ahead[:-1] % period == 0)
    return mean, np.sqrt(np.mean(errors**2) * np.cumsum(np.append(1, carried**2)))
