"""Each draw's wall loss over the horizon, under any programme of works.

The corrosion model gives the loss with nothing done, and the share of each year's loss that a lining or anodes let
through. A ring's loss under a programme is put together from those, which is far quicker than asking the model again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pierrel_bayes.assessment.places import Group
from pierrel_bayes.assessment.programme import Place, Programme, Step, anodes_entry, lining_entry, service_years
from pierrel_bayes.assessment.stored_sample import StoredSample
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import CATHODIC_ZONES
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.variables import Pile

_KEPT_RINGS = 600


@dataclass(frozen=True)
class BadPiles:
    """The chance that an unmeasured pile of a row is bad, the likeliest zone, and the usual loss of such a ring."""

    chance: float
    zone: int
    loss_mm: float


class _Ring(NamedTuple):
    """One zone of a named pile, or of a row's unmeasured ones, and what is done to it."""

    row: int
    pile: Pile
    zone: int
    lining_years: tuple[int, ...]
    plates: tuple[tuple[int, float], ...]
    anodes_year: int | None
    sifted_year: int | None


class FutureWalls:
    """The walls of one berth's groups of piles, at `ages`, which follow one another."""

    def __init__(self, sample: StoredSample, ages: np.ndarray, planning: Planning) -> None:
        self._sample, self._ages, self._planning = sample, ages, planning
        self._untouched_mm = cache(self._model_loss_mm)
        self._anode_share = cache(self._share_of_anodes)
        self._ring_mm = lru_cache(_KEPT_RINGS)(self._ring_loss_mm)

    def frame_mm(self, programme: Programme, years: list[int], *, sound: bool = False) -> Array:
        """The loss less added steel in a frame of unmeasured piles, as draw × year × row × zone.

        A `sound` frame has no bad ring. A named pile stands in one, as it does in an assessment.
        """
        loss_mm = np.empty((len(self._sample.points), len(years), len(self._sample.berth.rows), len(ZONES)))
        for row in range(1, loss_mm.shape[2] + 1):
            self._fill(loss_mm, Place(row), [self._sound if sound else None] * len(ZONES), programme, years)
        return loss_mm

    def with_group(self, frame_mm: Array, group: Group, programme: Programme, years: list[int]) -> Array:
        """The same frame, with a measured group in its row."""
        loss_mm = frame_mm.copy()
        self._fill(loss_mm, group.place, [(group.row, name) for name in group.thinnest], programme, years)
        return loss_mm

    @property
    def _sound(self) -> Pile:
        """A pile of no row, whose frame therefore has only sound piles."""
        return len(self._sample.berth.rows) + 1, ""

    def _fill(
        self, loss_mm: Array, place: Place, piles: Sequence[Pile], programme: Programme, years: list[int]
    ) -> None:
        steps = [
            step for step in programme.steps if step.place.row == place.row and step.place.piles in ((), place.piles)
        ]
        for zone, pile in enumerate(piles):
            ring = _ring(place.row, pile, zone, steps, programme.anodes_year)
            loss_mm[:, :, place.row - 1, zone] = self._ring_mm(ring)[years].T

    def _ring_loss_mm(self, ring: _Ring) -> Array:
        """As year × draw."""
        at = ring.row - 1, ring.zone
        if ring.plates:
            loss_mm = self._ring_mm(ring._replace(plates=())).copy()
            for year, plate_mm in ring.plates:
                # Rust cannot take more than the wall that was there, so a plate starts whole.
                loss_mm[year:] -= (
                    np.maximum(loss_mm[year] - self._sample.variables.frame.thinnest_wall_mm[at], 0) + plate_mm
                )
            return loss_mm
        loss_mm = self._untouched_mm(ring.pile)[at].copy()
        if ring.sifted_year is not None:
            # A bad pile that is found is made at least as good as a sound one.
            loss_mm[ring.sifted_year :] = self._untouched_mm(self._sound)[at][ring.sifted_year :]
        if ring.lining_years or ring.anodes_year is not None:
            yearly_mm = np.maximum(np.diff(loss_mm, axis=0), 0)
            let_through = np.ones_like(yearly_mm)
            for year in ring.lining_years:
                let_through[year:] *= self._lining_share[at][: len(let_through) - year]
            if ring.anodes_year is not None:
                let_through *= self._anode_share(ring.anodes_year)[at]
            loss_mm[1:] -= np.cumsum(yearly_mm * (1 - let_through), axis=0)
        return loss_mm

    def _model_loss_mm(self, pile: Pile) -> Array:
        """With nothing done, as row × zone × year × draw."""
        return _by_ring(self._sample.variables.loss_mm(self._sample.points, self._ages, pile))

    @cached_property
    def _mean_mm(self) -> Array:
        return self._sample.variables.mean_loss_mm(self._sample.points, self._ages)

    def _calendar_years(self, first: int, life_years: float) -> list[int]:
        first_year = self._sample.berth.built + int(self._ages[0])
        return [first_year + year for year in service_years(first, life_years, len(self._ages))]

    def _share(self, table: str, entries: list[dict]) -> Array:
        """The share of each year's loss that is let through, as row × zone × year × draw."""
        bare_mm = np.diff(self._mean_mm, axis=1)
        protected_mm = np.diff(self._sample.mean_loss_with(table, entries, self._ages), axis=1)
        return _by_ring(np.divide(protected_mm, bare_mm, out=np.ones_like(bare_mm), where=bare_mm > 1e-9))

    @cached_property
    def _lining_share(self) -> Array:
        """By years since the first lining, with its renewals."""
        years = self._calendar_years(0, self._planning.lining_life_years)
        return self._share("repairs", [lining_entry(year, ZONES, self._planning) for year in years])

    def _share_of_anodes(self, first: int) -> Array:
        """By year. New anodes take the place of any old ones, so their effect depends on when they come."""
        years = self._calendar_years(first, self._planning.anode_life_years)
        return self._share("cathodic_protection", [anodes_entry(year, self._planning) for year in years])

    @cached_property
    def bad_piles(self) -> list[BadPiles]:
        """What measuring every pile would find in each row."""
        chance, times = self._sample.variables.walls.bad_chance, self._sample.berth.prior("corrosion")["bad_factor"]
        zone = int(chance.argmax())
        usual_mm = self._sample.weight @ self._mean_mm[:, 0, :, zone]
        return [BadPiles(float(1 - np.prod(1 - chance)), zone, float(times * mm)) for mm in usual_mm]


def _by_ring(values: Array) -> Array:
    """From draw × year × row × zone to the order in which a ring's values lie together."""
    return values.transpose(2, 3, 1, 0).astype("f4", order="C")


def _ring(row: int, pile: Pile, zone: int, steps: list[Step], anodes_year: int | None) -> _Ring:
    name = ZONES[zone]
    can_sift = pile is None and name != "buried"
    return _Ring(
        row,
        pile,
        zone,
        tuple(sorted({step.year for step in steps if name in step.treatment.lined})),
        tuple((step.year, step.treatment.plate_mm) for step in steps if name in step.treatment.plated),
        anodes_year if name in CATHODIC_ZONES else None,
        next((step.year for step in steps if step.treatment.sifted and can_sift), None),
    )
