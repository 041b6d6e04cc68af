"""Data frames: their columns go by name, and their dates are refused."""

import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from gp_core import GP, RBF, Optimizer, fit, minimize
from gp_core.networks import Ensemble
from gp_core.patches import Patches
from gp_core.sparse import FITC, RFF, SVGP, VFE, Local

FRAME = pd.DataFrame({"heat": [0.1, 0.5, 0.9], "time": [7.0, 2.0, 4.0]})
SWAPPED, Y = FRAME[["time", "heat"]], [1.0, 3.0, 2.0]
DAYS = pd.date_range("2024-03-01", periods=3)


@pytest.mark.parametrize("build", [GP.condition, VFE, FITC, RFF, SVGP, Local])
def test_reordered_columns_give_the_same_numbers(build):
    model = build(GP(RBF((1, 3))), FRAME, Y)
    assert_array_equal(model.predict(SWAPPED), model.predict(FRAME.to_numpy()))
    assert_array_equal(model.sample(SWAPPED), model.sample(FRAME.to_numpy()))
    assert_array_equal(model.z_scores(SWAPPED, Y), model.z_scores(FRAME.to_numpy(), Y))
    with pytest.raises(ValueError, match=r"must have the columns \['heat', 'time'\]"):
        model.predict(FRAME.rename(columns={"time": "hours"}))


def test_patches_and_ensembles_match_columns_by_name():
    ensemble, plain = Ensemble(FRAME, Y), FRAME.to_numpy()
    for model in Patches(GP(RBF((1, 3))), FRAME, Y), ensemble:
        assert_array_equal(model.predict(SWAPPED), model.predict(plain))
        with pytest.raises(ValueError, match="must have the columns"):
            model.predict(FRAME.rename(columns={"time": "hours"}))
    assert ensemble.error(SWAPPED, Y) == ensemble.error(plain, Y)
    assert_array_equal(ensemble.log_density(SWAPPED, Y), ensemble.log_density(plain, Y))


def test_the_first_frame_sets_the_order_even_if_it_holds_failures():
    bounds = [(0, 1), (0, 10)]
    failed = Optimizer(bounds)
    failed.tell_failure(FRAME)
    resumed = minimize(sum, bounds, 1, evaluated=(FRAME, [1, np.nan, 2]), on_failure="skip")
    for optimizer in failed, resumed.optimizer:
        optimizer.tell(SWAPPED, Y)
        assert_array_equal(optimizer.xs[-3:], FRAME.to_numpy())


def test_a_kernel_matches_columns_by_name():
    assert_array_equal(RBF((1, 3))(FRAME, SWAPPED), RBF((1, 3))(FRAME.to_numpy()))


def test_an_optimizer_keeps_the_order_of_the_first_frame():
    optimizer = Optimizer([(0, 1), (0, 10)])
    optimizer.tell(FRAME, Y)
    optimizer.tell(SWAPPED, Y)
    optimizer.tell(SWAPPED.iloc[0], 1)
    assert_array_equal(optimizer.xs, FRAME.to_numpy()[[0, 1, 2, 0, 1, 2, 0]])


def test_named_inputs_are_picked_out_of_a_wider_frame():
    optimizer = Optimizer({"heat": (0, 1), "time": (0, 10)})
    optimizer.tell(SWAPPED.assign(note="fine", y=Y), pd.Series(Y))
    assert optimizer.xs == FRAME.to_dict("records")


@pytest.mark.parametrize(
    "dates",
    [
        DAYS,
        DAYS.tz_localize("UTC"),
        pd.Series(DAYS.tz_localize("UTC")),
        pd.DataFrame({"day": DAYS.tz_localize("UTC")}),
        FRAME.assign(day=DAYS),
        DAYS - DAYS[0],
        [datetime.datetime(2024, 3, day, tzinfo=datetime.UTC) for day in (1, 2, 3)],
        [datetime.date(2024, 3, day) for day in (1, 2, 3)],
        np.array(["2024-01", "2024-02", "2024-03"], dtype="datetime64[M]"),
    ],
)
def test_dates_are_refused_with_or_without_a_zone(dates):
    for use in (
        lambda: GP(RBF()).condition(dates, Y),
        lambda: fit(GP(RBF()), dates, Y),
        lambda: GP(RBF()).predict(dates),
        lambda: Optimizer([(0, 1)]).tell(dates, Y),
    ):
        with pytest.raises(ValueError, match="divide them by a unit"):
            use()


def test_a_saved_optimiser_still_matches_a_frames_columns_by_name():
    optimizer = Optimizer([(0, 10), (0, 10)])
    optimizer.tell(pd.DataFrame({"heat": [1], "time": [2]}), [0])
    restored = Optimizer.from_json(optimizer.to_json())
    restored.tell(pd.DataFrame({"time": [4], "heat": [3]}), [0])
    assert restored.xs.tolist() == [[1, 2], [3, 4]]
