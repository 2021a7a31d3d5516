import numpy as np
import pandas as pd
import pytest

from pierrel_bayes import synthetic
from pierrel_bayes.berth import ZONES
from pierrel_bayes.inference.corrosion.law import bad_ring_zones, rate_prior
from pierrel_bayes.inference.corrosion.readings import piles_that_grew, reduce_readings
from pierrel_bayes.steelwork.losses import Losses, loss_table
from tests.builders import (
    MILD_RATES,
    ROOT,
    average_loss_mm,
    on_priors,
    pile_loss_mm,
    simulated,
    survey,
    uncertain,
    updated,
    weakest,
)

BARE = uncertain("none", analysis={"posterior_draws": 2400, "target_se": 0.05})
PROTECTED = BARE.replace(corrosion={"protection": "protected"})
COATED = BARE.replace(coatings=[{"year": 2000, "zones": ["splash", "tidal"], "life_years": 15}])


def loss_at(age, berth, readings):
    return average_loss_mm(updated(berth, readings), age)[:, :4]


def test_surveys_at_a_known_rate_give_that_rate_back():
    rates = (0.15, 0.1, 0.25, 0.06, 0.02)
    loss_mm = loss_at(25, BARE, survey(BARE, rates, (2010, 2025), piles_per_row=20)[0])
    assert (np.abs(loss_mm.mean(axis=0) - 25 * np.array(rates[:4])) < 3 * loss_mm.std(axis=0)).all()
    # The gauge's bias, the delivered wall and 60 rings' scatter leave about 0.2 mm. The prior has 1.5 to 4.
    assert (loss_mm.std(axis=0) < 0.3).all()


def test_holes_are_censored_and_not_taken_at_the_wall():
    readings, _ = survey(BARE, (0.55, 0.2, 0.2, 0.1, 0.02), (2025,), piles_per_row=20)
    splash = readings[readings["level_m"] == 0.9]
    at_the_wall_mm = (splash["row"].map({1: 10.6, 2: 12.6, 3: 18.8}) - splash["thickness_mm"]).mean()
    assert splash["hole"].mean() > 0.3
    assert at_the_wall_mm < 0.9 * 13.75
    assert loss_at(25, BARE, readings)[:, 0].mean() == pytest.approx(13.75, rel=0.07)


def test_several_surveys_show_the_time_exponent_and_a_coatings_life():
    rng = np.random.default_rng(0)
    truth = synthetic.true_corrosion(
        COATED, rng, piles_per_row=5, rates_mm_per_year=(0.2, 0.15, 0.15, 0.1, 0.02), lives_years=[10]
    )
    truth.exponent = 0.7
    readings = synthetic.thickness_surveys(COATED, truth, (2006, 2015, 2030, 2045), rng)
    draws = updated(COATED, readings).posteriors.corrosion.draws
    assert draws["time_exponent"].mean() == pytest.approx(0.7, abs=2 * draws["time_exponent"].std())
    assert draws["time_exponent"].mean() < 0.85
    assert draws["life_years"].mean() == pytest.approx(10, abs=2)


@pytest.mark.parametrize("positions", [True, False])
def test_copying_every_reading_ten_times_does_not_narrow_the_interval(positions):
    readings, _ = survey(PROTECTED)
    readings = readings if positions else readings.assign(position="")
    # The forecast has as many draws as the walls, so both must be many for each width to be known to about 2 %.
    berth = PROTECTED.replace(analysis={"posterior_draws": 8000, "wall_draws": 8192})
    once, ten_times = (loss_at(44, berth, pd.concat([readings] * n, ignore_index=True)) for n in (1, 10))
    np.testing.assert_allclose(
        *(np.ptp(np.quantile(x, [0.05, 0.95], axis=0), axis=0) for x in (ten_times, once)), rtol=0.1
    )


@pytest.mark.parametrize("positions", [True, False])
def test_one_slipped_decimal_point_in_a_hundred_is_flagged_and_changes_little(positions):
    readings = survey(PROTECTED, (0.025,) * 5, piles_per_row=3)[0].head(100)
    readings = readings if positions else readings.assign(position="")
    readings.loc[1, "thickness_mm"] = 10.0
    typed = readings.copy()
    typed.loc[1, "thickness_mm"] = 1.0
    assert reduce_readings(PROTECTED, typed).readings.query("status != 'used'")["index"].tolist() == [1]
    np.testing.assert_allclose(*(loss_at(24, PROTECTED, r).mean(axis=0) for r in (typed, readings)), rtol=0.05)


@pytest.mark.parametrize("extra_levels", [False, True], ids=["whole zone", "one level of three"])
def test_a_pile_that_is_thin_all_round_governs(extra_levels):
    readings, _ = survey(PROTECTED)
    if extra_levels:
        tidal = readings[readings["level_m"] == 0.4]
        readings = pd.concat([readings, tidal.assign(level_m=0.2), tidal.assign(level_m=0.6)], ignore_index=True)
    readings.loc[(readings["pile"] == "P2-03") & (readings["level_m"] == 0.4), "thickness_mm"] = [6.1, 5.9, 6.0, 6.2]
    variables = updated(PROTECTED, readings)
    assert simulated(variables).piles.pile(weakest(variables).pile[24]) == (2, "P2-03")
    own_mm = pile_loss_mm(variables, 24, 2, "P2-03")[:, 1]
    assert own_mm.mean() == pytest.approx(6.55, rel=0.1)


def test_a_very_thin_ring_among_many_keeps_its_own_readings():
    readings, _ = survey(PROTECTED, (0.03,) * 5, piles_per_row=25)
    readings.loc[(readings["pile"] == "P1-03") & (readings["level_m"] == 0.9), "thickness_mm"] = [7.6, 7.5, 7.6, 7.7]
    variables = updated(PROTECTED, readings)
    own_mm = pile_loss_mm(variables, 24, 1, "P1-03")[:, 0]
    assert own_mm.mean() == pytest.approx(3.0, rel=0.08)


def test_a_measured_ring_is_known_better_than_an_unmeasured_one():
    readings, truth = survey(BARE, (0.15,) * 5, piles_per_row=10)
    variables = updated(BARE, readings)
    z, sd_mm = [], []
    for row, pile in truth.ring_factors:
        draws_mm = pile_loss_mm(variables, 24, row, pile)[:, :4]
        z.append((truth.ring_loss_mm(BARE, row, pile)[:4, 24] - draws_mm.mean(axis=0)) / draws_mm.std(axis=0))
        sd_mm.append(draws_mm.std(axis=0))
    assert 0.75 < np.sqrt(np.mean(np.square(z))) < 1.25
    assert np.mean(sd_mm) < 0.65 * 0.2 * 3.6


def test_readings_after_a_jacket_are_set_against_the_thicker_wall():
    berth = PROTECTED.replace(repairs=[{"year": 2015, "kind": "jacket", "zones": ["tidal"], "added_mm": 6}])
    readings = reduce_readings(berth, survey(berth, years=(2010, 2015, 2024))[0]).readings.query("zone == 1")
    np.testing.assert_allclose(
        readings.groupby("survey")["loss_mm"].mean(), np.array([10, 15, 24]) * MILD_RATES[1], atol=0.45
    )


@pytest.mark.parametrize(("completed", "loss_mm"), [("2024-03-01", 5), ("2024-12-01", 1)])
def test_the_day_of_a_jacket_tells_whether_a_survey_of_that_year_saw_it(completed, loss_mm):
    jacket = {"year": 2024, "kind": "jacket", "zones": ["tidal"], "added_mm": 4, "completed": completed}
    readings = survey(PROTECTED)[0].query("row == 1 and level_m == 0.4").assign(thickness_mm=9.6)
    rings = reduce_readings(PROTECTED.replace(repairs=[jacket]), readings).table
    assert rings["loss_mm"].to_numpy() == pytest.approx(loss_mm)


def test_evidence_against_the_prior_or_the_model_is_warned_of():
    def warnings(readings):
        return " ".join(
            filter(None, (check.warning for check in updated(PROTECTED, readings).posteriors.corrosion.checks))
        )

    steady, _ = survey(PROTECTED, years=(2010, 2017, 2024))
    assert warnings(steady) == ""
    assert "splash zone's rate contradicts the prior" in warnings(survey(PROTECTED, (0.3,) * 5)[0])
    steady.loc[steady["date"].dt.year == 2017, "thickness_mm"] += 1.5
    assert "survey 2 fits only" in warnings(steady)


def test_a_ring_that_turns_bad_late_starts_from_its_last_reading_at_its_latest_rate():
    readings, _ = survey(PROTECTED, years=(2010, 2017, 2024))
    ring = (readings["pile"] == "P3-02") & (readings["level_m"] == -0.5) & (readings["date"].dt.year == 2024)
    readings.loc[ring, "thickness_mm"] = 18.8 - np.array([6.1, 5.9, 6.0, 6.2])
    variables = updated(PROTECTED, readings)
    own_mm = pile_loss_mm(variables, 24, 3, "P3-02")[:, 2]
    assert own_mm.mean() == pytest.approx(6.05, rel=0.05)
    before_mm = 18.8 - readings.query("pile == 'P3-02' and level_m == -0.5")["thickness_mm"].iloc[4:8].mean()
    soon_mm, later_mm = (pile_loss_mm(variables, age, 3, "P3-02")[:, 2] for age in (27, 34))
    assert np.median(soon_mm - own_mm) / 3 == pytest.approx((6.05 - before_mm) / 7, rel=0.2)
    assert own_mm.std() < soon_mm.std() < later_mm.std() / 2


def test_a_ring_that_sped_up_before_its_last_two_visits_keeps_that_rate():
    readings, _ = survey(PROTECTED, years=(2010, 2017, 2023, 2024))
    ring = (readings["pile"] == "P3-02") & (readings["level_m"] == -0.5)
    readings.loc[ring, "thickness_mm"] -= 0.6 * (readings["date"].dt.year - 2017).clip(lower=0)
    variables = updated(PROTECTED, readings)
    now_mm, soon_mm = (pile_loss_mm(variables, age, 3, "P3-02")[:, 2] for age in (24, 27))
    assert np.median(soon_mm - now_mm) / 3 == pytest.approx(0.6 + MILD_RATES[2], rel=0.2)


def test_rings_that_only_look_faster_by_noise_are_barely_moved():
    readings, _ = survey(BARE, (0.15,) * 5, years=(2012, 2018, 2024), piles_per_row=15)
    paces = updated(BARE, readings).posteriors.corrosion.values["ring_pace"]
    assert paces.mean() < 1.01
    assert (np.median(paces, axis=0) == 1).all()


def test_a_wall_known_only_to_be_under_a_bound_is_at_least_that_thin():
    readings, _ = survey(PROTECTED)
    readings["at_most"] = (readings["pile"] == "P1-02") & (readings["level_m"] == -0.5)
    readings.loc[readings["at_most"], "thickness_mm"] = 2.0
    variables = updated(PROTECTED, readings)
    own_mm = pile_loss_mm(variables, 24, 1, "P1-02")[:, 2]
    assert own_mm.mean() > 9.5
    assert own_mm.min() > 8.6


def test_fifteen_sound_piles_leave_a_small_chance_of_a_bad_one():
    variables = updated(BARE.replace(analysis={"posterior_draws": 4000}), survey(BARE, piles_per_row=5)[0])
    assert 0.0015 < variables.posteriors.corrosion.draws["bad_pile_share"].mean() < 0.003


def test_the_first_two_ages_of_a_real_series_forecast_the_third():
    series = pd.read_csv(ROOT / "data" / "published" / "seawater-loss.csv")
    dates = pd.to_datetime([f"{BARE.built + years}-07-01" for years in series["years"]])
    readings = pd.DataFrame({"date": dates, "pile": "A", "row": 1, "level_m": -4.0, "position": "", "hole": False})
    readings = readings.assign(thickness_mm=10.6 - series["loss_mm"], nominal_mm=np.nan)
    variables = updated(BARE, readings.head(2))
    low_mm, high_mm = np.quantile(pile_loss_mm(variables, 16, 1, "A")[:, 3], [0.05, 0.95])
    assert low_mm < series["loss_mm"].iloc[2] < high_mm < 2 * series["loss_mm"].iloc[2]


def test_the_priors_rates_are_means_and_its_bad_rings_lie_mostly_at_low_water():
    prior = rate_prior(BARE)
    rates = np.exp(np.random.default_rng(1).multivariate_normal(prior.mean, prior.covariance, 100_000))
    assert rates.mean(axis=0) == pytest.approx([0.2, 0.07, 0.18, 0.066, 0.026], rel=0.02)
    assert bad_ring_zones(BARE) == pytest.approx([0.2 / 3, 0.2 / 3, 0.8, 0.2 / 3, 0], abs=1e-6)


def test_the_prior_holds_about_nine_in_ten_of_the_measured_rates():
    table = pd.read_csv(ROOT / "data" / "published" / "measured-corrosion-rates.csv")
    table["zone"] = table["zone"].replace({"low water": "low_water", "above HWL": "splash", "at HWL": "tidal"})
    # Maxima, concentrated rates and open bounds are not means. A range counts by its middle.
    usual = table["statistic"].isin(["mean", "mean, about", "about", "single value", "range"])
    table = table[usual & table["zone"].isin(ZONES) & (table["protection"] != "cathodic")]
    low, high = np.quantile(average_loss_mm(on_priors(BARE), 20) / 20, [0.05, 0.95], axis=0)[
        :, table["zone"].map(ZONES.index)
    ]
    held = ((table["low_mm_per_year"] + table["high_mm_per_year"]) / 2).between(low, high)
    assert len(held) > 25
    assert 0.85 <= held.mean() < 1


def test_one_ring_whose_coating_failed_keeps_its_readings_among_sound_ones():
    berth = BARE.replace(coatings=[{"year": 2000, "zones": ["splash", "tidal"], "life_years": 40}])
    readings, _ = survey(berth, years=(2015,))
    readings.loc[(readings["pile"] == "P1-02") & (readings["level_m"] == 0.9), "thickness_mm"] = [6.6, 6.5, 6.6, 6.7]
    variables = updated(berth, readings)
    own_mm = pile_loss_mm(variables, 15, 1, "P1-02")[:, 0]
    assert own_mm.mean() == pytest.approx(4.0, rel=0.15)


def test_piles_read_only_above_water_can_still_be_bad_at_low_water():
    readings = survey(BARE, piles_per_row=5)[0]
    berth = BARE.replace(economics={"frames": 5})
    simulation = simulated(updated(berth, readings[readings["level_m"] == 0.9]))
    table = loss_table(simulation, Losses.of(simulation))
    assert table["unmeasured_piles"].sum() == 0
    assert table["bad_piles_expected"] == pytest.approx(14 * table["bad_chance"].sum())


@pytest.mark.parametrize("seed", range(5))
def test_a_pile_that_has_grown_thicker_is_named_and_no_other_is(seed):
    readings, _ = survey(BARE, years=(2018, 2024), piles_per_row=20, seed=seed)
    later = readings["date"].dt.year == 2024
    readings.loc[later, "thickness_mm"] += 0.6  # a gauge that reads thick names no pile
    assert piles_that_grew(BARE, reduce_readings(BARE, readings).table) == []
    readings.loc[later & (readings["pile"] == "P1-02"), "thickness_mm"] = 10.6 + 0.6
    assert piles_that_grew(BARE, reduce_readings(BARE, readings).table) == ["P1-02"]
