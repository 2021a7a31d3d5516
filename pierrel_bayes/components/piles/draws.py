"""Storing the posteriors as arrays in a result, and restoring them from it."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.berth import Berth
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import evenly
from pierrel_bayes.inference.ground import GroundBelief
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.inference.steel import Delivery, SteelBelief, steel_prior
from pierrel_bayes.store.berthing import stored_belief, stored_force_curve, stored_ships
from pierrel_bayes.store.forecast import FORECAST, stored_forecast
from pierrel_bayes.store.tables import table_variables, variables_table
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message


def pack_posteriors(posteriors: Posteriors, most_draws: int) -> xr.Dataset:
    """The result's `beliefs` group: the posteriors of the steel, the ground and the ships."""
    parts = {"ground": posteriors.ground.parameters, "ships": posteriors.ships.parameters}
    arrays: dict[str, np.ndarray] = {}
    for grade, delivery in posteriors.steel.deliveries.items():
        parts[grade], arrays[f"{grade}_heats_mpa"] = delivery.parameters, delivery.heats_mpa
    for name, belief in parts.items():
        centres = evenly(belief.centres, min(most_draws, len(belief.centres)))
        arrays |= {f"{name}_centres": centres, f"{name}_factor": belief.factor}
    packed = xr.Dataset(
        {name: ([f"{name}_{axis}" for axis in range(a.ndim)], a) for name, a in arrays.items() if a.size},
        attrs={"mass_logged": int(posteriors.ships.mass_logged)},
    )
    traced = [(*key, mpa) for key, mpa in posteriors.steel.traced_mpa.items()]
    packed.update(table_variables(pd.DataFrame(traced, columns=["row", "pile", "grade", "yield_mpa"]), "traced"))
    return packed


def stored_posteriors(berth: Berth, result: xr.DataTree) -> Posteriors:
    """The posteriors that a result was made from, without their sampler's health."""
    if FORECAST not in result.children:
        raise InputError(
            Message("the result of {name} is from an earlier corrosion model, and can only be shown", name=berth.name),
            remedy=Message("Assess the berth again to plan from it."),
        )
    packed = result["beliefs"].to_dataset()

    belief = partial(stored_belief, result)
    deliveries = {
        grade: Delivery(belief(grade), prior.within_heat_sd_mpa, np.asarray(packed.get(f"{grade}_heats_mpa", [])))
        for grade, prior in steel_prior(berth).deliveries.items()
    }
    traced = {
        (line["row"], line["pile"], line["grade"]): line["yield_mpa"]
        for line in variables_table(packed, "traced").to_dict("records")
    }
    return Posteriors(
        SteelBelief(deliveries, traced),
        stored_forecast(result[FORECAST].to_dataset()),
        GroundBelief(belief("ground")),
        stored_ships(result),
    )


def stored_simulation(result: xr.DataTree, berth: Berth, last_age: int) -> Simulation:
    """The draws of walls and the fragility curves that a result was made from. Nothing is fitted again."""
    variables = Variables(berth, stored_posteriors(berth, result), stored_force_curve(result, berth))
    return Simulation.of(variables, int(result.attrs["seed"]), last_age)
