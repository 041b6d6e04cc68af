"""Programs to start from, each with observations that suit it."""

from __future__ import annotations

from typing import NamedTuple

from gp_explainer.labs.shared.common import Rows

SCATTERED = (
    (-3.6, 0.9),
    (-3.2, 0.5),
    (-2.4, 0.1),
    (-1.2, -0.9),
    (-0.8, -0.7),
    (1.6, 1.1),
    (2.1, 1.3),
    (2.4, 1.0),
)


class Example(NamedTuple):
    title: str
    code: str
    points: Rows = SCATTERED
    noise: float = 0.1


EXAMPLES = {
    "smooth": Example(
        "A smooth kernel",
        """\
# a and b broadcast: a - b holds every difference.
# An argument with a default becomes a slider.

def kernel(a, b, lengthscale=1.0, amplitude=1.0):
    r = abs(a - b) / lengthscale
    return amplitude**2 * np.exp(-r**2 / 2)

# Try np.exp(-r), and press Run.
# You may also define mean(x), objective(x)
# and acquisition(mean, std, best).
""",
    ),
    "brownian": Example(
        "A random walk",
        """\
# Brownian motion, which starts from 0 at x = -5.
# Two values share the steps up to the earlier.

def kernel(a, b, rate=0.3):
    return rate * (np.minimum(a, b) + 5)
""",
    ),
    "mirror": Example(
        "A mirror",
        """\
# Every draw has f(-x) = f(x), so each point
# also teaches the model about its mirror image.

def kernel(a, b, lengthscale=0.8):
    direct = np.exp(-((a - b) / lengthscale)**2)
    mirrored = np.exp(-((a + b) / lengthscale)**2)
    return (direct + mirrored) / 2
""",
        ((0.5, 1.2), (1.5, -0.4), (2.5, -1.0), (4.0, 0.6)),
    ),
    "trend": Example(
        "Waves on a slope",
        """\
# Far from the data, the prediction returns
# to the mean function.

def mean(x, slope=0.3):
    return slope * x

def kernel(a, b, period=2.0, memory=3.0):
    wave = np.cos(2 * np.pi * (a - b) / period)
    fading = np.exp(-((a - b) / memory)**2)
    return 0.4 * wave * fading
""",
        ((-4.0, -0.6), (-3.5, -1.1), (-3.0, -1.5), (-2.4, -0.5), (-2.0, 0.0), (-1.0, -0.9)),
    ),
    "search": Example(
        "A search",
        """\
# Step evaluates where the score is greatest.

def objective(x):
    return np.sin(2 * x) + 0.08 * (x - 1)**2 - 0.5

def kernel(a, b, lengthscale=0.8):
    r = abs(a - b) / lengthscale
    return 1.5 * np.exp(-r**2 / 2)

def acquisition(mean, std, best, optimism=2.0):
    return best - mean + optimism * std
""",
        ((-3.0, 1.0594), (0.0, -0.42), (4.0, 1.2094)),
        0.01,
    ),
    "invalid": Example(
        "Not a kernel",
        """\
# "Alike if near, unrelated if not" sounds like
# a kernel, but it is none. A triangle is:
# np.maximum(1 - abs(a - b) / width, 0)

def kernel(a, b, width=1.0):
    return np.where(abs(a - b) < width, 1.0, 0.0)
""",
    ),
}
