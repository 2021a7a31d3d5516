"""The records that the compiled frame reads and writes. Units are kN and m unless a name says otherwise.

Up to LANES frames are solved side by side, so a scratch field holds one value for each. The fields of a record
lie at fixed offsets, which lets the compiler use the processor's vector units.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Records = Any  # a NumPy record array, or one of its records

LANES = 64
# The ground is cut into pieces this short, in units of 1/β. They keep the Krylov series exact to 1e-10, and
# have at most one peak of moment.
LONGEST_PIECE = 1.5
# Ground deeper than this, in the same units, changes the head's stiffness by under 1e-6.
DEEPEST = 7.5
MOST_PIECES = 6
# The deck is solved for a unit line load, a unit landward force, and then each set of point loads.
LINE_LOAD = 0
UNIT_FORCE = 1


def _record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


_EACH = (float, (LANES,))
_FOUR_EACH = (float, (4, LANES))

# A length of pile with one zone, layer, wall and grade. Rows, members, zones and layers count from 0.
SEGMENT = _record(
    row=int,
    member=int,
    zone=int,
    layer=int,  # -1 above the ground
    encased=bool,
    top_m=float,
    bottom_m=float,
    length_m=float,  # along the pile
    diameter_m=float,
    wall_mm=float,
    spring_width_m=float,  # times kh gives the spring on a metre of pile
    buckling_length_m=float,
    yield_mpa=float,  # characteristic, for local buckling; 0 leaves that out
    red_full=float,  # this and the next four are a section.ColumnCurve
    red_slope=float,
    red_knee=float,
    red_offset=float,
    red_scale=float,
)
PILE = _record(first_segment=int, stop_segment=int, head=int, sin_rake=float, cos_rake=float)
# One loading in one direction.
ACTION = _record(
    loading=int,
    direction=float,
    is_first=bool,  # of its loading's directions
    points=int,  # which solution of the deck has its point loads; -1 if it has none
    n_forces=int,
    first_force=int,  # in Inputs.force_kn
    first_stress=int,  # in Outputs.stress_mpa
    guide=int,  # the force for which the peak in the ground is placed, and the details are given
)
# A member's worst place, in its worse direction.
DETAIL = _record(
    head_moment_knm=float, axial_kn=float, level_m=float, segment=int, moment_knm=float, sway_m_per_kn=float
)

# A segment as it has corroded. The stresses are per kN or kN·m, and already divided by χ.
CUT = _record(
    loss_mm=_EACH,
    push_mpa=_EACH,
    pull_mpa=_EACH,
    bending_mpa=_EACH,
    per_ea=_EACH,
    per_ei=_EACH,
    spring=_EACH,
    piece_m=_EACH,
    krylov=_FOUR_EACH,
    n_pieces=int,
)
# A pile seen from its head: m and v for a unit deflection and for a unit slope.
HEAD = _record(
    m_y=_EACH, v_y=_EACH, m_slope=_EACH, v_slope=_EACH, shortening_m_kn=_EACH, depth=_EACH, rusted_segment=_EACH
)
# The State at the end of a piece, for a unit deflection and for a unit slope of the head.
STATION = _record(for_y=_FOUR_EACH, for_slope=_FOUR_EACH)
# One pile under one action. `dead` is under the vertical loads, and `live` is per kN of horizontal force.
WORK = _record(
    draw=(int, (LANES,)),
    year=(int, (LANES,)),
    **{
        f"{name}_{load}": _EACH
        for name in ("y", "slope", "axial", "top", "peak", "bottom")
        for load in ("dead", "live")
    },
    guide_kn=_EACH,
    peak_depth_m=_EACH,
    state=_FOUR_EACH,  # this and the next three serve the search for a peak
    guess_m=_EACH,
    low_m=_EACH,
    high_m=_EACH,
)


class Inputs(NamedTuple):
    """A frame is one year of one draw."""

    segments: Records
    piles: Records
    beam: Array  # the deck's stiffness, with its load vectors as further columns
    actions: Records
    kh_kn_m3: Array  # draw × layer
    loss_mm: Array  # frame × row × zone
    load_kn_m: Array  # loading × year
    phase: Indices  # loading × year
    force_kn: Array  # draw × (each loading's phase × force)
    first_row: int
    stop_row: int


class Outputs(NamedTuple):
    """`details` is empty if they are not wanted."""

    stress_mpa: Array  # (each loading's forces) × member × frame
    details: Records  # loading × member × frame


class Scratch(NamedTuple):
    """Room for one block of frames."""

    cuts: Records  # by segment
    stations: Records  # segment × piece
    heads: Records  # by row
    work: Records  # one
    system: Array  # Inputs.beam × lane
    force_kn: Array  # laid out as Outputs.stress_mpa's first axis × lane
    load_kn_m: Array  # loading × lane


def new_scratch(inputs: Inputs, outputs: Outputs) -> Scratch:
    """Scratch for one thread."""
    n_segments = len(inputs.segments)
    return Scratch(
        cuts=np.empty(n_segments, CUT),
        stations=np.empty((n_segments, MOST_PIECES + 1), STATION),
        heads=np.empty(len(inputs.piles), HEAD),
        work=np.zeros(1, WORK),
        system=np.empty((*inputs.beam.shape, LANES)),
        force_kn=np.empty((len(outputs.stress_mpa), LANES)),
        load_kn_m=np.empty((len(inputs.load_kn_m), LANES)),
    )
