"""The berth as its designers saw it, which sets the threshold."""

from typing import NamedTuple

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.ground_tests import GROUND_TESTS
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.loads.fender import ForceCurve
from pierrel_bayes.reliability.estimate import Estimate

WORKS = ("coatings", "cathodic_protection", "repairs", "limits")


def as_designed(berth: Berth) -> Berth:
    """The berth with no evidence and no works, the default priors, and the design rate in every zone.

    Priors that the file sets are dropped too: knowing the steel to be weak must not lower the threshold.
    """
    keys = berth.to_dict()
    for table in (*GROUND_TESTS, *WORKS, "inspections", "priors"):
        del keys[table]
    for row in (*keys["rows"], *(row for entry in keys["blocks"] for row in entry["rows"])):
        row.pop("yield_mpa", None)
    keys["corrosion"] = {"fixed_rate_mm_per_year": berth.threshold.design_rate_mm_per_year}
    return Berth.from_dict(keys, berth.path)


def design_simulation(berth: Berth, curve: ForceCurve, seed: int, last_age: int) -> Simulation:
    """The simulation of the berth on design assumptions alone; see `as_designed`."""
    designed = as_designed(berth)
    return Simulation.of(Variables(designed, Posteriors.prior(designed), curve), seed, last_age)


class Threshold(NamedTuple):
    """Berthing's β once the design allowance is used up, and its standard error."""

    beta: float
    se: float


def threshold_of(berth: Berth, design: Estimate) -> Threshold:
    """The threshold of β: the user's, or the design curve's at the end of the design life (NILIM Note 1216)."""
    if berth.threshold.beta is not None:
        return Threshold(berth.threshold.beta, 0.0)
    return Threshold(float(design.beta[berth.design_life_years]), float(design.se[berth.design_life_years]))
