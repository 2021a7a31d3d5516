"""How the variance of a pile's stress over strength divides among steel, corrosion, ground and ships."""

from dataclasses import replace

import numpy as np

from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from pierrel_bayes.components.piles.reliability.load import FORCE_NORMALS
from pierrel_bayes.components.piles.reliability.points import GROUPS, SOURCES, random_points
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.steelwork.walls import Pile
from pierrel_bayes.support.seeds import stream

_DRAWS = 1024
# Assumed: beyond twice the yield stress a pile has simply failed. This also keeps a lost ring finite.
_MOST_UTILISATION = 2.0


def total_effects(variables: Variables, age: int, frames_mm: np.ndarray, row: int, pile: Pile, seed: int) -> Array:
    """Each source's part in the variance of ln(stress / yield) of a row's pile, in one berthing at one age.

    `frames_mm` holds draws of the walls, as row × zone × draw. These are Jansen's total effects: one source is
    drawn again, and the rest are kept. They are all zero where the pile is certain to have failed.
    """
    rng = stream(seed, "shares")
    first, second = (random_points(variables.n_normals, _DRAWS, rng) for _ in range(2))
    ship_normals = rng.standard_normal((2, _DRAWS, FORCE_NORMALS))
    yield_normals = rng.standard_normal((2, _DRAWS, len(variables.frame.members)))
    walls_mm = np.moveaxis(frames_mm, -1, 0)[rng.integers(frames_mm.shape[-1], size=(2, _DRAWS))]

    def margin(redrawn: str | None) -> Array:
        normals = first.normals.copy()
        place = first.place.copy()
        for name, columns in variables.columns.items():
            if name.partition(".")[0] == redrawn:
                normals[:, columns] = second.normals[:, columns]
        if redrawn in GROUPS:
            place[:, GROUPS.index(redrawn)] = second.place[:, 0]
        own_mm = walls_mm[int(redrawn == "corrosion"), :, None]
        state = LimitState(variables, np.broadcast_to(own_mm, (_DRAWS, age + 1, *own_mm.shape[2:])), pile)
        points = replace(first, normals=normals, place=place)
        ships = redrawn == "ships"
        steel = redrawn == "steel"
        utilisation = state.utilisation(points, np.array([age]), ship_normals[int(ships)], yield_normals[int(steel)])
        return np.log(np.minimum(utilisation[:, 0, row - 1], _MOST_UTILISATION))

    base = margin(None)
    return np.array([((margin(source) - base) ** 2).mean() for source in SOURCES])
