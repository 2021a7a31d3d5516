"""β of each row at one age, on points that stay fixed while the walls change."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.components.piles.forces import berth_force_curve
from pierrel_bayes.components.piles.reliability.points import FIRST_POINTS, Points, sobol_points
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Belief
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.inference.steel import Delivery, SteelBelief, split_scatter
from pierrel_bayes.reliability.estimate import Estimate, by_replicate
from pierrel_bayes.studies.calibration.walls import balanced_walls_mm, least_walls, walls_of, with_walls
from pierrel_bayes.support.seeds import stream

# A step of 0.1 mm moves β by about 0.02, so the search wants a smaller error than a report does.
_SHARE_OF_TARGET_SE = 0.3


@dataclass(frozen=True)
class Trials:
    """One sample for every trial of a berth's walls, so that β is a smooth function of them."""

    variables: Variables
    age: int
    points: Points

    @classmethod
    def precise(cls, variables: Variables, age: int, seed: int) -> Self:
        """A sample that is doubled until β is precise or `max_draws` is reached."""
        count, analysis = FIRST_POINTS, variables.berth.analysis
        while True:
            trials = cls(variables, age, sobol_points(variables.n_normals, count, stream(seed, "design")))
            if 2 * count > analysis.max_draws or trials.beta().se.max() <= _SHARE_OF_TARGET_SE * analysis.target_se:
                return trials
            count *= 2

    def beta(self, berth: Wharf | None = None) -> Estimate:
        """β by row, of the berth itself or of the same berth with other walls."""
        variables = self.variables if berth is None else replace(self.variables, berth=berth)
        state, weight = Simulation.of(variables, 0, max(self.age, 1)).limit_state(), self.points.weight
        pf = state.pf(self.points, np.array([self.age]))[:, 0, :-1]
        return Estimate.from_sums(by_replicate(pf, weight), by_replicate(np.ones((len(pf), 1)), weight))


def design_variables(berth: Wharf) -> Variables:
    """The berth's variables with no evidence, for the β of single rows."""
    # A row's β sees only the whole scatter of its steel. With none put on the delivery, none need be drawn.
    deliveries: dict[str, Delivery] = {}
    for grade in berth.grades:
        mean_mpa, delivery_mpa, heat_mpa, within_mpa = split_scatter(berth, grade)
        certain = Belief.gaussian([mean_mpa, np.log(np.hypot(delivery_mpa, heat_mpa))], np.zeros((2, 2)))
        deliveries[grade] = Delivery(certain, within_mpa)
    posteriors = replace(Posteriors.prior(berth), steel=SteelBelief(deliveries))
    return Variables(berth, posteriors, berth_force_curve(berth))


def walls_for_beta(berth: Wharf, target_beta: float, age: int, seed: int) -> tuple[Wharf, Trials]:
    """The berth with the least walls that give every row the target β, and the sample that judged them."""
    variables = design_variables(berth)
    trials = Trials(variables, age, sobol_points(variables.n_normals, FIRST_POINTS, stream(seed, "first design")))

    def passes(trial: Wharf) -> np.ndarray:
        return trials.beta(trial).beta >= target_beta

    # The sample is sized for the walls so far, and sized again if it then moves them far.
    walls_mm = balanced_walls_mm(berth, passes)
    for _ in range(3):
        trials = Trials.precise(replace(variables, berth=with_walls(berth, walls_mm)), age, seed)
        designed = least_walls(berth, passes, walls_mm)
        moved, walls_mm = np.abs(walls_of(designed) / walls_mm - 1).max(), walls_of(designed)
        if moved < 0.05:
            break
    return designed, trials
