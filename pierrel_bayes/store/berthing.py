"""The ships and the fender of a stored result, which more than one component needs."""

import numpy as np
import xarray as xr

from pierrel_bayes.berth import Wharf
from pierrel_bayes.inference.belief import Belief
from pierrel_bayes.inference.ships import ShipBelief
from pierrel_bayes.loads.fender import ForceCurve, force_curve
from pierrel_bayes.store.tables import variables_table


def stored_belief(result: xr.DataTree, name: str) -> Belief:
    """One posterior of the `beliefs` group."""
    packed = result["beliefs"].to_dataset()
    centres = packed[f"{name}_centres"].to_numpy()
    return Belief(centres, np.asarray(packed.get(f"{name}_factor", np.empty((centres.shape[1], 0)))))


def stored_ships(result: xr.DataTree) -> ShipBelief:
    """The posterior of the ships."""
    return ShipBelief(stored_belief(result, "ships"), bool(result["beliefs"].attrs["mass_logged"]))


def stored_force_curve(result: xr.DataTree, berth: Wharf) -> ForceCurve:
    """The fender's curve, from the maker's table where the result has one."""
    makers = variables_table(result["records"].to_dataset(), "fender") if berth.fender.curve else None
    return force_curve(berth.fender, makers)
