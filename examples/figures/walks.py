import numpy as np

from gp_explainer import Axis, Button, Page, Plot, Progress, Slider, Text, figure


def walk_on(s):
    while s.steps < 200:
        s = yield Progress(s.steps / 200, {"steps": min(s.steps + 4, 200)}, pause=0.03)


@figure(
    steps=Slider(40, (1, 200), whole=True),
    walkers=Slider(20, (1, 50), whole=True),
    seed=Slider(0, (0, 99), whole=True),
    walk=Button(walk_on, label="Walk on", enabled=lambda s: s.steps < 200),
)
def walks(s):
    """Coin tosses become a Gaussian process

    Each walker steps up or down on the toss of a coin, and together they make Brownian motion.
    """
    tosses = np.random.default_rng(s.seed).choice([-1, 1], (50, 200))[: s.walkers, : s.steps]
    paths = np.column_stack([np.zeros(s.walkers), tosses.cumsum(axis=1)])
    t = np.arange(s.steps + 1)

    plot = Plot(Axis("Tosses", (0, 200)), Axis("Position", (-45, 45)))
    plot.band(t, -1.96 * np.sqrt(t), 1.96 * np.sqrt(t), key=r"95% band, $\pm 1.96\sqrt{t}$")
    plot.line(t, paths, width=1, alpha=0.6, key="Walkers")
    spread = Text(
        r"The walkers' spread is {seen:.1f}, and $\sqrt{t}$ is {expected:.1f}.",
        seen=np.sqrt(np.mean(paths[:, -1] ** 2)),
        expected=np.sqrt(s.steps),
    )
    return Page(
        plot, details=[spread], hint="Press Walk on.", controls="steps walkers", primary="walk"
    )
