"""One frame by ordinary finite elements in NumPy. It is slow, and it defines what the compiled kernel must compute."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from pierrel_bayes.berth.cases import PointLoad
from pierrel_bayes.components.piles.mechanics.geometry import Frame
from pierrel_bayes.components.piles.mechanics.layout import Array
from pierrel_bayes.components.piles.mechanics.section import YOUNG_KPA, Section, corroded

_MESH_M = 0.1  # in the ground; above it one element is exact
# A beam element's stiffness, and that of springs along it, for the deflection and slope at each end.
_BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
_SPRINGS = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
_SWAY = 0  # the deck is rigid along its length, so one unknown serves all of it


class PileForces(NamedTuple):
    """A pile's head moment (absolute), its axial force (compression positive), and its greatest S/χ.

    `moments_knm` is the bending moment at each of `levels_m`, from the head to the tip, with its sign.
    """

    head_moment_knm: float
    axial_kn: float
    stress_mpa: float
    levels_m: Array
    moments_knm: Array


class _Element(NamedTuple):
    """`to_local` turns the `unknowns` into the element's own displacements, on which `stiffness` acts."""

    unknowns: list[int]
    to_local: Array
    stiffness: Array

    def end_forces(self, moved: Array) -> Array:
        return self.stiffness @ self.to_local @ moved[self.unknowns]


def solve_plainly(
    frame: Frame,
    kh_kn_m3: Array,
    loss_mm: Array,
    load_kn_m: float,
    force_kn: float,
    point_loads: Sequence[PointLoad] = (),
) -> list[PileForces]:
    """Each row's forces under a landward force. `loss_mm` is row × zone."""
    nodes_m = sorted({0.0, frame.deck.width_m, *frame.heads_m, *(load.x_m for load in point_loads)})
    rise = {x_m: 1 + 2 * index for index, x_m in enumerate(nodes_m)}  # the node's turn is the next unknown
    loads = np.zeros(1 + 2 * len(nodes_m))
    elements = []
    loads[_SWAY] = force_kn
    for x_m, load_kn in point_loads:
        loads[rise[x_m]] -= load_kn
    for left_m, right_m in pairwise(nodes_m):
        span_m = right_m - left_m
        ends = list(range(rise[left_m], rise[left_m] + 4))
        elements.append(_Element(ends, np.eye(4), _beam(span_m, frame.deck.beam_ei_knm2, 0.0)))
        loads[ends] -= load_kn_m * np.array([span_m / 2, span_m**2 / 12, span_m / 2, -(span_m**2) / 12])

    piles = []
    for row in range(frame.n_rows):
        head = rise[frame.heads_m[frame.piles[row]["head"]]]
        strut, beams, levels_m = _pile(frame, row, head, len(loads), kh_kn_m3, loss_mm[row])
        loads = np.pad(loads, (0, 2 * len(beams)))
        elements += [strut, *(beam for beam, _ in beams)]
        piles.append((strut, beams, levels_m))
    moved = spsolve(_assembled(elements), loads)
    return [_pile_forces(*pile, moved) for pile in piles]


def _beam(length_m: float, ei_knm2: float, spring_kn_m2: float) -> Array:
    arms = np.array([1, length_m, 1, length_m])
    return (ei_knm2 / length_m**3 * _BENDING + spring_kn_m2 * length_m * _SPRINGS) * np.outer(arms, arms)


def _pile(
    frame: Frame, row: int, head: int, first_free: int, kh_kn_m3: Array, loss_mm: Array
) -> tuple[_Element, list[tuple[_Element, Section]], Array]:
    """A strut along the pile's axis to its held tip, a chain of beams across it, and the level of each beam's top."""
    sin = frame.piles[row]["sin_rake"]
    cos = frame.piles[row]["cos_rake"]
    above = [_SWAY, head, head + 1]
    to_local = np.eye(4, 5, 1)
    to_local[0, :2] = cos, sin
    beams: list[tuple[_Element, Section]] = []
    shortening_m_kn = 0.0
    tops_m = []
    for segment in frame.segments[frame.segments["row"] == row]:
        section = corroded(segment, loss_mm[segment["zone"]])
        buried = segment["layer"] >= 0
        spring_kn_m2 = kh_kn_m3[segment["layer"]] * segment["spring_width_m"] if buried else 0.0
        count = int(np.ceil(segment["length_m"] / _MESH_M)) if buried else 1
        stiffness = _beam(segment["length_m"] / count, YOUNG_KPA * section.inertia_m4, spring_kn_m2)
        shortening_m_kn += segment["length_m"] / (YOUNG_KPA * section.area_m2)
        tops_m.append(np.linspace(segment["top_m"], segment["bottom_m"], count, endpoint=False))
        for _ in range(count):
            below = [first_free + 2 * len(beams), first_free + 2 * len(beams) + 1]
            beams.append((_Element(above + below, to_local, stiffness), section))
            above = below
            to_local = np.eye(4)
    strut = _Element([_SWAY, head], np.array([[sin, -cos]]), np.array([[1 / shortening_m_kn]]))
    return strut, beams, np.concatenate(tops_m)


def _assembled(elements: list[_Element]) -> object:
    values = [(each.to_local.T @ each.stiffness @ each.to_local).ravel() for each in elements]
    rows = [np.repeat(each.unknowns, len(each.unknowns)) for each in elements]
    columns = [np.tile(each.unknowns, len(each.unknowns)) for each in elements]
    return coo_array((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns)))).tocsc()


def _pile_forces(strut: _Element, beams: list[tuple[_Element, Section]], levels_m: Array, moved: Array) -> PileForces:
    axial_kn = float(strut.end_forces(moved)[0])
    end_moments_knm = [beam.end_forces(moved)[1::2] for beam, _ in beams]
    stress_mpa = max(
        section.stress_mpa(axial_kn, moments_knm).max() / section.chi if section.wall_mm > 0 else np.inf
        for moments_knm, (_, section) in zip(end_moments_knm, beams, strict=True)
    )
    moments_knm = np.array(end_moments_knm)[:, 0]
    return PileForces(
        head_moment_knm=abs(float(moments_knm[0])),
        axial_kn=axial_kn,
        stress_mpa=float(stress_mpa),
        levels_m=levels_m,
        moments_knm=moments_knm,
    )
