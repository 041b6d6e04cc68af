"""The package, installed into an empty environment outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import reference
from support.hosting import serve

ROOT = Path(__file__).parents[2]


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the files as they are now, whether or not they are committed."""
    copy = tmp_path_factory.mktemp("repository")
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    run("git", *identity, "-c", "commit.gpgsign=false", "commit", "-m", "copy", cwd=copy)
    return copy


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_command_builds_a_working_site(source, repository, tmp_path, visitor):
    wanted = f"git+{repository.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", repository, cwd=tmp_path)
        (wanted,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "venv", "environment", cwd=tmp_path)
    programs = tmp_path / "environment" / ("Scripts" if os.name == "nt" else "bin")
    pinned = ["--no-compile", "-c", ROOT / "constraints.txt"]
    run(programs / "python", "-m", "pip", "install", *pinned, wanted, cwd=tmp_path)
    files = run(programs / "python", "-m", "pip", "show", "-f", "gp-explainer", cwd=tmp_path)
    tops = {Path(line.strip()).parts[0] for line in files.split("Files:\n")[1].splitlines()}
    assert {top for top in tops if not top.endswith(("..", "-info"))} == {"gp_core", "gp_explainer"}

    run(programs / "gp-explainer", "build", "--out", "site", cwd=tmp_path)
    shutil.rmtree(tmp_path / "environment")
    with serve(tmp_path / "site") as server:
        visitor.base = f"{server.origin}/"
        visitor.allowed.append(visitor.base)
        lab = visitor.lab("regression")
        lab.slide("noise", 0.5)
        lab.settle()
        assert lab.state["noise"] == 0.5
        reference.assert_posterior(lab.state, lab.drawn("posterior"))
