"""The cost of a choice, draw by draw, from the years in which parts come to need steel.

A *need* is one part in one draw. Parts that need nothing within the life cycle, even unprotected, are not listed.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from pierrel_bayes.planning.offer import MEDIAN, RANGE, Choice
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import STEEL_LIFE_YEARS
from pierrel_bayes.support.compiled import kernel

# Assumed: steel takes in all that comes due within so many years.
CAMPAIGN_YEARS = 10
_SPREAD_LEVELS = (np.arange(50) + 0.5) / 50


@dataclass(frozen=True, kw_only=True)
class Needs:
    """Arrays with one entry for each need.

    Attributes:
        draw: Its draw.
        member: The pile, or other member, that it is on.
        count: How many real members that stands for.
        cost: What their steel would cost.
        is_counted: Whether it bears on the verdict. A bad pile that no one has found does not.
        can_be_mended: Whether any work would help.
    """

    draw: np.ndarray
    member: np.ndarray
    count: np.ndarray
    cost: np.ndarray
    is_counted: np.ndarray
    can_be_mended: np.ndarray

    def only(self, kept: np.ndarray) -> "Needs":
        """Some of them."""
        return Needs(**{each.name: getattr(self, each.name)[kept] for each in fields(self)})


@kernel
def need_years(
    room_mm: np.ndarray, wear_mm: np.ndarray, let_through: np.ndarray, starts: np.ndarray, found: np.ndarray
) -> None:
    """Fill `found`, as start × need, with the year in which each part needs steel if it is protected from a start on.

    `room_mm` is what each may still lose by year, unprotected; `wear_mm` is the part of each year's loss that
    protection can stop; and `let_through` is the share of that which it fails to stop, by its age until it is renewed.
    All three have the need first. A part that needs nothing gets the number of years.
    """
    n_needs, n_years = room_mm.shape
    life_years = let_through.shape[1]
    for need in range(n_needs):
        for index, start in enumerate(starts):
            saved_mm = 0.0
            service_years = 0
            year = 0
            while year < n_years and room_mm[need, year] + saved_mm >= 0:
                if year >= start:
                    saved_mm += wear_mm[need, year] * (1 - let_through[need, service_years])
                    service_years = service_years + 1 if service_years + 1 < life_years else 0
                year += 1
            found[index, need] = year


class _Tallies(NamedTuple):
    """By draw and year: the steel that comes `due`, that is bought, and the campaigns. The rest count first needs."""

    due: np.ndarray
    steel: np.ndarray
    campaigns: np.ndarray
    first_mendable: np.ndarray
    first_beyond_help: np.ndarray
    first_of_member: np.ndarray
    members_due: np.ndarray


@kernel
def _tally(needs: tuple, years: np.ndarray, first_year: int, tallies: _Tallies) -> None:
    """Steel comes when the first part needs it, but not before `first_year`, and takes in what soon comes due."""
    draws, members, counts, costs, is_counted, can_be_mended = needs
    n_draws, n_years = tallies.steel.shape
    for need, year in enumerate(years):
        if year >= n_years:
            continue
        draw = draws[need]
        if not can_be_mended[need]:
            if is_counted[need]:
                tallies.first_beyond_help[draw] = min(tallies.first_beyond_help[draw], year)
            continue
        tallies.due[draw, year] += costs[need]
        if is_counted[need]:
            tallies.first_mendable[draw] = min(tallies.first_mendable[draw], year)
        before = tallies.first_of_member[members[need], draw]
        if year < before:
            tallies.members_due[before] -= counts[need]
            tallies.members_due[year] += counts[need]
            tallies.first_of_member[members[need], draw] = year
    for draw in range(n_draws):
        campaign = -CAMPAIGN_YEARS
        for year in range(n_years):
            if tallies.due[draw, year] == 0:
                continue
            if year >= campaign + CAMPAIGN_YEARS:
                campaign = max(year, first_year)
            if campaign < n_years:
                tallies.campaigns[draw, campaign] = 1
                tallies.steel[draw, campaign] += tallies.due[draw, year]


@dataclass(frozen=True, kw_only=True)
class Draws:
    """Costs the choices of one component.

    Attributes:
        terms: The berth's.
        n_draws: How many draws there are, those with no need among them.
        survey_cost: That of reading every member, before steel is ordered.
        not_before: The year until which the verdict itself says that no check fails.
        waiting: By year, whether a check fails until committed steel comes.
    """

    terms: Terms
    n_draws: int
    survey_cost: float
    not_before: int
    waiting: np.ndarray

    def choice(self, needs: Needs, years: np.ndarray, deadlines: dict[str, int | None], extra: np.ndarray) -> Choice:
        """What follows if the needs come in these `years`. `extra` is each draw's further present cost."""
        terms = self.terms
        tallies = self._tallies(needs, years)
        repairs = _padded(tallies.steel + terms.prices.setup_cost * tallies.campaigns, terms.n_years)
        surveys = _padded(self.survey_cost * tallies.campaigns, terms.n_years)
        present = repairs @ terms.net_values(STEEL_LIFE_YEARS) + surveys @ terms.discounts + extra
        by_period = np.sort(terms.by_step(repairs + surveys)[:, terms.programme_years :], axis=0)
        chance = self.chance_by_year(tallies.first_mendable)
        in_programme = np.arange(terms.n_years) < terms.programme_years
        return Choice(
            deadlines=deadlines,
            beyond_help=(self.fails(self.chance_by_year(tallies.first_beyond_help)) | self.waiting).tolist(),
            unmended=(self.fails(chance) & in_programme).tolist(),
            repairs=repairs.mean(axis=0).tolist(),
            surveys=surveys.mean(axis=0).tolist(),
            chance=np.where(np.arange(terms.n_years) < self.not_before, chance.clip(max=MEDIAN), chance).tolist(),
            piles_under=_padded(tallies.members_due[:-1].cumsum() / self.n_draws, terms.n_years).tolist(),
            spread=(self._at_levels(np.sort(present), _SPREAD_LEVELS) - present.mean()).tolist(),
            period_ranges=[(low, high) for low, high in self._at_levels(by_period, np.array(RANGE)).T.tolist()],
        )

    def fails_until_mended(self, needs: Needs, years: np.ndarray, mended_by: np.ndarray) -> np.ndarray:
        """By year of the programme, whether a check fails on needs that have come before their steel is due."""
        chance = np.zeros(self.terms.n_years)
        for year in range(min(self.terms.programme_years, self.terms.years_in_use)):
            waits = needs.is_counted & needs.can_be_mended & (years <= year) & (year < mended_by)
            chance[year] = np.count_nonzero(np.bincount(needs.draw[waits])) / self.n_draws
        return self.fails(chance)

    def chance_by_year(self, first_years: np.ndarray) -> np.ndarray:
        """The share of the draws whose first need has come, while the berth is in use."""
        n_years = self.terms.years_in_use
        counts = np.bincount(first_years, minlength=n_years)[:n_years]
        return _padded(counts.cumsum() / self.n_draws, self.terms.n_years)

    def fails(self, chance: np.ndarray) -> np.ndarray:
        """The verdict's own rule, by year."""
        return np.asarray((chance > MEDIAN) & (np.arange(len(chance)) >= self.not_before))

    def _at_levels(self, in_order: np.ndarray, levels: np.ndarray) -> np.ndarray:
        return np.asarray(in_order[(levels * self.n_draws).astype(int)])

    def _tallies(self, needs: Needs, years: np.ndarray) -> _Tallies:
        n_years = self.terms.years_in_use
        tallies = _Tallies(
            due=np.zeros((self.n_draws, n_years)),
            steel=np.zeros((self.n_draws, n_years)),
            campaigns=np.zeros((self.n_draws, n_years)),
            first_mendable=np.full(self.n_draws, n_years),
            first_beyond_help=np.full(self.n_draws, n_years),
            first_of_member=np.full((needs.member.max(initial=0) + 1, self.n_draws), n_years, np.int8),
            members_due=np.zeros(n_years + 1),
        )
        _tally(tuple(getattr(needs, each.name) for each in fields(needs)), years, self.terms.programme_years, tallies)
        return tallies

    def parts_due(self, needs: Needs, years: np.ndarray, parts: np.ndarray) -> dict[int, int]:
        """The year in which each part must have steel for no check to fail, in a campaign that the programme starts.

        `parts` gives each need's part. The likeliest is taken first, until the rest pass by the verdict's own rule.
        """
        terms = self.terms
        first_years = np.full((parts.max(initial=0) + 1, self.n_draws), terms.n_years, np.int8)
        mendable = needs.is_counted & needs.can_be_mended
        np.minimum.at(first_years, (parts[mendable], needs.draw[mendable]), years[mendable])
        beyond_help = self._tallies(needs, years).first_beyond_help
        due: dict[int, int] = {}
        for year in range(self.not_before, terms.years_in_use):
            if year >= min(due.values(), default=terms.programme_years - CAMPAIGN_YEARS) + CAMPAIGN_YEARS:
                break
            # Where what cannot be mended fails the check alone, the rest is still kept to it.
            lost = beyond_help <= year
            lost &= lost.mean() <= MEDIAN
            is_under = first_years <= year
            while (is_under.any(axis=0) | lost).mean() > MEDIAN:
                likeliest = int(is_under.sum(axis=1).argmax())
                due[likeliest] = year
                is_under[likeliest] = False
                first_years[likeliest] = terms.n_years
        return due


def _padded(by_year: np.ndarray, n_years: int) -> np.ndarray:
    """With nothing in the years after the berth is retired."""
    padded = np.zeros((*by_year.shape[:-1], n_years))
    padded[..., : by_year.shape[-1]] = by_year
    return padded
