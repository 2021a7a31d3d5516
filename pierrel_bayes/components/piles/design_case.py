"""The berth as its designers saw it, which sets the threshold."""

from pierrel_bayes.berth import Wharf
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.loads.fender import ForceCurve


def design_simulation(berth: Wharf, curve: ForceCurve, seed: int, last_age: int) -> Simulation:
    """The simulation of the berth on design assumptions alone."""
    designed = berth.as_designed()
    return Simulation.of(Variables(designed, Posteriors.prior(designed), curve), seed, last_age)
