import os
import pickle
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

# The matrices are small, and BLAS threads that compete with a browser make them crawl.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Gives a file that `make` has written, in this process or in another of the run."""
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent

    def obtain(name, make):
        with FileLock(folder / f"{Path(name).name}.lock"):
            if not (folder / name).exists():
                make(folder / name)
        return folder / name

    return obtain


@pytest.fixture(scope="session")
def site_parts(made_once):
    from gp_explainer._site import parts
    from gp_explainer._site.runtime import pyodide

    def make(file):
        file.write_bytes(pickle.dumps(parts.collect(pyodide.obtain())))

    return pickle.loads(made_once("parts.pickle", make).read_bytes())


@pytest.fixture(scope="session")
def site(site_parts, tmp_path_factory):
    """The built site, at a sub-path of the folder that is served."""
    from gp_explainer._site import build, output

    folder = tmp_path_factory.mktemp("host") / "some" / "path"
    output.write(folder, build.lay_out(site_parts))
    return folder


@pytest.fixture(scope="session")
def course_file(made_once):
    """The whole course as a single file, in a folder whose name needs escaping."""
    from gp_explainer import _cli

    def make(file):
        assert _cli.main(["bundle", "--out", str(file)]) == 0

    return made_once("Week 3 #1/course.html", make)


def pytest_collection_modifyitems(items):
    """Browser tests come first. One process then builds the site, while the others need none."""
    items.sort(key=lambda item: item.path.parent.name not in ("browser", "engines"))


def pytest_sessionfinish(session):
    """Every test can run on every machine, so a skipped one is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
