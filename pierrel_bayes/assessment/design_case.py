"""The berth as its designers saw it, which sets the threshold."""

from dataclasses import replace
from typing import NamedTuple

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.inference.beliefs import Beliefs
from pierrel_bayes.mechanics.fender import ForceCurve
from pierrel_bayes.reliability.curves import berth_curves, state_curves
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.precision import LOOSE
from pierrel_bayes.reliability.variables import Variables

GROUND_TESTS = ("load_tests", "kh_tests", "period_tests")
WORKS = ("coatings", "cathodic_protection", "repairs", "limits")


def as_designed(berth: Berth) -> Berth:
    """The berth with no evidence and no works, the default priors, and the design rate in every zone.

    Priors that the file sets are dropped too: knowing the steel to be weak must not lower the threshold.
    """
    keys = berth.to_dict()
    for table in (*GROUND_TESTS, *WORKS, "inspections", "priors"):
        del keys[table]
    for row in keys["rows"]:
        row.pop("yield_mpa", None)
    keys["corrosion"] = {"fixed_rate_mm_per_year": berth.threshold.design_rate_mm_per_year}
    return Berth.from_dict(keys, berth.path)


def design_variables(berth: Berth, curve: ForceCurve) -> Variables:
    """The random variables of the berth as designed."""
    designed = as_designed(berth)
    return Variables(designed, Beliefs.prior(designed), curve)


def design_curves(berth: Berth, curve: ForceCurve, seed: int) -> dict[str, Estimate]:
    """The berth's β by age in each load case, on design assumptions alone.

    Berthing's sets the threshold, so it has its own draws. The others are only looked at, and get less effort.
    """
    variables = design_variables(berth, curve)
    curves = {BERTHING: berth_curves(variables, seed).berth}
    if others := {name: case for name, case in variables.cases.items() if name != BERTHING}:
        effort = {"target_se": min(LOOSE * berth.analysis.target_se, 0.5), "method": "conditional"}
        state = LimitState(
            replace(variables, berth=variables.berth.replace(analysis=effort)), cases=tuple(others.values())
        )
        curves |= {name: found.berth for name, found in zip(others, state_curves(state, seed), strict=True)}
    return curves


class Threshold(NamedTuple):
    """Berthing's β once the design allowance is used up, and its standard error."""

    beta: float
    se: float


def threshold_of(berth: Berth, design: Estimate) -> Threshold:
    """The user's figure, or else the design curve at the end of the design life; NILIM Technical Note 1216."""
    if berth.threshold.beta is not None:
        return Threshold(berth.threshold.beta, 0.0)
    return Threshold(float(design.beta[berth.design_life_years]), float(design.se[berth.design_life_years]))
