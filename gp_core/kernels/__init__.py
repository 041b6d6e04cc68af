"""Kernels: k(x, x′) is the prior covariance of f(x) and f(x′).

`base` has what all kernels share and `standard` the usual ones. Each special kernel has a module.
"""

from typing import TYPE_CHECKING

from .._lazy import on_first_use
from .base import Kernel, OnColumns, Product, Sum
from .categorical import Categorical
from .parameters import parameter
from .quadratic import Quadratic
from .standard import RBF, Constant, Linear, Matern, Periodic, RationalQuadratic

if TYPE_CHECKING:
    from .additive import Additive
    from .arccosine import ArcCosine
    from .coregional import Coregional
    from .deep import Deep
    from .fidelity import Fidelity
    from .mapped import Mapped
    from .substrings import Substrings
    from .tanimoto import Tanimoto
else:
    __getattr__ = on_first_use(
        __name__,
        "Additive",
        "ArcCosine",
        "Coregional",
        "Deep",
        "Fidelity",
        "Mapped",
        "Substrings",
        "Tanimoto",
    )

__all__ = ["Kernel", "OnColumns", "Product", "Sum", "parameter"]
__all__ += ["RBF", "Constant", "Linear", "Matern", "Periodic", "RationalQuadratic"]
__all__ += ["Categorical", "Deep", "Fidelity", "Mapped", "Quadratic", "Tanimoto"]
__all__ += ["Additive", "ArcCosine", "Coregional", "Substrings"]
