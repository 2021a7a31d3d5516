"""Protection that fails, and piles that are replaced. The wharves in `surveyed/` are synthetic."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes.components.piles.draws import stored_simulation
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.forecast import OwnRings
from pierrel_bayes.steelwork.remarks import unprotected_piles
from tests.builders import pile_loss_mm, rusting, simulated, survey, uncertain, updated

pytestmark = pytest.mark.slow
FOLDER = Path(__file__).with_name("surveyed")
QUICK = {"posterior_draws": 1200, "target_se": 0.03}


@cache
def assessed(name):
    return pb.assess(FOLDER / f"{name}.toml", year=2026)


def loss_mm(result, pile, zone, *years):
    by_pile = result.losses["pile_loss_mm"].set_xindex("pile_name")
    return by_pile.sel(pile_name=pile, zone=zone, age=[year - result.berth.built for year in years]).to_numpy()


def test_a_ring_whose_lining_has_failed_goes_on_rusting_and_is_named():
    result = assessed("failed-lining")
    now_mm, later_mm = loss_mm(result, "C-3", "splash", 2024, 2036)
    assert now_mm == pytest.approx(5.6, abs=0.5)
    assert later_mm > now_mm + 1
    assert result.limit_year <= 2034
    [lining] = result.to_dict()["failed_protection"]
    assert {(ring["pile"], ring["zone"]) for ring in lining["failed"]} == {(x, "splash") for x in ("A-1", "B-2", "C-3")}
    assert 3 / 36 < lining["share_of_others"] < 0.5
    assert "on pile A-1, B-2, C-3" in " ".join(result.warnings)
    assert "about 20 years are assumed" in " ".join(result.warnings)
    assert [pile for _, pile in unprotected_piles(result)] == ["A-1", "B-2", "C-3"]
    assert not result.flagged


def test_a_ring_whose_coating_has_failed_rusts_at_the_bare_rate_and_not_at_a_multiple():
    result = assessed("failed-coating")
    assert 2 < loss_mm(result, "A-1", "splash", 2036)[0] < 5
    assert [ring["pile"] for ring in result.to_dict()["failed_protection"][0]["failed"]] == ["A-1"]
    assert result.to_dict()["bad_piles"]["found"] == []


def test_failed_rings_make_failure_likelier_for_the_others_and_intact_ones_less_so():
    berth = assessed("failed-lining").berth.replace(analysis=QUICK)
    readings = pd.read_csv(FOLDER / "failed-lining.csv")
    intact = pb.assess(berth, year=2026, thickness=readings[~readings["pile"].isin(["A-1", "B-2", "C-3"])])
    [lining], [with_failures] = (each.to_dict()["failed_protection"] for each in (intact, assessed("failed-lining")))
    assert lining["failed"] == []
    # Before any survey, over half of the rings of a lining of 20 years have failed after 21.
    assert lining["share_of_others"] < with_failures["share_of_others"] < 0.5


def test_the_stand_ins_have_the_worst_ring_of_a_row_that_is_drawn_pile_by_pile():
    berth = uncertain("none", economics={"frames": 44}, analysis=QUICK | {"wall_draws": 4096})
    berth = berth.replace(coatings=[{"year": 2000, "zones": ["splash"], "life_years": 30}])
    simulation, rng = simulated(updated(berth, survey(berth, (0.2,) * 5, (2015,))[0])), np.random.default_rng(0)
    corrosion, piles = simulation.corrosion, simulation.piles
    scatter, shape = corrosion.values["pile_scatter"].T, (40, 5, corrosion.count)
    every = OwnRings(rng.lognormal(-(scatter**2) / 2, scatter, shape), rng.choice(5, shape, p=law.LIFE_SHARES))
    own, ages = np.flatnonzero(piles.rows[: piles.first_named] == 1), np.array([20, 35, 70])
    found_mm, brute_mm = (
        corrosion.loss_mm(1, None, 0, simulation._protections, ages, rings)[:, :, [0, 3]]
        for rings in (piles.rings(own, 0), every)
    )
    np.testing.assert_allclose(*(np.median(mm.max(axis=1), axis=-1) for mm in (found_mm, brute_mm)), rtol=0.06)
    by_count_mm = (found_mm * piles.count[own, None]).sum(axis=1).mean(axis=-1) / 40
    np.testing.assert_allclose(by_count_mm, brute_mm.mean(axis=(1, 3)), rtol=0.06)


TWELVE_MM = uncertain("none", built=1990, analysis=QUICK)
TWELVE_MM = TWELVE_MM.replace(rows=[row | {"thickness_mm": 12} for row in TWELVE_MM.to_dict()["rows"]])


def test_a_pile_that_has_grown_thicker_is_named_and_starts_again_once_it_is_declared_replaced():
    new = {"year": 2024, "kind": "replacement", "piles": ["A-1"]}
    undeclared, declared = (
        pb.assess(TWELVE_MM.replace(repairs=repairs), year=2026, thickness=FOLDER / "replaced-pile.csv")
        for repairs in ([], [new])
    )
    assert "The wall of pile A-1 reads thicker" in " ".join(undeclared.warnings)
    assert "reads thicker" not in " ".join(declared.warnings)
    old_mm, new_mm = loss_mm(declared, "A-1", "low_water", 2015, 2025)
    assert old_mm == pytest.approx(1.4, abs=0.25)
    assert new_mm == pytest.approx(0.1, abs=0.15)


def test_a_replacement_changes_nothing_before_its_year_and_takes_no_old_work_or_bad_ring_with_it():
    berth = uncertain("none", analysis=QUICK)
    readings = survey(berth)[0]
    readings.loc[(readings["pile"] == "P1-02") & (readings["level_m"] == -0.5), "thickness_mm"] = [4.1, 3.9, 4.0, 4.2]
    plate = {"year": 2026, "kind": "plate", "zones": ["low_water"], "added_mm": 6, "piles": ["P1-02"]}
    plated = berth.replace(repairs=[plate])
    renewed = berth.replace(repairs=[plate, {"year": 2030, "kind": "replacement", "piles": ["P1-02"]}])
    before, after = (updated(each, readings) for each in (plated, renewed))
    np.testing.assert_array_equal(*(pile_loss_mm(each, 29, 1, "P1-02") for each in (before, after)))
    assert np.median(pile_loss_mm(after, 50, 1, "P1-02")[:, 2]) == pytest.approx(20 * 0.05, rel=0.4)


def test_at_a_fixed_rate_new_rows_have_the_beta_that_the_berth_had_when_new():
    result = pb.assess(rusting("a", 0.1, repairs=[{"year": 2030, "kind": "replacement", "rows": [1, 2, 3]}]))
    np.testing.assert_allclose(result.beta[30:60], result.beta[:30], atol=1e-3)


@pytest.mark.parametrize("keys", [{"piles": ["A"], "zones": ["tidal"]}, {"piles": ["A"], "added_mm": 6}, {}])
def test_a_replacement_is_of_whole_piles_that_are_named(keys):
    with pytest.raises(pb.InputError, match=r"whole new pile|Name the piles"):
        TWELVE_MM.replace(repairs=[{"year": 2020, "kind": "replacement", **keys}])


def protected_with(potentials_mv):
    potentials = pd.DataFrame(
        {"date": [f"{year}-06-01" for year in potentials_mv], "potential_mv": potentials_mv.values()}
    )
    return pb.assess(uncertain("protected", analysis=QUICK), year=2026, potentials=potentials)


def test_potentials_contradict_a_berth_that_is_called_protected(tmp_path):
    lapsed = protected_with({2003: -650, 2008: -1000, 2012: -650, 2020: -640})
    holding = protected_with({2012: -650, 2020: -1000})

    def rates(result):
        by_age = result.curves["loss_mm"].sel(statistic="mean", zone=["splash", "low_water"])
        return (by_age.sel(age=25) - by_age.sel(age=15)).to_numpy() / 10

    np.testing.assert_allclose(rates(holding), [0.03, 0.03], rtol=0.3)
    np.testing.assert_allclose(rates(lapsed), [0.03, 0.18], rtol=0.35)
    assert 8 < lapsed.posterior["life_years"].median() < 13
    assert "always renewed in time" not in " ".join(lapsed.warnings)
    assert "always renewed in time" in " ".join(holding.warnings)
    reopened = pb.load_result(lapsed.save(tmp_path / "lapsed.nc"))
    again = stored_simulation(reopened.tree, reopened.berth, 100)
    np.testing.assert_allclose(
        again.follow([again.variables.cases["berthing"]])[0][0].berth.beta, lapsed.beta, atol=1e-4
    )
