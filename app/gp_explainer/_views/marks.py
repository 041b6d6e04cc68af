"""Marks and formulas that must look the same in every lab."""

from gp_explainer._figures.markup import only, tag, tex
from gp_explainer._views.plot import Hover, Plot

POSTERIOR_HOVER = Hover("posterior", {"x": "x", "mean": "μ", "std": "σ"}, mark="mean")

KERNEL_FORMULAS = {
    "rbf": r"\exp\!\left(-\tfrac{r^2}{2\ell^2}\right)",
    "matern12": r"\exp\!\left(-\tfrac{r}{\ell}\right)",
    "matern32": r"\left(1 + \tfrac{\sqrt3\,r}{\ell}\right) e^{-\sqrt3\,r/\ell}",
    "matern52": r"\left(1 + \tfrac{\sqrt5\,r}{\ell} + \tfrac{5r^2}{3\ell^2}\right)"
    r"e^{-\sqrt5\,r/\ell}",
    "periodic": r"\exp\!\left(-\tfrac{2\sin^2(\pi r/p)}{\ell^2}\right)",
    "rq": r"\left(1 + \tfrac{r^2}{2\alpha\ell^2}\right)^{-\alpha}",
    "linear": r"(x - c)(x' - c)",
}


def kernel_formula() -> str:
    """The formula of the kernel that the control `kernel` names."""
    stationary = " ".join(f"kernel={name}" for name in KERNEL_FORMULAS if name != "linear")
    formulas = (
        only(f"kernel={name}", tex(rf"k(x, x') = \sigma_f^2\,{body}"))
        for name, body in KERNEL_FORMULAS.items()
    )
    return "".join(formulas) + only(stationary, tex(r"r = |x - x'|"))


def band(plot: Plot, source: str = "posterior") -> None:
    reach = tag("span", " " + tex(r"(\mu \pm 1.96\sigma)"), class_="elaboration")
    plot.band(source, "mean", key="95% band of " + tex("f") + reach)


def mean(plot: Plot, source: str = "posterior") -> None:
    plot.line(source, "mean", y="mean", width=2.5, key="Mean " + tex(r"\mu"))


def samples(plot: Plot, source: str = "samples", when: str = "") -> None:
    plot.lines(source, "sample", width=1.2, alpha=0.7, key="Samples", when=when)


def truth(plot: Plot, when: str = "") -> None:
    plot.line("truth", "truth", width=1.5, dash="dashed", key="True function", when=when)


def points(plot: Plot, key: str = "Observations", when: str = "") -> None:
    plot.dots("points", "ink", size=11, key=key, when=when)


def rival_band(plot: Plot, source: str, key: str = "", when: str = "") -> None:
    """The edges of a second model's band, which leave the first one's in view."""
    plot.line(source, "other", y="lower", width=1.3, dash="dotted", key=key, when=when)
    plot.line(source, "other", y="upper", width=1.3, dash="dotted", when=when)
