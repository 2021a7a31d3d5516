"""The seismic β by age, and its own threshold."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pierrel_bayes.reliability import monte_carlo
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.reliability.points import Points
from pierrel_bayes.reliability.variables import AGES, Pile, Variables
from pierrel_bayes.studies.seismic.demand import SeismicDemand
from pierrel_bayes.studies.seismic.limit_state import HingeState
from pierrel_bayes.support.defaults import BETA_LIMIT

# These set the effort. The law of the moment is far less sure than the berthing force, and gets fewer draws.
_LOOSER_ERROR, _FEWER_DRAWS = 3, 16
_LOOK_AGES, _LOOK_DRAWS, _MOST_PILES = AGES[::10], 64, 4
# A named pile is followed only where it lowers the berth's β by more than this.
_TIE = 0.01
# Assumed: under this, the design itself fails too often for its β to be worth keeping to.
_LOW_THRESHOLD = 1.0


@dataclass(frozen=True)
class SeismicCurve:
    """β by age for a full plastic hinge in a pile, given the design motion.

    `members` has a column for each of `places`: a row (from 1) with None, or with a pile's name.
    """

    demand: SeismicDemand
    members: Estimate
    places: tuple[tuple[int, str | None], ...]
    threshold_beta: float
    threshold_beta_se: float
    warnings: tuple[str, ...]

    @property
    def governing(self) -> np.ndarray:
        """The column with the least β at each age."""
        return (self.members.beta + _TIE * np.array([bool(pile) for _, pile in self.places])).argmin(axis=1)

    @property
    def beta(self) -> Estimate:
        """The berth's seismic β at ages 0 to 100."""
        return self.members.column(self.governing)

    def facts(self) -> dict[str, Any]:
        """What a result keeps beside the curve."""
        return {
            "basis": self.demand.basis,
            "screening": self.demand.screening,
            "threshold_beta": self.threshold_beta,
            "governing": [self.places[column] for column in self.governing],
        }


def seismic_curve(
    variables: Variables, demand: SeismicDemand, seed: int, design: Variables | None = None
) -> SeismicCurve:
    """The seismic β of the berth that `variables` describes. It opens no file.

    `design` is the berth on design assumptions alone, which sets the threshold unless the user has.
    """
    state = HingeState(_with_less_effort(variables), demand=demand)
    run = monte_carlo.run(state, seed)
    piles = _deciding_piles(state, run)
    by_pile = [_estimate(replace(state, pile=pile), run.points, AGES) for pile in piles]
    places = (*((int(row) + 1, None) for row in state.rows), *piles)
    threshold, threshold_se, warnings = _threshold(demand, design, seed)
    curve = SeismicCurve(demand, Estimate.side_by_side([run.estimate, *by_pile]), places, threshold, threshold_se, ())

    se, target_se = monte_carlo.standing_se(curve.beta), state.variables.berth.analysis.target_se
    if se.max() > 2 * target_se:
        warnings.append(
            f"The seismic β's standard error reaches {se.max():.2f} in {variables.berth.built + se.argmax()}. "
            "Raise max_draws under [analysis] to lower it."
        )
    return replace(curve, warnings=(*demand.warnings, *warnings))


def _with_less_effort(variables: Variables) -> Variables:
    analysis = variables.berth.analysis
    effort = {
        "target_se": min(_LOOSER_ERROR * analysis.target_se, 0.5),
        "max_draws": max(analysis.max_draws // _FEWER_DRAWS, monte_carlo.FIRST_DRAWS),
        "structure": "frame",
    }
    return replace(variables, berth=variables.berth.replace(analysis=effort))


def _estimate(state: HingeState, points: Points, ages: np.ndarray) -> Estimate:
    return Estimate.from_sums(*monte_carlo.evaluate(monte_carlo.chance_of_failure(state), points, ages)[:2])


def _deciding_piles(state: HingeState, run: monte_carlo.Run) -> list[tuple[int, str]]:
    """The named piles that lower the berth's β most, by a first look at a few ages."""
    piles = [pile for pile in state.variables.piles if pile[0] - 1 in state.rows]
    if len(piles) <= 1:
        return piles
    ages, points = np.union1d(_LOOK_AGES, state.variables.turning_ages), run.points[:_LOOK_DRAWS]

    def look(pile: Pile) -> np.ndarray:
        return _estimate(replace(state, pile=pile), points, ages).beta.min(axis=1)

    least, by_pile = look(None), np.array([look(pile) for pile in piles])
    chosen: list[tuple[int, str]] = []
    while len(chosen) < _MOST_PILES:
        # Where failure is already more likely than not, it matters little which pile is the worst.
        gain = (least - by_pile) * np.where(least < 0, 0.1, 1.0)
        if gain.max() <= _TIE:
            break
        worst = int(gain.max(axis=1).argmax())
        chosen.append(piles[worst])
        least = np.minimum(least, by_pile[worst])
    return sorted(chosen)


def _threshold(demand: SeismicDemand, design: Variables | None, seed: int) -> tuple[float, float, list[str]]:
    if demand.threshold_beta is not None:
        return demand.threshold_beta, 0.0, []
    if design is None:
        raise ValueError("the design case's Variables are needed, as [seismic] sets no threshold_beta")
    rows = monte_carlo.run(HingeState(_with_less_effort(design), demand=demand), seed).estimate
    curve = rows.column(rows.beta.argmin(axis=1))
    # The least β of the design life: load moves between piles as they corrode, so it need not be the last.
    age = int(curve.beta[: design.berth.design_life_years + 1].argmin())
    beta, warnings = float(curve.beta[age]), []
    if not _LOW_THRESHOLD <= beta < BETA_LIMIT:
        cause = "the berth as designed is weak" if beta < _LOW_THRESHOLD else "failure is too rare to resolve"
        warnings.append(
            f"The seismic threshold by the design-life rule is {beta:.2f}: under this motion {cause}, so the "
            "threshold year says little. Set threshold_beta under [seismic]."
        )
    return beta, float(curve.se[age]), warnings
