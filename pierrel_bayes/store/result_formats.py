"""The one place where a berth's result of an earlier format is brought up to date, as it is loaded.

Each step only adds to the tree. What the file held stays as it was, and so keeps its meaning.
"""

import json

import numpy as np
import xarray as xr

from pierrel_bayes.berth import Berth, Wharf
from pierrel_bayes.store.tables import variables_table
from pierrel_bayes.support import messages

RESULT_FORMAT = 4


def up_to_date(tree: xr.DataTree) -> xr.DataTree:
    """The tree in the present format. `made_in_format` keeps the number that it was first written with."""
    made_in = int(tree.attrs["format_version"])
    if made_in == RESULT_FORMAT:
        return tree
    berth = Wharf.from_dict(json.loads(tree.attrs["berth"]))
    if made_in <= 2:
        _add_weakest_pile_names(tree)
    if made_in == 2:
        _add_forecast_of_format_2(tree, berth)
    if made_in == 3:
        tree["forecast"] = tree["beliefs"].to_dataset()
        tree.attrs["fender_limit"] = berth.fender.overrun_limit
    tree.attrs |= {
        "format_version": RESULT_FORMAT,
        "made_in_format": made_in,
        "by_weakest_pile": int(made_in >= 3),
        "components": json.dumps(["piles", "fenders"]),
        "port": json.dumps(None),
        "seismic_demand": json.dumps(None),
        "sampler": _with_methods(tree.attrs["sampler"]),
    }
    return tree


def _with_methods(sampler: str) -> str:
    """The first formats fitted every model by NUTS, and none marked the fits of earlier dates."""
    fits = json.loads(sampler, object_hook=messages.restored)
    return json.dumps(messages.stored([{"method": "nuts", "of_timeline": False} | fit for fit in fits]))


def _add_weakest_pile_names(tree: xr.DataTree) -> None:
    """Formats 1 and 2 averaged Pf over the walls, checked the expected walls, and gave one unmeasured pile a row."""
    expected_mm = tree["curves"]["expected_loss_mm"].variable
    cases = [tree["curves"], *(tree["cases"].children.values() if "cases" in tree.children else ())]
    for case in cases:
        case["beta_predictive"] = case["beta"].variable
        case["weakest_loss_mm"] = expected_mm
        for ending in ("", "_se", "_bound"):
            case[f"unmeasured{ending}"] = case[f"rows{ending}"].variable
        if "has_unmeasured_pile" not in case:
            case["has_unmeasured_pile"] = xr.Variable("row", np.ones(case.sizes["row"], np.int8))


def _add_forecast_of_format_2(tree: xr.DataTree, berth: Berth) -> None:
    """Format 2 held no forecast, but its draws and its records give one."""
    from pierrel_bayes.inference.corrosion.anodes import AnodeRecords
    from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
    from pierrel_bayes.inference.corrosion.readings import stored_rings
    from pierrel_bayes.inference.corrosion.update import CorrosionModel
    from pierrel_bayes.store.forecast import FORECAST, forecast_group

    if berth.corrosion.fixed_rate_mm_per_year is not None:
        tree[FORECAST] = forecast_group(CorrosionBelief())
        return
    readings = variables_table(tree["records"].to_dataset(), "thickness")
    last_visits = variables_table(tree["beliefs"].to_dataset(), "ring")
    visits = stored_rings(berth, readings, last_visits) if len(readings) else None
    works = json.loads(tree["beliefs"].attrs["corrosion"])["works"]
    model = CorrosionModel(berth, visits, AnodeRecords(also_inspected=frozenset(works)))
    posterior = tree["posterior"].to_dataset()
    draws = {str(x): each.to_numpy().astype(float).reshape(-1, *each.shape[2:]) for x, each in posterior.items()}
    tree[FORECAST] = forecast_group(model.given(draws, int(tree.attrs["seed"])))
