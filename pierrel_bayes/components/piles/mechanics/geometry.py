"""One transverse frame: its piles cut into segments, and the beam that joins their heads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, ZONES, Wharf
from pierrel_bayes.berth.cases import PointLoad
from pierrel_bayes.berth.structure import Deck, Row
from pierrel_bayes.components.piles.mechanics.layout import PILE, SEGMENT, Array, Indices, Records
from pierrel_bayes.components.piles.mechanics.section import COLUMN_CURVES, YOUNG_KPA
from pierrel_bayes.components.piles.mechanics.surface import Surface, published_surface


@dataclass(frozen=True)
class Frame:
    """A berth's frame. `segments` and `piles` are record arrays, whose fields `layout` names.

    A member is the part of a row's pile that has one grade, as (row from 0, grade); most piles are one member.
    `heads_m` has the x of each head, which two rows may share.
    """

    segments: Records
    piles: Records
    members: tuple[tuple[int, str], ...]
    deck: Deck
    heads_m: Array
    surface: Surface | None

    @property
    def n_rows(self) -> int:
        """How many rows there are."""
        return len(self.piles)

    @cached_property
    def member_rows(self) -> Indices:
        """Each member's row, from 0."""
        return np.array([row for row, _ in self.members], np.int64)

    @property
    def head_members(self) -> Indices:
        """Each row's first member."""
        return np.searchsorted(self.member_rows, range(self.n_rows))

    def members_of(self, row: int) -> slice:
        """The members of a row, from 0."""
        return slice(*np.searchsorted(self.member_rows, [row, row + 1]))

    @cached_property
    def thinnest_wall_mm(self) -> Array:
        """The thinnest nominal wall that can rust, as row × zone; infinite where a pile has none in a zone."""
        walls_mm = np.full((self.n_rows, len(ZONES)), np.inf)
        bare = self.segments[~self.segments.encased]
        np.minimum.at(walls_mm, (bare.row, bare.zone), bare.wall_mm)
        return walls_mm

    def without_local_buckling(self) -> Self:
        """The frame with χ = 1, whose solution gives the stress S itself."""
        segments = self.segments.copy()
        segments.yield_mpa = 0.0
        return replace(self, segments=segments)

    @cached_property
    def beam(self) -> Array:
        """The beam's stiffness, then the load vectors of a unit line load and of a unit landward force.

        The unknowns are each head's rise and turn, and last the sway.
        """
        sway = 2 * len(self.heads_m)
        stiffness = np.zeros((sway + 1, sway + 1))
        line_load = np.zeros(sway + 1)
        force = np.eye(sway + 1)[sway]
        for index, span in enumerate(np.diff(self.heads_m)):
            ends = slice(2 * index, 2 * index + 4)
            arms = np.array([1, span, 1, span])
            unit = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
            stiffness[ends, ends] += self.deck.beam_ei_knm2 / span**3 * unit * np.outer(arms, arms)
            line_load[ends] -= span / 2, span**2 / 12, span / 2, -(span**2) / 12
        overhangs = (0.0, self.heads_m[0]), (self.heads_m[-1], self.deck.width_m)
        line_load += self.load_vector([PointLoad((start + end) / 2, end - start) for start, end in overhangs])
        return np.column_stack([stiffness, line_load, force])

    def load_vector(self, point_loads: Sequence[PointLoad]) -> Array:
        """The forces and moments at the heads that stand for point loads on the beam."""
        heads_m = self.heads_m
        vector = np.zeros(2 * len(self.heads_m) + 1)
        for x_m, load_kn in point_loads:
            head = max(int(np.searchsorted(heads_m, x_m)) - 1, 0)
            near_m = x_m - heads_m[head]
            if heads_m[0] < x_m <= heads_m[-1]:  # the reactions of a span fixed at both ends
                span_m = heads_m[head + 1] - heads_m[head]
                a = near_m / span_m
                b = 1 - near_m / span_m
                shares = b * b * (1 + 2 * a), a * b * b * span_m, a * a * (1 + 2 * b), -a * a * b * span_m
                vector[2 * head : 2 * head + 4] -= load_kn * np.array(shares)
            else:
                vector[2 * head : 2 * head + 2] -= load_kn, load_kn * near_m
        return vector


def build_frame(berth: Wharf) -> Frame:
    """Cut each pile at every zone boundary, layer boundary and change of make."""
    members = tuple((index, grade) for index, row in enumerate(berth.rows) for grade in row.grades)
    heads_m, heads = np.unique([row.x_m for row in berth.rows], return_inverse=True)
    segments: list[dict[str, Any]] = []
    piles = []
    for index, row in enumerate(berth.rows):
        first = len(segments)
        rake = np.radians(row.rake_deg)
        segments += _segments(berth, index, members)
        piles.append((first, len(segments), heads[index], np.sin(rake), np.cos(rake)))
    table = np.array([tuple(segment[name] for name in SEGMENT.names or ()) for segment in segments], SEGMENT)
    surface = published_surface(berth) if berth.analysis.structure == "response_surface" else None
    return Frame(
        segments=table.view(np.recarray),
        piles=np.array(piles, PILE).view(np.recarray),
        members=members,
        deck=berth.deck,
        heads_m=heads_m,
        surface=surface,
    )


def _cut_levels_m(berth: Wharf, row: Row) -> list[float]:
    soffit_m = berth.deck.soffit_level_m
    levels_m = {soffit_m, row.ground_level_m, row.tip_level_m, *(section.top_level_m for section in row.sections)}
    levels_m |= {level for level in berth.site.zone_bottoms_m if row.ground_level_m < level < soffit_m}
    levels_m |= {
        layer.bottom_level_m for layer in berth.layers if row.tip_level_m < layer.bottom_level_m < row.ground_level_m
    }
    if row.encased_to_level_m is not None and row.encased_to_level_m < soffit_m:
        levels_m.add(row.encased_to_level_m)
    return sorted(levels_m, reverse=True)


def _segments(berth: Wharf, index: int, members: Sequence[tuple[int, str]]) -> Iterator[dict[str, Any]]:
    row = berth.rows[index]
    for top_m, bottom_m in pairwise(_cut_levels_m(berth, row)):
        middle_m = (top_m + bottom_m) / 2
        (wall_mm, grade) = row.make_at(middle_m)
        zone = berth.zone_at(index + 1, middle_m)
        yield {
            "row": index,
            "member": members.index((index, grade)),
            "zone": ZONES.index(zone),
            "layer": sum(middle_m < layer.bottom_level_m for layer in berth.layers) if zone == "buried" else -1,
            "encased": row.encased_to_level_m is not None and middle_m > row.encased_to_level_m,
            "top_m": top_m,
            "bottom_m": bottom_m,
            "length_m": (top_m - bottom_m) * row.slant,
            "diameter_m": row.diameter_mm / 1000,
            "wall_mm": wall_mm,
            "spring_width_m": row.kh_factor * row.diameter_mm / 1000,
            "buckling_length_m": buckling_length_m(berth, row),
            "yield_mpa": CHARACTERISTIC_YIELD_MPA[grade],
            **{f"red_{name}": value for name, value in COLUMN_CURVES[grade]._asdict().items()},
        }


def buckling_length_m(berth: Wharf, row: Row) -> float:
    """Along the pile from the soffit to the ground; on request also the depth of fixity 1/β, in the top layer."""
    free_m = (berth.deck.soffit_level_m - row.ground_level_m) * row.slant
    if berth.analysis.buckling_length == "free":
        return free_m
    layer = next(layer for layer in berth.layers if layer.bottom_level_m < row.ground_level_m)
    outer_m = row.diameter_mm / 1000
    inner_m = outer_m - 2 * row.make_at(row.ground_level_m)[0] / 1000
    ei_knm2 = YOUNG_KPA * np.pi / 64 * (outer_m**4 - inner_m**4)
    return free_m + float(4 * ei_knm2 / (row.kh_factor * layer.characteristic_kh_kn_m3 * outer_m)) ** 0.25
