"""A quay's forces and β, against an independent solution, the published example and plain Monte Carlo."""

from functools import cache

import numpy as np
import pytest

import pierrel_bayes as pb
from benchmarks.quays import plain_beta
from pierrel_bayes.components.sheet_piles.quay import WALL_LIMITS
from pierrel_bayes.components.sheet_piles.ties import TIE_LIMITS
from pierrel_bayes.studies.calibration.quay_limits import SITES, derive_quay_limits
from tests.components.sheet_piles.quays import RATES, SAND, quay

CLAY = {"name": "clay", "bottom_level_m": -40.0, "cohesion_kpa": 45, "saturated_kn_m3": 16.5}
ON_CLAY = [{"name": "fill", "bottom_level_m": -2.0, **SAND}, CLAY]


@cache
def assessed():
    return pb.assess(quay(), year=2026)


@pytest.mark.parametrize(
    ("case", "age", "moment_knm_m", "tie_kn", "wall_ratio", "tie_ratio", "wall_beta", "tie_beta"),
    [
        ("permanent", 0, 176.5, 182.5, 0.627, 0.821, None, None),
        ("permanent", 30, 176.5, 182.5, 0.921, 0.879, 3.81, None),
        ("permanent", 50, 176.5, 182.5, 2.149, 0.921, -1.63, None),
        ("earthquake", 0, 234.1, 215.6, 0.663, 0.804, 4.17, None),
        ("earthquake", 30, 234.1, 215.6, 0.971, 0.860, 2.01, 4.91),
        ("earthquake", 50, 234.1, 215.6, 2.266, 0.901, -3.41, 4.66),
    ],
)
def test_the_made_up_quay_has_the_figures_of_an_independent_solution(
    case, age, moment_knm_m, tie_kn, wall_ratio, tie_ratio, wall_beta, tie_beta
):
    found = pb.forces(quay(), age=age, case=case)
    ours = found.wall.moment_knm_m, found.tie.force_kn, found.wall.code_ratio, found.tie.code_ratio
    assert ours == pytest.approx((moment_knm_m, tie_kn, wall_ratio, tie_ratio), rel=0.01)
    curves = assessed().cases[case].curves.sel(age=age)
    for name, beta in {"beta": wall_beta, "tie_beta": tie_beta}.items():
        assert float(curves[name]) > 5 if beta is None else float(curves[name]) == pytest.approx(beta, abs=0.05)


def test_the_published_example_comes_back_within_half_a_percent():
    table = pb.validate(only=["quay"]).table
    assert len(table) == 14
    np.testing.assert_allclose(table["ours"], table["published"], rtol=0.005)


@pytest.mark.parametrize("case", ["permanent", "earthquake"])
def test_the_grid_gives_the_beta_of_a_plain_monte_carlo_in_sand_and_clay(case):
    berth = quay(layers=ON_CLAY, sheet_piles={"tip_level_m": -20})
    curves = pb.assess(berth, year=2026).cases[case].curves
    age = int(np.abs(curves["beta"].to_numpy() - 1.5).argmin())
    loss_mm = age * np.array([list(RATES.values())])
    plain = plain_beta(berth, pb.load_cases(berth)[case], loss_mm, np.random.default_rng(0))
    assert float(curves["beta"][age]) == pytest.approx(plain, abs=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_more_surcharge_and_weaker_sand_never_lighten_the_wall_or_the_tie(seed):
    rng = np.random.default_rng(seed)

    def demands(surcharge_kpa, friction_deg):
        layers = [{"name": "sand", "bottom_level_m": -40.0, **SAND, "friction_deg": friction_deg}]
        found = pb.forces(quay(layers=layers, sheet_piles={"surcharge_kpa": surcharge_kpa}), case="earthquake")
        return np.array([found.wall.moment_knm_m, found.tie.force_kn, found.embedment.code_ratio])

    surcharge_kpa, friction_deg = rng.uniform(5, 30), rng.uniform(28, 42)
    assert (demands(surcharge_kpa + 5, friction_deg) > demands(surcharge_kpa, friction_deg)).all()
    assert (demands(surcharge_kpa, friction_deg - 2) > demands(surcharge_kpa, friction_deg)).all()


def test_a_bollard_adds_a_quarter_of_its_pull_to_one_tie_and_nothing_to_the_wall():
    berth = quay(loads={"mooring": {"traction_kn": 250}})
    still, pulled = pb.forces(berth), pb.forces(berth, case="mooring")
    assert pulled.tie.force_kn - still.tie.force_kn == pytest.approx(62.5)
    assert pulled.wall.moment_knm_m == still.wall.moment_knm_m


def test_the_limits_are_near_the_beta_of_a_quay_that_only_just_passes():
    for line in derive_quay_limits(SITES[:1]).itertuples():
        assert line.beta == pytest.approx((WALL_LIMITS if line.part == "wall" else TIE_LIMITS)[line.case], abs=0.5)


def test_a_short_wall_warns_and_is_due_no_sooner():
    short = pb.assess(quay(sheet_piles={"tip_level_m": -7.0}), year=2000)
    assert any("embedment fails" in warning for warning in short.warnings)
    assert short.limit_year == pb.assess(quay(), year=2000).limit_year


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"ties": None}, "a wall with no tie"),
        ({"ties": {"level_m": -6.0}}, "is not above the seabed"),
        ({"ties": {"yield_kn": 900}}, "or else yield_kn"),
        ({"loads": {"earthquake": {"coefficient": 0.4}}}, "has no root"),
        ({"layers": [{"name": "fill", "bottom_level_m": -8.0, **SAND}]}, "above the wall's toe"),
        ({"sheet_piles": {"section": "IX"}}, "sheet_piles.section"),
        ({"loads": {"mooring": {}}}, "traction_kn"),
    ],
)
def test_a_wall_that_the_method_does_not_cover_is_refused_with_its_reason(changes, said):
    with pytest.raises(pb.InputError, match=said):
        quay(**changes)
