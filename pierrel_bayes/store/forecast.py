"""The posterior of corrosion in the form that a forecast needs, as a group of a stored result."""

import json
from dataclasses import asdict

import xarray as xr

from pierrel_bayes.berth.history import Protection
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.store.tables import table_variables, variables_table

FORECAST = "forecast"
_PREFIX = "forecast_"


def forecast_group(corrosion: CorrosionBelief) -> xr.Dataset:
    """The posterior's arrays, each with dimensions of its own."""
    arrays = {_PREFIX + name: values for name, values in corrosion.values.items() if values.size}
    unlisted = [asdict(work) for work in corrosion.unlisted]
    group = xr.Dataset(
        {name: ([f"{name}_{axis}" for axis in range(values.ndim)], values) for name, values in arrays.items()},
        attrs={
            "corrosion": json.dumps({"works": corrosion.works, "unlisted": unlisted, "lapsed": corrosion.has_lapsed})
        },
    )
    group.update(table_variables(corrosion.rings, "ring"))
    return group


def stored_forecast(group: xr.Dataset) -> CorrosionBelief:
    """The posterior that `forecast_group` stored, without its sampler's health."""
    fields = json.loads(group.attrs["corrosion"])
    values = {str(x).removeprefix(_PREFIX): group[x].to_numpy() for x in group if str(x).startswith(_PREFIX)}
    unlisted = tuple(Protection(**work | {"zones": tuple(work["zones"])}) for work in fields["unlisted"])
    return CorrosionBelief(values, tuple(fields["works"]), unlisted, variables_table(group, "ring"), fields["lapsed"])
