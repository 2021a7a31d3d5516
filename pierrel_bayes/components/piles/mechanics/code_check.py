"""The port standard's check, γR·χ·σyk ≥ γS·Sk, at characteristic values."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, Wharf
from pierrel_bayes.berth.cases import BERTHING, Factors, LoadCase, load_cases
from pierrel_bayes.components.piles.mechanics.frame import (
    Frame,
    Loading,
    Solution,
    build_frame,
    characteristic_kh_kn_m3,
    solve_together,
)
from pierrel_bayes.components.piles.mechanics.layout import Array, Indices


@dataclass(frozen=True)
class CodeCheck:
    """`ratio` is γS·Sk / (γR·χ·σyk) as year × row, and `member` is the member that sets it.

    `stress_mpa` is each row's greatest S, and `push_kn` and `pull_kn` its greatest axial force each way, 0 if it
    has none. These too are year × row.
    """

    frame: Frame
    solution: Solution
    factors: Factors
    ratio: Array
    member: Indices
    stress_mpa: Array
    push_kn: Array
    pull_kn: Array


def characteristic_loading(case: LoadCase, force_kn: ArrayLike, load_kn_m: ArrayLike) -> Loading:
    """A case under one force and one even load, either of which may be by year."""
    by_phase_kn = np.reshape(force_kn, (1, -1, 1))
    return Loading(
        load_kn_m=load_kn_m,
        force_kn=by_phase_kn,
        phase=np.arange(by_phase_kn.size),
        directions=case.directions,
        point_loads=case.point_loads,
    )


def code_check(
    berth: Wharf,
    force_kn: ArrayLike,
    loss_mm: ArrayLike,
    load_kn_m: ArrayLike,
    factors: tuple[float, float] | None = None,
    case: LoadCase | None = None,
) -> CodeCheck:
    """Check every row, in berthing or another case.

    `loss_mm` broadcasts to year × row × zone. `factors` replaces the case's own.
    """
    frame = build_frame(berth)
    case = case or load_cases(berth)[BERTHING]
    used = Factors(*factors) if factors else case.factors
    loading = characteristic_loading(case, force_kn, load_kn_m)
    [solution] = solve_together(frame, characteristic_kh_kn_m3(berth), loss_mm, [loading])
    yield_mpa = np.array([CHARACTERISTIC_YIELD_MPA[grade] for _, grade in frame.members])
    by_member = used.gamma_s * solution.stress_mpa[0, :, :, 0] / (used.gamma_r * yield_mpa)
    by_row = np.where(frame.member_rows == np.arange(frame.n_rows)[:, None], by_member[:, None], -np.inf)
    extremes = _extremes(frame, characteristic_kh_kn_m3(berth), loss_mm, loading)
    return CodeCheck(frame, solution, used, by_row.max(axis=-1), by_row.argmax(axis=-1), *extremes)


def _extremes(frame: Frame, kh_kn_m3: Array, loss_mm: ArrayLike, loading: Loading) -> tuple[Array, Array, Array]:
    """The greatest S, push and pull. A pile may be pushed or pulled most before the horizontal force comes on."""
    each_way = [replace(loading, directions=(way,)) for way in loading.directions]
    at_rest = replace(loading, force_kn=0.0, phase=0)
    *loaded, rest = solve_together(frame.without_local_buckling(), kh_kn_m3, loss_mm, [*each_way, at_rest])
    by_member_mpa = np.max([each.stress_mpa[0, :, :, 0] for each in loaded], axis=0)
    axial_kn = np.array([each.axial_kn[0][:, frame.head_members] for each in (*loaded, rest)])
    stress_mpa = np.maximum.reduceat(by_member_mpa, frame.head_members, axis=-1)
    return stress_mpa, axial_kn.max(axis=0, initial=0.0), (-axial_kn).max(axis=0, initial=0.0)
