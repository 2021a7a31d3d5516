"""Wall loss as a planner reads it: its mean, its range, and when a wall grows too thin."""

from dataclasses import dataclass

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.mechanics.section import SLENDER_WALL_RATIO
from pierrel_bayes.reliability.points import GROUPS, Points, Proposal, SobolPoints
from pierrel_bayes.reliability.variables import AGES, Pile, Variables
from pierrel_bayes.support.seeds import stream

_DRAWS, _DRAWS_PER_PILE = 2048, 32


def even_points(variables: Variables, count: int = _DRAWS) -> Points:
    """Unweighted points that cover the variables evenly. They are a quadrature rule, and need no seed."""
    sobol = SobolPoints(variables.n_normals, stream(0, "even points"))
    return sobol.take(Proposal.unshifted(variables.n_normals), 0, count)


def average_loss_mm(variables: Variables) -> Array:
    """Draws of the berth's average loss, as draw × age × zone. It is not cut off at the wall."""
    return variables.mean_loss_mm(even_points(variables), AGES).mean(axis=2)


def expected_loss_mm(variables: Variables) -> Array:
    """An unmeasured pile's mean loss less any steel added, as age × row × zone."""
    return variables.loss_mm(even_points(variables, _DRAWS // 2), AGES).mean(axis=0)


def pile_losses_mm(variables: Variables) -> Array:
    """Each named pile's mean loss less any steel added, as pile × age × zone."""
    points = even_points(variables, _DRAWS_PER_PILE)
    return np.array([variables.loss_mm(points, AGES, pile)[:, :, pile[0] - 1].mean(axis=0) for pile in variables.piles])


def pile_bad_chances(variables: Variables) -> Array:
    """The chance that each ring of each named pile is a bad one, as pile × zone."""
    points = even_points(variables, _DRAWS_PER_PILE)
    draws = points.place[:, GROUPS.index("corrosion")], points.normals[:, variables.columns["corrosion"]]
    return variables.walls.ring_bad_chances(*draws, variables.piles)


@dataclass(frozen=True)
class Thinning:
    """The first place to reach some thinness, and the age at which it does."""

    age: int
    row: int
    pile: str | None
    zone: str


def first_thinnings(
    variables: Variables, expected_mm: Array, piles_mm: Array
) -> tuple[Thinning | None, Thinning | None]:
    """When the expected wall first passes the slender ratio, and when it is first gone, in a row or a named pile."""
    frame = variables.frame
    rows, zones = frame.segments.row, frame.segments.zone
    nominal_mm, diameter_mm = frame.segments.wall_mm, 1000 * frame.segments.diameter_m
    slender: list[Thinning] = []
    gone: list[Thinning] = []
    piles: list[Pile] = [None, *variables.piles]
    losses_mm = [expected_mm[:, rows, zones], *(each[:, zones] for each in piles_mm)]
    for pile, loss_mm in zip(piles, losses_mm, strict=True):
        own, wall_mm = rows == pile[0] - 1 if pile else True, nominal_mm - loss_mm
        for found, thin in ((slender, diameter_mm - 2 * loss_mm > SLENDER_WALL_RATIO * wall_mm), (gone, wall_mm <= 0)):
            for age, segment in np.argwhere(thin & own & ~frame.segments.encased)[:1]:
                found.append(Thinning(int(age), int(rows[segment]) + 1, pile and pile[1], ZONES[zones[segment]]))
    return min(slender, key=_age, default=None), min(gone, key=_age, default=None)


def _age(thinning: Thinning) -> int:
    return thinning.age
