"""The JSON in which an Optimizer is saved. A change to what it means needs a new version.

Version 2 is written, unless the optimiser has something that only version 3 can hold, such as
goals. Version 1, which lacks named inputs and the fields of `ADDED`, is read too.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any, TypeVar

from .. import kernels
from ..checks import Array
from ..gp import GP
from ..space import Space
from .constraints import COUNT
from .history import Runs

T = TypeVar("T")

FORMAT = "gp_core.Optimizer"
SETTINGS = ("seed", "maximize", "initial", "acquisition", "kappa", "xi", "noisy")
ADDED: dict[str, Any] = {
    "repeats": None,
    "incumbent": "mean",
    "constraints": [],
    "candidates": None,
    "failures": [],
}
"""The fields of version 2, with the values that version 1 implies."""
FIELDS = {1: {"bounds", *SETTINGS, "gp", "evaluations"}}
FIELDS[2] = FIELDS[1] | ADDED.keys()
FIELDS[3] = FIELDS[2] | {"goals", "limits", "columns"}
KERNELS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        kernels.RBF,
        kernels.Matern,
        kernels.RationalQuadratic,
        kernels.Periodic,
        kernels.Linear,
        kernels.Constant,
        kernels.Sum,
        kernels.Product,
        kernels.OnColumns,
        kernels.Categorical,
        kernels.Quadratic,
    )
}
LISTS = ("constraints", "candidates", "evaluations", "failures")


def write(history: Runs, candidates: Array | None, columns: list[Any]) -> str:
    """One line for each field and each point, so that people can read and compare files."""
    region, settings, xs, ys = history.region, history.settings, history.xs, history.ys
    space, gp = region.space, settings.gp
    if callable(settings.acquisition):
        raise _not_data("acquisition is a function")
    if settings.model is not None:
        raise _not_data("model is a function")
    if region.constraints.functions:
        raise _not_data("a constraint is a function")
    if gp and callable(gp.mean):
        raise _not_data("gp's mean is a function")

    def points(rows: Array) -> list[Any]:
        return list(space.write(rows) if space.names else rows.tolist())

    aims, added = getattr(history, "aims", None), {}
    kernel = gp and _describe(gp.kernel)
    is_new = settings.acquisition == "mes" or isinstance(settings.kappa, str)
    is_new |= any(relation == COUNT for _, relation, _ in region.constraints.rows)
    columns = [] if space.names else [c if isinstance(c, int) else str(c) for c in columns]
    if aims or columns or is_new or '"Quadratic"' in json.dumps(kernel):
        # These are lists of pairs, since the order of the goals matters.
        added = {name: aims and [*getattr(aims, name).items()] for name in ("goals", "limits")}
        added["columns"] = columns
    results = history.write(ys) if aims else ys.tolist()
    fields = {
        "format": FORMAT,
        "version": 3 if added else 2,
        "bounds": _describe_bounds(space),
        **added,
        **{name: getattr(settings, name) for name in (*SETTINGS, "repeats", "incumbent")},
        "gp": gp and {"kernel": kernel, "noise": gp.noise, "mean": gp.mean},
        "constraints": [[weights.tolist(), *rest] for weights, *rest in region.constraints.rows],
        "candidates": None if candidates is None else points(candidates),
        "evaluations": [{"x": x, "y": y} for x, y in zip(points(xs), results, strict=True)],
        "failures": points(history.failed),
    }

    def line(name: str, value: Any) -> str:
        if name in LISTS and (value or name == "evaluations"):
            return "[" + ",".join(f"\n    {json.dumps(each)}" for each in value) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f'  "{k}": {line(k, v)}' for k, v in fields.items()) + "\n}\n"


def read(text: str | bytes, make: Callable[..., T]) -> T:
    """`make` is the class, which is given the saved settings and then told the evaluations."""
    if not text.strip():
        raise ValueError("the saved optimizer is empty, or was cut short at its start")
    try:
        text = text.removeprefix("\ufeff") if isinstance(text, str) else text
        data = json.loads(text, object_pairs_hook=_once_each)
    except UnicodeDecodeError as error:
        raise ValueError(
            f"the saved optimizer is cut short or in another encoding, at byte {error.start}: "
            "save it as UTF-8"
        ) from None
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"the saved optimizer is damaged, cut short or not JSON: {error}"
        ) from None
    if not isinstance(data, dict) or data.pop("format", None) != FORMAT:
        raise ValueError(f'this is not a saved optimizer: it lacks "format": "{FORMAT}"')
    if type(version := data.pop("version", None)) not in (int, float):
        raise ValueError(f"the saved optimizer's version must be a number, not {version!r}")
    if version not in FIELDS:
        raise ValueError(
            f"the saved optimizer has version {version!r}, and this gp_core reads up to version "
            f"{max(FIELDS)}: upgrade gp-explainer if the file is newer"
        )
    try:
        _expect(f"this file of version {version:g}", data, FIELDS[version])
        return _restore(ADDED | data, make)
    except (TypeError, ValueError, RecursionError) as error:
        raise ValueError(f"the saved optimizer is damaged: {error}") from None


def _restore(data: dict[str, Any], make: Callable[..., T]) -> T:
    told = {name: data.pop(name) for name in ("evaluations", "failures")}
    columns = data.pop("columns", [])
    if not isinstance(columns, list) or len(columns) not in (0, len(data["bounds"])):
        raise ValueError("columns must be empty, or a list with a name for each input")
    if (model := data["gp"]) is not None:
        _expect("gp", model, {"kernel", "noise", "mean"})
        data["gp"] = GP(_build(model["kernel"]), model["noise"], model["mean"])
    for name in ("goals", "limits"):
        if (pairs := data.get(name)) is not None:
            if not isinstance(pairs, list) or not all(isinstance(each, list) for each in pairs):
                raise ValueError(f"{name} must be a list of [name, value]")
            data[name] = _once_each(pairs)
    optimizer: Any = make(**data | {"bounds": _build_bounds(data["bounds"])})
    for name, rows in told.items():
        if not isinstance(rows, list):
            raise ValueError(f"{name} must be a list")
        for i, row in enumerate(rows):
            try:
                if name == "failures":
                    optimizer.tell_failure([row])
                else:
                    _expect("it", row, {"x", "y"})
                    optimizer.tell([row["x"]], [row["y"]])
            except ValueError as error:
                raise ValueError(f"in {name}[{i}], {error}") from None
    optimizer._columns = columns
    restored: T = optimizer
    return restored


def _not_data(cause: str) -> ValueError:
    return ValueError(
        f"{cause}, and a file holds only data. Use pickle, or keep the optimizer's xs, ys and "
        "failures and tell them to a new one."
    )


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    names = [name for name, _ in pairs]
    if len(set(names)) < len(names):
        raise ValueError(f"{max(names, key=names.count)!r} is given twice")
    return dict(pairs)


def _expect(name: str, value: Any, keys: set[str]) -> None:
    if not isinstance(value, dict):
        raise ValueError(f"{name} must be an object with {sorted(keys)}")
    if missing := keys - value.keys():
        raise ValueError(f"{name} lacks {sorted(missing)}")
    if unknown := value.keys() - keys:
        raise ValueError(f"{name} has unknown fields {sorted(unknown)}")


def _describe_bounds(space: Space) -> list[Any]:
    """Named inputs are a list too, because tools that sort an object's keys would reorder them."""
    ranges = [[each.low, each.high, *each.flags] for each in space.inputs]
    if not space.names:
        return ranges
    return [
        {"name": name, "values": each.values} if each.values else {"name": name, "range": side}
        for name, each, side in zip(space.names, space.inputs, ranges, strict=True)
    ]


def _build_bounds(sides: Any) -> Any:
    if not isinstance(sides, list):
        raise ValueError("bounds must be a list")
    if not any(isinstance(side, dict) for side in sides):
        return sides
    named = []
    for i, side in enumerate(sides):
        kind = "values" if isinstance(side, dict) and "values" in side else "range"
        _expect(f"bounds[{i}]", side, {"name", kind})
        if not isinstance(side[kind], list):
            raise ValueError(f"the {kind} of bounds[{i}] must be a list")
        named.append((side["name"], side[kind] if kind == "values" else tuple(side[kind])))
    return _once_each(named)


def _describe(kernel: kernels.Kernel) -> dict[str, Any]:
    """A kernel as JSON data."""
    name, fields = type(kernel).__name__, dict(vars(kernel))
    if KERNELS.get(name) is not type(kernel):
        raise _not_data(f"gp has a {name} kernel, which is not among {list(KERNELS)}")
    if "parts" in fields:
        fields["parts"] = [_describe(part) for part in fields["parts"]]
    if "kernel" in fields:
        fields["kernel"] = _describe(fields["kernel"])
    return {"type": name, **fields}


def _build(description: Any) -> kernels.Kernel:
    name = description.get("type") if isinstance(description, dict) else None
    if name not in list(KERNELS):
        raise ValueError(f"a kernel needs a type among {list(KERNELS)}, not {name!r}")
    kind = KERNELS[description.pop("type")]
    _expect(kind.__name__, description, set(kind.__match_args__))
    if "parts" in description:
        description["parts"] = [_build(part) for part in description["parts"]]
    if "kernel" in description:
        description["kernel"] = _build(description["kernel"])
    kernel: kernels.Kernel = kind(**description)
    return kernel
