"""Cycles that were put into invented series are found, and none in series that have none."""

import numpy as np
import pytest

from gp_core.cycles import find_cycles

T = np.arange(3000.0)


def wave(t, period):
    return np.sin(2 * np.pi * t / period + 1)


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def clear_periods(x, y):
    return [cycle.period for cycle in find_cycles(x, y) if cycle.is_clear]


def test_a_cycle_is_placed_to_a_fiftieth_of_a_turn_wherever_it_falls():
    for seed, repeats in enumerate(np.arange(21, 60, 0.13)):
        y = 3 * wave(T[:600], 599 / repeats) + 0.1 * noise(600, seed)
        strongest = find_cycles(T[:600], y)[0]
        assert 599 / strongest.period == pytest.approx(repeats, abs=0.02)
        assert strongest.amplitude == pytest.approx(3, rel=0.1)
        assert strongest.is_clear


@pytest.mark.parametrize(
    ("y", "periods"),
    [
        (5 * (T % 2), [2]),
        (20 * (T % 24 == 3), [24]),
        (wave(T, 24) + 3 * wave(T, 12), [24]),
        (10 * wave(T, 24) - 8 * (T % 168 >= 120), [24]),
        (10 * wave(T, 12) + 5 * wave(T, 84), [12, 84]),
        (2 * wave(T, 7) + 50 * wave(T, 365.25) + T, [7]),
        (2 * wave(T, 7) + noise(3000, 1).cumsum(), [7]),
    ],
    ids=["alternating", "spikes", "strong overtone", "weekends", "two", "slow wave", "walk"],
)
def test_cycles_are_found_without_their_overtones(y, periods):
    assert clear_periods(T, y + noise(3000)) == pytest.approx(periods, rel=1e-3)


@pytest.mark.parametrize(
    "x",
    [
        T[(T % 7 < 5) & ((T < 900) | (T > 1500))],
        np.random.default_rng(2).uniform(0, 3000, 3000),
        np.tile(T[:1000], 3),
        1e9 + np.arange(200_000.0),
    ],
    ids=["gaps", "uneven and unsorted", "repeated", "very long"],
)
def test_the_points_need_not_be_evenly_spaced(x):
    assert clear_periods(x, 3 * wave(x, 9.4) + noise(len(x)))[0] == pytest.approx(9.4, rel=1e-3)


@pytest.mark.parametrize("sums", [0, 1, 2], ids=["noise", "walk", "wandering slope"])
def test_chance_makes_no_clear_cycle_even_with_regular_gaps(sums):
    for seed in range(30):
        y = noise(3000, seed)
        for _ in range(sums):
            y = y.cumsum()
        assert clear_periods(T, y) == []
        assert clear_periods(T[T % 7 < 5], y[T % 7 < 5]) == []


def test_a_short_or_flat_series_has_none_and_several_inputs_are_refused():
    assert find_cycles(T[:30], T[:30] % 2) == find_cycles(T, np.ones(3000)) == []
    with pytest.raises(ValueError, match="one input, not 2"):
        find_cycles(np.ones((50, 2)), np.ones(50))
