"""Draws of the walls of a berth's piles: all that a fragility curve needs to give β.

Loss is in mm from the nominal wall, and is negative where steel has been added. Draws run along the last axis.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

# A named pile, as (row from 1, name). None stands for a pile that no record names.
Pile = tuple[int, str] | None


class PileBetas(NamedTuple):
    """Each pile's β, and the ring that sets it, both as case × age × pile × draw.

    Past BETA_LIMIT the figures only keep the piles in order.
    """

    beta: np.ndarray
    ring: np.ndarray


@dataclass(frozen=True)
class PileGroup:
    """The piles of one row that have had the same works.

    Attributes:
        row: Counted from 1.
        places: Where each of them stands in the berth's list of piles.
        piles: The name of each; None for one that stands for unmeasured piles.
        typical_mm: The loss of an average pile with those works, as age × zone × draw.
        loss_mm: The loss of each, as age × pile × zone × draw.
        block: A block whose frame they stand in, or one like it.
    """

    row: int
    places: np.ndarray
    piles: Sequence[Pile]
    typical_mm: np.ndarray
    loss_mm: np.ndarray
    block: str = ""

    def part(self, members: np.ndarray) -> Self:
        """The group of some of these piles, given by their order in it."""
        piles = [self.piles[member] for member in members]
        return replace(self, places=self.places[members], piles=piles, loss_mm=self.loss_mm.take(members, axis=1))


@dataclass(frozen=True)
class Walls:
    """A berth's walls at some ages. Each pile stands in a frame whose other piles are average ones of their rows.

    `rows_mm` is the loss of those average piles for each group's block, as age × row × zone × draw.
    """

    rows_mm: Mapping[str, np.ndarray]
    groups: Sequence[PileGroup]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of ages, rows, zones and draws."""
        return next(iter(self.rows_mm.values())).shape

    @property
    def n_piles(self) -> int:
        """How many piles the groups hold between them."""
        return sum(len(group.places) for group in self.groups)

    def frames_mm(self, places: np.ndarray) -> np.ndarray:
        """The frame round one pile for each age and draw, as age × row × zone × draw. `places` is age × draw."""
        frames_mm = np.empty(self.shape, "f4")
        for group in self.groups:
            age, draw = np.nonzero(np.isin(places, group.places))
            own = np.searchsorted(group.places, places[age, draw])
            frames_mm[age, ..., draw] = self.rows_mm[group.block][age, ..., draw]
            frames_mm[age, group.row - 1, :, draw] = group.loss_mm[age, own, :, draw]
        return frames_mm
