"""The names and the shapes of a wharf's further curves. `on_demand` works out their values."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, Literal

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.components.piles.reliability.points import SOURCES
from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.support.lazy import lazy_variable

# The curves of many berthings, in order. The last three are given that the pile has stood every berthing so far.
REPEATED = ("annual", "cumulative", "survived", "annual_survived", "cumulative_survived")
_MEANINGS = {
    "series": "beta of any pile yielding, in the frame that holds the weakest pile",
    "annual": "beta for all the berthings of that year",
    "cumulative": "beta for all berthings up to the end of that year",
    "share": "share of the variance of the weakest pile's ln(stress / yield stress)",
}


def further_curves(result: WharfAssessment, case: str) -> xr.Dataset:
    """A case's series β; and for berthing, the shares of the variance and the β of many berthings."""
    by_age = {"age": result.tree["curves"].sizes["age"]}
    curves = xr.Dataset(_estimate("series", by_age, cache(partial(_worked_out, "series", result, case))))
    if case == BERTHING:
        shares = cache(partial(_worked_out, "shares", result, case))
        repeated = cache(partial(_worked_out, "repeated", result, case))
        curves["share"] = lazy_variable(by_age | {"source": len(SOURCES)}, shares)
        curves["source"] = list(SOURCES)
        for index, name in enumerate(_repeated_names(result.berth)):
            curves.update(_estimate(name, by_age, lambda index=index: repeated()[:, index]))
    for name in _MEANINGS.keys() & curves.keys():
        curves.variables[name].attrs["long_name"] = _MEANINGS[name]
    return curves


def _worked_out(kind: Literal["series", "shares", "repeated"], result: WharfAssessment, case: str) -> Any:
    from pierrel_bayes.components.piles.on_demand import repeated_curves, series_beta, stored_case, uncertainty_shares

    work_out = {"series": series_beta, "shares": uncertainty_shares, "repeated": repeated_curves}[kind]
    with threadpool_limits(1):
        return work_out(*stored_case(result, case))


def _repeated_names(berth: Wharf) -> tuple[str, ...]:
    if berth.ship.berthings_per_year is None:
        return ()
    return REPEATED if berth.analysis.survived_until else REPEATED[:2]


def _estimate(name: str, sizes: dict[str, int], estimate: Callable[..., Any]) -> dict[str, xr.Variable]:
    return {
        name: lazy_variable(sizes, lambda: estimate().beta),
        f"{name}_se": lazy_variable(sizes, lambda: estimate().se),
        f"{name}_bound": lazy_variable(sizes, lambda: estimate().bound, np.int8),
    }
