"""Every exercise, in the order of the course. Links and stored work name them by these ids."""

from gp_explainer.labs.exercises import further, modelling, searching

EXERCISES = {
    "kernel": modelling.kernel,
    "draw": modelling.draw,
    "mean": modelling.mean,
    "variance": modelling.variance,
    "evidence": modelling.evidence,
    "coverage": modelling.coverage,
    "improvement": searching.improvement,
    "bound": searching.bound,
    "step": searching.step,
    "thompson": searching.thompson,
    "straddle": further.straddle,
    "hypervolume": further.hypervolume,
    "additive": further.additive,
    "attention": further.attention,
}
