"""Goda's wave pressures on an upright wall (Goda 2000), with Takahashi's impulsive coefficient."""

from dataclasses import dataclass
from math import cos, cosh, exp, pi, radians, sqrt, tanh

import numpy as np
from scipy.optimize import brentq

from pierrel_bayes.studies.breakwater.model import Site, Wave

GRAVITY_M_S2 = 9.81


@dataclass(frozen=True)
class Pressures:
    """p1 acts at the water level, p3 at the base, pu under the seaward edge; none acts above `reach_m`."""

    wavelength_m: float
    reach_m: float
    impulsive_coefficient: float
    impulsive_governs: bool
    p1_kpa: float
    p3_kpa: float
    pu_kpa: float


def wavelength_m(period_s: float, depth_m: float) -> float:
    """The length of a small wave, from the dispersion relation."""
    deep_m = GRAVITY_M_S2 * period_s**2 / (2 * pi)
    return brentq(lambda length: length - deep_m * tanh(2 * pi * depth_m / length), 1e-3, 1.001 * deep_m)


def impulsive_coefficient(wave: Wave, site: Site, length_m: float) -> float:
    """αI, which is greatest for a berm 0.12 wavelengths wide and 0.6 of the depth high."""
    width = site.berm_width_m / length_m - 0.12
    height = (site.depth_m - site.berm_depth_m) / site.depth_m - 0.6
    along, across = 0.93 * width + 0.36 * height, -0.36 * width + 0.93 * height
    decay = _sech(along * (20 if along <= 0 else 15))
    shape = cos(4.9 * across) if across <= 0 else sqrt(_sech(3 * across))
    return min(wave.max_height_m / site.berm_depth_m, 2.0) * max(shape, 0.0) * decay


def _sech(x: float) -> float:
    return 2 * exp(-abs(x)) / (1 + exp(-2 * abs(x)))


def goda_pressures(
    wave: Wave, site: Site, water_kg_m3: float, *, impulsive: bool = True, blocks: float | None = None
) -> Pressures:
    """The pressures under a crest. `blocks` is a block cover's reduction; it also ends the breaking term."""
    height, depth, berm = wave.max_height_m, site.depth_m, site.berm_depth_m
    length = wavelength_m(wave.period_s, depth)
    kh = 2 * pi * depth / length
    offshore = depth + 5 * wave.significant_height_m * site.seabed_slope
    alpha_1 = 0.6 + 0.5 * (2 * kh / np.sinh(2 * kh)) ** 2
    alpha_2 = min((offshore - berm) / (3 * offshore) * (height / berm) ** 2, 2 * berm / height)
    alpha_3 = 1 - site.base_depth_m / depth * (1 - 1 / cosh(kh))
    alpha_i = impulsive_coefficient(wave, site, length) if impulsive else 0.0
    breaking = max(alpha_2, alpha_i) if blocks is None else 0.0
    heading = cos(radians(wave.angle_deg))
    head_m = (1 + heading) / 2 * height * (blocks or 1.0)
    head_kpa = water_kg_m3 * GRAVITY_M_S2 * head_m / 1000
    p1 = float((alpha_1 + breaking * heading**2) * head_kpa)
    uplift = float(alpha_1 * alpha_3 * head_kpa)
    return Pressures(length, 1.5 * head_m, alpha_i, breaking > alpha_2, p1, alpha_3 * p1, uplift)


def resultant(pressures: Pressures, base_depth_m: float, low_m: float, high_m: float) -> tuple[float, float]:
    """The force (kN/m) between two heights above the water, and the height (m) at which it acts."""
    corners = [-base_depth_m, 0.0, pressures.reach_m]
    z = np.clip(corners, low_m, high_m)
    p = np.interp(z, corners, [pressures.p3_kpa, pressures.p1_kpa, 0.0])
    force = np.diff(z) @ (p[:-1] + p[1:]) / 2
    moment = np.diff(z) @ (p[:-1] * (2 * z[:-1] + z[1:]) + p[1:] * (z[:-1] + 2 * z[1:])) / 6
    return float(force), float(moment / force) if force > 0 else low_m
