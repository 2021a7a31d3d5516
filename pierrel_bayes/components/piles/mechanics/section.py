"""A corroded steel pipe and its stress, in plain NumPy. The compiled kernel repeats these formulas."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pierrel_bayes.components.piles.mechanics.layout import Records

YOUNG_KPA = 200e6
# A ring that has rusted through keeps this wall in the stiffness, so that the other piles take its load.
LEAST_WALL_M = 1e-6
# The D/t up to which the rule for local buckling is meant.
SLENDER_WALL_RATIO = 120
# The σy·D / (0.6·E·t) beyond which a wall buckles while it is still elastic; NORSOK N-004.
ELASTIC_BUCKLING_FROM = 1.911


class ColumnCurve(NamedTuple):
    """With slenderness s, `red` is 1 up to `full`, falls by `slope` up to `knee`, and is scale/(offset + s²) beyond."""

    full: float
    slope: float
    knee: float
    offset: float
    scale: float


# NILIM Technical Note 931.
COLUMN_CURVES = {
    "SKK400": ColumnCurve(full=18, slope=0.82 / 140, knee=92, offset=6700, scale=1.2e6 / 140),
    "SKK490": ColumnCurve(full=16, slope=1.20 / 185, knee=79, offset=5000, scale=1.2e6 / 185),
}


def local_buckling(diameter_over_wall: Any, yield_mpa: Any) -> Any:
    """χ, the share of its yield stress that a thin wall reaches; NORSOK N-004."""
    ratio = yield_mpa * diameter_over_wall / (0.6 * YOUNG_KPA / 1000)
    elastic = 1 / np.maximum(ratio, ELASTIC_BUCKLING_FROM)
    return np.where(ratio > ELASTIC_BUCKLING_FROM, elastic, np.minimum(1.0, 1.047 - 0.274 * ratio))


@dataclass(frozen=True)
class Section:
    """A pipe's cross-section. `red` lowers its strength in compression, and `chi` in all."""

    wall_mm: Any
    diameter_over_wall: Any
    area_m2: Any
    inertia_m4: Any
    modulus_m3: Any
    red: Any
    chi: Any

    def stress_mpa(self, axial_kn: Any, moment_knm: Any) -> Any:
        """S = N/(A·red) + |M|/Z in compression (N positive), and |N|/A + |M|/Z in tension."""
        direct_kpa = np.maximum(axial_kn / self.red, -axial_kn) / self.area_m2
        return (direct_kpa + np.abs(moment_knm) / self.modulus_m3) / 1000


def remaining_wall_mm(segment: Records, loss_mm: Any) -> Any:
    """What its zone's loss leaves of a segment's wall. Steel in concrete loses nothing."""
    return segment["wall_mm"] - np.where(segment["encased"], 0.0, loss_mm)


def corroded(segment: Records, loss_mm: Any) -> Section:
    """The section of one or more segments, which lose steel from the outside."""
    wall_mm = remaining_wall_mm(segment, loss_mm)
    wall_m = np.maximum(wall_mm / 1000, LEAST_WALL_M)
    inner_m = segment["diameter_m"] / 2 - segment["wall_mm"] / 1000
    outer_m = inner_m + wall_m
    area_m2 = np.pi * wall_m * (outer_m + inner_m)
    inertia_m4 = area_m2 * (outer_m**2 + inner_m**2) / 4
    slenderness = segment["buckling_length_m"] / np.sqrt(inertia_m4 / area_m2)
    red = np.where(
        slenderness > segment["red_knee"],
        segment["red_scale"] / (segment["red_offset"] + slenderness**2),
        1 - segment["red_slope"] * np.maximum(slenderness - segment["red_full"], 0),
    )
    thinness = 2 * outer_m / wall_m
    chi = local_buckling(thinness, segment["yield_mpa"])
    return Section(
        wall_mm=wall_mm,
        diameter_over_wall=thinness,
        area_m2=area_m2,
        inertia_m4=inertia_m4,
        modulus_m3=inertia_m4 / outer_m,
        red=red,
        chi=chi,
    )
