"""The wall at which each ring of a frame just passes a load case, or the recorded motions."""

import numpy as np

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.piles.mechanics.code_check import characteristic_loading
from pierrel_bayes.components.piles.mechanics.frame import characteristic_kh_kn_m3, solve_together
from pierrel_bayes.components.piles.motions.curve import SeismicCurve, ShakenFrame, hinge_beta
from pierrel_bayes.components.piles.reliability.fragility import CURVE_LOG_MPA
from pierrel_bayes.components.piles.reliability.pile_beta import Fragilities
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import quantiles
from pierrel_bayes.steelwork.required import TRIED_SHARES, least_passing
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.walls import Pile

# The recorded motions need a Monte Carlo for each, and so get fewer.
_SHAKEN_SHARES = np.array([0.1, 0.3, 0.5, 0.65, 0.8, 0.9, 1.0, 1.15, 1.5])
# A ring has stopped governing its row once the row's seismic β is this near the best that its wall can give.
_NEAR_THE_BEST = 0.02
# The other rings are taken to keep this share of their walls at least, as they would be mended before they lost it.
_LEAST_OTHER_SHARE = 0.3


def other_rings_mm(simulation: SteelSimulation, block: str, ages: np.ndarray) -> Array:
    """The loss of the rings round the one that is tried, as age × row × zone."""
    median_mm = quantiles(simulation.rows_mm(ages, block), (0.5,))[0]
    return np.minimum(median_mm, (1 - _LEAST_OTHER_SHARE) * simulation.nominal_mm(block))


def _trials_mm(others_mm: Array, nominal_mm: Array, row: int, zones: np.ndarray) -> Array:
    """The loss with each of a row's rings at each of TRIED_SHARES, as (ring × age × trial) × row × zone."""
    loss_mm = np.tile(others_mm[None, :, None], (len(zones), 1, len(TRIED_SHARES), 1, 1))
    for ring, zone in enumerate(zones):
        loss_mm[ring, ..., row, zone] = nominal_mm[row, zone] * (1 - TRIED_SHARES)
    return loss_mm.reshape(-1, *nominal_mm.shape)


def for_the_code(curves: Fragilities, *, case: LoadCase, use: tuple[float, float], others_mm: Array) -> Array:
    """The shares at which each ring's ratio in the standard's stress check is 1."""
    variables = curves.variables.in_use(*use)
    rings = curves.rings
    nominal_mm = np.nan_to_num(variables.frame.thinnest_wall_mm, posinf=0.0)
    loading = characteristic_loading(case, variables.characteristic_kn(case)[0], variables.line_load_kn_m(case)[0])
    shares = np.zeros(others_mm.shape)
    for row in range(len(nominal_mm)):
        own = range(len(rings.zone))[rings.frame.members_of(row)]
        states_mm = _trials_mm(others_mm, nominal_mm, row, rings.zone[own])
        [solution] = solve_together(rings.frame, characteristic_kh_kn_m3(variables.berth), states_mm, [loading])
        stress_mpa = solution.stress_mpa[0, :, :, 0].reshape(len(own), len(others_mm), len(TRIED_SHARES), -1)
        for index, ring in enumerate(own):
            strength_mpa = case.factors.gamma_r * CHARACTERISTIC_YIELD_MPA[rings.frame.members[ring][1]]
            margins = strength_mpa - case.factors.gamma_s * stress_mpa[index, ..., ring]
            zone = rings.zone[ring]
            shares[:, row, zone] = np.maximum(shares[:, row, zone], least_passing(TRIED_SHARES, margins))
    return shares


def for_a_case(curves: Fragilities, *, case: LoadCase, use: tuple[float, float], others_mm: Array, pile: Pile) -> Array:
    """The shares at which each ring's stress, at its design point, is that of the limit on its fragility curve."""
    fragility = curves.of(case, use)
    nominal_mm = np.nan_to_num(curves.variables.frame.thinnest_wall_mm, posinf=0.0)
    shares = np.zeros(others_mm.shape)
    for row in range(len(nominal_mm)) if pile is None else [pile[0] - 1]:
        zones = fragility.rings.zone[fragility.rings.frame.members_of(row)]
        states_mm = _trials_mm(others_mm, nominal_mm, row, zones)
        rings = np.arange(len(zones)).repeat(len(states_mm) // len(zones))
        log_mpa = fragility.log_stress_mpa(row, pile, rings, states_mm, beta=np.full(len(rings), case.limit_beta))
        for zone, curve, own in zip(zones, fragility.curves(row, pile), log_mpa.reshape(len(zones), -1), strict=True):
            margins = np.interp(own, CURVE_LOG_MPA, curve).reshape(len(others_mm), -1) - case.limit_beta
            # A zone has two rings where the grade of steel changes within it.
            shares[:, row, zone] = np.maximum(shares[:, row, zone], least_passing(TRIED_SHARES, margins))
    return shares


def for_motions(curves: Fragilities, seismic: SeismicCurve, use: tuple[float, float]) -> Array:
    """The shares at which a row's seismic β is at its threshold.

    A hinge forms where one section's own strength is reached, so the other rings are taken as built. Where another ring
    keeps the row under its threshold, a ring must only be thick enough not to govern.
    """
    variables = curves.variables.in_use(*use)
    nominal_mm = np.nan_to_num(variables.frame.thinnest_wall_mm, posinf=0.0)
    n_rows, n_zones = nominal_mm.shape
    loss_mm = np.zeros((n_rows, n_zones, len(_SHAKEN_SHARES), n_rows, n_zones))
    for row, zone in np.ndindex(n_rows, n_zones):
        loss_mm[row, zone, :, row, zone] = nominal_mm[row, zone] * (1 - _SHAKEN_SHARES)
    piles: list[tuple[int, str | None]] = [(row, None) for row in range(1, n_rows + 1)]
    frame = ShakenFrame(variables, loss_mm.reshape(-1, n_rows, n_zones), piles)
    beta = hinge_beta(frame, seismic.demand, curves.seed).beta.reshape(n_rows, n_zones, -1, n_rows)
    own = np.array([beta[row, :, :, row] for row in range(n_rows)])
    # A ring that is thicker than its best only draws load to the rest of its pile.
    rising = np.maximum.accumulate(own, axis=-1)
    target = np.minimum(seismic.threshold_beta, rising[..., -1:] - _NEAR_THE_BEST)
    return least_passing(_SHAKEN_SHARES, rising - target)
