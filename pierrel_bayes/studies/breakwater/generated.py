"""Synthetic design conditions, for trying a calibration where no set of real ones is at hand."""

from typing import Any

from pierrel_bayes.berth.base import validate
from pierrel_bayes.studies.breakwater.model import BreakwaterStudy, CaissonType
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.seeds import stream


def generated_study(kind: CaissonType, count: int, seed: int = DEFAULT_SEED) -> BreakwaterStudy:
    """`count` synthetic cases in 8 to 24 m of water. Every range is assumed."""
    between = stream(seed, "breakwater cases").uniform
    cases = []
    for number in range(1, count + 1):
        depth = between(8, 24)
        significant = min(between(3, 9), 0.55 * depth)
        base = depth - max(1.5, between(0.1, 0.3) * depth)
        caisson: dict[str, Any] = {"crest_m": 0.6 * significant, "cap_base_m": 0.5}
        if kind.endswith("sloping_top"):
            caisson = {"crest_m": significant, "cap_base_m": 0.0, "slope_foot_m": 0.5}
        wave = {
            "max_height_m": min(1.8 * significant, 0.8 * depth),
            "significant_height_m": significant,
            "period_s": between(4.2, 5.6) * significant**0.5,
            "angle_deg": between(0, 30),
        }
        site = {
            "depth_m": depth,
            "berm_depth_m": base - 1,
            "base_depth_m": base,
            "berm_width_m": between(5, 12),
            "seabed_slope": between(0.005, 0.03),
            "tide_m": between(0.4, 2.5),
            "rear_berm_width_m": between(5, 12),
        }
        cases.append({"name": f"Synthetic {number}", "wave": wave, "site": site, "caisson": caisson})
    return validate(BreakwaterStudy, {"format": 1, "name": "Synthetic cases", "type": kind, "cases": cases})
