"""Rounds of potentials, and the share of the piles that they leave bare."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pierrel_bayes.berth.history import protections
from pierrel_bayes.inference.corrosion.anodes import potential_rounds, reduce_anode_records
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from tests.builders import on_priors, simulated, uncertain

QUICK = {"posterior_draws": 1200}
PROTECTED = uncertain("protected", economics={"frames": 30}, analysis=QUICK)
ANODES = [{"year": 2000, "anode_life_years": 60}]
NO_ANODES = pd.DataFrame(columns=["date", "mass_kg", "initial_mass_kg"])


def potentials(*days):
    """A table of potentials, from each day's date and its numbers of lapsed and of good readings."""
    lines = [(pd.Timestamp(day), mv) for day, lapsed, good in days for mv in [-620] * lapsed + [-950] * good]
    return pd.DataFrame(lines, columns=["date", "potential_mv"])


def rounds(*days):
    table = potential_rounds(PROTECTED, potentials(*days))
    assert list(table) == ["date", "count", "lapsed_count", "has_lapsed"]
    return [(f"{day:%Y-%m-%d}", *rest) for day, *rest in table.itertuples(index=False)]


def test_readings_within_sixty_days_are_one_round_that_is_judged_whole():
    assert rounds() == []
    assert rounds(("2025-07-01", 0, 1), ("2025-06-30", 29, 0)) == [("2025-07-01", 30, 29, True)]
    assert rounds(("2025-01-01", 4, 26), ("2025-03-02", 0, 10)) == [("2025-03-02", 40, 4, False)]
    apart = rounds(("2025-01-01", 4, 26), ("2025-03-03", 3, 27))
    assert apart == [("2025-01-01", 30, 4, True), ("2025-03-03", 30, 3, False)]


def test_years_of_good_monthly_readings_do_not_hide_a_lapse():
    months = pd.date_range("2020-01-01", "2025-06-01", freq="MS")
    found = rounds(*((month, 0, 1) for month in months), ("2025-07-01", 1, 0))
    assert [has_lapsed for *_, has_lapsed in found[-2:]] == [False, True]


@pytest.mark.parametrize(
    ("berth", "lapsed"),
    [
        (PROTECTED, 14),
        (PROTECTED.replace(corrosion={"protection": "none"}, cathodic_protection=ANODES), 5),
        (PROTECTED.replace(cathodic_protection=[{"year": 2008, "anode_life_years": 60}]), 24),
    ],
    ids=["protected", "listed", "both"],
)
def test_the_lapsed_share_of_the_piles_is_bare_under_water(berth, lapsed):
    read = potentials(("2018-06-01", 0, 30), ("2022-06-01", lapsed, 30 - lapsed))
    belief = CorrosionModel(berth, None, reduce_anode_records(berth, read, NO_ANODES)).update(1, rough=True)
    prior = on_priors(berth)
    simulation = simulated(replace(prior, posteriors=replace(prior.posteriors, corrosion=belief)))
    piles = simulation.piles
    own = np.flatnonzero(piles.rows[: piles.first_named] == 1)
    rings = piles.rings(own, 0)
    loss_mm = simulation.corrosion.loss_mm(1, None, 0, protections(berth), np.array([8, 26, 27]), rings)[:, :, 2]
    bare_mm_per_year = rings.factors[:, 2] * (
        belief.values["row_rate_mm_per_year"][:, 0, 2] * belief.values["speed"][:, 2, 5]
    )
    is_bare = loss_mm[2] - loss_mm[1] > 0.5 * bare_mm_per_year
    # A stand-in is drawn for a number of piles.
    assert (is_bare * piles.count[own]).sum(axis=0).mean() / 30 == pytest.approx(lapsed / 30, abs=0.04)
    assert bare_mm_per_year.mean() > 0.15
    assert loss_mm[0].mean() < 0.4  # it was protected from new
