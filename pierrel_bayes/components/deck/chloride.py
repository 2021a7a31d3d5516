"""Salt in concrete, by Fick's second law. Concentrations are in kg/m³, and D is in cm² a year."""

from functools import cache
from typing import Any

import numpy as np
from scipy.special import erfc, erfcinv

from pierrel_bayes.inference.belief import Array

# PARI Report 44-3-2: the salt at the surface at high water, its fall with each metre, and the heights that it is for.
_SURFACE_KG_M3 = 15.166
_FALL_KG_M3_PER_M = 5.9829
_HEIGHTS_M = (0.0, 2.0)
# Stands for the years of a member that never rusts.
NEVER_YEARS = 1e4
# Keeps the salt that a member still needs above zero, where it was cast with more than the threshold.
LEAST_NEEDED_KG_M3 = 0.05
_SEALED_DEPTHS = np.linspace(0.05, 8, 160)


def surface_kg_m3(above_hwl_m: Any) -> Array:
    """The usual salt at the surface, at a height over high water."""
    return np.asarray(_SURFACE_KG_M3 - _FALL_KG_M3_PER_M * np.clip(above_hwl_m, *_HEIGHTS_M))


def chloride_kg_m3(depth_mm: Any, years: Any, *, diffusion: Any, surface: Any, initial: Any, math: Any = None) -> Any:
    """Ci + (C0 − Ci)·erfc(x/2√(Dt)). `math` is `pm.math` where the arguments are PyMC's."""
    reach_mm = 20 * (diffusion * years) ** 0.5
    return initial + (surface - initial) * (math.erfc if math else erfc)(depth_mm / reach_mm)


def salt_ratio(surface: Any, initial: Any, threshold: float) -> Array:
    """The salt that the surface adds, over what the bar still needs. At 1 or less, rust never starts."""
    return np.asarray((surface - initial) / np.maximum(threshold - initial, LEAST_NEEDED_KG_M3))


def years_to_rust(cover_mm: Any, diffusion: Any, ratio: Any) -> Array:
    """The years until the threshold reaches the bar, for a `salt_ratio`."""
    depth = erfcinv(1 / np.maximum(ratio, 1 + 1e-9))
    return np.asarray(np.minimum((cover_mm / 20 / depth) ** 2 / diffusion, NEVER_YEARS))


def rusts_though_sealed(ratio: Array, share_of_years: Array) -> np.ndarray:
    """Whether the salt inside would still start rust, if the face is sealed after a share of the `years_to_rust`."""
    depth = erfcinv(1 / np.maximum(ratio, 1 + 1e-9)) / np.sqrt(np.maximum(share_of_years, 1e-9))
    return np.asarray(ratio * np.interp(depth, _SEALED_DEPTHS, _sealed_peaks(), right=0.0) >= 1)


@cache
def _sealed_peaks() -> Array:
    """The most of the surface's salt that ever reaches each depth, in units of 2√(Dt) at the time of sealing.

    The profile of that time spreads on, and is reflected at the face.
    """
    step = 0.02
    sources = np.arange(step / 2, 4, step)
    spreads = np.geomspace(0.05, 20, 50)[:, None, None]
    depths = _SEALED_DEPTHS[:, None]
    kernel = np.exp(-(((depths - sources) / spreads) ** 2)) + np.exp(-(((depths + sources) / spreads) ** 2))
    later = (kernel / (spreads * np.sqrt(np.pi))) @ erfc(sources) * step
    return np.asarray(np.maximum(later.max(axis=0), erfc(_SEALED_DEPTHS)))
