"""The seismic β by age under recorded motions, and its own threshold."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pierrel_bayes.components.piles.motions.demand import SeismicDemand
from pierrel_bayes.components.piles.motions.limit_state import HingeState
from pierrel_bayes.components.piles.reliability import monte_carlo
from pierrel_bayes.components.piles.reliability.points import FIRST_POINTS
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.support.defaults import BETA_LIMIT
from pierrel_bayes.support.messages import Message

# These set the effort. The law of the moment is far less sure than the berthing force, and gets fewer draws.
_LOOSER_ERROR = 3
_FEWER_DRAWS = 16
# Assumed: under this, the design itself fails too often for its β to be worth keeping to.
_LOW_THRESHOLD = 1.0


class ShakenFrame(NamedTuple):
    """A berth's variables, the loss of its walls (age × row × zone), and the piles to check, as (row, traced name)."""

    variables: Variables
    loss_mm: Array
    piles: list[tuple[int, str | None]]


@dataclass(frozen=True)
class SeismicCurve:
    """β by age for a full plastic hinge in a pile, given the design motion; and the (row, name) of that pile."""

    demand: SeismicDemand
    beta: Estimate
    governing: list[tuple[int, str | None]]
    threshold_beta: float
    warnings: tuple[str, ...]

    def facts(self) -> dict[str, Any]:
        """What a result keeps beside the curve."""
        return {
            "basis": self.demand.basis,
            "screening": self.demand.screening,
            "threshold_beta": self.threshold_beta,
            "governing": self.governing,
        }


def seismic_curve(frame: ShakenFrame, demand: SeismicDemand, seed: int, design: ShakenFrame) -> SeismicCurve:
    """The seismic β of a berth, by the direct Monte Carlo. It opens no file.

    `design` is the berth on design assumptions alone, which sets the threshold unless the user has.
    """
    by_pile = hinge_beta(frame, demand, seed)
    berth = frame.variables.berth
    beta = by_pile.least()
    (threshold, warnings) = _threshold(demand, design, seed)
    if (rough := beta.misses(2 * _LOOSER_ERROR * berth.analysis.target_se)).any():
        warnings.append(
            Message(
                "The seismic β's standard error reaches {se:.2f} in {year}. "
                "Raise max_draws under [analysis] to lower it.",
                se=beta.se[rough].max(),
                year=berth.built + (beta.se * rough).argmax(),
            )
        )
    governing = [frame.piles[place] for place in by_pile.beta.argmin(axis=1)]
    return SeismicCurve(
        demand=demand, beta=beta, governing=governing, threshold_beta=threshold, warnings=(*demand.warnings, *warnings)
    )


def hinge_beta(frame: ShakenFrame, demand: SeismicDemand, seed: int, ages: np.ndarray | None = None) -> Estimate:
    """β of each of the frame's piles, as age × pile."""
    berth = frame.variables.berth
    effort = {
        "target_se": min(_LOOSER_ERROR * berth.analysis.target_se, 0.5),
        "max_draws": max(berth.analysis.max_draws // _FEWER_DRAWS, FIRST_POINTS),
        "structure": "frame",
    }
    state = HingeState(replace(frame.variables, berth=berth.replace(analysis=effort)), frame.loss_mm, demand=demand)
    return monte_carlo.of_piles(state, frame.piles, lambda own: monte_carlo.run(own, seed, ages))


def _threshold(demand: SeismicDemand, design: ShakenFrame, seed: int) -> tuple[float, list[str]]:
    if demand.threshold_beta is not None:
        return demand.threshold_beta, []
    # The least β of the design life: load moves between piles as they corrode, so it need not be the last.
    life = np.arange(design.variables.berth.design_life_years + 1)
    beta = float(hinge_beta(design, demand, seed, life).beta.min())
    if _LOW_THRESHOLD <= beta < BETA_LIMIT:
        return beta, []
    weak = Message("the berth as designed is weak")
    rare = Message("failure is too rare to resolve")
    warning = Message(
        "The seismic threshold by the design-life rule is {beta:.2f}: under this motion {cause}, so the "
        "threshold year says little. Set threshold_beta under [seismic].",
        beta=beta,
        cause=weak if beta < _LOW_THRESHOLD else rare,
    )
    return beta, [warning]
