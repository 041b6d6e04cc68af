"""The package, installed into a new environment outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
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


def newest_python():
    """The newest on this machine, of those on the PATH and pyenv's."""
    for minor in range(15, sys.version_info.minor, -1):
        of_pyenv = Path.home().glob(f".pyenv/versions/3.{minor}.*/bin/python")
        for program in filter(None, [shutil.which(f"python3.{minor}"), *of_pyenv]):
            trial = subprocess.run([program, "-c", "import ensurepip"], capture_output=True)
            if trial.returncode == 0:
                return program
    return sys.executable


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_command_builds_a_working_site(source, repository, tmp_path, visitor):
    """The wheel goes into the newest Python, and so gets the newest Bokeh and Panel that it can.

    That shows the declared dependencies to be enough, so the git install borrows them from here.
    """
    wanted = f"git+{repository.as_uri()}"
    python = newest_python() if source == "wheel" else sys.executable
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", repository, cwd=tmp_path)
        (wanted,) = tmp_path.glob("*.whl")
    run(python, "-m", "venv", "environment", cwd=tmp_path)
    programs = tmp_path / "environment" / ("Scripts" if os.name == "nt" else "bin")
    options = ["-c", ROOT / "constraints.txt"] if source == "wheel" else ["--no-deps"]
    run(programs / "python", "-m", "pip", "install", "--no-compile", *options, wanted, cwd=tmp_path)
    files = run(programs / "python", "-m", "pip", "show", "-f", "gp-explainer", cwd=tmp_path)
    tops = {Path(line.strip()).parts[0] for line in files.split("Files:\n")[1].splitlines()}
    assert {top for top in tops if not top.endswith(("..", "-info"))} == {"gp_core", "gp_explainer"}

    if source == "git":
        (package,) = (tmp_path / "environment").glob("**/site-packages/gp_core")
        package.with_name("borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(programs / "gp-explainer", "build", "--out", "site", cwd=tmp_path)
    shutil.rmtree(tmp_path / "environment")
    with serve(tmp_path / "site") as server:
        visitor.base = f"{server.origin}/"
        visitor.allowed.append(visitor.base)
        lab = visitor.lab("regression")
        lab.slide("noise", 0.5)
        lab.settle()
        assert lab.state["noise"] == 0.5
        lab.choose("kernel", "Matérn 3/2")
        lab.choose("mode", "Prior")
        lab.toggle("predictive")
        lab.click(0, 2)
        lab.press("undo")
        lab.choose("mode", "Posterior")
        lab.settle()
        state = lab.state
        assert (state["kernel"], state["predictive"], len(state["points"])) == ("matern32", True, 4)
        reference.assert_posterior(state, lab.drawn("posterior"))
