"""One racer's runs as a program that needs only `gp_core`."""

from __future__ import annotations

from gp_explainer.labs import scripting
from gp_explainer.labs.race import racers


def _step(racer: str, lengthscale: float) -> list[str]:
    """The lines that add the next point to x."""
    if racer == "random":
        return ["x = np.vstack([x, rng.random(len(cube))])"]
    noise = racers.NOISE
    settings = ", ".join(f"{name}={value!r}" for name, value in racers.settings(racer).items())
    return [
        f"unscaled = GP(Matern({lengthscale}), noise={noise}, mean=y.mean())",
        "scale = diagnostics.best_scale(unscaled.condition(x, y))",
        f"gp = GP(Matern({lengthscale}, scale), noise={noise} * scale, mean=y.mean())",
        f"optimizer = Optimizer(cube, gp=gp, initial=0, seed=seed, {settings})",
        "optimizer.tell(x, y)",
        "x = np.vstack([x, optimizer.ask()])",
    ]


def program(race: racers.Race, racer: str, rounds: int) -> str:
    initial, first = racers.BENCHMARKS[race.objective].initial, race.round_seed(0)
    return scripting.program(
        f"f = objectives.{race.objective}",
        "low, high = np.array(f.bounds).T",
        "cube = [(0, 1)] * len(low)  # the search is in the unit cube",
        "",
        "regrets = []",
        f"for seed in range({first}, {first + rounds}):",
        *(["    rng = np.random.default_rng([seed, 1])"] if racer == "random" else []),
        f"    x = latin_hypercube(cube, {initial}, seed)",
        "    y = f(low + x * (high - low))",
        f"    while len(y) < {race.budget}:",
        *(f"        {line}" for line in _step(racer, race.lengthscale)),
        "        y = np.append(y, f(low + x[-1:] * (high - low)))",
        "    regrets.append(y.min() - f.optimum)",
        scripting.show(**{racer: "np.median(regrets)"}),
    )
