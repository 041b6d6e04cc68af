import numpy as np
import pytest

from gp_core import GP, RBF


def test_a_number_times_a_kernel_names_the_remedy():
    with pytest.raises(TypeError, match="use Constant"):
        2 * RBF()


def test_dates_are_not_silently_counted_in_their_unit():
    days = np.array(["2020-01-01", "2020-01-02"], dtype="datetime64[ns]")
    with pytest.raises(ValueError, match=r"x must hold real numbers.*divide them by a unit"):
        GP(RBF()).condition(days, [0, 1])
