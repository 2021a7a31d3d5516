"""The wharf as built: site, deck, pile rows and ground layers.

The bounds are assumed. They are wide of any real wharf, and are there to catch a wrong unit.
"""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from pierrel_bayes.berth.base import KeyFault, Level, Number, Table
from pierrel_bayes.support.messages import Message

Zone = Literal["splash", "tidal", "low_water", "submerged", "buried"]
ZONES: tuple[Zone, ...] = get_args(Zone)
ZONE_TITLES = {
    "splash": Message("splash"),
    "tidal": Message("tidal"),
    "low_water": Message("low water"),
    "submerged": Message("submerged"),
    "buried": Message("buried"),
}
Grade = Literal["SKK400", "SKK490"]
# NILIM Technical Note 931.
CHARACTERISTIC_YIELD_MPA: dict[str, float] = {"SKK400": 235.0, "SKK490": 315.0}
# For sand; NILIM Technical Note 1216, equation A-1.
KH_PER_BLOW_KN_M3 = 1500.0
LOW_WATER_BAND_M = 1.0

Wall = Annotated[Number, Field(ge=2, le=150)]
KnownYield = Annotated[Number, Field(ge=100, le=900)]
Pressure = Annotated[Number, Field(ge=0, le=500)]
Stiffness = Annotated[Number, Field(ge=100, le=2e6)]


class Site(Table):
    """The depth that the berth was designed for, and its tide levels on chart datum."""

    design_depth_m: Annotated[Number, Field(gt=0, le=50)]
    hwl_m: Annotated[Number, Field(ge=-10, le=20)]
    lwl_m: Annotated[Number, Field(ge=-10, le=20)]

    @model_validator(mode="after")
    def _tides_in_order(self) -> Self:
        if self.hwl_m < self.lwl_m:
            raise KeyFault("hwl_m", f"high water ({self.hwl_m} m) is below low water ({self.lwl_m} m)")
        return self

    @property
    def zone_bottoms_m(self) -> tuple[float, float, float]:
        """Where the splash, tidal and low-water zones end."""
        return self.hwl_m, self.lwl_m, self.lwl_m - LOW_WATER_BAND_M


class Deck(Table):
    """The beam that joins the pile heads, and the load on it."""

    soffit_level_m: Annotated[Number, Field(ge=-10, le=30)]
    width_m: Annotated[Number, Field(ge=1, le=200)]
    frame_spacing_m: Annotated[Number, Field(ge=0.5, le=30)]
    self_weight_kpa: Annotated[Number, Field(gt=0, le=500)]
    surcharge_kpa: Pressure
    beam_ei_knm2: Annotated[Number, Field(ge=1e4, le=1e11)]


class PileSection(Table):
    """A change of wall or grade, from `top_level_m` down to the next change or the tip."""

    top_level_m: Level
    thickness_mm: Wall
    steel: Grade | None = None


class Row(Table):
    """One row of like piles. `thickness_mm` and `steel` hold from the head down to the first section."""

    x_m: Annotated[Number, Field(ge=0, le=200)]
    diameter_mm: Annotated[Number, Field(ge=150, le=5000)]
    thickness_mm: Wall
    steel: Grade
    ground_level_m: Level
    tip_level_m: Level
    yield_mpa: KnownYield | None = None
    sections: tuple[PileSection, ...] = ()

    @model_validator(mode="after")
    def _possible_pile(self) -> Self:
        if self.tip_level_m > self.ground_level_m - 1:
            raise KeyFault(
                "tip_level_m",
                f"the tip ({self.tip_level_m} m) is not at least 1 m below the ground ({self.ground_level_m} m)",
                "Levels are upward positive, so a level under chart datum is negative.",
            )
        walls = {"thickness_mm": self.thickness_mm}
        walls |= {f"sections[{i}].thickness_mm": s.thickness_mm for i, s in enumerate(self.sections, 1)}
        for key, wall_mm in walls.items():
            if wall_mm >= self.diameter_mm / 2:
                raise KeyFault(
                    key, f"a wall of {wall_mm} mm is not thinner than the radius ({self.diameter_mm / 2} mm)"
                )
        above_m = float("inf")
        for number, section in enumerate(self.sections, 1):
            if not self.tip_level_m < section.top_level_m < above_m:
                raise KeyFault(
                    f"sections[{number}].top_level_m",
                    f"{section.top_level_m} m is out of order, or not above the tip",
                    "List the sections from the top down.",
                )
            above_m = section.top_level_m
        if self.yield_mpa is not None and len(self.grades) > 1:
            raise KeyFault("yield_mpa", "one yield stress cannot stand for two grades", "Use mill sheets for this row.")
        return self

    def make_at(self, level_m: float) -> tuple[float, Grade]:
        """The nominal wall in mm, and the grade, at a level."""
        wall_mm, grade = self.thickness_mm, self.steel
        for section in self.sections:
            if level_m <= section.top_level_m:
                wall_mm, grade = section.thickness_mm, section.steel or grade
        return wall_mm, grade

    @property
    def grades(self) -> tuple[Grade, ...]:
        """The grades in this pile, from the head down, each once."""
        return tuple(dict.fromkeys([self.steel, *(s.steel for s in self.sections if s.steel)]))


class Layer(Table):
    """A soil layer, from the layer above (or the ground) down to `bottom_level_m`."""

    name: Annotated[str, Field(min_length=1)]
    bottom_level_m: Level
    kh_kn_m3: Stiffness | None = None
    spt_n: Annotated[Number, Field(gt=0, le=300)] | None = None

    @model_validator(mode="after")
    def _one_stiffness(self) -> Self:
        if (self.kh_kn_m3 is None) == (self.spt_n is None):
            raise KeyFault("", "needs exactly one of kh_kn_m3 and spt_n")
        return self

    @property
    def characteristic_kh_kn_m3(self) -> float:
        """kh as given, or 1500·N."""
        return self.kh_kn_m3 or KH_PER_BLOW_KN_M3 * (self.spt_n or 0.0)
