"""How far the piles are over their limits on any walls: by β, by the standard's stress check, and by the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.piles.along_weakest import code_ratios, shaken_frame
from pierrel_bayes.components.piles.holing import shares_lost
from pierrel_bayes.components.piles.motions.curve import hinge_beta
from pierrel_bayes.components.piles.motions.demand import SeismicDemand
from pierrel_bayes.components.piles.reliability.weakest import median_beta
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import quantiles
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# Assumed: about how far β falls as the stress ratio rises by one. It puts the margins on one scale, to
# interpolate between loads. It has no bearing on whether the check is passed.
_BETA_PER_RATIO = 5.0
_GREATEST_RATIO = 3.0


def code_margins(simulation: Simulation, ages: np.ndarray, cases: Sequence[LoadCase]) -> Array:
    """How far the weakest pile's stress ratio is under 1, on β's scale, as age × case."""
    weakest = zip(cases, simulation.follow(cases, ages)[0], strict=True)
    ratios = np.transpose([code_ratios(simulation, case, found, ages).max(axis=1) for case, found in weakest])
    return _BETA_PER_RATIO * (1 - np.minimum(ratios, _GREATEST_RATIO))


def case_margins(simulation: Simulation, ages: np.ndarray, cases: Sequence[LoadCase], rule: Rule) -> Array:
    """Each case's margin under a rule, as age × case. The berth is short where one is negative."""
    if rule == "code_check":
        return code_margins(simulation, ages, cases)
    return np.asarray(median_beta(simulation.beta(ages, cases)).T - [case.limit_beta for case in cases])


@dataclass(frozen=True)
class Motions:
    """The check of recorded motions."""

    demand: SeismicDemand
    threshold_beta: float

    @classmethod
    def of(cls, result: Assessment) -> "Motions | None":
        """That of a stored result; None for a berth that has no such check."""
        if result.berth.seismic is None:
            return None
        if (stored := result.fact("seismic_demand")) is None:
            cause = Message("the result of {name} does not hold its recorded motions", name=result.name)
            raise InputError(cause, remedy=Message("Assess the berth again to plan from it."))
        return cls(TypeAdapter(SeismicDemand).validate_python(stored), result.fact("seismic")["threshold_beta"])

    def margins(self, simulation: Simulation, ages: np.ndarray) -> Array:
        """The seismic β less its threshold, by age."""
        by_pile = hinge_beta(shaken_frame(simulation, ages), self.demand, simulation.seed, ages)
        return by_pile.least().beta - self.threshold_beta


def holing_margins(simulation: Simulation, ages: np.ndarray) -> Array:
    """By age, how much more of its wall the thinnest ring above the ground may lose, as a share and in the median."""
    lost = [shares_lost(simulation, simulation.walls(span)).max(axis=(1, 2)) for span in simulation.spans(ages)]
    return np.asarray(simulation.berth.prior("corrosion")["holing_share"] - quantiles(np.concatenate(lost), (0.5,))[0])
