"""The frame, segment by segment: its forces under the deck's weight and under sway, and its plastic strength."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pierrel_bayes.berth import Wharf
from pierrel_bayes.components.piles.mechanics.frame import Frame, Loading, solve_together
from pierrel_bayes.components.piles.mechanics.layout import Array, Records
from pierrel_bayes.components.piles.mechanics.section import corroded
from pierrel_bayes.components.piles.mechanics.vibration import GRAVITY_M_S2

# So great that each segment's peak stands where the sway puts it. Forces are linear in it, so it cancels.
_PROBE_KN = 1e5


@dataclass(frozen=True)
class SegmentForces:
    """At the level where sway bends each segment most, as draw × age × segment; compression is positive.

    Under a landward force H on the deck, negative for seaward, the moment is `moment_knm + H·moment_per_kn`
    and the axial force likewise. `flexibility_m_kn` is draw × age. The forces are 0 in a pile with a ring gone.
    """

    moment_knm: Array
    moment_per_kn: Array
    axial_kn: Array
    axial_per_kn: Array
    flexibility_m_kn: Array


def segments_at(frame: Frame, row: int | None, level_m: float | None) -> np.ndarray:
    """Which segments lie in a row (from 1) and at a level; None is any. A boundary takes both its sides."""
    segments = frame.segments
    chosen = np.ones(len(segments), bool) if row is None else segments.row == row - 1
    return chosen if level_m is None else chosen & (segments.bottom_m <= level_m) & (level_m <= segments.top_m)


def segment_forces(frame: Frame, kh_kn_m3: ArrayLike, loss_mm: ArrayLike, load_kn_m: ArrayLike) -> SegmentForces:
    """Solve the frame for sway to each side. The arguments are those of `solve`."""
    # The solver reports the worst level of each member, so each segment is made a member.
    segments = frame.segments.copy()
    segments.member = np.arange(len(segments))
    members = tuple(frame.members[member] for member in frame.segments.member)
    apart = replace(frame, segments=segments, members=members, surface=None)
    each_way = [Loading(load_kn_m, force_kn) for force_kn in (_PROBE_KN, -_PROBE_KN)]
    land, sea = solve_together(apart, kh_kn_m3, loss_mm, each_way)
    return SegmentForces(
        moment_knm=(land.moment_knm - sea.moment_knm) / 2,
        moment_per_kn=(land.moment_knm + sea.moment_knm) / (2 * _PROBE_KN),
        axial_kn=(land.axial_kn + sea.axial_kn) / 2,
        axial_per_kn=(land.axial_kn - sea.axial_kn) / (2 * _PROBE_KN),
        flexibility_m_kn=land.sway_m_per_kn[..., frame.piles.first_segment].max(axis=-1),
    )


def plastic_section(segments: Records, loss_mm: Any) -> tuple[Any, Any]:
    """A pipe's squash load in kN and its plastic moment in kN·m, each per MPa and lowered by local buckling."""
    section = corroded(segments, loss_mm)
    inner_m = segments["diameter_m"] / 2 - segments["wall_mm"] / 1000
    outer_m = section.inertia_m4 / section.modulus_m3
    return 1000 * section.chi * section.area_m2, 1000 * section.chi * 4 / 3 * (outer_m**3 - inner_m**3)


def seismic_load_kn_m(berth: Wharf, load_kn_m: Any) -> Any:
    """The beam's line load in the earthquake: the one in force, with no more surcharge than `[seismic]` sets."""
    deck = berth.deck
    surcharge_kpa = berth.seismic.surcharge_kpa if berth.seismic else None
    if surcharge_kpa is None:
        return load_kn_m
    full_kn_m, set_kn_m = (
        (deck.self_weight_kpa + kpa) * deck.frame_spacing_m for kpa in (deck.surcharge_kpa, surcharge_kpa)
    )
    return np.where(load_kn_m < full_kn_m, np.minimum(load_kn_m, set_kn_m), set_kn_m)


def mass_and_period(berth: Wharf, load_kn_m: Any, flexibility_m_kn: Any) -> tuple[Any, Any]:
    """The mass in t that a line load puts on one frame, and its natural period in s."""
    mass_t = load_kn_m * berth.deck.width_m / GRAVITY_M_S2
    return mass_t, 2 * np.pi * np.sqrt(mass_t * flexibility_m_kn)
