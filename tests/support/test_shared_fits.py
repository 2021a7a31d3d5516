"""The session's store of fits gives what sampling would, and only for the same inputs."""

import os
import subprocess
import sys

import numpy as np
import pytest
from shared_fits import FOLDER_VARIABLE

from pierrel_bayes.inference import sampler
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from tests.builders import ROOT, survey, uncertain

DRAWS = 400


def model(survey_seed=0):
    berth = uncertain()
    readings, _ = survey(berth, piles_per_row=1, seed=survey_seed)
    return CorrosionModel(berth, reduce_readings(berth, readings).table)


def test_another_process_gives_its_fit_only_to_the_same_records_and_seed(tmp_path, monkeypatch):
    afresh = model().sample(1, DRAWS, rough=True)
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    program = "from tests.support.test_shared_fits import *; model().sample(1, DRAWS, rough=True)"
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)

    monkeypatch.setattr(sampler, "sample_density", lambda *_, **__: 1 / 0)
    stored = model().sample(1, DRAWS, rough=True)
    np.testing.assert_equal(stored.draws, afresh.draws)
    assert stored.health == afresh.health
    for other, seed in ((model(survey_seed=1), 1), (model(), 2)):
        with pytest.raises(ZeroDivisionError):
            other.sample(seed, DRAWS, rough=True)


def test_an_ordinary_test_has_the_store():
    assert FOLDER_VARIABLE in os.environ


@pytest.mark.fresh_fits
def test_a_marked_one_has_none():
    assert FOLDER_VARIABLE not in os.environ


def test_nor_has_one_that_patches(monkeypatch):
    assert FOLDER_VARIABLE not in os.environ
