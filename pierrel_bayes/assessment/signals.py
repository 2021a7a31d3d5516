"""What each inspection would show, in each draw of a stored sample."""

import numpy as np

from pierrel_bayes.assessment.evidence import load_test_measurement
from pierrel_bayes.assessment.stored_sample import StoredSample
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.ground_tests import LoadTest
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.support.seeds import stream

# Assumed: a routine survey gives a zone's mean loss to within these errors.
_SURVEY_COV, _SURVEY_BIAS_MM = 0.08, 0.2


def survey_signal(sample: StoredSample, age: int) -> Array:
    """The mean loss of each zone above the ground, on a scale that tames its tail; nothing if the rate is certain."""
    if sample.berth.corrosion.fixed_rate_mm_per_year is not None:
        return np.zeros((len(sample.points), 1))
    rng = stream(sample.seed, "survey signal")
    loss_mm = sample.variables.mean_loss_mm(sample.points, np.array([age]))[:, 0, :, : ZONES.index("buried")].mean(
        axis=1
    )
    bias_mm = _SURVEY_BIAS_MM * rng.standard_normal((len(loss_mm), 1))
    return np.arcsinh(loss_mm * (1 + _SURVEY_COV * rng.standard_normal(loss_mm.shape)) + bias_mm)


def tracing_signal(sample: StoredSample) -> Array:
    """Each pile's yield stress by its mill sheet. The sample must draw the heats."""
    return sample.variables.yield_law_mpa(sample.points)[0]


def load_test_signal(sample: StoredSample) -> Array:
    """ln of the deflection of a seaward pile that is pushed sideways."""
    berth, rng = sample.berth, stream(sample.seed, "load test signal")
    test = LoadTest(row=1, load_kn=100, load_level_m=berth.deck.soffit_level_m, deflection_mm=1)
    pushed = load_test_measurement(berth, test, "", berth.prior("ground")["load_test_cov"])
    log_kh = np.log(sample.variables.kh_kn_m3(sample.points))
    return (pushed.predict_log(log_kh) + pushed.cov * rng.standard_normal(len(log_kh)))[:, None]
