"""Where the default limits of β come from: wharves that only just meet the standard, at the end of their life."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.assessment.forces import forces
from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.components.piles.design_case import design_simulation
from pierrel_bayes.components.piles.forces import berth_force_curve
from pierrel_bayes.components.piles.reliability import monte_carlo
from pierrel_bayes.studies.calibration.sections import study_section
from pierrel_bayes.studies.calibration.walls import least_walls, walls_of
from pierrel_bayes.support.defaults import DEFAULT_SEED

LIMIT_SECTIONS = (1, 3, 5, 8, 9, 11)
_LIFE_YEARS = 50
# Assumed: a common seismic coefficient, and a cargo ship's gross tonnage for each tonne of deadweight.
_COEFFICIENT, _GT_PER_DWT = 0.15, 0.529


def derive_limits(
    sections: Iterable[int] = LIMIT_SECTIONS, *, resize_berthing: bool = False, seed: int = DEFAULT_SEED
) -> pd.DataFrame:
    """Size study sections to each load case's code check, and give their β at age 50 on design assumptions.

    A case's default limit is the least of its β, rounded down to 0.1. The sections were designed for berthing,
    so in that case they keep their published walls.

    Args:
        sections: Numbers of the study sections of NILIM Technical Note 931, from 1 to 16.
        resize_berthing: Size them for berthing too, by the partial factors that replaced their own check.
        seed: The same seed gives the same numbers.

    Returns:
        A line for each case and section, with `case`, `section`, `walls_mm` by row, `beta` and `beta_se`.

    Raises:
        InputError: There is no such section.
    """
    berths = {number: _with_every_case(study_section(number)) for number in sections}
    return pd.DataFrame(
        {
            "case": case,
            "section": number,
            **_at_end_of_life(berth if case == BERTHING and not resize_berthing else _sized(berth, case), case, seed),
        }
        for case in (BERTHING, "earthquake", "mooring")
        for number, berth in berths.items()
    )


def _with_every_case(berth: Wharf) -> Wharf:
    loads = {"earthquake": {"coefficient": _COEFFICIENT}, "mooring": {}}
    return berth.replace(loads=loads, ship={"gt": _GT_PER_DWT * berth.ship.dwt})


def _sized(berth: Wharf, case: str) -> Wharf:
    return least_walls(berth, lambda trial: np.array([row.passes for row in forces(trial, case=case).rows]))


def _at_end_of_life(sized: Wharf, case: str, seed: int) -> dict[str, Any]:
    designed = design_simulation(sized, berth_force_curve(sized), seed, _LIFE_YEARS)
    state = designed.limit_state(cases=(designed.variables.cases[case],))
    worst = monte_carlo.run(state, seed, np.array([_LIFE_YEARS]))[0, :-1].least()
    return {"walls_mm": walls_of(sized).tolist(), "beta": float(worst.beta), "beta_se": float(worst.se)}
