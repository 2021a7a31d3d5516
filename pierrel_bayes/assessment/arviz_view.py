"""A stored result as the installed ArviZ takes it."""

from typing import Any

import numpy as np
import xarray as xr

from pierrel_bayes.inference.belief import evenly

_GROUPS = (
    *("posterior", "prior", "sample_stats", "log_likelihood"),
    *("posterior_predictive", "prior_predictive", "observed_data"),
)


def for_arviz(result: xr.DataTree) -> Any:
    """A result's groups as the installed ArviZ takes them. Each chain is thinned to the draws of the log likelihood."""
    import arviz as az

    groups = {name: result[name].to_dataset() for name in _GROUPS if name in result.children}
    if "log_likelihood" in groups:
        kept = np.arange(count := groups["log_likelihood"].sizes["draw"])
        for name in groups.keys() & {"posterior", "sample_stats"}:
            groups[name] = groups[name].isel(draw=evenly(np.arange(groups[name].sizes["draw"]), count))
            groups[name] = groups[name].assign_coords(draw=kept)
    return az.InferenceData(**groups) if az.__version__.startswith("0.") else xr.DataTree.from_dict(groups)
