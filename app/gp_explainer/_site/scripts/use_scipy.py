"""Runs in Pyodide: uses the parts of SciPy that `gp_core` does."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.optimize import fmin_l_bfgs_b
from scipy.special import kv


def bowl(x: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
    return float(x @ x), 2 * x


lapack.dpotrf(np.eye(2))
kv(0.7, 1.0)
fmin_l_bfgs_b(bowl, np.ones(2), bounds=[(-2, 2)] * 2, callback=lambda x: None)
