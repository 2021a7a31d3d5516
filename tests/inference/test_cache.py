"""What is generated from the models is kept on disk. A cache that is damaged or out of reach only costs time."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from pierrel_bayes.inference import cache
from pierrel_bayes.inference.steel import SteelModel
from tests.builders import ROOT, section_1


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PIERREL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_loaded", {})
    return tmp_path / "cache"


def fitted(*heats_mpa):
    """As a new process would fit it."""
    cache._loaded.clear()
    mill = pd.DataFrame({"yield_mpa": heats_mpa, "heat": "", "pile": "", "row": None, "steel": "SKK400"})
    return SteelModel(section_1(), mill).update(1).draws["delivery_mean_mpa"]


def test_what_one_berth_generated_serves_another_without_its_model_being_built(folder, monkeypatch):
    fitted(300, 310)
    monkeypatch.setattr(SteelModel, "define", lambda *_: pytest.fail("the model was built again"))
    assert fitted(*[330, 332] * 20).mean() == pytest.approx(331, abs=1)


@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[:500], lambda _: pickle.dumps({})])
def test_a_damaged_file_is_generated_again(folder, damage):
    first, files = fitted(300, 310), list(folder.rglob("*.pickle"))
    assert files
    for file in files:
        file.write_bytes(damage(file.read_bytes()))
    np.testing.assert_array_equal(fitted(300, 310), first)
    assert all(cache._opened(file) for file in files)


def test_single_precision_in_pytensors_settings_changes_neither_this_run_nor_the_next(folder, monkeypatch):
    import pytensor

    with pytensor.config.change_flags(floatX="float32"):
        single = fitted(300.1, 310.1)
    following = fitted(300.1, 310.1)
    monkeypatch.setenv("PIERREL_CACHE", str(folder / "another"))
    np.testing.assert_array_equal([single, following], [fitted(300.1, 310.1)] * 2)


def test_another_version_of_a_library_has_a_cache_of_its_own(monkeypatch):
    monkeypatch.setattr(cache, "version", lambda _: "99")
    assert cache._code_key.__wrapped__() != cache._code_key()


def test_two_processes_generate_it_once(folder):
    program = (
        "import time; from pierrel_bayes.inference.cache import kept; "
        "print(kept('key', lambda: [print('generating'), time.sleep(3), 'made'][-1]))"
    )
    both = [subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert sorted(each.communicate()[0] for each in both) == ["generating\nmade\n", "made\n"]


def test_corrosion_is_fitted_with_no_compiler_and_no_folder_to_write_to(tmp_path):
    (blocked := tmp_path / "a file").touch()
    program = (
        "import shutil; from tests.builders import *; assert not any(map(shutil.which, ('g++', 'gcc', 'cc'))); "
        "berth = uncertain(analysis={'posterior_draws': 400}); "
        "print(average_loss_mm(updated(berth, survey(berth)[0]), 24)[:, 0].mean())"
    )
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "PYTENSOR", "PIERREL"))}
    environment = kept | {"HOME": str(blocked / "home"), "PATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, cwd=ROOT, capture_output=True, text=True)
    assert done.stderr == ""
    assert float(done.stdout) == pytest.approx(24 * 0.06, abs=0.4)
