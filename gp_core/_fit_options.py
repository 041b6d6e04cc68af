"""Check `fit`'s options, and give each by the full names of the parameters that it covers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from .checks import Array, finite, number, positive
from .gp import GP

if TYPE_CHECKING:
    from .likelihoods import Likelihood

Evidence: TypeAlias = Callable[[GP], tuple[float, Array]]
"""Gives a model's log marginal likelihood, and its derivative by each of `gp.parameters`."""


class Target(NamedTuple):
    """What a fit maximises."""

    data: tuple[Array, Array, Array]
    """x, y on the scale of f, and the errors. The search takes its ranges from these."""
    value: Callable[[GP], float]
    evidence: Evidence | None = None
    """None means the exact evidence, under Gaussian noise."""
    unused: frozenset[str] = frozenset()
    """The parameters that have no effect."""


def target(gp: GP, data: tuple[Array, Array, Array], likelihood: Likelihood | None) -> Target:
    if likelihood is None:
        return Target(data, lambda gp: gp.condition(*data).log_marginal_likelihood)
    from .likelihoods import Laplace

    x, y, errors = data

    def model(gp: GP) -> Laplace:
        return Laplace(gp, x, y, likelihood, errors)

    def evidence(gp: GP) -> tuple[float, Array]:
        found = model(gp)
        return found.log_marginal_likelihood, found.gradient()

    model(gp.with_parameters({"noise": gp.noise or 1.0}))  # raises if the data do not suit it
    return Target(
        (x, likelihood.rough_f(y), errors),
        lambda gp: model(gp).log_marginal_likelihood,
        evidence,
        frozenset([] if likelihood.has_noise else ["noise"]),
    )


def _by_name(gp: GP, argument: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """A short name such as "lengthscale" stands for "0.lengthscale[1]" and every other."""
    if not isinstance(settings, Mapping):
        raise TypeError(f"{argument} must be given by parameter name, not as {settings!r}")
    expanded: dict[str, Any] = {}
    for key in sorted(settings, key=lambda key: len(str(key))):  # the fuller name wins
        names = [name for name in gp.parameters if key in _aliases(name)]
        if not names:
            raise ValueError(f"{argument} names {key!r}; the parameters are {list(gp.parameters)}")
        expanded |= dict.fromkeys(names, settings[key])
    return expanded


def _aliases(name: str) -> tuple[str, ...]:
    unindexed = name.partition("[")[0]
    return name, unindexed, name.rpartition(".")[2], unindexed.rpartition(".")[2]


def fixed_names(gp: GP, fixed: Collection[str]) -> set[str]:
    if isinstance(fixed, str):
        fixed = [fixed]
    return set(_by_name(gp, "fixed", dict.fromkeys(fixed)))


def listed_starts(
    gp: GP, starts: Iterable[Mapping[str, float]] | None
) -> list[dict[str, Any]] | None:
    if starts is None:
        return None
    listed = [_by_name(gp, "starts", each) for each in starts]
    if not listed:
        raise ValueError("starts must hold at least one start, or be None")
    return listed


def value_of(gp: GP, argument: str, name: str, value: Any) -> float:
    """The value as a float. Raises a ValueError unless this parameter may take it."""
    if name == "noise":
        return positive(f"{argument} for noise", value)
    _, rule = gp.kernel._declared()[name]
    return number(name, rule._replace(several=False).check(f"{argument} for {name}", value))


def pairs(
    gp: GP, argument: str, settings: Mapping[str, Any] | None
) -> dict[str, tuple[float, float]]:
    """The (low, high) of "bounds", or the (median, spread) of "priors"."""
    found = {}
    for name, pair in _by_name(gp, argument, settings or {}).items():
        label = f"{argument} for {name}"
        if finite(label, pair).shape != (2,):
            raise ValueError(f"{label} must be a pair of numbers, not {pair!r}")
        first = value_of(gp, argument, name, pair[0])
        if argument == "priors":
            found[name] = first, positive(label, pair[1])
        elif first < (high := value_of(gp, argument, name, pair[1])):
            found[name] = first, high
        else:
            raise ValueError(f"{label} must be (low, high), not ({first:g}, {high:g})")
    return found
