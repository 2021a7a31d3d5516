"""What a programme of works would do to an assessed berth, by the assessment's own simulation and draws."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.berth.works import CathodicProtection, Repair
from pierrel_bayes.components.piles.margins import Motions, code_margins, ring_wall_margins, wall_margins
from pierrel_bayes.components.piles.reliability.weakest import median_beta
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.planning.bill import Estimator
from pierrel_bayes.planning.defects import Defect, years_unmended
from pierrel_bayes.planning.fenders import Fenders
from pierrel_bayes.planning.programme import STEEL, Programme, Step
from pierrel_bayes.planning.protection import Protections

_COUNTED_EVERY_YEARS = 10  # the piles under a limit are counted this often, and interpolated between


class _Works(NamedTuple):
    """All that bears on the walls in one year: the steps done by then, and the years in which protection lapsed."""

    year: int
    steps: tuple[Step, ...]
    lapses: tuple[tuple[str, tuple[int, ...]], ...]


class State(NamedTuple):
    """A berth in one year: its least margin over the limits, and the expected number of piles under one.

    Bad piles that no one has found are left out.
    """

    margin: float
    piles_under: float


class PileStates(NamedTuple):
    """Each pile's least margin over the limits and the zone that sets it, as pile × draw; and the berth's margin."""

    margins: np.ndarray
    zones: np.ndarray
    margin: float


@dataclass(frozen=True, eq=False)
class Outlook:
    """Judges programmes for one berth, over the horizon of its `estimator`. Years count from 0, the horizon's first."""

    simulation: Simulation
    estimator: Estimator
    protections: Protections
    fenders: Fenders
    defects: tuple[Defect, ...] = ()
    rule: Rule = "limit"
    motions: Motions | None = None
    have_anodes_lapsed: bool = False

    @property
    def n_years(self) -> int:
        """The length of the horizon."""
        return self.estimator.n_years

    @cached_property
    def ages(self) -> np.ndarray:
        """The berth's age in each year."""
        return self.estimator.first_year - self.simulation.berth.built + np.arange(self.n_years)

    @cached_property
    def cases(self) -> list[LoadCase]:
        """The load cases, with berthing first."""
        return list(self.simulation.variables.cases.values())

    @cached_property
    def limits(self) -> Array:
        """Each case's limit of β."""
        return np.array([case.limit_beta for case in self.cases])

    def under(self, programme: Programme, year: int) -> Simulation:
        """The berth's simulation with the works that a programme has done by a year, as if they were in its file."""
        return self._simulation(self._works(programme, year))

    def spans(self, programme: Programme) -> Iterator[tuple[Simulation, np.ndarray]]:
        """The berth's simulation under a programme, with the years that it covers: before new fenders, and after."""
        changed = [step.year for step in programme.dated(self.n_years) if step.work == "fenders"]
        for years in np.split(np.arange(self.n_years), changed[:1]):
            if len(years):
                yield self.under(programme, int(years[-1])), years

    def every_year(self, programme: Programme, cases: list[LoadCase], only: np.ndarray | None = None) -> Array:
        """The berth's β as case × year, in every year or `only` in some."""
        spans = ((own, years if only is None else np.intersect1d(years, only)) for own, years in self.spans(programme))
        return np.hstack([median_beta(own.beta(self.ages[years], cases)) for own, years in spans])

    def piles(self, programme: Programme, year: int) -> PileStates:
        """Every pile's margin over the limits, and the zone that sets it, in one year of a programme."""
        return self._pile_states(self._works(programme, year))

    def state(self, programme: Programme, year: int) -> State:
        """The berth's state in one year of a programme. It is cached on the works that are done by then."""
        return self._states(self._works(programme, year))

    def runs(self, programme: Programme, first: int = 0) -> list[range]:
        """The years from `first` on, in runs within which nothing is made stronger, so that the margin only falls."""
        listed = (age - self.ages[0] for age in self.simulation.turning_ages[1::2])
        planned = (step.year for step in programme.dated(self.n_years) if step.work in (*STEEL, "fenders"))
        edges = sorted(int(year) for year in {first, self.n_years, *listed, *planned} if first <= year <= self.n_years)
        return [range(start, stop) for start, stop in pairwise(edges)]

    def years_under(self, programme: Programme, first: int = 0) -> Iterator[range]:
        """The runs of years, from `first` on, in which the piles are under a limit."""
        for run in self.runs(programme, first):
            year = _first_negative(lambda year: self.state(programme, year).margin, run)
            if year is not None:
                yield range(year, run.stop)

    def short_whatever_beta(self, programme: Programme) -> np.ndarray:
        """Whether, in each year, the fenders are too small, or a finding still waits for its work."""
        short = self.fenders.too_small(programme, self.n_years) | (self._unmended(programme) > 0)
        if self.have_anodes_lapsed:
            renewals = [step.year for step in programme.steps if step.work == "cathodic_protection"]
            short[: min(renewals, default=self.n_years)] = True
        return short

    def short_of_wall(self, programme: Programme) -> np.ndarray:
        """Whether, in each year, a ring is forecast to be holed, or the recorded motions are too much."""
        return (
            np.hstack([wall_margins(own, self.ages[years], self.motions) for own, years in self.spans(programme)]) < 0
        )

    def shortfall(self, programme: Programme) -> tuple[list[bool], int]:
        """Whether the berth is short in each year, and the expected pile-years under a limit.

        Each year counts whole piles, so that no work is bought against a small chance of one pile.
        """
        short, piles_under = self.short_whatever_beta(programme), np.zeros(self.n_years)
        for run in self.years_under(programme):
            short[run] = True
        for run in self.runs(programme):
            counted: dict[int, float] = {}
            for year in sorted({run[0], run[-1], *(x for x in run if x % _COUNTED_EVERY_YEARS == 0)}, reverse=True):
                counted[year] = self.state(programme, year).piles_under
                if counted[year] < 0.5:
                    break
            # The number grows about as a power of time does, and so is interpolated on a log scale.
            years = sorted(counted)
            piles_under[run] = np.expm1(np.interp(run, years, np.log1p([counted[year] for year in years])))
        return short.tolist(), int(np.maximum(piles_under.round(), self._unmended(programme)).sum())

    def _unmended(self, programme: Programme) -> np.ndarray:
        mended_in = np.array([years_unmended(programme, defect, self.n_years) for defect in self.defects])
        return np.asarray((np.arange(self.n_years)[:, None] < mended_in).sum(axis=1))

    def _works(self, programme: Programme, year: int) -> _Works:
        steps = programme.dated(self.n_years)
        # Protection takes effect in the year after it is put on.
        done = tuple(x for x in steps if x.role == "listed" and x.year < year + (x.work in (*STEEL, "fenders")))
        lapses = {zone: tuple(x for x in own if x < year) for zone, own in self.protections.lapses(steps).items()}
        return _Works(year, done, tuple(pair for pair in lapses.items() if pair[1]))

    def _simulation(self, works: _Works) -> Simulation:
        berth, entries = self.simulation.berth, [_entry(step, self.estimator.first_year) for step in works.steps]
        repairs = [each for each in entries if isinstance(each, Repair)]
        anodes = [each for each in entries if isinstance(each, CathodicProtection)]
        added = {"repairs": (*berth.repairs, *repairs), "cathodic_protection": (*berth.cathodic_protection, *anodes)}
        refitted = any(step.work == "fenders" for step in works.steps)
        lapses: Mapping[str, tuple[int, ...]] = {
            zone: tuple(self.ages[list(years)].tolist()) for zone, years in works.lapses
        }
        simulation = self.fenders.refitted if refitted else self.simulation
        return replace(simulation, berth=berth.model_copy(update=added), lapses=lapses)

    @cached_property
    def _pile_states(self) -> Callable[[_Works], PileStates]:
        @lru_cache(2)
        def computed(works: _Works) -> PileStates:
            simulation, age = self._simulation(works), self.ages[[works.year]]
            beta, zones = simulation.piles_at(int(age[0]), self.cases)
            weakest = median_beta(beta.min(axis=1))
            by_code = self.rule == "code_check"
            # Under the stress check, the limit is the β at which the weakest pile would just pass it.
            limits = weakest - code_margins(simulation, age, self.cases)[0] if by_code else self.limits
            margins = beta - limits.astype("f4")[:, None, None]
            least = float((weakest - limits).min())
            for by_ring in ring_wall_margins(simulation, int(age[0]), self.motions):
                least = min(least, float(median_beta(by_ring.min(axis=(0, 1)))))
                margins = np.concatenate([margins, by_ring.min(axis=1)[None]])
                zones = np.concatenate([zones, by_ring.argmin(axis=1)[None]])
            worst = margins.argmin(axis=0)[None]
            zones = np.take_along_axis(zones, worst, axis=0)[0]
            return PileStates(margins.min(axis=0), zones, least)

        return computed

    @cached_property
    def _states(self) -> Callable[[_Works], State]:
        @cache
        def computed(works: _Works) -> State:
            margins, _, margin = self._pile_states(works)
            count = self.simulation.piles.count[: len(margins)]
            return State(margin, float(((margins < 0) * count).sum(axis=0).mean()))

        return computed


@lru_cache(4096)
def _entry(step: Step, first_year: int) -> Repair | CathodicProtection | None:
    if (entry := step.entry(first_year)) is None:
        return None
    return Repair(**entry[1]) if entry[0] == "repairs" else CathodicProtection(**entry[1])


def _first_negative(margin: Callable[[int], float], years: range) -> int | None:
    """The first year in which a margin that never rises is negative, found by false position."""
    low, high = years[0], years[-1]
    if margin(high) >= 0:
        return None
    if margin(low) < 0:
        return low
    while high > low + 1:
        share = np.clip(margin(low) / (margin(low) - margin(high)), 0.15, 0.85)
        year = min(max(round(low + share * (high - low)), low + 1), high - 1)
        low, high = (low, year) if margin(year) < 0 else (year, high)
    return high
