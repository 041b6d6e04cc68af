import os

import pytest
from hypothesis import settings

# The matrices are small, and BLAS threads that compete with a browser make them crawl.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def site_parts():
    from gp_explainer._site import parts, pyodide

    return parts.collect(pyodide.obtain())


@pytest.fixture(scope="session")
def site(site_parts, tmp_path_factory):
    """The built site, at a sub-path of the folder that is served."""
    from gp_explainer._site import build, output

    folder = tmp_path_factory.mktemp("host") / "some" / "path"
    output.write(folder, build.lay_out(site_parts))
    return folder


@pytest.fixture(scope="session")
def course_file(tmp_path_factory):
    """The whole course as a single file, in a folder whose name needs escaping."""
    from gp_explainer import _cli

    file = tmp_path_factory.mktemp("stick") / "Week 3 #1" / "course.html"
    assert _cli.main(["bundle", "--out", str(file)]) == 0
    return file


def pytest_sessionfinish(session):
    """Every test can run on every machine, so a skipped one is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
