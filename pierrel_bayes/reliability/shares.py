"""What the uncertainty is owed to: steel, corrosion, ground or ships."""

from dataclasses import replace

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.curves import Curves
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.points import GROUPS, random_points
from pierrel_bayes.reliability.variables import AGES, Variables
from pierrel_bayes.support.seeds import stream

_DRAWS, _AGE_STEP = 1024, 10
# Assumed: beyond twice the yield stress a pile has simply failed. This also keeps a lost ring finite.
_MOST_UTILISATION = 2.0


def uncertainty_shares(variables: Variables, curves: Curves, seed: int) -> Array:
    """Each group's share of the variance of the governing pile's ln(stress / yield), as age × group.

    These are Jansen's total effects (redraw one group, keep the rest), scaled to add up to one. They are
    computed every ten years and interpolated; they are all zero where the pile is certain to have failed.
    """
    rng, knots = stream(seed, "shares"), AGES[::_AGE_STEP]
    first, second = (random_points(variables.n_normals, _DRAWS, rng) for _ in range(2))
    ship_normals = rng.standard_normal((2, _DRAWS, 4))
    yield_normals = rng.standard_normal((2, _DRAWS, len(variables.frame.members)))

    def margin(member: int, ages: np.ndarray, redrawn: str | None) -> Array:
        normals, place = first.normals.copy(), first.place.copy()
        for name, columns in variables.columns.items():
            if name.partition(".")[0] == redrawn:
                normals[:, columns] = second.normals[:, columns]
        if redrawn:
            place[:, GROUPS.index(redrawn)] = second.place[:, 0]
        pile = curves.pile_of(member)
        utilisation = LimitState(variables, pile).utilisation(
            replace(first, normals=normals, place=place),
            ages,
            ship_normals[int(redrawn == "ships")],
            yield_normals[int(redrawn == "steel")],
        )
        return np.log(np.minimum(utilisation[..., 0 if pile else member], _MOST_UTILISATION))

    effects = np.zeros((len(knots), len(GROUPS)))
    for member in np.unique(curves.governing[knots]):
        own = curves.governing[knots] == member
        base = margin(member, knots[own], None)
        effects[own] = np.transpose(
            [((margin(member, knots[own], group) - base) ** 2).mean(axis=0) for group in GROUPS]
        )
    by_age = np.transpose([np.interp(AGES, knots, effect) for effect in effects.T])
    total = by_age.sum(axis=1, keepdims=True)
    return np.divide(by_age, total, out=np.zeros_like(by_age), where=total > 0)
