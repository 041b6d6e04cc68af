"""What `build.py test --all-browsers` would run, with nothing really installed or started."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SETTING = "GP_EXPLAINER_ALL_BROWSERS"


@pytest.fixture
def script(monkeypatch):
    """The globals of build.py, on a machine without Firefox."""
    names = runpy.run_path(ROOT / "build.py")["test"].__globals__
    names["steps"] = steps = []
    names["run"] = lambda what, *command: steps.append(" ".join(map(str, command)))
    names["install_python_packages"] = steps.append
    for name in ("install_node_packages", "provide_chromium", "node_folder"):
        names[name] = str
    monkeypatch.setattr("shutil.which", lambda name: name != "firefox-esr")
    monkeypatch.setattr(os, "environ", {})
    return names


def test_root_on_debian_gets_what_is_missing(script):
    script["can_install_debian_packages"] = lambda: True
    script["main"](["test", "--all-browsers", "-k", "fit"])
    _, install, extras, tests = script["steps"]
    assert install == "apt-get install -qy --no-install-recommends firefox-esr"
    assert extras == "test,engines"
    assert tests.endswith("-m pytest -k fit")
    assert os.environ[SETTING]


def test_a_quick_run_checks_the_sources_and_needs_no_browser(script):
    script["provide_chromium"] = lambda _: pytest.fail("a browser was asked for")
    script["main"](["test", "--quick"])
    assert any("mypy" in step for step in script["steps"])
    assert "tests/core" in script["steps"][-1]
    assert "tests/browser" not in script["steps"][-1]


def test_anyone_else_is_told_what_to_install(script):
    script["can_install_debian_packages"] = lambda: False
    with pytest.raises(SystemExit, match="sudo apt-get install firefox-esr`"):
        script["main"](["test", "--all-browsers"])
    assert script["steps"] == []


def test_without_the_option_the_tests_are_not_collected(monkeypatch):
    monkeypatch.delenv(SETTING, raising=False)
    command = [sys.executable, "-m", "pytest", "--collect-only", "tests/engines"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True)
    assert done.returncode == pytest.ExitCode.NO_TESTS_COLLECTED
