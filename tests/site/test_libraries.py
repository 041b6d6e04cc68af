"""The programs for other libraries that need no PyTorch. The benchmarks run the rest."""

import pytest

from benchmarks import libraries


@pytest.mark.parametrize("heading", ["scikit-learn", "With scikit-learn"])
def test_a_program_gives_what_gp_core_does(heading):
    gap, allowed = libraries.difference(heading)
    assert gap <= allowed
