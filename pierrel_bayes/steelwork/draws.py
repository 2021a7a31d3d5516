"""Storing the posterior of the yield stress as arrays in a result, and restoring it and that of corrosion."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import Belief, evenly
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.steel import Delivery, SteelBelief, steel_prior
from pierrel_bayes.store.berthing import stored_belief
from pierrel_bayes.store.forecast import FORECAST, stored_forecast
from pierrel_bayes.store.tables import table_variables, variables_table
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message


def beliefs_group(yields: SteelBelief, others: Mapping[str, Belief], most_draws: int) -> xr.Dataset:
    """The result's `beliefs` group: the posterior of the yield stress, and any `others` by name."""
    parts = dict(others)
    arrays: dict[str, np.ndarray] = {}
    for grade, delivery in yields.deliveries.items():
        parts[grade] = delivery.parameters
        arrays[f"{grade}_heats_mpa"] = delivery.heats_mpa
    for name, belief in parts.items():
        centres = evenly(belief.centres, min(most_draws, len(belief.centres)))
        arrays |= {f"{name}_centres": centres, f"{name}_factor": belief.factor}
    packed = xr.Dataset(
        {name: ([f"{name}_{axis}" for axis in range(x.ndim)], x) for name, x in arrays.items() if x.size}
    )
    traced = [(*key, mpa) for key, mpa in yields.traced_mpa.items()]
    packed.update(table_variables(pd.DataFrame(traced, columns=["row", "pile", "grade", "yield_mpa"]), "traced"))
    return packed


def stored_corrosion(berth: Berth, result: xr.DataTree) -> CorrosionBelief:
    """The posterior of corrosion that a result was made from, without its sampler's health."""
    if FORECAST not in result.children:
        raise InputError(
            Message("the result of {name} is from an earlier corrosion model, and can only be shown", name=berth.name),
            remedy=Message("Assess the berth again to plan from it."),
        )
    return stored_forecast(result[FORECAST].to_dataset())


def stored_yields(berth: Berth, result: xr.DataTree) -> SteelBelief:
    """That of the yield stress."""
    packed = result["beliefs"].to_dataset()
    deliveries = {}
    for grade, prior in steel_prior(berth).deliveries.items():
        heats_mpa = np.asarray(packed.get(f"{grade}_heats_mpa", []))
        deliveries[grade] = Delivery(stored_belief(result, grade), prior.within_heat_sd_mpa, heats_mpa)
    traced = variables_table(packed, "traced").to_dict("records")
    return SteelBelief(deliveries, {(x["row"], x["pile"], x["grade"]): x["yield_mpa"] for x in traced})
