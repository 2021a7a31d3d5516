"""The definition of β as a plain, slow Monte Carlo, which the fragility curves are held to.

It shares only the frame, the fender's curve and the loads with the product. The ground and the force are drawn from
the design statistics, and the frame is solved for every draw.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, Berth
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.piles.mechanics.frame import Loading, build_frame, characteristic_kh_kn_m3, solve_together
from pierrel_bayes.loads.fender import force_curve

# The force is drawn once from each of these ranges of its standard normal value, so that its tail is always seen.
_FORCE_EDGES = np.array([-6, -1, 0, 0.75, 1.5, 2, 2.5, 3, 3.5, 4, 4.75, 6])
_BATCH = 20_000


def _forces_kn(berth: Berth, case: LoadCase, normals: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if case.scatter is not None:
        log_sd = np.sqrt(np.log1p(case.scatter.cov**2))
        return case.force_kn(berth, 0, 0.0) * case.scatter.bias * np.exp(log_sd * normals - log_sd**2 / 2)
    dwt, size = berth.ship.dwt, (len(normals), 1)
    speed_m_s = 0.563 * dwt**-0.260 * np.exp(0.522 * normals)
    cm, ce = rng.normal(1.776 - 3.403e-7 * dwt, 0.105, size), rng.normal(0.616 + 1.840e-7 * dwt, 0.023, size)
    return force_curve(berth.fender)(0.5 * rng.normal(1.139 * dwt, 0.052 * dwt, size) * speed_m_s**2 * cm * ce)


def _chance_of_yield(berth: Berth, row: int, grade: str, sheet_mpa: float | None, stress_mpa: np.ndarray) -> np.ndarray:
    mean_mpa = 1.2 * CHARACTERISTIC_YIELD_MPA[grade]
    if (known_mpa := berth.rows[row - 1].yield_mpa) is not None:
        return 1.0 * (stress_mpa > known_mpa)
    if sheet_mpa is not None:
        return ndtr((stress_mpa - sheet_mpa) / (0.25 * 0.09 * mean_mpa))
    return ndtr((stress_mpa - mean_mpa) / (0.09 * mean_mpa))


def pile_beta(
    berth: Berth,
    case: LoadCase,
    loss_mm: np.ndarray,
    row: int,
    *,
    sheet_mpa: float | None = None,
    draws: int = 40_000,
    seed: int = 0,
) -> float:
    """β of the pile in `row` of a frame with this loss (row × zone). `sheet_mpa` traces it to its mill sheet."""
    rng, frame, log_sd = np.random.default_rng(seed), build_frame(berth), np.sqrt(np.log1p(0.76**2))
    shares, failed = np.diff(ndtr(_FORCE_EDGES)), 0.0
    for first in range(0, draws, _BATCH):
        count = min(_BATCH, draws - first)
        factors = rng.lognormal(-(log_sd**2) / 2, log_sd, (count, len(berth.layers)))
        normals = ndtri(ndtr(_FORCE_EDGES[:-1]) + shares * rng.random((count, len(shares))))
        forces_kn = np.pad(_forces_kn(berth, case, normals, rng), ((0, 0), (1, 0)))[:, None]
        loading = Loading(case.line_load_kn_m(berth, 0), forces_kn, 0, case.directions, case.point_loads, guide=7)
        kh_kn_m3 = 1.333 * characteristic_kh_kn_m3(berth) * factors
        [solution] = solve_together(frame, kh_kn_m3, loss_mm, [loading], only_row=row - 1, detailed=False)
        stands = np.ones((count, len(shares)))
        for member, (own_row, grade) in enumerate(frame.members):
            if own_row == row - 1:
                at_rest_mpa, loaded_mpa = np.split(solution.stress_mpa[:, 0, member], [1], axis=1)
                stands *= 1 - _chance_of_yield(berth, row, grade, sheet_mpa, np.maximum(at_rest_mpa, loaded_mpa))
        failed += ((1 - stands) @ shares).sum()
    return float(np.clip(-ndtri(failed / draws), -6, 6))


def weakest_beta(berth: Berth, case: LoadCase, piles: Sequence[tuple[np.ndarray, int]], draws: int = 40_000) -> float:
    """The least β of some piles, each given as its frame's loss and its row. A rough pass finds the weakest few."""
    in_order = sorted(piles, key=lambda pile: pile_beta(berth, case, *pile, draws=max(draws // 40, 100)))
    return min(pile_beta(berth, case, *pile, draws=draws) for pile in in_order[:4])
