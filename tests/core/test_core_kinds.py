"""A hyperparameter says what it is."""

from dataclasses import dataclass

import numpy as np
import pytest

from gp_core import GP, RBF, Kernel, Linear, Matern, Periodic, RationalQuadratic, parameter
from gp_core.forecasting import Season
from gp_core.kernels import Categorical


def test_the_kinds_say_how_a_model_follows_a_change_of_units():
    kernel = (Matern((1, 2)) + RationalQuadratic() * Periodic(period=3)).on(0, 1)
    gp = GP(kernel + Season(period=2).on(0) + RBF().on(1) * Categorical().on(2))
    x = np.random.default_rng(0).integers(0, 3, (12, 3)) * 0.7
    stretched = {name: 5 * v for name, v in gp.parameters_of("length", "period").items()}
    np.testing.assert_allclose(gp.with_parameters(stretched).kernel(5 * x), gp.kernel(x))


def test_a_users_kernel_has_kinds_by_name_or_as_declared():
    @dataclass(frozen=True)
    class Own(Kernel):
        amplitude: float = 1.0
        width: float = parameter(2.0, kind="length")
        skew: float = 1.0

        def matrix(self, a, b):
            return RBF(self.width, self.amplitude)(a, b)

    gp = GP(Own() + Linear())
    assert [*gp.kinds.values()] == ["amplitude", "length", "other", "amplitude", "noise"]
    assert gp.parameters_of("length", "noise") == {"0.width": 2, "noise": 0.1}
    for call in lambda: parameter(kind="lengthscale"), lambda: gp.parameters_of("lengthscale"):
        with pytest.raises(ValueError, match="kind must be one of"):
            call()
