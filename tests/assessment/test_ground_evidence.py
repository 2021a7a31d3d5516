"""Load tests and periods, predicted by the frame, against closed forms for a long pile."""

import numpy as np
import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes.components.piles.evidence import ground_measurements
from tests.builders import on_priors, section_1

ROW = {"diameter_mm": 600, "thickness_mm": 12, "steel": "SKK400", "ground_level_m": -7.5, "tip_level_m": -45}
BERTH = section_1(
    rows=[ROW | {"x_m": x_m} for x_m in (2.5, 12.5)],
    layers=[{"name": "sand", "bottom_level_m": -45, "spt_n": 5}],
    deck={"beam_ei_knm2": 1e11},
)
EI_KNM2, FREE_M = 2e8 * np.pi / 64 * (0.6**4 - 0.576**4), 8.5


def free_head_mm(kh_kn_m3, load_kn):
    """Chang's solution."""
    beta = (kh_kn_m3 * 0.6 / (4 * EI_KNM2)) ** 0.25
    return 1000 * load_kn * ((1 + beta * FREE_M) ** 3 + 0.5) / (3 * EI_KNM2 * beta**3)


def test_a_load_test_gives_the_posterior_of_quadrature():
    seen_mm = free_head_mm(30_000, 100)
    test = {"row": 1, "load_kn": 100, "load_level_m": 1, "deflection_mm": seen_mm, "cov": 0.05}
    found = pb.assess(BERTH.replace(load_tests=[test])).to_dict()["kh_kn_m3"]["sand"]
    variance, z = np.log1p(0.76**2), np.linspace(-6, 6, 2001)
    kh = 1.333 * 7500 * np.exp(variance**0.5 * z - variance / 2)
    weight = np.exp(-(z**2) / 2 - np.log(free_head_mm(kh, 100) / seen_mm) ** 2 / (2 * np.log1p(0.05**2)))
    mean = np.average(kh, weights=weight)
    assert found["mean"] == pytest.approx(mean, rel=0.03)
    assert found["cov"] == pytest.approx(np.average((kh / mean - 1) ** 2, weights=weight) ** 0.5, rel=0.1)


def test_the_period_is_that_of_two_fixed_headed_piles():
    berth = BERTH.replace(period_tests=[{"year": 2000, "period_s": 1}])
    (measurement,) = ground_measurements(on_priors(berth))
    beta = (7500 * 0.6 / (4 * EI_KNM2)) ** 0.25
    stiffness_kn_m = 2 * 12 * EI_KNM2 * beta**3 / ((1 + beta * FREE_M) ** 3 + 2)
    period_s = 2 * np.pi * np.sqrt(21 * 15 * 5 / 9.80665 / stiffness_kn_m)
    # The piles' stretching lets the deck turn a little, which the closed form leaves out.
    assert np.exp(measurement.predict_log(np.log([[7500.0]]))[0]) == pytest.approx(period_s, rel=0.015)
    assert pb.assess(berth).to_dict()["evidence"]["ground"] == "records"


def test_firm_ground_at_the_bottom_of_a_soft_layer_hardly_stiffens_it():
    def kh_kn_m3(deep_n):
        level_m = -np.arange(8.0, 25.0)
        borings = pd.DataFrame({"hole": "B", "level_m": level_m, "n": np.where(level_m > -21, 2, deep_n)})
        return pb.assess(section_1(), borings=borings).to_dict()["kh_kn_m3"]["sand"]["mean"]

    # The plain mean of N would be six times as great.
    assert kh_kn_m3(50) == pytest.approx(kh_kn_m3(3), rel=0.1)
