"""A stored result as the installed ArviZ takes it."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from pierrel_bayes.assessment.again import observing_models
from pierrel_bayes.assessment.arviz_groups import predictive_groups
from pierrel_bayes.inference.belief import evenly

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

_GROUPS = (
    *("posterior", "prior", "sample_stats", "log_likelihood"),
    *("posterior_predictive", "prior_predictive", "observed_data"),
)
_DRAWN_FROM = {"log_likelihood": "posterior", "posterior_predictive": "posterior", "prior_predictive": "prior"}


def for_arviz(result: "Assessment") -> Any:
    """A result's groups as the installed ArviZ takes them. Its predictions are made now, unless it holds some.

    The chains are whole. A group that has only some of their draws labels each with its number in the chain.
    """
    import arviz as az

    groups = {name: result.tree[name].to_dataset() for name in _GROUPS if name in result.tree.children}
    if "observed_data" in groups and "posterior_predictive" not in groups:
        groups |= predictive_groups(observing_models(result), result.tree)
    for name in groups.keys() & _DRAWN_FROM.keys():
        numbers = np.arange(groups[_DRAWN_FROM[name]].sizes["draw"])
        count = groups[name].sizes["draw"]
        if count <= len(numbers):
            groups[name] = groups[name].assign_coords(draw=evenly(numbers, count))
    return az.InferenceData(**groups) if az.__version__.startswith("0.") else xr.DataTree.from_dict(groups)
