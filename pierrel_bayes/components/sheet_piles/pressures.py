"""The pressures on a quay's wall, one formula each. All are horizontal, in kPa, and take arrays.

They are those of Japan's port standard for level ground and a vertical wall, as a design program's printout gives them.
Angles are in radians.
"""

from typing import Any

import numpy as np

WATER_KN_M3 = 10.1
# What soil under water weighs less than when it is saturated.
BUOYANCY_KN_M3 = 10.0
WALL_FRICTION = np.radians(15.0)


def residual_water_level_m(hwl_m: float, lwl_m: float) -> float:
    """The level at which the water stays behind a sheet-pile wall: two thirds of the tide over low water."""
    return lwl_m + 2 / 3 * (hwl_m - lwl_m)


def residual_water_kpa(level_m: Any, residual_m: float, lwl_m: float) -> Any:
    """It rises from the residual water's level to low water, and is constant below."""
    return WATER_KN_M3 * np.clip(residual_m - level_m, 0, residual_m - lwl_m)


def moving_water_kpa(coefficient: Any, below_lwl_m: Any, depth_m: float) -> Any:
    """Westergaard's ⅞·k·γw·√(H·y), at y under low water in a depth H. There is none outside the water."""
    in_water_m = np.where(below_lwl_m <= depth_m, np.maximum(below_lwl_m, 0), 0)
    return 7 / 8 * coefficient * WATER_KN_M3 * np.sqrt(depth_m * in_water_m)


def apparent_ratio(total_kpa: float, effective_kpa: float, saturated_kn_m3: float, thickness_m: float) -> float:
    """k′/k of a layer under water, given the total and the effective load on its top, each with the surcharge."""
    shaken_kpa = 2 * total_kpa + saturated_kn_m3 * thickness_m
    return shaken_kpa / (2 * effective_kpa + (saturated_kn_m3 - BUOYANCY_KN_M3) * thickness_m)


def active_coefficient(friction: Any, angle: Any) -> Any:
    """Ka·cos δ of sand, by Mononobe and Okabe, at a seismic `angle`. With no root, the root is taken as 0."""
    tilt = WALL_FRICTION + angle
    root = np.sqrt(np.maximum(np.sin(friction + WALL_FRICTION) * np.sin(friction - angle) / np.cos(tilt), 0))
    return np.cos(friction - angle) ** 2 / (np.cos(angle) * np.cos(tilt) * (1 + root) ** 2) * np.cos(WALL_FRICTION)


def passive_coefficient(friction: Any, angle: Any) -> Any:
    """Kp·cos δ of sand, likewise, with the wall's friction reversed."""
    tilt = WALL_FRICTION + angle
    root = np.sqrt(np.maximum(np.sin(friction + WALL_FRICTION) * np.sin(friction - angle) / np.cos(tilt), 0))
    return np.cos(friction - angle) ** 2 / (np.cos(angle) * np.cos(tilt) * (1 - root) ** 2) * np.cos(WALL_FRICTION)


def clay_active_kpa(overburden_kpa: Any, surcharge_kpa: float, cohesion_kpa: Any) -> Any:
    """σ + q − 2c, and never under 0."""
    return np.maximum(overburden_kpa + surcharge_kpa - 2 * cohesion_kpa, 0)


def shaken_clay_active_kpa(overburden_kpa: Any, surcharge_kpa: float, cohesion_kpa: Any, angle: Any) -> Any:
    """The same in an earthquake, on a wedge at ζ. Where tan ζ has no root, ζ is 45°."""
    tangent2 = 1 - (overburden_kpa + 2 * surcharge_kpa) * np.tan(angle) / (2 * cohesion_kpa)
    wedge = np.arctan(np.sqrt(np.where(tangent2 > 0, tangent2, 1.0)))
    driving_kpa = (overburden_kpa + surcharge_kpa) * np.sin(wedge + angle) / (np.cos(angle) * np.sin(wedge))
    return np.maximum(driving_kpa - cohesion_kpa / (np.cos(wedge) * np.sin(wedge)), 0)


def clay_passive_kpa(overburden_kpa: Any, cohesion_kpa: Any) -> Any:
    """σ + 2c, in an earthquake too."""
    return overburden_kpa + 2 * cohesion_kpa
