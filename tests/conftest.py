"""How a session is run: what its processes share, and which tests go to one worker and in what order."""

import os
import shutil
import tempfile
from functools import partial
from pathlib import Path

import pytest
import shared_fits

from pierrel_bayes.support.garbage import collect_seldom
from pierrel_bayes.support.memo import Recent

TESTS = Path(__file__).parent
# Their files each take seconds. They come last, and keep one worker busy while the other ends a long file.
BRIEF_FOLDERS = ("berth", "records", "reliability", "support")
# As for a port's workers: no BLAS threads that spin against the other core's test, and freed memory is kept.
WORKER_SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
}


def pytest_configure(config):
    collect_seldom()
    shared_fits.install()
    if hasattr(config, "workerinput"):  # a worker inherits the rest
        return
    store = tempfile.mkdtemp(prefix="pierrel-fits-")
    config.add_cleanup(partial(shutil.rmtree, store))
    os.environ[shared_fits.FOLDER_VARIABLE] = store
    paths = [str(TESTS / "startup"), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    os.environ.update(WORKER_SETTINGS)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The long tests start first. A file goes to one worker, so that its fixtures are made once.

    A test that is itself marked as slow is long enough to go alone.
    """
    for item in items:
        goes_alone = any(marker.name == "slow" for marker in item.own_markers)
        if not goes_alone and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.relative_to(TESTS).as_posix()))
    items.sort(key=lambda item: (not item.get_closest_marker("slow"), item.path.parent.name in BRIEF_FOLDERS))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """A test that is marked `fresh_fits`, or that may patch the product, neither reads the store nor adds to it."""
    with pytest.MonkeyPatch.context() as patch:
        if item.get_closest_marker("fresh_fits") or "monkeypatch" in item.fixturenames:
            patch.delenv(shared_fits.FOLDER_VARIABLE)
            # Nor does it take the fits that this process remembers, or leave its own behind.
            patch.setattr("pierrel_bayes.assessment.run._latest_outcomes", Recent(0))
        return (yield)


@pytest.fixture(scope="module")
def browser():
    from tests.web.driving import chromium

    if not (shutil.which("chromedriver") and shutil.which("chromium")):
        pytest.skip("Chromium and its driver are not installed")
    with chromium() as opened:
        yield opened
