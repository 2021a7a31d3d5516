"""The seismic β by age under recorded motions, and its own threshold."""

from dataclasses import dataclass, replace
from typing import Any

from pierrel_bayes.motions.demand import SeismicDemand
from pierrel_bayes.motions.limit_state import HingeState
from pierrel_bayes.reliability import monte_carlo
from pierrel_bayes.reliability.curves import Curves, state_curves
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.reliability.variables import Variables
from pierrel_bayes.support.defaults import BETA_LIMIT
from pierrel_bayes.support.messages import Message

# These set the effort. The law of the moment is far less sure than the berthing force, and gets fewer draws.
_LOOSER_ERROR, _FEWER_DRAWS = 3, 16
# Assumed: under this, the design itself fails too often for its β to be worth keeping to.
_LOW_THRESHOLD = 1.0


@dataclass(frozen=True)
class SeismicCurve:
    """β by age for a full plastic hinge in a pile, given the design motion."""

    demand: SeismicDemand
    curves: Curves
    threshold_beta: float
    warnings: tuple[str, ...]

    @property
    def beta(self) -> Estimate:
        """The berth's seismic β at ages 0 to 100."""
        return self.curves.berth

    def facts(self) -> dict[str, Any]:
        """What a result keeps beside the curve."""
        curves = self.curves
        return {
            "basis": self.demand.basis,
            "screening": self.demand.screening,
            "threshold_beta": self.threshold_beta,
            "governing": [curves.pile_of(member) or (int(curves.row_of(member)), None) for member in curves.governing],
        }


def seismic_curve(
    variables: Variables, demand: SeismicDemand, seed: int, design: Variables | None = None
) -> SeismicCurve:
    """The seismic β of the berth that `variables` describes. It opens no file.

    `design` is the berth on design assumptions alone, which sets the threshold unless the user has.
    """
    curves = _hinge_curves(variables, demand, seed)
    threshold, warnings = _threshold(demand, design, seed)
    se = monte_carlo.standing_se(curves.berth)
    if se.max() > 2 * _LOOSER_ERROR * variables.berth.analysis.target_se:
        warnings.append(
            Message(
                "The seismic β's standard error reaches {se:.2f} in {year}. "
                "Raise max_draws under [analysis] to lower it.",
                se=se.max(),
                year=variables.berth.built + se.argmax(),
            )
        )
    return SeismicCurve(demand, curves, threshold, (*demand.warnings, *warnings))


def _hinge_curves(variables: Variables, demand: SeismicDemand, seed: int) -> Curves:
    analysis = variables.berth.analysis
    effort = {
        "target_se": min(_LOOSER_ERROR * analysis.target_se, 0.5),
        "max_draws": max(analysis.max_draws // _FEWER_DRAWS, monte_carlo.FIRST_DRAWS),
        "structure": "frame",
        "method": "conditional",
    }
    return state_curves(
        HingeState(replace(variables, berth=variables.berth.replace(analysis=effort)), demand=demand), seed
    )[0]


def _threshold(demand: SeismicDemand, design: Variables | None, seed: int) -> tuple[float, list[str]]:
    if demand.threshold_beta is not None:
        return demand.threshold_beta, []
    if design is None:
        raise TypeError("the design case's Variables are needed, as [seismic] sets no threshold_beta")
    # The least β of the design life: load moves between piles as they corrode, so it need not be the last.
    beta = float(_hinge_curves(design, demand, seed).berth.beta[: design.berth.design_life_years + 1].min())
    if _LOW_THRESHOLD <= beta < BETA_LIMIT:
        return beta, []
    weak, rare = Message("the berth as designed is weak"), Message("failure is too rare to resolve")
    warning = Message(
        "The seismic threshold by the design-life rule is {beta:.2f}: under this motion {cause}, so the "
        "threshold year says little. Set threshold_beta under [seismic].",
        beta=beta,
        cause=weak if beta < _LOW_THRESHOLD else rare,
    )
    return beta, [warning]
