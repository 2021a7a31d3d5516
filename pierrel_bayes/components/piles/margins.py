"""How far the piles are over their threshold under the recorded motions, on any walls."""

from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter

from pierrel_bayes.components.piles.along_weakest import shaken_frame
from pierrel_bayes.components.piles.motions.curve import hinge_beta
from pierrel_bayes.components.piles.motions.demand import SeismicDemand
from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message


@dataclass(frozen=True)
class Motions:
    """The check of recorded motions."""

    demand: SeismicDemand
    threshold_beta: float

    @classmethod
    def of(cls, result: WharfAssessment) -> "Motions | None":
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
