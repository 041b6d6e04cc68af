"""Programs written for release 0.1.0 still run, and give what they gave then.

`released.json` was recorded from that release, and never from later code. After adding a call to
a program, record it again from a checkout of commit b0ece69:

    PYTHONPATH=CHECKOUT:CHECKOUT/app python tests/compat/test_compat_release.py
"""

import ast
import json
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import released_app
import released_core
from compat_tools import TESTS, Roughly, differences, plain

RECORD = Path(__file__).with_name("released.json")
SECTIONS = {each.__name__: each for each in (*released_core.SECTIONS, *released_app.SECTIONS)}


def results(section):
    found = {}
    with TemporaryDirectory() as folder, chdir(folder):
        for name, value in SECTIONS[section]():
            assert name not in found, f"{section} has two results called {name!r}"
            found[name] = plain(value)
    return found


@pytest.fixture(scope="module")
def recorded():
    return json.loads(RECORD.read_text("utf-8"))


@pytest.mark.parametrize("section", SECTIONS)
def test_the_results_are_those_of_the_release(section, recorded):
    changes = list(differences(recorded[section], results(section), section))
    assert not changes, "\n".join(changes)


def test_every_recorded_section_is_run(recorded):
    assert list(recorded) == list(SECTIONS)


def test_the_program_uses_every_released_name(recorded):
    nodes = list(ast.walk(ast.parse(Path(released_core.__file__).read_text("utf-8"))))
    used = {node.id for node in nodes if isinstance(node, ast.Name)}  # an import is not a use
    used |= {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    for module in released_core.MODULES:
        assert recorded["imports"][module].keys() - used == set(), module


@pytest.mark.parametrize(
    ("then", "now", "holds"),
    [
        (1.0, 1 + 1e-9, True),
        (1.0, 1 + 1e-5, False),
        (Roughly([1.0]), Roughly([1.01]), True),
        (Roughly([1.0]), Roughly([1.1]), False),
        ({"a": 1}, {"a": 1, "b": 2}, True),
        ({"a": 1, "b": 2}, {"a": 1}, False),
        ([1], [1, 2], False),
        ((1, 2), [1, 2], False),
        (True, 1, False),
        ("ValueError", None, False),
    ],
)
def test_the_comparison_allows_only_rounding_and_additions(then, now, holds):
    assert (not list(differences(plain(then), plain(now), ""))) == holds


def record():
    """One line for each result, so that a change to the file can be read."""
    for package in (released_core.gp_core, released_app.gp_explainer):
        if Path(package.__file__).resolve().is_relative_to(TESTS.parent):
            raise SystemExit(f"{package.__name__} is this clone's: put the release on PYTHONPATH.")
    blocks = []
    for section in SECTIONS:
        lines = [f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in results(section).items()]
        blocks.append(f'"{section}": {{\n' + ",\n".join(lines) + "\n}")
    RECORD.write_text("{\n" + ",\n".join(blocks) + "\n}\n", "utf-8")


if __name__ == "__main__":
    record()
