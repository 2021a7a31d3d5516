"""The chance that a ship brings more energy than a fender can take, and the fender that would do."""

from dataclasses import replace

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.ships import ShipBelief, log_energy_law, ship_laws
from pierrel_bayes.loads.berthing import chance_above
from pierrel_bayes.loads.fender import ForceCurve
from pierrel_bayes.reliability.estimate import beta_of

# Assumed: a taller fender can absorb these multiples of the present energy, at the present reaction.
_ENERGY_FACTORS = (1.25, 1.5, 2.0, 2.5, 3.0, 4.0)


def overrun_chance(
    berth: Wharf, ships: ShipBelief, curve: ForceCurve, *, ages: np.ndarray, berthings: float = 1.0
) -> Array:
    """By age, that chance for the hardest of so many berthings of the largest ship that is then allowed."""
    dwts = [use_at(berth, age)[0] for age in ages.tolist()]
    by_dwt = {}
    for dwt in set(dwts):
        log_mean, log_sd = log_energy_law(ship_laws(berth.ship, dwt), ships.parameters.centres)
        by_dwt[dwt] = chance_above(np.array(curve.limit_energy_kj), log_mean, log_sd, berthings).mean()
    return np.array([by_dwt[dwt] for dwt in dwts])


def larger_fender(berth: Wharf, ships: ShipBelief, curve: ForceCurve, ages: np.ndarray) -> ForceCurve | None:
    """The curve of the least fender that is enough at all these ages; None if the present one is, or if none is."""

    def is_enough(fender: ForceCurve) -> bool:
        return bool((overrun_chance(berth, ships, fender, ages=ages) <= berth.fender.overrun_limit).all())

    larger = (replace(curve, energy_kj=factor * curve.energy_kj) for factor in _ENERGY_FACTORS)
    return None if is_enough(curve) else next(filter(is_enough, larger), None)


def overrun_margin(chance: Array, limit: float) -> Array:
    """How far the chance is under its limit, with both taken as a β. It is negative where the fenders are too small."""
    return np.asarray(beta_of(chance) - beta_of(limit))
