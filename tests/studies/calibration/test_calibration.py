import numpy as np
import pytest
from scipy.special import ndtri

import pierrel_bayes as pb
from pierrel_bayes.components.piles.mechanics.frame import solve
from pierrel_bayes.inference.ships import log_energy_law
from pierrel_bayes.studies.calibration.failure_point import failure_points
from pierrel_bayes.studies.calibration.walls import walls_of, with_walls
from tests.builders import on_priors, section_1

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def calibration():
    return pb.calibrate([pb.study_section(number) for number in range(1, 13)])


def passes(berth, age=0):
    return all(row.passes for row in pb.forces(berth, age=age).rows)


@pytest.mark.parametrize(("section", "age"), [(1, 0), (8, 50), (14, 0)])
def test_the_designed_walls_pass_and_none_can_lose_a_step(section, age):
    berth = pb.design(pb.study_section(section), age=age).berth
    assert passes(berth, age)
    assert not any(passes(with_walls(berth, walls_of(berth) - step), age) for step in 0.1 * np.eye(len(berth.rows)))


def test_walls_for_a_target_beta_reach_it_by_plain_monte_carlo():
    designed = pb.design(pb.study_section(3), target_beta=2.5).berth
    counted = pb.assess(designed.replace(analysis={"method": "plain"})).curves.sel(age=0)
    assert counted["rows"].values == pytest.approx(2.5 + 0.015, abs=0.015 + 3 * float(counted["rows_se"].max()))


def test_an_allowance_is_the_same_as_that_much_corrosion():
    by_allowance, by_age = pb.design(section_1(), allowance_mm=1.5), pb.design(section_1(), age=50)
    assert walls_of(by_allowance.berth).tolist() == walls_of(by_age.berth).tolist()
    assert walls_of(by_age.berth) - walls_of(pb.design(section_1()).berth) == pytest.approx([1.5] * 3, abs=0.25)


def test_the_calibrated_walls_have_the_target_beta_by_a_count_of_failures():
    """On a target that 400,000 draws can resolve, and with the frame alone from the product."""
    piles = pb.calibrate([pb.study_section(3)], target_pf=5e-3).piles
    variables = on_priors(with_walls(pb.study_section(3), [pile.wall.thickness_mm for pile in piles]))
    counted = failures(variables, np.random.default_rng(0).standard_normal((400_000, 3))).mean(axis=0)
    assert np.all((counted > 4.3e-3) & (counted < 5.35e-3))


def test_each_factor_is_its_value_at_the_failure_point_over_its_characteristic_one(calibration):
    piles = [pile for pile in calibration.piles if pile.section == pb.study_section(3).name]
    walled = pb.forces(with_walls(pb.study_section(3), [pile.wall.thickness_mm for pile in piles]))
    for pile, row in zip(piles, walled.rows, strict=True):
        point, factors = pile.failure_point.values, pile.factors
        expected = point.force_kn / 268.0, point.stress_mpa / row.stress_mpa, point.yield_mpa / 235
        assert (factors.gamma_h, factors.gamma_s, factors.gamma_r) == pytest.approx(expected, rel=2e-3)


def test_each_failure_point_lies_on_the_limit_state_of_a_wall_that_meets_the_target(calibration):
    target = -ndtri(1.52e-4)
    assert len(calibration.piles) == 4 * (3 + 4 + 5)
    for pile in calibration.piles:
        assert target <= pile.wall.beta < target + 0.1
        assert pile.failure_point.values.stress_mpa == pytest.approx(pile.failure_point.values.yield_mpa, rel=0.01)


def failures(variables, normals):
    """Whether each pile of section 3 yields, as draw × row."""
    energy, ground, steel = normals.T
    log_mean, log_sd = log_energy_law(variables.ships[0], variables.posteriors.ships.parameters.centres[0])
    force_kn, variance = variables.force_curve(np.exp(log_mean + log_sd * energy)), np.log1p(0.76**2)
    kh = 1.333 * 7500 * np.exp(variance**0.5 * ground - variance / 2)
    solved = solve(
        variables.frame,
        kh[:, None],
        0.0,
        variables.line_load_kn_m(variables.cases["berthing"])[0],
        force_kn[:, None, None],
    )
    return solved.stress_mpa[:, 0, :, 0] > (282 * (1 + 0.09 * steel))[:, None]


def test_no_simulated_failure_is_more_likely_than_the_failure_point():
    variables = on_priors(pb.study_section(3))
    normals = 2 * np.random.default_rng(0).standard_normal((400_000, 3))
    for point, failed in zip(failure_points(variables), failures(variables, normals).T, strict=True):
        nearest = np.linalg.norm(normals[failed], axis=1).min()
        assert point.distance <= nearest < point.distance + 0.1


def test_format_c_scatters_least_between_sections(calibration):
    a, b, c = (max(each.scatter.values()) for each in calibration.formats)
    assert c < b < a


def test_the_overload_ratio_moves_beta_and_leaves_the_safety_factor_alone():
    soft, hard = (section_1(fender={"overload_ratio": ratio}) for ratio in (1.32, 1.59))
    assert pb.forces(soft).rows == pb.forces(hard).rows
    assert pb.assess(soft).beta[0] > pb.assess(hard).beta[0] + 0.5


def test_a_fitted_surface_gives_the_frames_forces():
    berth = pb.study_section(1)
    fit, frame = pb.fit_surface(berth), pb.forces(berth)
    moment_knm, axial_kn = fit.head_forces(frame.berthing_force_kn, 7500, 3500)
    assert moment_knm == pytest.approx([row.moment_knm for row in frame.rows], rel=0.02)
    assert axial_kn == pytest.approx([row.axial_kn for row in frame.rows], rel=0.01)
    assert all(row.stress_error.rms < 0.02 for row in fit.rows)


def test_an_impossible_design_is_refused():
    with pytest.raises(pb.InputError, match=r"rows\[\d\]: no wall up to"):
        pb.design(section_1(fender={"reaction_kn": 20_000}))
