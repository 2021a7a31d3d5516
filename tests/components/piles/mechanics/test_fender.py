import numpy as np
import pytest

from pierrel_bayes.berth.loading import Fender
from pierrel_bayes.loads.fender import force_curve
from tests.builders import section_1

ALONE = {"tolerance": 1, "fenders_per_block": 1, "frames_per_block": 1}


def test_the_worked_example_of_technical_note_931():
    curve = force_curve(Fender(type="v", reaction_kn=265.6, energy_knm=44.6, overload_ratio=1.59, **ALONE))
    np.testing.assert_allclose(
        curve([1, 9, 11.2, 44.6, 1000]), [79.52, 3 * 79.52, 265.6, 265.6, 1.59 * 265.6], rtol=1e-3
    )
    assert curve.limit_energy_kj == pytest.approx(48.1, abs=0.1)


def test_section_1_has_268_kn_on_the_plateau():
    assert force_curve(section_1().fender).characteristic_kn == pytest.approx(268.0, abs=0.05)


def test_a_makers_curve_gives_the_greatest_reaction_so_far():
    corners_m, corners_kn = [0, 0.1, 0.2, 0.3, 0.35], [0, 400, 300, 380, 600]
    energy_kj = np.r_[0, np.cumsum(np.diff(corners_m) * (np.add(corners_kn[1:], corners_kn[:-1])) / 2)]
    curve = force_curve(Fender(curve="f.csv", **ALONE), {"energy_knm": energy_kj, "reaction_kn": corners_kn})
    fine_m = np.linspace(0, 0.35, 70001)
    fine_kn = np.interp(fine_m, corners_m, corners_kn)
    absorbed_kj = np.r_[0, np.cumsum((fine_kn[1:] + fine_kn[:-1]) / 2 * np.diff(fine_m))]
    np.testing.assert_allclose(curve(absorbed_kj), np.maximum.accumulate(fine_kn), atol=0.01)
    assert curve.characteristic_kn == 400
