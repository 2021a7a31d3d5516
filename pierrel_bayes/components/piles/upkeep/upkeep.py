"""The piles of one assessed wharf, whose fenders may be changed, before and after their works are dated."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pierrel_bayes.components.piles.allowed_loads import LoadTrials, fender_margins, margins
from pierrel_bayes.components.piles.margins import Motions
from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.loads.overrun import larger_fender
from pierrel_bayes.planning.offer import Restriction
from pierrel_bayes.planning.works import Work
from pierrel_bayes.steelwork.required_walls import MOTIONS
from pierrel_bayes.steelwork.upkeep.allowance import Allowance
from pierrel_bayes.steelwork.upkeep.upkeep import SteelUpkeep


@dataclass(frozen=True, eq=False)
class PileUpkeep(SteelUpkeep):
    """Steel is no remedy for fenders that are too small, so it is sized behind those that the ships need."""

    result: WharfAssessment

    @cached_property
    def _simulation(self) -> Simulation:
        return self.result.simulation(int(self._ages[-1]))

    @cached_property
    def _refitted(self) -> Simulation:
        """The simulation with the fenders that the ships need."""
        variables = self._simulation.variables
        curve = larger_fender(self.result.berth, variables.posteriors.ships, variables.force_curve, self._ages)
        return self._simulation if curve is None else self._simulation.with_fender(curve)

    @cached_property
    def _refit_year(self) -> int:
        """The first year in which the ships need larger fenders; the life cycle's length if none would serve them."""
        if self._refitted is self._simulation:
            return self.terms.n_years
        return int(self._are_loads_too_great(self._simulation, self._ages).argmax())

    @cached_property
    def _allowance(self) -> Allowance:
        """Each year's walls are those that are required behind the fenders that its ships need."""
        allowance = Allowance.of(self.result, self._simulation, ages=self._ages, rule=self._rule, is_as_assessed=True)
        if self._refit_year < self.terms.n_years:
            refitted = Allowance.of(self.result, self._refitted, ages=self._ages, rule=self._rule, is_as_assessed=False)
            allowance = allowance.followed_by(refitted, self._refit_year)
        if self._due_year < self._refit_year:
            return allowance.held_to_verdict(self._simulation, int(self._ages[self._due_year]), self._due_year)
        return allowance

    @property
    def _to_size_on(self) -> Simulation:
        # A result that lacks its recorded motions is refused before any steel is sized.
        Motions.of(self.result)
        return self._refitted if self._refit_year < self.terms.programme_years else self._simulation

    def _states(self, works: Sequence[Work]) -> list[tuple[Simulation, np.ndarray]]:
        terms = self.terms
        fitted = min((x.year - terms.first_year for x in works if x.work == "fenders"), default=terms.programme_years)
        years = np.arange(terms.programme_years)
        return [(self._simulation, years[:fitted]), (self._refitted, years[fitted:])]

    def _further_failing(self, spans: Sequence[tuple[Simulation, np.ndarray]]) -> dict[str, np.ndarray]:
        if (motions := Motions.of(self.result)) is None:
            return {}
        return {MOTIONS: np.hstack([motions.margins(x, self._ages[years]) for x, years in spans]) < 0}

    def _are_loads_too_great(self, simulation: Simulation, ages: np.ndarray) -> np.ndarray:
        return np.asarray(fender_margins(simulation, ages) < 0)

    def least_margins(self, simulation: Simulation, ages: np.ndarray) -> np.ndarray:
        return np.asarray(margins(simulation, ages, self._rule).min(axis=1))

    def notice(self, simulation: Simulation, age: int) -> Restriction:
        trials = LoadTrials(simulation, np.array([age]), self._rule, only_less=True)
        notice, unmet_cases = trials.notice(0)
        year = simulation.berth.built + age
        return Restriction(
            from_year=year,
            to_year=year,
            case=trials.worst_case(0),
            notice=notice,
            unmet_cases=unmet_cases,
            for_fender=trials.is_for_fender(0),
        )
