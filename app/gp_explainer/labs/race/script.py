"""One racer's runs as a program that needs only `gp_core`."""

from __future__ import annotations

from gp_explainer.labs import scripting
from gp_explainer.labs.race import racers

_SCORES = {
    "ei": "acquisition.log_expected_improvement(*posterior.predict(candidates), z.min())",
    "pi": "acquisition.log_probability_of_improvement(*posterior.predict(candidates), z.min())",
    "thompson": "-acquisition.thompson(posterior, candidates, int(rng.integers(2**31)))",
    **{
        name: f"-acquisition.lower_confidence_bound(*posterior.predict(candidates), {kappa})"
        for name, kappa in racers.KAPPAS.items()
    },
}


def _chooser(racer: str, lengthscale: float) -> list[str]:
    if racer == "random":
        return ["    return rng.random(d)"]
    near = racers.NEARBY
    return [
        f"    steps = np.geomspace(0.003, 0.2, {near})[:, None] * rng.standard_normal(({near}, d))",
        "    nearby = (x[y.argmin()] + steps).clip(0, 1)",
        f"    candidates = np.vstack([rng.random(({racers.SCATTERED}, d)), nearby])",
        f"    gp, z = GP(Matern({lengthscale}), noise={racers.NOISE}), y - y.mean()",
        "    z /= np.sqrt(-2 * gp.condition(x, z).terms.data_fit / len(z))  # the best amplitude",
        "    posterior = gp.condition(x, z)",
        f"    score = {_SCORES[racer]}",
        "    return candidates[score.argmax()]",
    ]


def program(race: racers.Race, racer: str, rounds: int) -> str:
    initial, first = racers.BENCHMARKS[race.objective].initial, race.round_seed(0)
    return scripting.program(
        f"f = objectives.{race.objective}",
        "low, high = np.array(f.bounds).T",
        "d = len(low)",
        "",
        f"def choose(x, y, rng):  # {racer}, in the unit cube",
        *_chooser(racer, race.lengthscale),
        "",
        "regrets = []",
        f"for seed in range({first}, {first + rounds}):",
        f"    x = latin_hypercube([(0, 1)] * d, {initial}, seed)",
        "    y, rng = f(low + x * (high - low)), np.random.default_rng([seed, 1])",
        f"    while len(y) < {race.budget}:",
        "        x = np.vstack([x, choose(x, y, rng)])",
        "        y = np.append(y, f(low + x[-1:] * (high - low)))",
        "    regrets.append(y.min() - f.optimum)",
        scripting.show(**{racer: "np.median(regrets)"}),
    )
