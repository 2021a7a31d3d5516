"""Solving a frame for many draws, years and load cases at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pierrel_bayes.berth import ZONES, Wharf
from pierrel_bayes.berth.cases import LANDWARD, PointLoad
from pierrel_bayes.components.piles.mechanics import kernel, layout
from pierrel_bayes.components.piles.mechanics.geometry import Frame, build_frame
from pierrel_bayes.components.piles.mechanics.layout import Array, Records
from pierrel_bayes.components.piles.mechanics.section import corroded, remaining_wall_mm
from pierrel_bayes.support.compiled import in_threads

__all__ = [
    "Frame",
    "Loading",
    "Solution",
    "build_frame",
    "characteristic_kh_kn_m3",
    "line_load_kn_m",
    "solve",
    "solve_together",
]

_LEAST_BLOCKS_PER_THREAD = 64


@dataclass(frozen=True)
class Loading:
    """One case's loads.

    Attributes:
        load_kn_m: The even load on the beam, by year.
        force_kn: Horizontal forces, each taken alone. It broadcasts to draw × phase × force.
        phase: Picks each year's forces.
        directions: The ways in which the forces act. The worse counts.
        point_loads: Further weights on the beam.
        guide: The force for which the peak in the ground is placed, and the details are given.
    """

    load_kn_m: ArrayLike
    force_kn: ArrayLike
    phase: ArrayLike = 0
    directions: tuple[int, ...] = (LANDWARD,)
    point_loads: tuple[PointLoad, ...] = ()
    guide: int = -1


@dataclass(frozen=True)
class Solution:
    """`stress_mpa` is S/χ, the stress to set against the yield stress, as draw × year × member × force.

    It is infinite where a ring has rusted through. The rest are draw × year × member, under the guiding force
    in the member's worse direction. Moments are absolute, and compression is positive.
    """

    stress_mpa: Array
    details: Records

    head_moment_knm = property(lambda self: self.details["head_moment_knm"])
    axial_kn = property(lambda self: self.details["axial_kn"])
    level_m = property(lambda self: self.details["level_m"])
    segment = property(lambda self: self.details["segment"])
    moment_knm = property(lambda self: self.details["moment_knm"])
    sway_m_per_kn = property(lambda self: self.details["sway_m_per_kn"])


def line_load_kn_m(berth: Wharf, surcharge_kpa: float) -> float:
    """The load on the beam of one frame."""
    return (berth.deck.self_weight_kpa + surcharge_kpa) * berth.deck.frame_spacing_m


def characteristic_kh_kn_m3(berth: Wharf) -> Array:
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
    """`solve_together` for one even load and landward forces."""
    loading = Loading(load_kn_m, force_kn, phase)
    return solve_together(frame, kh_kn_m3, loss_mm, [loading], only_row=only_row, detailed=detailed)[0]


def solve_together(
    frame: Frame,
    kh_kn_m3: ArrayLike,
    loss_mm: ArrayLike,
    loadings: Sequence[Loading],
    *,
    only_row: int = -1,
    detailed: bool = True,
) -> list[Solution]:
    """Solve the frame for every draw and year, factoring it once for all the loadings.

    `kh_kn_m3` is draw × layer. `loss_mm` broadcasts to draw × year × row × zone, and is negative for added steel.
    `only_row`, from 0, saves the work on the other rows' stresses, and `detailed=False` that on all but stress.
    """
    kh = np.array(kh_kn_m3, float, ndmin=2, order="C")
    n_draws = len(kh)
    n_years = np.shape(loss_mm)[-3] if np.ndim(loss_mm) >= 3 else 1
    loss = _spread(loss_mm, (n_draws, n_years, frame.n_rows, len(ZONES)))
    loadings = [_filled_out(loading, n_draws, n_years) for loading in loadings]
    if kh.shape[1] <= frame.segments["layer"].max():  # the kernel checks no bounds
        raise IndexError("kh_kn_m3 needs a value for each layer")
    if frame.surface:
        return [_on_surface(frame, frame.surface.loads(kh), loss, loading) for loading in loadings]
    inputs = _inputs(frame, kh, loss, loadings, only_row)
    n_forces = [np.shape(each.force_kn)[2] for each in loadings]
    n_members = len(frame.members)
    n_frames = n_draws * n_years
    outputs = layout.Outputs(
        np.zeros((sum(n_forces), n_members, n_frames)),
        np.zeros((len(loadings), n_members, n_frames * detailed), layout.DETAIL),
    )

    def work(start: int, stop: int) -> None:
        begin = start * layout.LANES
        end = min(stop * layout.LANES, n_frames)
        kernel.solve_frames(inputs, outputs, layout.new_scratch(inputs, outputs), begin, end)

    # Threads take whole blocks of lanes, so that no number depends on how many threads there are.
    in_threads(work, -(-n_frames // layout.LANES), least=_LEAST_BLOCKS_PER_THREAD)
    stresses = outputs.stress_mpa.reshape(-1, n_members, n_draws, n_years).transpose(2, 3, 1, 0)
    details = outputs.details.reshape(len(loadings), n_members, n_draws, n_years * detailed).transpose(0, 2, 3, 1)
    return list(map(Solution, np.split(stresses, np.cumsum(n_forces)[:-1], axis=-1), details))


def _filled_out(loading: Loading, n_draws: int, n_years: int) -> Loading:
    """The loading with its arrays at their full shapes."""
    force_kn = np.array(loading.force_kn, float, ndmin=3, copy=None)
    phase = _spread(loading.phase, (n_years,), np.int64)
    if not 0 <= phase.min() <= phase.max() < force_kn.shape[1]:
        raise IndexError("phase must index force_kn")
    return replace(
        loading,
        load_kn_m=_spread(loading.load_kn_m, (n_years,)),
        force_kn=_spread(force_kn, (n_draws, *force_kn.shape[1:])),
        phase=phase,
        guide=loading.guide % force_kn.shape[2],
    )


def _inputs(frame: Frame, kh_kn_m3: Array, loss_mm: Array, loadings: list[Loading], only_row: int) -> layout.Inputs:
    point_vectors = [frame.load_vector(each.point_loads) for each in loadings if each.point_loads]
    return layout.Inputs(
        segments=np.asarray(frame.segments).view(layout.SEGMENT),
        piles=np.asarray(frame.piles).view(layout.PILE),
        beam=np.ascontiguousarray(np.column_stack([frame.beam, *point_vectors])),
        actions=_actions(loadings),
        kh_kn_m3=kh_kn_m3,
        loss_mm=loss_mm.reshape(-1, *loss_mm.shape[2:]),
        load_kn_m=np.array([each.load_kn_m for each in loadings]),
        phase=np.array([each.phase for each in loadings]),
        force_kn=np.hstack([np.reshape(each.force_kn, (len(kh_kn_m3), -1)) for each in loadings]),
        first_row=max(int(only_row), 0),
        stop_row=frame.n_rows if only_row < 0 else min(int(only_row) + 1, frame.n_rows),
    )


def _actions(loadings: list[Loading]) -> Records:
    """Each loading in each of its directions, with where its forces and stresses lie."""
    actions = []
    first_force = 0
    first_stress = 0
    points = layout.UNIT_FORCE
    for index, loading in enumerate(loadings):
        _, n_phases, n_forces = np.shape(loading.force_kn)
        points += bool(loading.point_loads)
        for turn, direction in enumerate(loading.directions):
            own_points = points if loading.point_loads else -1
            actions.append(
                (index, direction, turn == 0, own_points, n_forces, first_force, first_stress, loading.guide)
            )
        first_force = first_force + n_phases * n_forces
        first_stress = first_stress + n_forces
    return np.array(actions, layout.ACTION)


def _on_surface(frame: Frame, terms: Array, loss_mm: Array, loading: Loading) -> Solution:
    """The papers' way: the stress at each head, from the forces that a response surface gives."""
    tops = frame.piles["first_segment"]
    heads = frame.segments[tops]
    segments = frame.segments
    force_kn = np.asarray(loading.force_kn)[:, np.asarray(loading.phase)].transpose(2, 0, 1)[..., None]
    axial_dead, axial_live, moment_dead, moment_live = np.moveaxis(terms, -1, 0)[:, :, None]
    axial_kn = axial_dead + force_kn * axial_live
    moment_knm = np.abs(moment_dead + force_kn * moment_live)
    section = corroded(heads, loss_mm[:, :, heads["row"], heads["zone"]])
    gone = remaining_wall_mm(segments, loss_mm[:, :, segments["row"], segments["zone"]]) <= 0
    by_row = np.where(
        np.logical_or.reduceat(gone, tops, axis=-1), np.inf, section.stress_mpa(axial_kn, moment_knm) / section.chi
    )
    details = np.zeros(by_row.shape[1:], layout.DETAIL)
    details["head_moment_knm"] = details["moment_knm"] = moment_knm[loading.guide]
    details["axial_kn"] = axial_kn[loading.guide]
    details["level_m"] = heads["top_m"]
    details["segment"] = tops
    at_head = np.isin(np.arange(len(frame.members)), frame.head_members)
    stress_mpa = np.where(at_head, by_row[..., frame.member_rows], 0.0)
    return Solution(np.moveaxis(stress_mpa, 0, -1), details[..., frame.member_rows])


def _spread(values: ArrayLike, shape: tuple[int, ...], dtype: type = float) -> np.ndarray:
    """A writable C array of that shape: the one layout that the kernel is compiled for."""
    array: np.ndarray = np.asarray(values, dtype)
    return np.require(array if array.shape == shape else np.broadcast_to(array, shape), requirements=["C", "W"])
