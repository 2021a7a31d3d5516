"""A caisson of a given width: its loads, and its margins against sliding, overturning and bearing failure.

Every variable is a multiplier of a characteristic value. One that is left out counts as 1.
"""

from dataclasses import dataclass
from math import radians, tan
from typing import Any

import numpy as np

from pierrel_bayes.reliability.design_values import Array
from pierrel_bayes.studies.breakwater import bishop
from pierrel_bayes.studies.breakwater.forces import WaveForces
from pierrel_bayes.studies.breakwater.goda import GRAVITY_M_S2
from pierrel_bayes.studies.breakwater.model import BreakwaterCase

MODES = ("sliding", "overturning", "bearing")
Multipliers = Any  # by name: numbers, or equally long arrays

_TINY = 1e-3  # keeps a caisson that has lifted or tipped a case of bearing failure, not of division by zero


@dataclass(frozen=True)
class Loads:
    """Per metre, at the base. `vertical` is net of buoyancy and uplift; moments are about the rear toe."""

    horizontal_kn_m: Any
    vertical_kn_m: Any
    overturning_knm_m: Any
    restoring_knm_m: Any


@dataclass(frozen=True)
class Section:
    """One case at one width."""

    case: BreakwaterCase
    forces: WaveForces
    width_m: float

    def _below(self, level_m: Any) -> tuple[Any, Any]:
        """The section's area below a level, and that area's moment about the rear toe."""
        caisson, width = self.case.caisson, self.width_m
        level = np.clip(level_m, -self.case.site.base_depth_m, caisson.crest_m)
        area = width * (level + self.case.site.base_depth_m)
        rise = 0.0 if caisson.slope_foot_m is None else np.maximum(level - caisson.slope_foot_m, 0)
        run = rise / tan(radians(caisson.slope_deg))
        cut = rise * run / 2
        return area - cut, area * width / 2 - cut * (width - run / 3)

    def loads(self, x: Multipliers) -> Loads:
        """The loads under the wave's crest."""
        case, forces, width = self.case, self.forces, self.width_m
        materials = case.materials
        reinforced = materials.reinforced_concrete_kn_m3 * x.get("reinforced_concrete", 1.0)
        fill = materials.fill_kn_m3 * x.get("fill", 1.0)
        in_body = materials.concrete_share * reinforced + (1 - materials.concrete_share) * fill
        in_cap = materials.plain_concrete_kn_m3 * x.get("plain_concrete", 1.0)
        water = materials.water_kg_m3 * GRAVITY_M_S2 / 1000
        body, whole = self._below(case.caisson.cap_base_m), self._below(case.caisson.crest_m)
        wet = self._below(case.site.tide_m * (x.get("tide", 1.0) - 1))
        weight, moment = (in_body * body[i] + in_cap * (whole[i] - body[i]) - water * wet[i] for i in (0, 1))

        wave = np.maximum(x.get("design_wave", 1.0), 0) * np.maximum(x.get("wave_force", 1.0), 0)
        on_wall, on_slope = wave * x.get("wall_force", 1.0), wave * x.get("slope_force", 1.0)
        wall, slope = on_wall * forces.wall_kn_m, on_slope * forces.slope_horizontal_kn_m
        downward = on_slope * forces.slope_downward_kn_m
        uplift = on_wall * forces.pressures.pu_kpa * width / 2
        return Loads(
            wall + slope,
            weight + downward - uplift,
            wall * forces.wall_height_m + slope * forces.slope_height_m,
            moment + downward * (width - forces.slope_setback_m) - uplift * 2 * width / 3,
        )

    def sliding(self, x: Multipliers, factor: float = 1.0) -> Array:
        """Friction less `factor` times the horizontal force, in kN/m."""
        loads = self.loads(x)
        friction = self.case.materials.friction * np.maximum(x.get("friction", 1.0), 0)
        return friction * loads.vertical_kn_m - factor * loads.horizontal_kn_m

    def overturning(self, x: Multipliers, factor: float = 1.0) -> Array:
        """The restoring moment less `factor` times the overturning one, in kN·m/m."""
        loads = self.loads(x)
        return loads.restoring_knm_m - factor * loads.overturning_knm_m

    def footing(self, x: Multipliers) -> bishop.Footing:
        """The load on the mound, spread evenly over twice the resultant's distance from the rear toe."""
        loads, site, materials = self.loads(x), self.case.site, self.case.materials
        vertical = np.maximum(loads.vertical_kn_m, _TINY)
        strip = np.clip(2 * (loads.restoring_knm_m - loads.overturning_knm_m) / vertical, _TINY, self.width_m)

        def soil(name: str) -> bishop.Soil:
            strength = np.maximum(x.get(f"{name}_strength", 1.0), _TINY)
            return bishop.Soil(
                strength * getattr(materials, f"{name}_cohesion_kpa"),
                strength * tan(radians(getattr(materials, f"{name}_friction_deg"))),
                x.get("soil_weight", 1.0) * getattr(materials, f"{name}_kn_m3"),
            )

        return bishop.Footing(
            strip,
            vertical,
            loads.horizontal_kn_m,
            soil("rubble"),
            soil("seabed"),
            site.depth_m - site.base_depth_m,
            site.rear_berm_width_m,
            site.mound_run_per_rise,
        )

    def bearing(self, x: Multipliers, factor: float = 1.0) -> float:
        """ln of the worst circle's moment ratio, with the strengths divided by `factor`; one draw only."""
        return float(np.log(bishop.least_ratio(self.footing(x), factor)))

    def safety_factors(self) -> dict[str, float]:
        """The three factors at characteristic values. Bearing's is 0 if the resultant is off the base."""
        loads = self.loads({})
        stands = loads.vertical_kn_m > 0 and loads.restoring_knm_m > loads.overturning_knm_m
        return {
            "sliding": float(self.case.materials.friction * loads.vertical_kn_m / loads.horizontal_kn_m),
            "overturning": float(loads.restoring_knm_m / loads.overturning_knm_m),
            "bearing": bishop.safety_factor(self.footing({})) if stands else 0.0,
        }
