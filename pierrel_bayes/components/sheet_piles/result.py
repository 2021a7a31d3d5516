"""The result of a sheet-pile quay."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pierrel_bayes.assessment.case_result import CaseResult, first_year
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import Berth
from pierrel_bayes.components.sheet_piles.allowed_loads import allowed_loads
from pierrel_bayes.components.sheet_piles.forces import WallForces, forces_with_loss
from pierrel_bayes.components.sheet_piles.quay import PERMANENT, Quay, require_quay
from pierrel_bayes.components.sheet_piles.simulation import WallSimulation
from pierrel_bayes.components.sheet_piles.ties import TIES, TieDraws
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.reliability.estimate import quantiles
from pierrel_bayes.steelwork.allowable import AllowedLoads
from pierrel_bayes.steelwork.draws import stored_corrosion, stored_yields
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.support.messages import Message


@dataclass(frozen=True, eq=False, repr=False)
class QuayAssessment(SteelAssessment):
    """The assessment of an anchored sheet-pile quay. `beta` is the wall's; each case's curves have `tie_beta` too."""

    if TYPE_CHECKING:
        berth: Quay

    def simulation(self, last_age: int) -> WallSimulation:
        yields = stored_yields(self.berth, self.tree)
        corrosion = stored_corrosion(self.berth, self.tree)
        return WallSimulation.of(self.berth, yields, corrosion, seed=int(self.tree.attrs["seed"]), last_age=last_age)

    def simulation_then(self, job: Job, berth: Berth, year: int, corrosion: CorrosionBelief) -> WallSimulation:
        yields = stored_yields(self.berth, self.tree)
        return WallSimulation.of(require_quay(berth), yields, corrosion, seed=job.seed, last_age=job.last_age)

    @cached_property
    def tie_draws(self) -> TieDraws:
        """The draws of its ties that it was made from."""
        return TieDraws.of(self.berth, {str(name): own.to_numpy() for name, own in self.tree[TIES].items()})

    def allowed_loads(self, ages: np.ndarray) -> list[AllowedLoads]:
        return allowed_loads(self.simulation(int(ages[-1])), self.tie_draws, ages)

    @property
    def code_case(self) -> str:
        return max(self.cases.values(), key=_greater_ratio).name

    @property
    def code_ratio(self) -> float:
        """The greatest ratio of the year, of the weakest panel or of the weakest tie."""
        return _greater_ratio(self.cases[self.code_case])

    @property
    def code_year(self) -> int | None:
        of_ties = (first_year(x.curves, x.curves["tie_code_ratio"].to_numpy() > 1) for x in self.cases.values())
        return min(filter(None, (super().code_year, *of_ties)), default=None)

    def forces(self, case: str = PERMANENT) -> WallForces:
        """The wall and a tie under a load case, at characteristic values, on the year's weakest panel and tie.

        Args:
            case: The load case's name.
        """
        age = self.year - self.berth.built
        loss_mm = self.cases.get(case, self.main_case).now["weakest_loss_mm"].to_numpy()[0].astype(float)
        [[rod_loss_mm]] = quantiles(self.tie_draws.worst_loss_mm(np.array([age])), (0.5,))
        basis = Message("the median loss of the weakest panel and of the weakest tie")
        return forces_with_loss(self.berth, case, age=age, loss_mm=loss_mm, rod_loss_mm=rod_loss_mm, basis=basis)


def _greater_ratio(case: CaseResult) -> float:
    return max(case.code_ratio, float(case.now["tie_code_ratio"]))


def as_quay(result: Assessment) -> QuayAssessment:
    """The result of a berth that has a wall, under its own type."""
    if not isinstance(result, QuayAssessment):
        raise TypeError(f"{result.name} is not a sheet-pile quay")
    return result
