"""The pressures down a quay's wall, slice by slice, for one state of its ground or for many at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.components.sheet_piles import pressures
from pierrel_bayes.components.sheet_piles.keys import Soil

if TYPE_CHECKING:
    from pierrel_bayes.components.sheet_piles.quay import Quay

# This sets the effort: halving it moves no moment by as much as 0.1 %.
_SLICE_M = 0.1
# The standard takes an earthquake's pressure in clay to have died out this far under the seabed.
_CLAY_FADES_M = 10.0


@dataclass(frozen=True)
class Stratum:
    """A part of a layer that is wholly above or under the water, and wholly above or below the seabed.

    `overburden_kpa` is the effective one at its top, and `apparent_ratio` is its k′/k.
    """

    soil: Soil
    top_m: float
    bottom_m: float
    overburden_kpa: float
    weight_kn_m3: float
    apparent_ratio: float

    def overburden_at_kpa(self, level_m: Any) -> Any:
        """The effective overburden at a level in it."""
        return self.overburden_kpa + self.weight_kn_m3 * (self.top_m - level_m)


@dataclass(frozen=True, kw_only=True)
class Ground:
    """What acts on the wall. The seismic `coefficient` and the factors on tan φ and on c may be state × 1."""

    surcharge_kpa: float
    coefficient: Any = 0.0
    friction_factor: Any = 1.0
    cohesion_factor: Any = 1.0


@dataclass(frozen=True)
class Profile:
    """The pressures in kPa on slices between `edges_m`, from the apron down. Each has the slices on its last axis."""

    edges_m: np.ndarray
    earth_kpa: np.ndarray
    residual_water_kpa: np.ndarray
    moving_water_kpa: np.ndarray
    passive_kpa: np.ndarray

    @property
    def levels_m(self) -> np.ndarray:
        """The middle of each slice."""
        return (self.edges_m[:-1] + self.edges_m[1:]) / 2

    @property
    def active_kpa(self) -> np.ndarray:
        """All that pushes the wall towards the sea."""
        return np.asarray(self.earth_kpa + self.residual_water_kpa + self.moving_water_kpa)


def strata_behind(quay: "Quay", surcharge_kpa: float) -> list[Stratum]:
    """The ground behind the wall."""
    water_m = pressures.residual_water_level_m(quay.site.hwl_m, quay.site.lwl_m)
    return list(_strata(quay, top_m=quay.sheet_piles.ground_level_m, water_m=water_m, surcharge_kpa=surcharge_kpa))


def strata_in_front(quay: "Quay") -> list[Stratum]:
    """The ground under the seabed, which has the same layers."""
    return list(_strata(quay, top_m=quay.seabed_level_m, water_m=quay.seabed_level_m, surcharge_kpa=0.0))


def _strata(quay: "Quay", *, top_m: float, water_m: float, surcharge_kpa: float) -> Iterator[Stratum]:
    levels_m = {top_m, water_m, quay.seabed_level_m, *(layer.bottom_level_m for layer in quay.layers)}
    total_kpa = effective_kpa = 0.0
    for high_m, low_m in pairwise(sorted((level_m for level_m in levels_m if level_m <= top_m), reverse=True)):
        soil = next(layer for layer in quay.layers if layer.bottom_level_m <= low_m)
        if high_m > water_m:
            assert soil.wet_kn_m3  # the quay's own checks see to it
            total_kn_m3 = weight_kn_m3 = soil.wet_kn_m3
            ratio = 1.0
        else:
            total_kn_m3 = soil.saturated_kn_m3
            weight_kn_m3 = total_kn_m3 - pressures.BUOYANCY_KN_M3
            ratio = pressures.apparent_ratio(
                total_kpa + surcharge_kpa, effective_kpa + surcharge_kpa, total_kn_m3, high_m - low_m
            )
        yield Stratum(
            soil=soil,
            top_m=high_m,
            bottom_m=low_m,
            overburden_kpa=effective_kpa,
            weight_kn_m3=weight_kn_m3,
            apparent_ratio=ratio,
        )
        total_kpa += total_kn_m3 * (high_m - low_m)
        effective_kpa += weight_kn_m3 * (high_m - low_m)


def profile_of(quay: "Quay", ground: Ground, bottom_m: float) -> Profile:
    """The pressures down to a level. The tie, the seabed and every bound of a zone or a layer lie on an edge."""
    site = quay.site
    behind = strata_behind(quay, ground.surcharge_kpa)
    bounds_m = [quay.ties.level_m, quay.soffit_level_m, *site.zone_bottoms_m, *(x.top_m for x in behind)]
    edges_m = _edges_m(quay.sheet_piles.ground_level_m, bottom_m, [*bounds_m, quay.sheet_piles.tip_level_m])
    levels_m = (edges_m[:-1] + edges_m[1:]) / 2
    shape = np.broadcast(ground.coefficient, ground.friction_factor, ground.cohesion_factor, levels_m).shape
    earth_kpa, passive_kpa = np.zeros((2, *shape))
    for stratum in behind:
        inside = (levels_m < stratum.top_m) & (levels_m > stratum.bottom_m)
        earth_kpa[..., inside] = active_kpa(
            stratum, ground, levels_m[inside], behind=behind, seabed_m=quay.seabed_level_m
        )
    for stratum in strata_in_front(quay):
        inside = (levels_m < stratum.top_m) & (levels_m > stratum.bottom_m)
        passive_kpa[..., inside] = _passive_kpa(stratum, ground, levels_m[inside])
    residual_m = pressures.residual_water_level_m(site.hwl_m, site.lwl_m)
    return Profile(
        edges_m=edges_m,
        earth_kpa=earth_kpa,
        residual_water_kpa=pressures.residual_water_kpa(levels_m, residual_m, site.lwl_m),
        moving_water_kpa=pressures.moving_water_kpa(
            ground.coefficient, site.lwl_m - levels_m, site.lwl_m - quay.seabed_level_m
        ),
        passive_kpa=passive_kpa,
    )


def _edges_m(top_m: float, bottom_m: float, bounds_m: Sequence[float]) -> np.ndarray:
    inner_m = sorted({top_m, bottom_m, *(level_m for level_m in bounds_m if bottom_m < level_m < top_m)}, reverse=True)
    pieces = [
        np.linspace(high, low, int((high - low) / _SLICE_M) + 1, endpoint=False) for high, low in pairwise(inner_m)
    ]
    return np.r_[*pieces, bottom_m]


def friction_of(soil: Soil, ground: Ground) -> Any:
    """φ of sand, in radians."""
    return np.arctan(np.tan(np.radians(soil.friction_deg or 0.0)) * ground.friction_factor)


def seismic_angle(stratum: Stratum, ground: Ground) -> Any:
    """θ, in radians."""
    return np.arctan(ground.coefficient * stratum.apparent_ratio)


def active_kpa(
    stratum: Stratum, ground: Ground, levels_m: np.ndarray, *, behind: Sequence[Stratum], seabed_m: float
) -> Any:
    """The active earth pressure at some levels of one of the strata `behind` the wall."""
    overburden_kpa = stratum.overburden_at_kpa(levels_m)
    surcharge_kpa = ground.surcharge_kpa
    angle = seismic_angle(stratum, ground)
    if stratum.soil.cohesion_kpa is None:
        return pressures.active_coefficient(friction_of(stratum.soil, ground), angle) * (overburden_kpa + surcharge_kpa)
    cohesion_kpa = stratum.soil.cohesion_kpa * ground.cohesion_factor
    still_kpa = pressures.clay_active_kpa(overburden_kpa, surcharge_kpa, cohesion_kpa)
    if not np.any(ground.coefficient):
        return still_kpa
    if np.all(levels_m >= seabed_m):
        return pressures.shaken_clay_active_kpa(overburden_kpa, surcharge_kpa, cohesion_kpa, angle)
    # The line starts from the pressure of whichever soil lies at the seabed.
    at_seabed = next(each for each in behind if each.top_m == seabed_m)
    at_seabed_kpa = active_kpa(at_seabed, ground, np.array([seabed_m]), behind=behind, seabed_m=seabed_m)
    faded_kpa = pressures.clay_active_kpa(
        _overburden_kpa(behind, seabed_m - _CLAY_FADES_M), surcharge_kpa, cohesion_kpa
    )
    share = (seabed_m - levels_m) / _CLAY_FADES_M
    return np.where(share < 1, at_seabed_kpa + share * (faded_kpa - at_seabed_kpa), still_kpa)


def _overburden_kpa(strata: Sequence[Stratum], level_m: float) -> float:
    """The last layer is taken to go on down."""
    holding = next((stratum for stratum in strata if stratum.bottom_m <= level_m), strata[-1])
    return float(holding.overburden_at_kpa(level_m))


def _passive_kpa(stratum: Stratum, ground: Ground, levels_m: np.ndarray) -> Any:
    overburden_kpa = stratum.overburden_at_kpa(levels_m)
    if stratum.soil.cohesion_kpa is not None:
        return pressures.clay_passive_kpa(overburden_kpa, stratum.soil.cohesion_kpa * ground.cohesion_factor)
    return (
        pressures.passive_coefficient(friction_of(stratum.soil, ground), seismic_angle(stratum, ground))
        * overburden_kpa
    )
