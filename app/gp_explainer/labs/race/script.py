"""One racer's runs as a program that needs only `gp_core`."""

from __future__ import annotations

from gp_explainer.labs.race import racers
from gp_explainer.labs.shared import scripting


def _model(lengthscale: float, noise: float) -> list[str]:
    if noise:
        return [f"gp = GP(Matern({lengthscale}, max(y.std(), {noise})), {noise}, mean=y.mean())"]
    return [
        f"unscaled = GP(Matern({lengthscale}), noise={racers.NOISE}, mean=y.mean())",
        "scale = diagnostics.best_scale(unscaled.condition(x, y))",
        f"gp = GP(Matern({lengthscale}, scale), noise={racers.NOISE} * scale, mean=y.mean())",
    ]


def _step(racer: str, lengthscale: float, noise: float) -> list[str]:
    """The lines that name the `best` point so far, and the `next_point` to try."""
    if racer == "random":
        return ["best, next_point = x[y.argmin()], rng.random(len(cube))"]
    options = {**racers.settings(racer), "noisy": noise > 0}
    settings = ", ".join(f"{name}={value!r}" for name, value in options.items())
    return [
        *_model(lengthscale, noise),
        f"optimizer = Optimizer(cube, gp=gp, initial=0, seed=seed, {settings})",
        "optimizer.tell(x, y)",
        "best, next_point = optimizer.best[0], optimizer.ask()",
    ]


def program(race: racers.Race, racer: str, rounds: int) -> str:
    benchmark, first = racers.BENCHMARKS[race.objective], race.round_seed(0)
    noise, budget = benchmark.noise, race.budget
    return scripting.program(
        f"f = objectives.{benchmark.name}",
        "low, high = np.array(f.bounds).T",
        "cube = [(0, 1)] * len(low)  # the search is in the unit cube",
        "",
        "regrets = []",
        f"for seed in range({first}, {first + rounds}):",
        *(["    rng = np.random.default_rng([seed, 1])"] if racer == "random" else []),
        f"    errors = {noise} * np.random.default_rng([seed, 2]).standard_normal({budget})",
        f"    x = latin_hypercube(cube, {benchmark.initial}, seed)",
        f"    while len(x) <= {budget}:",
        "        y = f(low + x * (high - low)) + errors[: len(x)]",
        *(f"        {line}" for line in _step(racer, race.lengthscale, noise)),
        "        x = np.vstack([x, next_point])",
        "    regrets.append(f([low + best * (high - low)])[0] - f.optimum)",
        scripting.show(**{racer: "np.median(regrets)"}),
    )
