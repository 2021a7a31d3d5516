"""What is credited to works that are planned, and to those of a berth that is called protected."""

import numpy as np
import pytest

from tests.builders import average_loss_mm, on_priors, simulated, survey, uncertain, updated

BARE = uncertain("none", economics={"frames": 40})
LINING = {"year": 2030, "kind": "lining", "zones": ["splash", "tidal"], "life_years": 20}
ANODES = {"year": 2030, "anode_life_years": 20}


def walls_mm(variables, ages):
    """The loss of every pile and stand-in, as age × pile × zone × draw."""
    simulation = simulated(variables)
    walls = simulation.walls(np.array(ages), np.arange(len(simulation.piles.rows)))
    return np.concatenate([group.loss_mm for group in walls.groups], axis=1)


def test_a_planned_lining_fails_ring_by_ring_as_a_plain_simulation_does():
    held = ("life_log_sd", "life_scatter_log_sd", "pile_scatter", "scatter_log_sd")
    figures = dict.fromkeys(held, 0.02) | {"exponent": 1.0, "exponent_log_sd": 0.005, "breakdown_share": 0.03}
    figures |= {"drift_log_sd": 0.0, "drift_zone_log_sd": 0.0}
    berth = BARE.replace(repairs=[LINING], priors={"corrosion": figures})
    then_mm, later_mm = (average_loss_mm(on_priors(berth), age)[:, 0] for age in (30, 50))
    lives_years = 20 * np.random.default_rng(0).weibull(4, 100_000) / np.log(2) ** 0.25
    bare_years = ((later_mm - then_mm) / (then_mm / 30)).mean()
    assert bare_years == pytest.approx(np.maximum(20 - lives_years, 0).mean(), rel=0.1)


@pytest.mark.parametrize("protection", ["none", "protected"])
def test_future_works_change_no_draw_of_any_pile_before_their_year(protection):
    berth = BARE.replace(corrosion={"protection": protection})
    planned = berth.replace(repairs=[LINING], cathodic_protection=[ANODES])
    without, with_works = on_priors(berth), on_priors(planned)
    np.testing.assert_array_equal(walls_mm(with_works, [10, 30]), walls_mm(without, [10, 30]))
    np.testing.assert_array_equal(average_loss_mm(with_works, 30), average_loss_mm(without, 30))


PROTECTED = uncertain("protected", economics={"frames": 40}, analysis={"posterior_draws": 1200})
LISTED = PROTECTED.replace(
    coatings=[{"year": 2000, "zones": ["splash", "tidal"], "life_years": 15}],
    cathodic_protection=[{"year": 2000, "anode_life_years": 30}, ANODES],
    repairs=[LINING | {"year": 2015}],
)


def test_listed_works_date_the_protection_and_are_not_a_second_one():
    np.testing.assert_array_equal(average_loss_mm(on_priors(LISTED), 50), average_loss_mm(on_priors(PROTECTED), 50))
    readings, _ = survey(PROTECTED, (0.03,) * 5)
    np.testing.assert_array_equal(*(average_loss_mm(updated(berth, readings), 50) for berth in (LISTED, PROTECTED)))


def test_a_new_lining_slows_a_protected_berth_that_is_seen_to_rust_and_does_not_stop_it():
    readings, _ = survey(PROTECTED, (0.2, 0.03, 0.03, 0.03, 0.02), years=(2012, 2024))
    variables = updated(PROTECTED.replace(repairs=[LINING | {"life_years": 100}]), readings)
    before_mm, lined_mm, later_mm = (average_loss_mm(variables, age).mean(axis=0) for age in (25, 30, 35))
    assert (lined_mm - before_mm)[0] / 5 == pytest.approx(0.2, rel=0.25)
    assert (later_mm - lined_mm)[0] / 5 == pytest.approx(0.06, rel=0.25)
    np.testing.assert_array_equal(later_mm[1:], average_loss_mm(updated(PROTECTED, readings), 35).mean(axis=0)[1:])
