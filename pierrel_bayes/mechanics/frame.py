"""One transverse frame: cutting it into segments, and solving it for many draws and years."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.cases import LANDWARD, PointLoad
from pierrel_bayes.berth.structure import Row
from pierrel_bayes.mechanics import kernel
from pierrel_bayes.mechanics.kernel import Array, Indices
from pierrel_bayes.mechanics.surface import Surface, published_surface
from pierrel_bayes.support.compiled import in_threads

# The reduction of axial strength with slenderness s is 1 up to `full`, falls by `slope` up to `knee`, and
# is scale / (offset + s²) beyond. As (full, slope, knee, offset, scale); NILIM Technical Note 931.
_BUCKLING = {"SKK400": (18, 0.82 / 140, 92, 6700, 1.2e6 / 140), "SKK490": (16, 1.20 / 185, 79, 5000, 1.2e6 / 185)}
_LEAST_BLOCKS_PER_THREAD = 64


@dataclass(frozen=True)
class Frame:
    """A berth's frame as the kernel takes it.

    A segment has one zone, layer, wall and grade. A member is the part of a row's pile that has one grade,
    as (row from 0, grade); most piles are one member.
    """

    numbers: Array
    indices: Indices
    starts: Indices
    deck: Array
    members: tuple[tuple[int, str], ...]
    surface: Surface | None

    @property
    def n_rows(self) -> int:
        """How many rows there are."""
        return len(self.starts) - 1

    @property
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

    @property
    def thinnest_wall_mm(self) -> Array:
        """The thinnest nominal wall, as row × zone; infinite where a pile has no such zone."""
        walls_mm = np.full((self.n_rows, len(ZONES)), np.inf)
        rows = np.repeat(np.arange(self.n_rows), np.diff(self.starts))
        np.minimum.at(walls_mm, (rows, self.indices[:, kernel.ZONE]), self.numbers[:, kernel.WALL])
        return walls_mm


@dataclass(frozen=True)
class Solution:
    """`stress_mpa` is draw × year × member × force; it is infinite where a ring has rusted through.

    The rest are draw × year × member, under the last force. Head moment and sway stand on a row's first member.
    """

    stress_mpa: Array
    details: Array

    head_moment_knm = property(lambda self: self.details[kernel.HEAD_MOMENT])
    axial_kn = property(lambda self: self.details[kernel.AXIAL])
    level_m = property(lambda self: self.details[kernel.LEVEL])
    segment = property(lambda self: self.details[kernel.SEGMENT])
    moment_knm = property(lambda self: self.details[kernel.MOMENT])
    sway_m_per_kn = property(lambda self: self.details[kernel.SWAY_PER_KN])


def build_frame(berth: Berth) -> Frame:
    """Cut each pile at every zone boundary, layer boundary and change of make."""
    soffit_m = berth.deck.soffit_level_m
    bottoms_m = [layer.bottom_level_m for layer in berth.layers]
    members = tuple((index, grade) for index, row in enumerate(berth.rows) for grade in row.grades)
    numbers, indices, starts = [], [], [0]
    for index, row in enumerate(berth.rows):
        cuts_m = {soffit_m, row.ground_level_m, row.tip_level_m, *(s.top_level_m for s in row.sections)}
        cuts_m |= {level for level in berth.site.zone_bottoms_m if row.ground_level_m < level < soffit_m}
        cuts_m |= {level for level in bottoms_m if row.tip_level_m < level < row.ground_level_m}
        length_m = buckling_length_m(berth, row)
        for top_m, bottom_m in pairwise(sorted(cuts_m, reverse=True)):
            middle_m = (top_m + bottom_m) / 2
            wall_mm, grade = row.make_at(middle_m)
            zone = berth.zone_at(index + 1, middle_m)
            layer = sum(middle_m < level for level in bottoms_m) if zone == "buried" else -1
            numbers.append((top_m, top_m - bottom_m, row.diameter_mm / 1000, wall_mm, length_m, *_BUCKLING[grade]))
            indices.append((ZONES.index(zone), layer, members.index((index, grade))))
        starts.append(len(numbers))
    surface = published_surface(berth) if berth.analysis.structure == "response_surface" else None
    return Frame(
        np.array(numbers), np.array(indices, np.int64), np.array(starts, np.int64), _deck(berth), members, surface
    )


def buckling_length_m(berth: Berth, row: Row) -> float:
    """From the soffit to the ground; on request also the depth of fixity 1/β, in the layer at the ground."""
    free_m = berth.deck.soffit_level_m - row.ground_level_m
    if berth.analysis.buckling_length == "free":
        return free_m
    layer = next(layer for layer in berth.layers if layer.bottom_level_m < row.ground_level_m)
    outer_m = row.diameter_mm / 1000
    inner_m = outer_m - 2 * row.make_at(row.ground_level_m)[0] / 1000
    ei_knm2 = kernel.YOUNG_KPA * np.pi / 64 * (outer_m**4 - inner_m**4)
    return free_m + float(4 * ei_knm2 / (layer.characteristic_kh_kn_m3 * outer_m)) ** 0.25


def _deck(berth: Berth) -> Array:
    """The beam's stiffness, then the load vectors of a unit line load and of a unit berthing force."""
    x_m = [row.x_m for row in berth.rows]
    sway = 2 * len(x_m)
    deck = np.zeros((sway + 1, sway + 3))
    for index, span in enumerate(np.diff(x_m)):
        ends, arms = slice(2 * index, 2 * index + 4), np.array([1, span, 1, span])
        beam = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        deck[ends, ends] += berth.deck.beam_ei_knm2 / span**3 * beam * np.outer(arms, arms)
        deck[ends, sway + 1] += -span / 2, -(span**2) / 12, -span / 2, span**2 / 12
    seaward_m, landward_m = x_m[0], berth.deck.width_m - x_m[-1]
    deck[:2, sway + 1] += -seaward_m, seaward_m**2 / 2
    deck[sway - 2 : sway, sway + 1] += -landward_m, -(landward_m**2) / 2
    deck[sway, sway + 2] = 1.0
    return deck


def section_at(frame: Frame, segment: int, loss_mm: float) -> tuple[float, float, float, float]:
    """A corroded segment's wall in mm, area in mm², section modulus in mm³, and `red`."""
    area, modulus, red, _ = (1 / value for value in kernel.section(frame.numbers[segment], float(loss_mm)))
    return float(frame.numbers[segment, kernel.WALL]) - loss_mm, 1e3 * area, 1e6 * modulus, red


def line_load_kn_m(berth: Berth, surcharge_kpa: float) -> float:
    """The load on the beam of one frame."""
    return (berth.deck.self_weight_kpa + surcharge_kpa) * berth.deck.frame_spacing_m


def characteristic_kh_kn_m3(berth: Berth) -> Array:
    """Each layer's characteristic kh."""
    return np.array([layer.characteristic_kh_kn_m3 for layer in berth.layers])


def solve(
    frame: Frame,
    kh_kn_m3: ArrayLike,
    loss_mm: ArrayLike,
    load_kn_m: ArrayLike,
    force_kn: ArrayLike,
    *,
    phase: ArrayLike = 0,
    only_row: int = -1,
    detailed: bool = True,
) -> Solution:
    """Solve the frame for every draw and year.

    `kh_kn_m3` is draw × layer. `loss_mm` broadcasts to draw × year × row × zone, and is negative for added
    steel. `load_kn_m` is by year. `force_kn` broadcasts to draw × phase × force, and `phase` picks each year's
    forces. The peak in the ground is placed for the last force, which should be the greatest.
    `only_row`, from 0, saves the work on the other rows' stresses, and `detailed=False` that on all but stress.
    """
    kh = np.array(kh_kn_m3, float, ndmin=2, order="C")
    n_draws, n_rows = len(kh), frame.n_rows
    n_years = np.shape(loss_mm)[-3] if np.ndim(loss_mm) >= 3 else 1
    loss = _spread(loss_mm, (n_draws, n_years, n_rows, len(ZONES)))
    forces = np.array(force_kn, float, ndmin=3, copy=None)
    forces = _spread(forces, (n_draws, *forces.shape[1:]))
    load, phases = _spread(load_kn_m, (n_years,)), _spread(phase, (n_years,), np.int64)
    # The kernel checks no bounds.
    if kh.shape[1] <= frame.indices[:, kernel.LAYER].max() or not 0 <= phases.min() <= phases.max() < forces.shape[1]:
        raise ValueError("kh_kn_m3 needs a value for each layer, and phase must index force_kn")
    surface = np.ascontiguousarray(frame.surface.loads(kh)) if frame.surface else np.empty((0, n_rows, 4))
    n_frames, n_members, n_forces = n_draws * n_years, len(frame.members), forces.shape[2]
    stress = np.empty((n_members, n_forces, n_frames))
    details = np.zeros((n_members, kernel.N_DETAILS if detailed else 0, n_frames))
    geometry = frame.numbers, frame.indices, frame.starts, frame.deck
    loading = kh, loss.reshape(n_frames, n_rows, -1), load, forces, phases, surface

    def work(start: int, stop: int) -> None:
        frames = start * kernel.LANES, min(stop * kernel.LANES, n_frames)
        kernel.solve_frames(geometry, loading, only_row, *frames, stress, details, _scratch(frame, n_forces))

    # Threads take whole blocks of lanes, so that no number depends on how many threads there are.
    in_threads(work, -(-n_frames // kernel.LANES), least=_LEAST_BLOCKS_PER_THREAD)
    by_draw = (array.reshape(*array.shape[:2], n_draws, n_years) for array in (stress, details))
    return Solution(next(by_draw).transpose(2, 3, 0, 1), next(by_draw).transpose(1, 2, 3, 0))


@dataclass(frozen=True)
class Loading:
    """One case's loads, as `solve` takes them. The force acts in the worse of `directions`."""

    load_kn_m: ArrayLike
    force_kn: ArrayLike
    phase: ArrayLike = 0
    directions: tuple[int, ...] = (LANDWARD,)
    point_loads: tuple[PointLoad, ...] = ()


def solve_together(
    frame: Frame,
    kh_kn_m3: ArrayLike,
    loss_mm: ArrayLike,
    loadings: Sequence[Loading],
    *,
    only_row: int = -1,
    detailed: bool = True,
) -> list[Solution]:
    """Solve the frame under each loading."""
    solutions = []
    for each in loadings:
        one, *others = (
            solve(
                frame,
                kh_kn_m3,
                loss_mm,
                each.load_kn_m,
                way * np.asarray(each.force_kn),
                phase=each.phase,
                only_row=only_row,
                detailed=detailed,
            )
            for way in each.directions
        )
        for other in others:
            worse = other.stress_mpa[..., -1] > one.stress_mpa[..., -1]
            one = Solution(np.maximum(one.stress_mpa, other.stress_mpa), np.where(worse, other.details, one.details))
        solutions.append(one)
    return solutions


def _scratch(frame: Frame, n_forces: int) -> tuple[Array, Array, Array, Array, Array, Indices, Indices]:
    n_segments = len(frame.numbers)
    return (
        np.empty((n_segments, kernel.SEGMENT_SCRATCH)),
        np.empty((frame.n_rows, kernel.PILE_SCRATCH)),
        np.empty((*frame.deck.shape, kernel.LANES)),
        np.zeros(kernel.DESCENT_SCRATCH),
        np.empty((n_forces, kernel.LANES)),
        np.empty(n_segments, np.int64),
        np.empty(kernel.LANES, np.int64),
    )


def _spread(values: ArrayLike, shape: tuple[int, ...], dtype: type = float) -> np.ndarray:
    """A writable C array of that shape: the one layout that the kernel is compiled for."""
    array: np.ndarray = np.asarray(values, dtype)
    return np.require(array if array.shape == shape else np.broadcast_to(array, shape), requirements=["C", "W"])
