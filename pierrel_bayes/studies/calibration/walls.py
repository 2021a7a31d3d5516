"""The least wall of every row at once. A thicker pile draws load from the others, so none can be sized alone."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from pierrel_bayes.berth import Wharf
from pierrel_bayes.components.piles.mechanics.layout import Array
from pierrel_bayes.support.errors import ConvergenceError, InputError
from pierrel_bayes.support.messages import Message

# Says which rows of a trial berth pass.
Passes = Callable[[Wharf], np.ndarray]

STEPS_PER_MM = 10
# The walls that a berth file accepts.
_THINNEST_MM, _THICKEST_MM = 2.0, 150.0
# These set the effort, not the answer: the first D/t, and the moves in ln of the wall.
_FIRST_SLENDERNESS = 50
_FIRST_MOVE, _LONGEST_MOVE, _SETTLED_MOVE = 0.1, 0.3, 2e-4
_MOST_MOVES = 600


def walls_of(berth: Wharf) -> Array:
    """Each row's wall at the head, in mm."""
    return np.array([row.thickness_mm for row in berth.rows])


def with_walls(berth: Wharf, walls_mm: ArrayLike) -> Wharf:
    """The berth with these head walls. A pile whose wall changes with depth keeps those changes, in mm."""
    rows = []
    for row, wall_mm in zip(berth.rows, np.asarray(walls_mm, float).tolist(), strict=True):
        sections = tuple(
            part.model_copy(update={"thickness_mm": round(part.thickness_mm + wall_mm - row.thickness_mm, 9)})
            for part in row.sections
        )
        rows.append(row.model_copy(update={"thickness_mm": wall_mm, "sections": sections}))
    return berth.model_copy(update={"rows": tuple(rows)})


def wall_limits(berth: Wharf) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest head wall of each row, in steps."""
    limits = []
    for row in berth.rows:
        changes_mm = [0.0, *(part.thickness_mm - row.thickness_mm for part in row.sections)]
        thickest_mm = min(_THICKEST_MM, row.diameter_mm / 2 - 1 / STEPS_PER_MM)
        limits.append((_THINNEST_MM - min(changes_mm), thickest_mm - max(changes_mm)))
    least, most = np.round(STEPS_PER_MM * np.array(limits).T, 6)
    return np.ceil(least).astype(int), np.floor(most).astype(int)


def balanced_walls_mm(berth: Wharf, passes: Passes, start_mm: Array | None = None) -> Array:
    """The walls, not yet in steps, at which every row only just passes or has reached a limit.

    Each row moves towards its own limit, and halves its move whenever it overshoots. Only pass or fail is
    used, so neither the plateaus of β nor a wall that rusts through can mislead it. The walls in the file
    play no part.
    """
    least_mm, most_mm = (limit / STEPS_PER_MM for limit in wall_limits(berth))
    first_mm = np.array([row.diameter_mm / _FIRST_SLENDERNESS for row in berth.rows])
    walls_mm = np.clip(first_mm if start_mm is None else start_mm, least_mm, most_mm)
    move = np.full(len(walls_mm), _FIRST_MOVE if start_mm is None else _FIRST_MOVE / 16)
    before = np.zeros(len(walls_mm))
    for _ in range(_MOST_MOVES):
        way = np.where(passes(with_walls(berth, walls_mm)), -1.0, 1.0)
        move *= np.select([way * before < 0, way * before > 0], [0.5, 1.3], 1.0)
        move = np.clip(move, _SETTLED_MOVE / 2, _LONGEST_MOVE)
        stopped = np.where(way < 0, walls_mm <= least_mm, walls_mm >= most_mm)
        if (stopped | (move < _SETTLED_MOVE)).all():
            return walls_mm
        walls_mm, before = np.clip(walls_mm * np.exp(way * move), least_mm, most_mm), way
    raise ConvergenceError(
        Message("{name}: the walls did not settle in {count} trials.", name=berth.name, count=_MOST_MOVES)
    )


def least_walls(berth: Wharf, passes: Passes, start_mm: Array | None = None) -> Wharf:
    """The berth with walls in 0.1 mm steps such that every row passes, and no wall can lose a step."""
    least, most = wall_limits(berth)
    steps = np.clip(np.rint(STEPS_PER_MM * balanced_walls_mm(berth, passes, start_mm)), least, most)

    def failing(trial: np.ndarray) -> np.ndarray:
        return ~passes(with_walls(berth, trial / STEPS_PER_MM))

    while (short := failing(steps)).any():
        if (spent := short & (steps >= most)).any():
            row = int(spent.argmax())
            raise InputError(
                Message("no wall up to {wall:g} mm is enough", wall=most[row] / STEPS_PER_MM),
                file=berth.path,
                place=f"rows[{row + 1}]",
                remedy=Message("Give it a larger diameter_mm or a stronger steel, or check the loads and the target."),
            )
        steps += short
    thinned = True
    while thinned:
        thinned = False
        for step_down in np.eye(len(steps))[steps > least]:
            if not failing(steps - step_down).any():
                steps, thinned = steps - step_down, True
    return with_walls(berth, steps / STEPS_PER_MM)
