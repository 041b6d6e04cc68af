import numpy as np
from scipy.stats import norm

from gp_core import GP, Matern
from gp_explainer import Axis, Page, Plot, Points, Readout, Slider, Toggle, figure

X = np.linspace(0, 10, 201)


@figure(
    limit=Slider(1, (-2, 2), label="Legal limit"),
    shade=Toggle(True, label="Shade where it is likely"),
    wells=Points([(1, -0.5), (4, 1.4), (8, 0.2)]),
)
def exceedance(s):
    """Where is the water over the limit?

    Drill wells along a valley, and see the chance that each place is polluted.
    """
    mean, std = GP(Matern(1.5), noise=0.1).condition(s.wells.x, s.wells.y).predict(X)
    chance = norm.sf(s.limit, mean, std)

    model = Plot(Axis("Distance (km)", (0, 10)), Axis("Log concentration", (-3, 3)), height=260)
    if s.shade:
        model.band(X, -3, np.where(chance > 0.5, 3, -3), colour="next", key="Likely over")
    model.posterior(X, mean, std)
    model.rule(y=s.limit, key="Limit")
    model.points(s.wells, key="Wells")

    risk = Plot(Axis("Distance (km)", (0, 10)), Axis("Chance", (0, 1), ticks=3), height=140)
    risk.line(X, chance, colour="next")
    length = Readout("Expected length over the limit", "{km:.1f} km", km=10 * chance.mean())
    return Page(model, risk, details=[length])
