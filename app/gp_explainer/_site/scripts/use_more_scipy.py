"""Runs in Pyodide: uses SciPy as a reader is likely to. Some functions import more when called."""

import numpy as np
from scipy import integrate, linalg, optimize, special, stats

x, matrix = np.linspace(0, 1, 5), np.eye(2)

linalg.cho_solve(linalg.cho_factor(matrix), x[:2])
linalg.solve_triangular(linalg.cholesky(matrix), x[:2])
linalg.solve(matrix, x[:2])
for of_a_matrix in (linalg.eigh, linalg.expm, linalg.logm, linalg.sqrtm, linalg.svd):
    of_a_matrix(matrix)

for of_numbers in (special.erf, special.gamma, special.logsumexp, special.ndtr):
    of_numbers(x)

for method in ("BFGS", "CG", "L-BFGS-B", "Nelder-Mead", "Powell", "SLSQP", "TNC", "trust-constr"):
    optimize.minimize(optimize.rosen, [1.1, 1.1], method=method)
optimize.least_squares(np.cos, 1)
optimize.minimize_scalar(np.cos, bounds=(0, 4))
optimize.brentq(np.cos, 0, 2)
optimize.curve_fit(lambda at, slope: slope * at, x, x**2)
optimize.differential_evolution(optimize.rosen, optimize.Bounds([0, 0], [2, 2]), maxiter=1, rng=0)

integrate.quad(stats.norm.pdf, -np.inf, np.inf)
integrate.simpson(x)
integrate.solve_ivp(lambda t, y: -y, (0, 1), [1])

for distribution in (stats.norm(), stats.t(3), stats.gamma(2), stats.multivariate_normal([0])):
    distribution.cdf(distribution.rvs(2, random_state=0))
stats.norm.ppf(x)
stats.gaussian_kde(x)(x)
stats.qmc.LatinHypercube(2, rng=0).random(2)
