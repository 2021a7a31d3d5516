"""The greatest surcharge that a quay's wall and ties can take."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.components.sheet_piles.simulation import WallSimulation, limited_to
from pierrel_bayes.components.sheet_piles.ties import TieDraws
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.planning.offer import Restriction
from pierrel_bayes.steelwork.allowable import AllowedLoads
from pierrel_bayes.steelwork.load_search import STEP_KPA, SURCHARGES_KPA, MarginsAt, greatest_load, posted_load
from pierrel_bayes.steelwork.margins import case_margins


def wall_margins(simulation: WallSimulation, ages: np.ndarray, rule: Rule, surcharge_kpa: float) -> Array:
    """The wall's margin under a surcharge, as age × case."""
    return case_margins(simulation.under(surcharge_kpa), ages, list(simulation.cases.values()), rule)


def tie_margins(ties: TieDraws, ages: np.ndarray, rule: Rule, surcharge_kpa: float) -> Array:
    """The weakest tie's, likewise."""
    loaded = replace(ties, quay=limited_to(ties.quay, surcharge_kpa))
    return np.transpose([loaded.margins(case, ages, rule) for case in load_cases(ties.quay).values()])


def notice_for(quay: Quay, age: int, margins_at: MarginsAt) -> Restriction:
    """The surcharge to post for one year, given each case's margin under any surcharge.

    A case that fails on a clear apron too is unmet. The rest then set the surcharge, unless that case needs it clear.
    """
    names = list(load_cases(quay))
    present_kpa = use_at(quay, age).surcharge_kpa
    # A bollard can be put out of use, so it does not clear the apron.
    unmet = margins_at(0.0) < 0
    binding = ~(unmet & (np.array(names) == "mooring"))
    lower_kpa = [*(kpa for kpa in SURCHARGES_KPA if kpa < present_kpa), present_kpa]
    surcharge_kpa = posted_load(lower_kpa, STEP_KPA, lambda kpa: margins_at(kpa)[binding]) or 0.0
    return Restriction(
        from_year=quay.built + age,
        to_year=quay.built + age,
        case=names[margins_at(present_kpa).argmin()],
        notice={"surcharge_kpa": surcharge_kpa} if surcharge_kpa < present_kpa else {},
        unmet_cases=[name for name, fails in zip(names, unmet, strict=True) if fails],
    )


def allowed_loads(simulation: WallSimulation, ties: TieDraws, ages: np.ndarray) -> list[AllowedLoads]:
    """The allowable surcharge at each of some ages, which both the wall and the ties can take."""

    @cache
    def margins_under(surcharge_kpa: float) -> Array:
        return np.minimum(
            wall_margins(simulation, ages, "limit", surcharge_kpa), tie_margins(ties, ages, "limit", surcharge_kpa)
        )

    return [_loads_at(simulation.berth, age, at, margins_under) for at, age in enumerate(ages.tolist())]


def _loads_at(quay: Quay, age: int, at: int, margins_under: Callable[[float], Array]) -> AllowedLoads:
    def margins_at(surcharge_kpa: float) -> Array:
        return np.asarray(margins_under(surcharge_kpa)[at])

    present_kpa = use_at(quay, age).surcharge_kpa
    tried_kpa = sorted({present_kpa, *SURCHARGES_KPA})
    nearly_kpa = greatest_load(tried_kpa, present_kpa, STEP_KPA, margins_at)
    is_restricted = bool(margins_at(present_kpa).min() < 0)
    loads = AllowedLoads(
        year=quay.built + age,
        restricted=is_restricted,
        case=list(load_cases(quay))[margins_at(present_kpa).argmin()],
        # The margins of a wall and of a tie are on different scales, so the figure is tried as it is given.
        surcharge_kpa=nearly_kpa
        and posted_load([*(x for x in tried_kpa if x < nearly_kpa), nearly_kpa], STEP_KPA, margins_at),
        dwt=None,
        dwt_without_surcharge=None,
        present_surcharge_kpa=present_kpa,
        present_dwt=None,
        members=quay.members,
    )
    if not is_restricted:
        return loads
    posted = notice_for(quay, age, margins_at)
    return replace(loads, notice=posted.notice, unmet_cases=posted.unmet_cases)
