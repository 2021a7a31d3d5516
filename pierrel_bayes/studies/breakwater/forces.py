"""The wave forces on each type of caisson (Miyawaki and Nagao, section 2)."""

from dataclasses import dataclass
from math import radians, sin, tan

import numpy as np

from pierrel_bayes.studies.breakwater.goda import Pressures, goda_pressures, resultant
from pierrel_bayes.studies.breakwater.model import BreakwaterCase, CaissonType


@dataclass(frozen=True)
class WaveForces:
    """Characteristic forces per metre. Heights are above the base; the setback is from the seaward face."""

    pressures: Pressures
    wall_kn_m: float
    wall_height_m: float
    slope_horizontal_kn_m: float = 0.0
    slope_downward_kn_m: float = 0.0
    slope_height_m: float = 0.0
    slope_setback_m: float = 0.0


def block_reduction(height_over_depth: float) -> float:
    """λ of a full block cover. Assumed: 1.0 up to Hmax/h = 0.3, falling in a line to 0.8 at 0.6."""
    return float(np.interp(height_over_depth, [0.3, 0.6], [1.0, 0.8]))


def covered_slope_factor(height_over_depth: float) -> float:
    """λFS, on the slope of a block-covered caisson (equations 4 to 6)."""
    return float(np.interp(height_over_depth, [0.35, 0.65], [2.0, 1.0]))


def sloping_top_wall_factor(steepness: float, foot_over_length: float) -> float:
    """λV, on the wall under a bare slope (equation 10), from H/L and the foot's height over L."""
    return min(1.0, max(1.1, 1.1 + 11 * foot_over_length) - 5 * steepness)


def bare_slope_factor(steepness: float, slope_rad: float) -> float:
    """λSL′, on the slope of a caisson without blocks (equation 11), from H/L."""
    upright = 1 / sin(slope_rad) ** 2
    return min(max(1.0, (0.46 - 23 * steepness) / tan(slope_rad) ** 2 + upright), upright)


def wave_forces(case: BreakwaterCase, kind: CaissonType) -> WaveForces:
    """The forces under the design wave's crest."""
    wave, site, caisson = case.wave, case.site, case.caisson
    base_m, height_over_depth = site.base_depth_m, wave.max_height_m / site.depth_m
    covered = kind.startswith("block")
    on_wall = bare = goda_pressures(wave, site, case.materials.water_kg_m3)
    if covered:
        reduction = case.materials.block_reduction or block_reduction(height_over_depth)
        on_wall = goda_pressures(wave, site, case.materials.water_kg_m3, blocks=reduction)
    foot_m = caisson.slope_foot_m
    wall, wall_level = resultant(on_wall, base_m, -base_m, caisson.crest_m if foot_m is None else foot_m)
    if foot_m is None:
        return WaveForces(on_wall, wall, wall_level + base_m)

    # The slope stands above the blocks, and only the part of the force square to it acts.
    projected, level = resultant(bare, base_m, foot_m, caisson.crest_m)
    angle, steepness = radians(caisson.slope_deg), wave.max_height_m / bare.wavelength_m
    factor = covered_slope_factor(height_over_depth) if covered else bare_slope_factor(steepness, angle)
    if not covered:
        wall *= sloping_top_wall_factor(steepness, foot_m / bare.wavelength_m)
    horizontal = factor * projected * sin(angle) ** 2
    setback = (level - foot_m) / tan(angle)
    return WaveForces(on_wall, wall, wall_level + base_m, horizontal, horizontal / tan(angle), level + base_m, setback)
