"""Costing a choice draw by draw, against plain loops."""

import numpy as np
import pytest

from pierrel_bayes.berth.port import Planning, Port
from pierrel_bayes.planning.needs import Draws, Needs, need_years
from pierrel_bayes.planning.prices import prices_of
from pierrel_bayes.planning.terms import Terms
from tests.builders import section_1

TERMS = Terms(2026, Planning(), prices_of(section_1(), Port(), 2026), "limit")
N_DRAWS, N_PARTS = 40, 6


def test_a_part_that_wears_evenly_lasts_as_long_as_its_protection_lets_it():
    """It may lose 2 mm, at 0.1 mm a year, of which a protection lets a quarter through."""
    room_mm = (2.001 - 0.1 * np.arange(100, dtype="f4"))[None]
    starts, found = np.array([0, 10, 20, 21, 50]), np.zeros((5, 1), np.int8)
    need_years(room_mm, np.full((1, 100), 0.1, "f4"), np.full((1, 20), 0.25, "f4"), starts, found)
    assert found[:, 0].tolist() == [81, 51, 21, 21, 21]


def random_needs(rng):
    draw, member = np.indices((N_DRAWS, N_PARTS)).reshape(2, -1)
    needs = Needs(
        draw=draw,
        member=member,
        count=np.ones(len(draw)),
        cost=rng.uniform(1e5, 1e6, len(draw)),
        is_counted=member > 0,
        can_be_mended=np.ones(len(draw), bool),
    )
    draws = Draws(terms=TERMS, n_draws=N_DRAWS, survey_cost=2e6, not_before=0, waiting=np.zeros(50, bool))
    return draws, needs, (rng.integers(0, 60, len(draw)) + 4 * member).clip(max=50).astype(np.int8)


@pytest.mark.parametrize("seed", range(4))
def test_steel_comes_with_the_first_need_and_takes_in_ten_years(seed):
    draws, needs, years = random_needs(np.random.default_rng(seed))
    repairs, surveys = np.zeros((2, 50))
    for own_years, own_costs in zip(years.reshape(N_DRAWS, -1), needs.cost.reshape(N_DRAWS, -1), strict=True):
        left = own_years < 50
        while left.any():
            year = max(own_years[left].min(), 10)
            taken = left & (own_years < year + 10)
            repairs[year] += (own_costs[taken].sum() + TERMS.prices.setup_cost) / N_DRAWS
            surveys[year] += 2e6 / N_DRAWS
            left &= ~taken
    choice = draws.choice(needs, years, {}, np.zeros(N_DRAWS))
    assert (choice.repairs, choice.surveys) == (pytest.approx(repairs), pytest.approx(surveys))
    first_counted = years.reshape(N_DRAWS, -1)[:, 1:].min(axis=1)
    assert choice.chance == pytest.approx([(first_counted <= year).mean() for year in range(50)])


@pytest.mark.parametrize("seed", range(4))
def test_the_parts_that_are_due_keep_the_median_draw_sound_and_none_comes_early(seed):
    draws, needs, years = random_needs(np.random.default_rng(seed))
    years = (years // 3).astype(np.int8)
    due = draws.parts_due(needs, years, needs.member)
    by_part = years.reshape(N_DRAWS, -1)

    def chance(year, mended_by):
        left = [part for part in range(1, N_PARTS) if due.get(part, 99) > mended_by]
        return (by_part[:, left] <= year).any(axis=1).mean()

    first = min(due.values())
    assert all(chance(year, year) <= 0.5 for year in range(first + 10))
    assert all(chance(year, year - 1) > 0.5 for year in due.values())
    assert 0 not in due  # an unfound bad pile orders no steel
