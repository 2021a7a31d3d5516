"""What a programme of works would do to an assessed berth's β. It is the assessment's own function, on its draws."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from pierrel_bayes.assessment.simulation import Simulation
from pierrel_bayes.berth.cases import BERTHING, LoadCase
from pierrel_bayes.berth.works import CathodicProtection, Repair
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.planning.bill import Estimator
from pierrel_bayes.planning.programme import Programme
from pierrel_bayes.reliability.weakest import median_beta


@dataclass(frozen=True, eq=False)
class Outlook:
    """One berth over the horizon of its `estimator`. Years count from the first of that horizon."""

    simulation: Simulation
    estimator: Estimator

    @cached_property
    def ages(self) -> np.ndarray:
        """The berth's age in each year."""
        return self.estimator.first_year - self.simulation.berth.built + np.arange(self.estimator.n_years)

    @cached_property
    def cases(self) -> list[LoadCase]:
        """The load cases, with berthing first."""
        return list(self.simulation.variables.cases.values())

    @cached_property
    def limits(self) -> Array:
        """Each case's limit of β."""
        return np.array([case.limit_beta for case in self.cases])

    @cached_property
    def turning_years(self) -> list[int]:
        """The years on each side of a work or a limit that the berth file already has."""
        return [age - self.ages[0] for age in self.simulation.turning_ages if self.ages[0] <= age <= self.ages[-1]]

    def under(self, programme: Programme) -> Simulation:
        """The berth with a programme's works, exactly as the bill would add them to its file."""
        berth, entries = (
            self.simulation.berth,
            [each for work in self.estimator.bill(programme) for each in work.entries],
        )
        repairs = [Repair(**keys) for table, keys in entries if table == "repairs"]
        anodes = [CathodicProtection(**keys) for table, keys in entries if table != "repairs"]
        works = {"repairs": (*berth.repairs, *repairs), "cathodic_protection": (*berth.cathodic_protection, *anodes)}
        return replace(self.simulation, berth=berth.model_copy(update=works))

    def margins(self, programme: Programme, years: list[int], piles: np.ndarray | None = None) -> Array:
        """The least margin over the limits in each year, for the weakest of some piles; by default, of all."""
        beta = median_beta(self.under(programme).beta(self.ages[years], self.cases, piles))
        return np.asarray((beta - self.limits[:, None]).min(axis=0))

    @cached_property
    def _with_risk(self) -> list[LoadCase]:
        """The cases, and last a year's berthings, on which the risk in money rests. With no traffic that is one."""
        berthings = self.simulation.berth.ship.berthings_per_year
        return [
            *self.cases,
            *([replace(self.simulation.variables.cases[BERTHING], berthings=berthings)] if berthings else []),
        ]

    def _beta(self, simulation: Simulation, years: list[int] | slice) -> Array:
        beta = median_beta(simulation.beta(self.ages[years], self._with_risk)).T
        return np.c_[beta[:, : len(self.cases)], beta[:, -1 if len(self._with_risk) > len(self.cases) else 0]]

    def every_year(self, programme: Programme) -> Array:
        """The berth's β as year × case, with a last column for a whole year's berthings."""
        return self._beta(self.under(programme), slice(None))

    @cached_property
    def untouched(self) -> Array:
        """The same with nothing done."""
        return self.every_year(Programme())

    def where_it_turns(self, programme: Programme) -> Array:
        """The same, computed where β may turn or crosses a limit, and straight between, to compare programmes."""
        beta, starts, simulation = self.untouched.copy(), programme.work_years, self.under(programme)
        if not starts:
            return beta
        turns = {*starts, *(year - 1 for year in starts), *self.turning_years, len(beta) - 1}
        waiting = sorted(year for year in turns if year >= starts[0])
        known: list[int] = []
        while waiting:
            beta[waiting] = self._beta(simulation, waiting)
            known = sorted([*known, *waiting])
            margin = (beta[:, :-1] - self.limits).min(axis=1)
            crossings = [(a, b) for a, b in pairwise(known) if b > a + 1 and (margin[a] < 0) != (margin[b] < 0)]
            likely = [(a, b, a + int((b - a) * margin[a] / (margin[a] - margin[b]))) for a, b in crossings]
            waiting = sorted({min(max(year + step, a + 1), b - 1) for a, b, year in likely for step in (0, 1)})
        after = np.arange(starts[0], len(beta))
        beta[after] = np.transpose([np.interp(after, known, case) for case in beta[known].T])
        return beta
