"""From pressures to the wall's moments, the tie's pull and the embedment, for a metre of quay; by the port standard."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth.cases import WORKING_FACTORS, Factors, LoadCase
from pierrel_bayes.components.sheet_piles.profile import Ground, Profile, profile_of
from pierrel_bayes.components.sheet_piles.quay import PERMANENT, Quay

_YOUNG_MN_M2 = 200_000.0
# The standard shares a bollard's pull among four ties.
BOLLARD_SHARE = 0.25
_TIE_FACTORS = Factors(gamma_s=1.29, gamma_r=0.64)
_EMBEDMENT_IN_SAND = Factors(gamma_s=1.09, gamma_r=0.72)
_EMBEDMENT_WITH_CLAY = Factors(gamma_s=1.11, gamma_r=0.77)
_EMBEDMENT_IN_AN_EARTHQUAKE = Factors(gamma_s=1.2)


class Rowe(NamedTuple):
    """Rowe's correction: `x` is (lh·HT⁴/EI)^−0.2, from which come the factors on the `moment` and on the `pull`."""

    x: float
    moment: float
    pull: float


def rowe(quay: Quay, *, is_shaken: bool) -> Rowe:
    """The factors for a wall as built. That neither is taken under 1 is assumed."""
    span_m = quay.ties.level_m - quay.seabed_level_m
    stiffness_mn_m2 = _YOUNG_MN_M2 * quay.sheet_piles.figures.built_inertia_cm4_m * 1e-8
    x = (quay.sheet_piles.subgrade_mn_m3 * span_m**4 / stiffness_mn_m2) ** -0.2
    if is_shaken:
        return Rowe(x, max(4.5647 * x + 0.1329, 1.0), max(2.3174 * x + 0.5514, 1.0))
    return Rowe(x, max(3.8625 * x + 0.2255, 1.0), max(1.8259 * x + 0.6232, 1.0))


@dataclass(frozen=True)
class Beam:
    """The virtual beam: its moment in kN·m/m at each of `levels_m`, on the last axis; and the tie's pull in kN/m.

    A moment is positive where the sea face is in tension. Neither has Rowe's correction.
    """

    levels_m: np.ndarray
    moments_knm_m: np.ndarray
    pull_kn_m: np.ndarray


def virtual_beam(quay: Quay, ground: Ground) -> Beam:
    """A simple beam on the tie and the seabed, with its overhang, under all that pushes above the seabed."""
    profile = profile_of(quay, ground, quay.seabed_level_m)
    levels_m = profile.edges_m
    tie_m = quay.ties.level_m
    forces_kn = profile.active_kpa * -np.diff(levels_m)
    above_kn = np.cumsum(forces_kn, axis=-1)
    of_loads_knm = np.cumsum(forces_kn * profile.levels_m, axis=-1) - above_kn * levels_m[1:]
    pull_kn_m = of_loads_knm[..., -1] / (tie_m - quay.seabed_level_m)
    moments_knm_m = pull_kn_m[..., None] * np.maximum(tie_m - levels_m[1:], 0) - of_loads_knm
    return Beam(levels_m[1:], moments_knm_m, pull_kn_m)


def characteristic_ground(case: LoadCase, surcharge_kpa: float) -> Ground:
    """The ground at characteristic values, under the surcharge that a case has."""
    return Ground(surcharge_kpa=surcharge_kpa, coefficient=case.coefficient)


def tie_force_kn(quay: Quay, case: LoadCase, beam: Beam, bollard_kn: np.ndarray | float) -> np.ndarray:
    """The force in one tie, with Rowe's correction and its share of a bollard's pull."""
    factor = rowe(quay, is_shaken=case.coefficient > 0).pull
    return np.asarray(factor * beam.pull_kn_m * quay.ties.spacing_m + BOLLARD_SHARE * bollard_kn)


def tie_factors(case: LoadCase) -> Factors:
    """Those of a tie's code check."""
    return _TIE_FACTORS if case.name == PERMANENT else WORKING_FACTORS


class Embedment(NamedTuple):
    """The moments about the tie down to the toe, in kN·m/m, and their check.

    `least_toe_m` is the highest toe that would pass; None if none would, within the layers that are described.
    """

    active_knm_m: float
    passive_knm_m: float
    factors: Factors
    ratio: float
    least_toe_m: float | None


def embedment(quay: Quay, ground: Ground) -> Embedment:
    """Free earth support: the passive moment about the tie, against that of all that pushes."""
    profile = profile_of(quay, ground, quay.layers[-1].bottom_level_m)
    toes_m = profile.edges_m[1:]
    active_knm_m = _moments_about_the_tie(quay, profile, profile.active_kpa)
    passive_knm_m = _moments_about_the_tie(quay, profile, profile.passive_kpa)
    factors = _embedment_factors(quay, ground)
    spare_knm_m = factors.gamma_r * passive_knm_m - factors.gamma_s * active_knm_m
    least_toe_m = None
    if (passes := (spare_knm_m >= 0) & (toes_m < quay.seabed_level_m)).any():
        about = slice(passes.argmax() - 1, passes.argmax() + 1)
        least_toe_m = float(np.interp(0, spare_knm_m[about], toes_m[about]))
    toe = int(np.abs(toes_m - quay.sheet_piles.tip_level_m).argmin())
    return Embedment(
        active_knm_m=float(active_knm_m[toe]),
        passive_knm_m=float(passive_knm_m[toe]),
        factors=factors,
        ratio=float(factors.gamma_s * active_knm_m[toe] / (factors.gamma_r * passive_knm_m[toe])),
        least_toe_m=least_toe_m,
    )


def _moments_about_the_tie(quay: Quay, profile: Profile, pressures_kpa: np.ndarray) -> np.ndarray:
    return np.cumsum(pressures_kpa * -np.diff(profile.edges_m) * (quay.ties.level_m - profile.levels_m))


def _embedment_factors(quay: Quay, ground: Ground) -> Factors:
    """Those for clay hold if the wall, as it is, passes through any."""
    if ground.coefficient:
        return _EMBEDMENT_IN_AN_EARTHQUAKE
    tops_m = [quay.sheet_piles.ground_level_m, *(layer.bottom_level_m for layer in quay.layers)]
    toe_m = quay.sheet_piles.tip_level_m
    has_clay = any(layer.cohesion_kpa and top_m > toe_m for layer, top_m in zip(quay.layers, tops_m, strict=False))
    return _EMBEDMENT_WITH_CLAY if has_clay else _EMBEDMENT_IN_SAND
