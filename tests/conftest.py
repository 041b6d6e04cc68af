import os

import pytest
from hypothesis import settings

# The matrices are small, and BLAS threads that compete with a browser make them crawl.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The built site, at a sub-path of the folder that is served."""
    from gp_explainer._site.build import build

    folder = tmp_path_factory.mktemp("host") / "some" / "path"
    build(folder)
    return folder


def pytest_sessionfinish(session):
    """Every test can run on every machine, so a skipped one is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
