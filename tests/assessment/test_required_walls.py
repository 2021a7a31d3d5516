"""A ring that is set to its required wall has its limit's β, by the direct Monte Carlo."""

import numpy as np
import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth import ZONES
from pierrel_bayes.components.piles.reliability import monte_carlo
from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from tests.builders import ROOT, on_priors, rusting

LOADS = {"earthquake": {"coefficient": 0.12}, "mooring": {"traction_kn": 350}}


def stout(number):
    berth = pb.study_section(number)
    rows = [row | {"thickness_mm": 14, "sections": []} for row in berth.to_dict()["rows"]]
    return berth.replace(rows=rows, loads=LOADS, corrosion={"fixed_rate_mm_per_year": 0.02})


@pytest.mark.parametrize(
    "berth", [stout(1), stout(5), pb.load_berth(ROOT / "models" / "raked-wharf.toml")], ids=["1", "5", "raked"]
)
def test_a_ring_at_its_required_wall_has_its_limits_beta(berth):
    result = pb.assess(berth, year=berth.built + 20)
    variables = on_priors(berth)
    errors = []
    for wall in (wall for wall in result.required_walls if wall.check in result.cases):
        case = result.cases[wall.check].case
        loss_mm = result.now["expected_loss_mm"].to_numpy().copy()
        loss_mm[wall.row - 1, ZONES.index(wall.zone)] = wall.nominal_mm - wall.required_mm
        beta = monte_carlo.run(LimitState(variables, loss_mm[None], cases=(case,)), 7).beta[0, wall.row - 1]
        # Where the row is under its limit already, another of its rings would govern.
        if result.cases[wall.check].now["rows"][wall.row - 1] > case.limit_beta + 0.3:
            errors.append(beta - case.limit_beta)
    assert len(errors) >= 5
    assert np.abs(errors).max() < 0.05


def test_holing_sets_the_wall_and_the_due_year_where_the_stress_is_small(tmp_path):
    rates = dict.fromkeys(ZONES, 0.0) | {"tidal": 1.05}
    berth = rusting("Thick", rates, deck={"surcharge_kpa": 0})
    berth = berth.replace(rows=[row | {"thickness_mm": 60} for row in berth.to_dict()["rows"]])
    result = pb.assess(berth, year=berth.built + 30)
    tidal = [wall for wall in result.required_walls if wall.zone == "tidal"]
    assert [(wall.check, wall.required_mm) for wall in tidal] == [("holing", pytest.approx(18.0))] * 3
    # 70 % of 60 mm is gone after 40 years.
    assert (result.governing_check, result.limit_year - berth.built) in [("holing", 40), ("holing", 41)]
    plan = pb.plan([result], budget=1e10, year=result.year, out=tmp_path, jobs=1)
    policies = {policy.name: policy for policy in plan.policies}
    assert policies["none"].berths[0].short_in[0] == result.limit_year
    assert policies["planned"].years_short == 0


def test_a_lighter_use_needs_a_thinner_wall_from_its_year_on():
    berth = stout(1)
    result = pb.assess(berth.replace(limits=[{"year": berth.built + 33, "surcharge_kpa": 0}]), year=berth.built + 32)
    before, after = (result.in_year(berth.built + age).required_walls[0].required_mm for age in (32, 33))
    assert after < before - 0.1


def test_recorded_motions_are_a_check_that_the_plan_keeps(tmp_path):
    berth = pb.load_berth(ROOT / "models" / "seismic" / "wharf.toml")
    seismic = pb.assess(berth, year=berth.built).curves["seismic"]
    limits = {"limits": dict.fromkeys(["berthing"], -1.0), "beta": None}
    berth = berth.replace(seismic={"threshold_beta": float(seismic[25:27].mean())}, threshold=limits)
    result = pb.assess(berth, year=berth.built + 20)
    assert (result.governing_check, result.limit_year) == ("motions", result.seismic["due_year"])
    assert "motions" in {wall.check for wall in result.required_walls}
    policies = {x.name: x for x in pb.plan([result], budget=1e10, year=result.year, out=tmp_path, jobs=1).policies}
    assert policies["none"].berths[0].short_in[0] == result.limit_year
    assert (policies["corrective"].years_short, policies["corrective"].works[0].year) == (0, result.limit_year)
