import math

from pierrel_bayes.berth.cases import DEFAULT_LIMITS
from pierrel_bayes.studies.calibration.limits import derive_limits


def test_the_default_limits_are_the_least_beta_of_the_study_sections_rounded_down():
    least = derive_limits().groupby("case")["beta"].min()
    derived = {case: math.floor(10 * beta) / 10 for case, beta in least.items()}
    assert derived | {"crane": derived["mooring"]} == DEFAULT_LIMITS
