import shutil

import pytest

from tests.web.driving import chromium


@pytest.fixture(scope="module")
def browser():
    if not (shutil.which("chromedriver") and shutil.which("chromium")):
        pytest.skip("Chromium and its driver are not installed")
    with chromium() as opened:
        yield opened
