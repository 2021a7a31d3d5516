"""The required walls of a stored result, in the year that it judges."""

import math

import numpy as np

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import Berth
from pierrel_bayes.core.walls import RequiredWall

REQUIRED = "required"
# The names of the checks that set a wall, beside those of the load cases.
HOLING = "holing"
MOTIONS = "motions"


def required_walls(result: Assessment) -> list[RequiredWall]:
    """One for each block, row and zone that has bare steel. A result from before format 4 has none."""
    if REQUIRED not in result.tree.children:
        return []
    table = result.tree[REQUIRED].to_dataset().sel(age=result.year - result.berth.built, method="pad")
    by_check = table["required_mm"].to_numpy()
    nominal_mm = table["nominal_mm"].to_numpy()
    checks, blocks, zones = (table[name].to_numpy().tolist() for name in ("check", "block", "zone"))
    walls = []
    for block, row, zone in np.argwhere(np.isfinite(nominal_mm)).tolist():
        own_mm = by_check[:, block, row, zone]
        walls.append(
            RequiredWall(
                block=blocks[block] or None,
                row=row + 1,
                zone=zones[zone],
                required_mm=own_mm.max() if math.isfinite(own_mm.max()) else None,
                nominal_mm=nominal_mm[block, row, zone],
                check=checks[own_mm.argmax()],
            )
        )
    return walls


def required_at_level_mm(berth: Berth, wall: RequiredWall, level_m: float) -> float | None:
    """The required wall at one level of its zone, where the pile as built may be thicker than the zone's thinnest."""
    if wall.required_mm is None:
        return None
    nominal_mm, _ = berth.of_block(wall.block or "").rows[wall.row - 1].make_at(level_m)
    return wall.required_mm + nominal_mm - wall.nominal_mm
