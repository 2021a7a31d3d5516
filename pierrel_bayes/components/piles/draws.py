"""Storing the posteriors as arrays in a result, and restoring them from it."""

import xarray as xr

from pierrel_bayes.berth import Wharf
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.ground import GroundBelief
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.steelwork.draws import beliefs_group, stored_corrosion, stored_yields
from pierrel_bayes.store.berthing import stored_belief, stored_force_curve, stored_ships


def pack_posteriors(posteriors: Posteriors, most_draws: int) -> xr.Dataset:
    """The result's `beliefs` group: the posteriors of the steel, the ground and the ships."""
    others = {"ground": posteriors.ground.parameters, "ships": posteriors.ships.parameters}
    packed = beliefs_group(posteriors.steel, others, most_draws)
    return packed.assign_attrs(mass_logged=int(posteriors.ships.mass_logged))


def stored_posteriors(berth: Wharf, result: xr.DataTree) -> Posteriors:
    """The posteriors that a result was made from, without their sampler's health."""
    return Posteriors(
        corrosion=stored_corrosion(berth, result),
        steel=stored_yields(berth, result),
        ground=GroundBelief(stored_belief(result, "ground")),
        ships=stored_ships(result),
    )


def stored_simulation(result: xr.DataTree, berth: Wharf, last_age: int) -> Simulation:
    """The draws of walls and the fragility curves that a result was made from. Nothing is fitted again."""
    variables = Variables(berth, stored_posteriors(berth, result), stored_force_curve(result, berth))
    return Simulation.of(variables, int(result.attrs["seed"]), last_age)
