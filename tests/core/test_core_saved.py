import json
import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gp_core import GP, RBF, Linear, Matern, Optimizer, Periodic

TEXT = (Path(__file__).parent / "optimizer-v1.json").read_text(encoding="utf-8")


def the_saved_one():
    kernel = Matern((1, 2, 5), 2, nu=1.5) * Periodic(period=7) + Linear(0.1, offset=1)
    optimizer = Optimizer(
        [(-1, 1), (0.001, 10, "log"), (1, 20, "int")],
        seed=7,
        maximize=True,
        initial=2,
        acquisition="ucb",
        kappa=1.5,
        xi=0.01,
        noisy=True,
        gp=GP(kernel, noise=0.2, mean=0.5),
    )
    optimizer.tell([[0.25, 0.01, 3], [-0.5, 2, 17], [0.1, 0.3, 9]], [1.5, -0.25, 1 / 3])
    return optimizer


@pytest.mark.parametrize(
    "variant",
    [
        TEXT,
        "\ufeff" + TEXT,
        TEXT.replace("\n", "\r\n").encode(),
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        json.dumps(json.loads(TEXT), sort_keys=True).replace(".0,", ","),
        json.dumps(json.loads(TEXT, parse_int=float)),
    ],
    ids=["plain", "bom-text", "crlf", "bom", "utf16", "utf16be", "utf32", "sorted", "floats"],
)
def test_version_1_is_read_however_it_was_saved_again(variant):
    restored = Optimizer.from_json(variant)
    assert restored.to_json() == the_saved_one().to_json()
    assert_array_equal(restored.ask(), the_saved_one().ask())


@pytest.mark.parametrize("name", ["ei", "thompson", "kg"])
def test_a_restored_optimizer_asks_the_same_at_every_step(name, tmp_path):
    optimizer = Optimizer([(0, 1), (0, 9, "int")], acquisition=name, seed=3)
    for _ in range(5):
        optimizer.save(tmp_path / "run.json")
        x = optimizer.ask(2)
        assert_array_equal(Optimizer.load(tmp_path / "run.json").ask(2), x)
        optimizer.tell(x, np.sin(x).sum(axis=1))


def test_a_file_cut_short_anywhere_is_refused():
    for end in range(len(TEXT.rstrip())):
        with pytest.raises(ValueError, match="cut short"):
            Optimizer.from_json(TEXT[:end].encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version 2 lacks"),
        ('"version": 1', '"version": 4', "version 4.*reads up to version 3"),
        ("gp_core.Optimizer", "other", "not a saved optimizer"),
        ('"seed": 7,', "", r"lacks \['seed'\]"),
        ('"seed": 7,', '"seed": 7, "sead": 1,', "unknown fields"),
        ('"seed": 7,', '"seed": 7, "seed": 1,', "twice"),
        ('"maximize": true', '"maximize": "false"', "maximize"),
        ('"y": -0.25', '"y": NaN', r"evaluations\[1\]"),
        ('"y": -0.25', '"y": null', r"evaluations\[1\]"),
        ("[-0.5, 2.0, 17.0]", "[-0.5, 2.0]", r"evaluations\[1\]"),
        ('"Matern"', '"Maternal"', "a kernel needs a type"),
        (', "nu": 1.5', "", r"lacks \['nu'\]"),
    ],
)
def test_damage_is_named(old, new, message):
    with pytest.raises(ValueError, match=message):
        Optimizer.from_json(TEXT.replace(old, new))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("No space left on device")

    path = tmp_path / "run.json"
    path.write_text(TEXT)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        Optimizer([(0, 1)], gp=GP(RBF())).save(path)
    assert path.read_text() == TEXT
    assert list(tmp_path.iterdir()) == [path]
