"""Wharves as a port engineer would describe them, and what must never happen.

`surveyed/` is one synthetic wharf of 1985, with 15 piles surveyed in 2005, 2015 and 2025, in five variants.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes import synthetic
from tests.builders import average_loss_mm, simulated, survey, uncertain, updated, weakest

pytestmark = pytest.mark.slow
FOLDER = Path(__file__).with_name("surveyed")
SMALL = uncertain("none", analysis={"posterior_draws": 1000, "target_se": 0.03})


@cache
def assessed(name):
    berth = pb.load_berth(FOLDER / f"{name}.toml").replace(analysis={"target_se": 0.02}, economics={"frames": 20})
    return pb.assess(berth, year=2025)


def rows(name):
    """The β of an ordinary unmeasured pile of each row."""
    return assessed(name).now["unmeasured"].to_numpy()


def test_a_steady_wharf_has_about_the_beta_of_its_true_rates():
    np.testing.assert_allclose(rows("steady")[1:], [2.73, 2.60], atol=0.25)
    assert rows("steady")[0] < 3.79 + 0.25


def test_a_bad_row_does_not_drag_the_sound_ones_down():
    np.testing.assert_allclose((rows("steady") - rows("bad-row"))[1:], 0.15, atol=0.2)
    by_row = [each["low_water"]["mean"] for each in assessed("bad-row").to_dict()["row_loss_mm"]]
    np.testing.assert_allclose(by_row, [2.2 * 2.565, 2.2, 2.2], rtol=0.1)


def test_a_bad_pile_governs_and_says_nothing_against_those_found_sound():
    result, steady = assessed("bad-pile"), assessed("steady")
    assert (result.governing["pile"], result.governing["zone"]) == ("C-3", "low_water")
    losses = result.tree["losses"].to_dataset().set_xindex("pile_name")
    assert losses["pile_loss_mm"].sel(pile_name="C-3", age=40, zone="low_water") == pytest.approx(8, abs=0.5)
    change = (result.piles.set_index("pile")["beta"] - steady.piles.set_index("pile")["beta"]).drop("C-3")
    assert change.abs().max() < 0.15
    bad, sound = result.to_dict()["bad_piles"], steady.to_dict()["bad_piles"]
    assert [(x["row"], x["pile"], x["zone"]) for x in bad["found"]] == [(3, "C-3", "low_water")]
    assert (bad["unmeasured"], sound["found"]) == (45, [])
    assert sound["expected"] < 0.2 < 0.7 < bad["expected"] < bad["q95"]


def test_sound_piles_beside_a_bad_one_are_held_to_three_times_the_target_error():
    now = assessed("bad-pile").now
    assert now["piles_se"].where(now["piles"] > 3.3).max() <= 3 * 0.02


def test_a_planned_lining_changes_nothing_before_its_year():
    lined, bare = assessed("bad-pile-lined"), assessed("bad-pile")
    assert lined.posterior.equals(bare.posterior)
    for name in ("beta", "rows", "piles"):
        one, other = (result.curves.sel(age=slice(42)) for result in (lined, bare))
        np.testing.assert_allclose(one[name], other[name], atol=1e-4)
    assert lined.curves["piles"].sel(age=50).min() > bare.curves["piles"].sel(age=50).min() + 0.5


def test_a_rate_that_rises_is_followed_and_carried_forward():
    loss_mm = assessed("speeds-up").curves["loss_mm"].sel(zone="low_water")
    for year, true_mm in {2005: 1.13, 2015: 1.75, 2025: 3.49, 2035: 5.2}.items():
        assert loss_mm.sel(year=year, statistic="q05") < true_mm < loss_mm.sel(year=year, statistic="q95")


def pile_betas(berth, readings, age=30):
    variables = updated(berth, readings)
    names, found = [name for _, name in simulated(variables).piles.named], weakest(variables).piles
    return (pd.Series(part[age], names) for part in (found.beta, found.se))


@pytest.mark.parametrize("seed", range(2))
def test_the_order_and_the_names_of_piles_change_nothing(seed):
    readings, rng = survey(SMALL, years=(2015, 2024), piles_per_row=2, seed=seed)[0], np.random.default_rng(seed)
    names = readings["pile"].unique()
    renamed = dict(zip(names, (f"杭{number}" for number in rng.permutation(len(names))), strict=True))
    beta, se = pile_betas(SMALL, readings)
    other, _ = pile_betas(SMALL, readings.sample(frac=1, random_state=seed).replace({"pile": renamed}))
    assert (abs(beta - other[[renamed[name] for name in beta.index]].to_numpy()) < 0.03 + 5 * se).all()


@pytest.mark.parametrize("seed", range(2))
def test_more_loss_on_a_pile_lowers_its_beta_and_leaves_the_sound_ones_theirs(seed):
    readings, rng = survey(SMALL, years=(2015, 2024), piles_per_row=4, seed=seed)[0], np.random.default_rng(seed)
    pile, level_m = f"P1-0{rng.integers(1, 5)}", rng.choice([0.9, -0.5])
    whole = readings["pile"] == pile
    ring, wall_mm = whole & (readings["level_m"] == level_m), readings["thickness_mm"]

    def with_loss(where, factor):
        more = readings.assign(thickness_mm=wall_mm.mask(where, 10.6 - factor * (10.6 - wall_mm)))
        return next(pile_betas(SMALL, more))

    # A little more loss at a ring that does not govern can ease the one that does: see test_frame.py.
    as_read, all_over, thin, bad = with_loss(ring, 1), with_loss(whole, 1.5), with_loss(ring, 2.5), with_loss(ring, 4)
    assert all_over[pile] < as_read[pile]
    assert bad[pile] < thin[pile] < as_read[pile]
    assert bad[pile] < as_read[pile] - 0.5
    assert (bad - as_read).drop(pile).abs().max() < 0.15


@pytest.mark.parametrize("kind", ["no survey", "one reading", "only holes", "a survey of new piles"])
def test_the_least_evidence_gives_a_finite_result(kind):
    readings = survey(SMALL, piles_per_row=1, years=(2000 if "new" in kind else 2024,))[0]
    thickness = {"no survey": None, "one reading": readings.head(1), "a survey of new piles": readings}.get(
        kind, {"file": readings.assign(thickness_mm=0.0, hole=True), "readings": "wall"}
    )
    result = pb.assess(
        SMALL.replace(analysis={"posterior_draws": 4000, "target_se": 0.1}), year=2026, thickness=thickness
    )
    # Holes alone put no upper bound on the rates, and the sampler may say that it did not settle.
    assert kind == "only holes" or not result.flagged
    assert all(np.isfinite(result.curves[name]).all() for name in ("beta", "rows", "loss_mm"))
    assert (result.now["beta_bound"] == -1) == (kind == "only holes")


ANODES = SMALL.replace(cathodic_protection=[{"year": 2000, "anode_life_years": 30}], analysis={"target_se": 0.1})


def inspected(berth=ANODES, potentials_mv=(), **records):
    lines = [(f"{year}-06-01", potential_mv) for year, potential_mv in dict(potentials_mv).items()]
    potentials = pd.DataFrame(lines, columns=["date", "potential_mv"]) if lines else None
    return pb.assess(berth.replace(analysis={"posterior_draws": 2000}), year=2026, potentials=potentials, **records)


def test_potentials_date_the_lapse_of_the_anodes_even_far_from_their_design_life():
    lapsed, holding = inspected(potentials_mv={2008: -1000, 2012: -650}), inspected(potentials_mv={2025: -950})
    assert 8 < lapsed.posterior["life_years"].quantile(0.05) < lapsed.posterior["life_years"].quantile(0.95) < 14
    assert holding.posterior["life_years"].quantile(0.05) > 24
    low_water = [result.now["loss_mm"].sel(statistic="mean", zone="low_water") for result in (lapsed, holding)]
    assert low_water[0] > 3 * low_water[1]
    assert not lapsed.flagged


def test_the_mass_consumed_gives_the_anodes_life_as_quadrature_does():
    anodes = pd.DataFrame({"date": "2010-07-01", "mass_kg": [45, 55], "initial_mass_kg": 100})
    life = np.linspace(5, 80, 3000)
    sd = np.hypot(0.15 * 10 / life, 0.02)
    weight = np.exp(-((np.log(life / 30) / 0.3) ** 2) / 2 - ((0.5 - 10 / life) / sd) ** 2 / 2) / (life * sd)
    assert inspected(anodes=anodes).posterior["life_years"].mean() == pytest.approx(
        np.average(life, weights=weight), rel=0.02
    )


def test_potentials_with_no_anodes_listed_are_not_used_in_silence():
    said = " ".join(inspected(SMALL.replace(analysis={"target_se": 0.1}), {2020: -600}).warnings)
    assert "are not used" in said


def test_a_rate_that_falls_to_a_tenth_is_followed():
    berth, rng = SMALL.replace(built=1985), np.random.default_rng(1)
    truth = synthetic.true_corrosion(berth, rng, piles_per_row=5, rates_mm_per_year=(0.15, 0.08, 0.15, 0.07, 0.02))
    truth.speeds[:4, 30:] /= 10
    variables = updated(berth, synthetic.thickness_surveys(berth, truth, (2005, 2015, 2025), rng))
    for age in (20, 30, 40):
        # The mean of the 15 rings that were read is not quite their rows', so the truth is taken for those rings.
        true_mm = np.mean([truth.ring_loss_mm(berth, *pile)[:4, age] for pile in truth.ring_factors], axis=0)
        low_mm, high_mm = np.quantile(average_loss_mm(variables, age)[:, :4], [0.05, 0.95], axis=0)
        assert ((low_mm < true_mm) & (true_mm < high_mm)).all()
    gained_mm = np.median(average_loss_mm(variables, 50) - average_loss_mm(variables, 40), axis=0)[0]
    assert gained_mm < 1.5 / 3
