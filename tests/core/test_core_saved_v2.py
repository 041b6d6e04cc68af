"""Version 2 of the optimizer's file."""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_equal

from gp_core import GP, RBF, Matern, Optimizer
from gp_core.features import RandomFeatures
from gp_core.kernels import Categorical

TEXT = (Path(__file__).parent / "optimizer-v2.json").read_text(encoding="utf-8")


def the_saved_one():
    bounds = {
        "water": (0, 100),
        "salt": (1, 50, "int"),
        "°C": [20, 37.5, 60],
        "solvent": ["éther", "none", None, True],
        "hours": (2, 2),
    }
    rows = [
        (10.5, 3, 20, "éther"),
        (40, 20, 37.5, None),
        (70, 9, 60, True),
        (5, 44, 20, "none"),
        (55.25, 30, 60, "éther"),
        (20, 12, 37.5, True),
    ]
    points = [dict(zip(bounds, (*row, 2), strict=True)) for row in rows]
    optimizer = Optimizer(
        bounds,
        seed=3,
        initial=2,
        acquisition="hedge",
        gp=GP(Matern((30, 15, 20)).on(0, 1, 2) * Categorical(2).on(3), noise=0.05),
        candidates=points,
        constraints=[({"water": 1, "salt": 1}, "<=", 90)],
        repeats=2,
        incumbent="observed",
    )
    optimizer.tell(points[:2], [1.5, -0.25])
    optimizer.tell_failure(points[2])
    return optimizer


def test_version_2_is_written_as_it_always_was():
    assert the_saved_one().to_json() == TEXT


@pytest.mark.parametrize(
    "variant",
    [
        TEXT,
        TEXT.encode("utf-16"),
        json.dumps(json.loads(TEXT), sort_keys=True, ensure_ascii=False).encode("utf-8-sig"),
    ],
    ids=["plain", "utf16", "sorted"],
)
def test_version_2_is_read_however_it_was_saved_again(variant):
    restored = Optimizer.from_json(variant)
    assert restored.to_json() == TEXT
    assert restored.ask(3) == the_saved_one().ask(3)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"constraints": [], "acquisition": "kg", "gp": GP(RBF() + Matern())},
        {"bounds": {"a": (1, 9, "log"), "b": ["x", "y"], "c": [1, 10, 100]}},
        {"bounds": [(0, 1), (3, 3)]},
        {"acquisition": "qei"},
        {"repeats": 2},
        {"incumbent": "observed"},
        {"gp": GP(RBF().on(1))},
        {"constraints": [([1, 1], "==", 1)]},
        {"candidates": [[i / 9, i % 3 / 2] for i in range(9)]},
    ],
)
def test_version_2_is_written_whatever_the_options_and_asks_the_same(options):
    optimizer = Optimizer(**{"bounds": [(0, 1), (0, 1)], "initial": 3} | options)
    optimizer.tell(optimizer.ask(3), [2, 0, 1])
    assert json.loads(optimizer.to_json())["version"] == 2
    assert_equal(Optimizer.from_json(optimizer.to_json()).ask(2), optimizer.ask(2))
    optimizer.tell_failure(optimizer.ask())
    assert_equal(Optimizer.from_json(optimizer.to_json()).ask(), optimizer.ask())


@pytest.mark.parametrize(
    "options",
    [
        {"acquisition": lambda mean, std, best: std},
        {"gp": GP(RBF(), mean=lambda x: x[:, 0])},
        {"gp": GP(RBF() + RandomFeatures(RBF()))},
    ],
)
def test_code_is_not_saved_and_the_old_file_is_kept(options, tmp_path):
    (path := tmp_path / "run.json").write_text(TEXT)
    with pytest.raises(ValueError, match="a file holds only data"):
        Optimizer([(0, 1)], **options).save(path)
    assert path.read_text() == TEXT


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 1', "version 1 has unknown fields"),
        ('"version": 2', '"version": "2"', "version must be a number"),
        ('"Categorical"', '"categorical"', "not 'categorical'$"),
        ('"name": "salt"', '"name": "water"', "'water' is given twice"),
        ('"range": [0.0, 100.0]', '"range": 100', r"range of bounds\[0\]"),
        ('"<="', '"=<"', r"constraints\[0\]"),
        ('{"x": {"water": 40.0, ', '{"x": {', r"evaluations\[1\], x lacks 'water'"),
        ('"solvent": null', '"solvent": "null"', r"\['solvent'\] must be one of"),
        ('"y": 1.5', '"y": "1,5"', r"evaluations\[0\]"),
        ('"repeats": 2', '"repeats": 0', "repeats"),
    ],
)
def test_damage_is_named(old, new, message):
    assert old in TEXT
    with pytest.raises(ValueError, match=message):
        Optimizer.from_json(TEXT.replace(old, new))


def test_a_legacy_code_page_is_refused_with_the_remedy():
    with pytest.raises(ValueError, match="save it as UTF-8"):
        Optimizer.from_json(json.dumps(json.loads(TEXT), ensure_ascii=False).encode("cp1252"))
