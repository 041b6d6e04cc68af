"""The JSON in which an Optimizer is saved. A change to what it means needs a new VERSION."""

from __future__ import annotations

import json
import os
from typing import Any

from . import kernels
from ._checks import Array
from .gp import GP
from .optimizer import Optimizer

FORMAT, VERSION = "gp_core.Optimizer", 1
SETTINGS = {"bounds", "seed", "maximize", "initial", "acquisition", "kappa", "xi", "noisy"}
KERNELS = {name: getattr(kernels, name) for name in kernels.__all__ if name != "Kernel"}


def write(settings: dict[str, Any], gp: GP | None, xs: Array, ys: Array) -> str:
    """One line for each field and each evaluation, so that people can read and compare files."""
    model = gp and {"kernel": _describe(gp.kernel), "noise": gp.noise, "mean": gp.mean}
    fields = {"format": FORMAT, "version": VERSION, **settings, "gp": model}
    head = "".join(f'  "{name}": {json.dumps(value)},\n' for name, value in fields.items())
    pairs = zip(xs.tolist(), ys.tolist(), strict=True)
    rows = ",".join("\n    " + json.dumps({"x": x, "y": y}) for x, y in pairs)
    return f'{{\n{head}  "evaluations": [{rows}\n  ]\n}}\n'


def read(text: str | bytes) -> Optimizer:
    try:
        text = text.removeprefix("\ufeff") if isinstance(text, str) else text
        data = json.loads(text, object_pairs_hook=_once_each)
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"the saved optimizer is damaged, cut short or not JSON: {error}"
        ) from None
    if not isinstance(data, dict) or data.pop("format", None) != FORMAT:
        raise ValueError(f'this is not a saved optimizer: it lacks "format": "{FORMAT}"')
    if (version := data.pop("version", None)) != VERSION:
        raise ValueError(
            f"the saved optimizer has version {version!r}, and this gp_core reads version "
            f"{VERSION}: upgrade gp-explainer if the file is newer"
        )
    try:
        _expect("it", data, SETTINGS | {"gp", "evaluations"})
        evaluations, model = data.pop("evaluations"), data.pop("gp")
        if model is not None:
            _expect("gp", model, {"kernel", "noise", "mean"})
            model = GP(_build(model["kernel"]), model["noise"], model["mean"])
        optimizer = Optimizer(**data, gp=model)
        if not isinstance(evaluations, list):
            raise ValueError("evaluations must be a list")
        for i, row in enumerate(evaluations):
            _expect(f"evaluations[{i}]", row, {"x", "y"})
            try:
                optimizer.tell([row["x"]], [row["y"]])
            except ValueError as error:
                raise ValueError(f"in evaluations[{i}], {error}") from None
    except (TypeError, ValueError) as error:
        raise ValueError(f"the saved optimizer is damaged: {error}") from None
    return optimizer


def replace_file(path: str | os.PathLike[str], text: str) -> None:
    """Write beside the file and then rename, so that it is never half written."""
    target = os.path.realpath(path)
    draft = f"{target}.{os.getpid()}.tmp"
    try:
        with open(draft, "w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            os.chmod(draft, os.stat(target).st_mode)
        os.replace(draft, target)
    finally:
        if os.path.exists(draft):
            os.remove(draft)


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


def _describe(kernel: kernels.Kernel) -> dict[str, Any]:
    name, fields = type(kernel).__name__, dict(vars(kernel))
    if KERNELS.get(name) is not type(kernel):
        raise ValueError(f"gp has a {name} kernel, and only {list(KERNELS)} can be saved")
    if "parts" in fields:
        fields["parts"] = [_describe(part) for part in fields["parts"]]
    return {"type": name, **fields}


def _build(description: Any) -> kernels.Kernel:
    if not isinstance(description, dict) or description.get("type") not in KERNELS:
        raise ValueError(f"a kernel needs a type among {list(KERNELS)}, not {description!r}")
    kind = KERNELS[description.pop("type")]
    _expect(kind.__name__, description, set(kind.__match_args__))
    if "parts" in description:
        description["parts"] = [_build(part) for part in description["parts"]]
    kernel: kernels.Kernel = kind(**description)
    return kernel
