from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pierrel_bayes import synthetic
from pierrel_bayes.components.piles.mechanics.frame import build_frame, solve
from pierrel_bayes.components.piles.reliability.points import random_points
from pierrel_bayes.inference.ground import GroundModel
from pierrel_bayes.inference.ground_tests import Measurement
from pierrel_bayes.inference.ships import ShipModel
from pierrel_bayes.inference.steel import SteelModel
from tests.builders import ROOT, on_priors, section_1

BERTH = section_1()
PUBLISHED = pd.read_csv(ROOT / "data" / "published" / "mill-sheets.csv")["yield_mpa"]
NO_BORINGS = pd.DataFrame()


def sheets(yield_mpa, heat="", pile="", row=None):
    return pd.DataFrame({"yield_mpa": yield_mpa, "heat": heat, "pile": pile, "row": row, "steel": "SKK400"})


def yield_law(berth, mill=None, pile=None):
    variables = on_priors(berth)
    if mill is not None:
        variables = replace(
            variables, posteriors=replace(variables.posteriors, steel=SteelModel(berth, mill).update(1))
        )
    mean, sd = variables.yield_law_mpa(random_points(variables.n_normals, 2**19, np.random.default_rng(0)), pile)
    return mean, np.sqrt(mean.var(axis=0) + (sd**2).mean(axis=0))


def kh_moments(belief):
    kh = np.exp(belief.parameters.sample(400_000, np.random.default_rng(0)))
    return kh.mean(axis=0), kh.std(axis=0) / kh.mean(axis=0)


def test_with_no_sheets_the_steel_follows_the_design_statistics():
    mean, sd = yield_law(BERTH)
    np.testing.assert_allclose([mean.mean(), sd[0]], [282, 0.09 * 282], rtol=0.002)


def test_untraced_traced_and_mixed_sheets():
    mill = sheets(PUBLISHED)
    mill.loc[[10, 11], ["pile", "row"]] = "A", 2
    mean, sd = yield_law(BERTH, mill, (2, "A"))
    assert (mean[:, 1] == 285).all()
    assert sd[1] == pytest.approx(0.09 * 282 / 4)
    assert mean[:, 0].mean() == pytest.approx(PUBLISHED.mean(), abs=1.5)
    assert sd[0] == pytest.approx(np.hypot(PUBLISHED.std(), 6.3), rel=0.06)


def test_complete_sheets_give_one_of_the_listed_heats_less_the_offset():
    berth = BERTH.replace(inspections={"mill_sheets_complete": True}, priors={"steel": {"mill_offset_mpa": 20}})
    assert set(yield_law(berth, sheets(PUBLISHED))[0].ravel()) == set(PUBLISHED - 20)


def test_lines_of_one_heat_are_one_observation():
    once, twenty = (yield_law(BERTH, sheets([300, 320] * n, ["a", "b"] * n))[0] for n in (1, 20))
    np.testing.assert_array_equal(twenty, once)


def test_tensile_strengths_taken_for_yield_stresses_are_warned_of():
    assert "tensile" in SteelModel(BERTH, sheets(PUBLISHED + 130)).update(1).checks[0].warning


def test_a_hundred_borings_move_the_centre_and_leave_the_cov():
    tests = synthetic.borings(BERTH, {"sand": 12}, np.random.default_rng(0), holes=100)
    mean, cov = kh_moments(GroundModel(BERTH, tests).update(1))
    np.testing.assert_allclose(mean, [1.333 * 3500, 1.333 * 1500 * 12], rtol=0.03)
    assert (cov >= 0.75).all()


@pytest.mark.parametrize("mean_n", [0.7, 55])
def test_zeros_are_data_and_refusals_are_censored(mean_n):
    tests = synthetic.borings(BERTH, {"sand": mean_n}, np.random.default_rng(0), holes=30)
    assert ((tests["n"] == 0) | tests["refusal"]).mean() > 0.3
    mean, _ = kh_moments(GroundModel(BERTH, tests).update(1))
    assert mean[1] / 1.333 / 1500 == pytest.approx(mean_n, rel=0.2 if mean_n < 1 else 0.07)


def test_a_measured_kh_gives_the_conjugate_posterior():
    belief = GroundModel(BERTH, NO_BORINGS, [Measurement("kh", 20_000, 0.3, lambda log_kh: log_kh[:, 1])]).update(1)
    prior_variance, error_variance = np.log(1 + 0.76**2), np.log(1 + 0.3**2)
    variance = 1 / (1 / prior_variance + 1 / error_variance)
    mean = variance * ((np.log(1.333 * 7500) - prior_variance / 2) / prior_variance + np.log(20_000) / error_variance)
    found_mean, found_cov = kh_moments(belief)
    np.testing.assert_allclose(found_mean, [1.333 * 3500, np.exp(mean + variance / 2)], rtol=0.03)
    np.testing.assert_allclose(found_cov, [0.76, np.sqrt(np.expm1(variance))], rtol=0.07)


def test_a_log_of_berthings_updates_speed_and_mass_at_each_ships_own_size():
    rng = np.random.default_rng(0)
    dwt = rng.uniform(1000, 5000, 2000)
    log = {"dwt": dwt, "speed_m_s": 0.7 * 0.563 * dwt**-0.26 * rng.lognormal(0, 0.3, 2000)}
    log["displacement_t"] = 1.2 * 1.139 * dwt * rng.lognormal(0, 0.06, 2000)
    found = np.exp(ShipModel(BERTH, pd.DataFrame(log)).update(1).parameters.centres.mean(axis=0))
    np.testing.assert_allclose(found, [0.7, 0.3, 1.2, 0.06], rtol=0.04)


def test_a_displacement_with_no_size_does_not_lighten_the_design_ship():
    log = pd.DataFrame({"dwt": np.nan, "speed_m_s": np.nan, "displacement_t": [2000.0, 2100.0]})
    assert ShipModel(BERTH, log).update(1).parameters.centres[0, 2] == 0


def test_precise_tests_in_two_layers_far_from_the_prior_are_still_fitted():
    tests = [Measurement(str(i), kh, 0.02, lambda log_kh, i=i: log_kh[:, i]) for i, kh in enumerate((60_000, 900))]
    belief = GroundModel(BERTH, NO_BORINGS, tests).update(1)
    assert belief.health[0].ok
    np.testing.assert_allclose(kh_moments(belief), [[60_000, 900], [0.02, 0.02]], rtol=0.06)


@pytest.mark.parametrize(
    "n_at",
    [
        lambda depth_m: np.where(depth_m < 3, 3, 25),
        lambda depth_m: 2 + 2 * depth_m,
        lambda depth_m: np.where(depth_m < 3, 20, 5),
    ],
    ids=["soft on top", "rising", "with a crust"],
)
def test_a_layer_that_changes_with_depth_sways_as_the_frame_does_with_that_layer_split_finely(n_at):
    rubble, sand = BERTH.to_dict()["layers"]
    depth_m = np.arange(0.5, rubble["bottom_level_m"] - sand["bottom_level_m"] + 0.5)
    level_m, blows = rubble["bottom_level_m"] - depth_m, n_at(depth_m).astype(float)

    def sway(*layers):
        berth = BERTH.replace(layers=[rubble, *layers])
        kh_kn_m3 = [layer.characteristic_kh_kn_m3 for layer in berth.layers]
        return solve(build_frame(berth), kh_kn_m3, 0, 0, 1).sway_m_per_kn[0, 0, 0]

    fine = sway(
        *({"name": str(at), "bottom_level_m": at - 0.5, "spt_n": n} for at, n in zip(level_m, blows, strict=True))
    )
    tests = pd.DataFrame({"level_m": np.tile(level_m, 3), "n": np.tile(blows, 3), "refusal": False})
    mean_kh, _ = kh_moments(GroundModel(BERTH, tests).update(1))
    assert sway(sand | {"spt_n": mean_kh[1] / 1.333 / 1500}) == pytest.approx(fine, rel=0.05)
    assert sway(sand | {"spt_n": blows.mean()}) != pytest.approx(fine, rel=0.15)
