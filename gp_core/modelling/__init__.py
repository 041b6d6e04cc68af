"""The default model of a table of runs, on which the optimiser, `fit` and `suggest` all build.

`default` chooses and fits it. `model` and `warps` say what it is, and `wild` finds the values that
it leaves out.
"""

from .default import default_kernel, default_model, default_model_steps
from .model import Model
from .warps import Compression, Logarithm, Warp
from .wild import without_wild_values

__all__ = [
    "Compression",
    "Logarithm",
    "Model",
    "Warp",
    "default_kernel",
    "default_model",
    "default_model_steps",
    "without_wild_values",
]
