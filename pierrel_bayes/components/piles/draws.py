"""Storing the posteriors as arrays in a result, and restoring them from it."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.history import Protection
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Belief, evenly
from pierrel_bayes.inference.corrosion.anodes import AnodeRecords
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.corrosion.law import has_usual_rates
from pierrel_bayes.inference.corrosion.readings import stored_rings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.ground import GroundBelief
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.inference.ships import ShipBelief
from pierrel_bayes.inference.steel import Delivery, SteelBelief, steel_prior
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_FORECAST = "forecast_"


def pack_posteriors(posteriors: Posteriors, most_draws: int) -> xr.Dataset:
    """The result's `beliefs` group: the posteriors' arrays, each with dimensions of its own."""
    parts, corrosion = (
        {"ground": posteriors.ground.parameters, "ships": posteriors.ships.parameters},
        posteriors.corrosion,
    )
    arrays: dict[str, np.ndarray] = {}
    for grade, delivery in posteriors.steel.deliveries.items():
        parts[grade], arrays[f"{grade}_heats_mpa"] = delivery.parameters, delivery.heats_mpa
    for name, belief in parts.items():
        centres = evenly(belief.centres, min(most_draws, len(belief.centres)))
        arrays |= {f"{name}_centres": centres, f"{name}_factor": belief.factor}
    arrays |= {_FORECAST + name: values for name, values in corrosion.values.items()}
    unlisted = [asdict(work) for work in corrosion.unlisted]
    packed = xr.Dataset(
        {name: ([f"{name}_{axis}" for axis in range(a.ndim)], a) for name, a in arrays.items() if a.size},
        attrs={
            "mass_logged": int(posteriors.ships.mass_logged),
            "corrosion": json.dumps({"works": corrosion.works, "unlisted": unlisted, "lapsed": corrosion.has_lapsed}),
        },
    )
    traced = [(*key, mpa) for key, mpa in posteriors.steel.traced_mpa.items()]
    packed.update(table_variables(pd.DataFrame(traced, columns=["row", "pile", "grade", "yield_mpa"]), "traced"))
    packed.update(table_variables(corrosion.rings, "ring"))
    return packed


def stored_posteriors(berth: Berth, result: xr.DataTree) -> Posteriors:
    """The posteriors that a result was made from, without their sampler's health."""
    if result.attrs["format_version"] == 1:
        raise InputError(
            Message("the result of {name} is from an earlier corrosion model, and can only be shown", name=berth.name),
            remedy=Message("Assess the berth again to plan from it."),
        )
    packed = result["beliefs"].to_dataset()

    def belief(name: str) -> Belief:
        centres = packed[f"{name}_centres"].to_numpy()
        return Belief(centres, np.asarray(packed.get(f"{name}_factor", np.empty((centres.shape[1], 0)))))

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
        _stored_corrosion(packed) if result.attrs["format_version"] > 2 else _corrosion_of_format_2(berth, result),
        GroundBelief(belief("ground")),
        ShipBelief(belief("ships"), bool(packed.attrs["mass_logged"])),
    )


def stored_simulation(result: xr.DataTree, berth: Berth, last_age: int) -> Simulation:
    """The draws of walls and the fragility curves that a result was made from. Nothing is fitted again."""
    fender = variables_table(result["records"].to_dataset(), "fender") if berth.fender.curve else None
    variables = Variables(berth, stored_posteriors(berth, result), force_curve(berth.fender, fender))
    return Simulation.of(variables, int(result.attrs["seed"]), last_age)


def informs_other_berths(berth: Berth, result: xr.DataTree) -> bool:
    """Whether a result's rates were fitted from the prior that the port's berths share."""
    return has_usual_rates(berth.distributions) and not json.loads(result["beliefs"].attrs["corrosion"]).get("lapsed")


def _stored_corrosion(packed: xr.Dataset) -> CorrosionBelief:
    fields = json.loads(packed.attrs["corrosion"])
    values = {str(x).removeprefix(_FORECAST): packed[x].to_numpy() for x in packed if str(x).startswith(_FORECAST)}
    unlisted = tuple(Protection(**work | {"zones": tuple(work["zones"])}) for work in fields["unlisted"])
    return CorrosionBelief(values, tuple(fields["works"]), unlisted, variables_table(packed, "ring"), fields["lapsed"])


def _corrosion_of_format_2(berth: Berth, result: xr.DataTree) -> CorrosionBelief:
    """The corrosion posterior of a result of format 2, which holds no forecast, from its draws and its records."""
    if berth.corrosion.fixed_rate_mm_per_year is not None:
        return CorrosionBelief()
    records, posterior = result["records"].to_dataset(), result["posterior"].to_dataset()
    readings, last_visits = variables_table(records, "thickness"), variables_table(result["beliefs"].dataset, "ring")
    visits = stored_rings(berth, readings, last_visits) if len(readings) else None
    works = json.loads(result["beliefs"].attrs["corrosion"])["works"]
    model = CorrosionModel(berth, visits, AnodeRecords(also_inspected=frozenset(works)))
    draws = {str(x): each.to_numpy().astype(float).reshape(-1, *each.shape[2:]) for x, each in posterior.items()}
    return model.given(draws, int(result.attrs["seed"]))


def table_variables(table: pd.DataFrame, name: str) -> dict[str, tuple[str, np.ndarray]]:
    """A table's columns as the variables `name_column`, in types that netCDF holds; none if it is empty."""
    variables = {}
    for column, values in table.items() if len(table) else ():
        if pd.api.types.is_datetime64_any_dtype(values):
            array = values.to_numpy("datetime64[ns]")
        elif pd.api.types.is_numeric_dtype(values):
            nullable = isinstance(values.dtype, pd.api.extensions.ExtensionDtype)
            array = values.to_numpy(float, na_value=np.nan) if nullable else values.to_numpy()
        else:
            array = values.astype(str).to_numpy(object)
        variables[f"{name}_{column}"] = name, array
    return variables


def variables_table(dataset: xr.Dataset, name: str) -> pd.DataFrame:
    """The table that `table_variables` stored."""
    columns = {str(key): values.to_numpy() for key, values in dataset.items() if values.dims == (name,)}
    return pd.DataFrame({key.removeprefix(f"{name}_"): values for key, values in columns.items()})
