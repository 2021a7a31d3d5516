"""The wharf as built: site, deck, pile rows and ground layers.

The bounds are assumed. They are wide of any real wharf, and are there to catch a wrong unit.
"""

import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Protocol, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from pierrel_bayes.berth.base import KeyFault, Level, Number, Table, raise_all
from pierrel_bayes.support.messages import Message, term

Zone = Literal["splash", "tidal", "low_water", "submerged", "buried"]
ZONES: tuple[Zone, ...] = get_args(Zone)
ZONE_TITLES: dict[str, str] = {zone: term(zone) for zone in ZONES}
Grade = Literal["SKK400", "SKK490"]
SheetGrade = Literal["SY295", "SY390", "SYW295", "SYW390", "SYW430", "SKY400", "SKY490"]
CHARACTERISTIC_YIELD_MPA: dict[str, float] = {
    # NILIM Technical Note 931.
    **{"SKK400": 235.0, "SKK490": 315.0},
    # The least yield stresses of JIS A 5528, A 5523 and A 5530.
    **{"SY295": 295.0, "SY390": 390.0, "SYW295": 295.0, "SYW390": 390.0, "SYW430": 430.0},
    **{"SKY400": 235.0, "SKY490": 315.0},
}
# For sand; NILIM Technical Note 1216, equation A-1.
KH_PER_BLOW_KN_M3 = 1500.0
# Assumed: clay has N = 60·qu, with qu in N/mm²; and a layer with N = 0 has the least kh that a berth file takes.
BLOWS_PER_MPA, LEAST_KH_KN_M3 = 60.0, 100.0
LOW_WATER_BAND_M = 1.0
STEEPEST_RAKE_DEG = 45
# The names on older drawings, and those of structural tube, for steels of the same yield stress.
_SAME_GRADE = {
    "SKK41": "SKK400",
    "STK41": "SKK400",
    "STK400": "SKK400",
    "SKK50": "SKK490",
    "STK50": "SKK490",
    "STK490": "SKK490",
}
LEVELS_ARE_UPWARD = Message("Levels are upward positive, so a level under chart datum is negative.")


def todays_grade(given: Any) -> Any:
    """The present name of a grade of steel; anything else as it is."""
    return _SAME_GRADE.get(given.strip(), given) if isinstance(given, str) else given


Steel = Annotated[Grade, BeforeValidator(todays_grade)]
Capacity = Annotated[Number, Field(ge=1, le=200_000)]
Wall = Annotated[Number, Field(ge=2, le=150)]
KnownYield = Annotated[Number, Field(ge=100, le=900)]
Pressure = Annotated[Number, Field(ge=0, le=500)]
Stiffness = Annotated[Number, Field(ge=LEAST_KH_KN_M3, le=2e6)]

# A lining runs in one piece from the soffit to a metre under low water, as is the practice; anodes work below it.
UPPER_BAND: tuple[Zone, ...] = ("splash", "tidal", "low_water")
# The grades and the sections of sheet piles, and their name.
_SHEET_PILE = re.compile(r"\bS(K?Y|YW) ?\d{3}|\b[FNK]?SP ?-? ?[IVXⅡ-Ⅵ\d]|sheet.?pil|矢板", re.IGNORECASE)


class Members(Protocol):
    """A row of like members that corrode: piles, or the panels of a wall."""

    @property
    def ground_level_m(self) -> float:
        """Where they enter the ground."""

    @property
    def tip_level_m(self) -> float:
        """Where they end."""

    @property
    def encased_to_level_m(self) -> float | None:
        """Above this they are in concrete."""

    @property
    def yield_mpa(self) -> float | None:
        """Their yield stress, if it is known exactly."""

    @property
    def grades(self) -> tuple[str, ...]:
        """Their grades of steel."""

    def girth_m(self, plate_mm: float = 0.0) -> float:
        """The surface of one member in a metre of level, measured through the middle of any plate that is on it."""

    def make_at(self, level_m: float) -> tuple[float, str]:
        """The nominal wall in mm, and the grade, at a level."""


class Site(Table):
    """The depth that the berth was designed for, and its tide levels on chart datum."""

    design_depth_m: Annotated[Number, Field(gt=0, le=50)]
    hwl_m: Annotated[Number, Field(ge=-10, le=20)]
    lwl_m: Annotated[Number, Field(ge=-10, le=20)]

    @model_validator(mode="after")
    def _tides_in_order(self) -> Self:
        if self.hwl_m < self.lwl_m:
            raise KeyFault(
                "hwl_m", Message("high water ({high} m) is below low water ({low} m)", high=self.hwl_m, low=self.lwl_m)
            )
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
    steel: Steel | None = None


class Row(Table):
    """One row of like piles. `thickness_mm` and `steel` hold from the head down to the first section.

    `rake_deg` is from the vertical, and positive when the tip lies landward of the head. `kh_factor` scales
    every layer's kh for this row. Steel above `encased_to_level_m` is in concrete, and does not rust.
    """

    x_m: Annotated[Number, Field(ge=0, le=200)]
    diameter_mm: Annotated[Number, Field(ge=150, le=5000)]
    thickness_mm: Wall
    steel: Steel
    ground_level_m: Level
    tip_level_m: Level
    yield_mpa: KnownYield | None = None
    sections: tuple[PileSection, ...] = ()
    rake_deg: Annotated[Number, Field(ge=-STEEPEST_RAKE_DEG, le=STEEPEST_RAKE_DEG)] = 0.0
    kh_factor: Annotated[Number, Field(ge=0.1, le=5)] = 1.0
    encased_to_level_m: Level | None = None
    push_capacity_kn: Capacity | None = None
    pull_capacity_kn: Capacity | None = None

    @model_validator(mode="before")
    @classmethod
    def _no_sheet_pile(cls, keys: Any) -> Any:
        for key, value in keys.items() if isinstance(keys, dict) else ():
            if _SHEET_PILE.search(f"{key} {value}"):
                remedy = Message("Start a quay of its own with `pierrel init --sheet-piles`.")
                raise KeyFault(key, Message("is of a steel sheet-pile wall, which has no rows of piles"), remedy)
        return keys

    @model_validator(mode="after")
    def _possible_pile(self) -> Self:
        raise_all(self._faults())
        return self

    def _faults(self) -> Iterator[KeyFault]:
        if self.tip_level_m > self.ground_level_m - 1:
            cause = Message(
                "the tip ({tip} m) is not at least 1 m below the ground ({ground} m)",
                tip=self.tip_level_m,
                ground=self.ground_level_m,
            )
            yield KeyFault("tip_level_m", cause, LEVELS_ARE_UPWARD)
        walls = {"thickness_mm": self.thickness_mm}
        walls |= {f"sections[{i}].thickness_mm": s.thickness_mm for i, s in enumerate(self.sections, 1)}
        for key, wall_mm in walls.items():
            if wall_mm >= self.diameter_mm / 2:
                yield KeyFault(
                    key,
                    Message(
                        "a wall of {wall} mm is not thinner than the radius ({radius} mm)",
                        wall=wall_mm,
                        radius=self.diameter_mm / 2,
                    ),
                )
        above_m = math.inf
        for number, section in enumerate(self.sections, 1):
            if not self.tip_level_m < section.top_level_m < above_m:
                yield KeyFault(
                    f"sections[{number}].top_level_m",
                    Message("{level} m is out of order, or not above the tip", level=section.top_level_m),
                    Message("List the sections from the top down."),
                )
            above_m = section.top_level_m
        if self.yield_mpa is not None and len(self.grades) > 1:
            yield KeyFault(
                "yield_mpa",
                Message("one yield stress cannot stand for two grades"),
                Message("Use mill sheets for this row."),
            )
        if self.encased_to_level_m is not None and self.encased_to_level_m < self.ground_level_m:
            yield KeyFault("encased_to_level_m", Message("is below that row's ground_level_m"))
        if (self.push_capacity_kn is None) != (self.pull_capacity_kn is None):
            yield KeyFault("", Message("needs both of push_capacity_kn and pull_capacity_kn, or neither"))

    @property
    def slant(self) -> float:
        """The length of pile in a metre of level."""
        return 1 / math.cos(math.radians(self.rake_deg))

    def girth_m(self, plate_mm: float = 0.0) -> float:
        """The surface of one pile in a metre of level, measured through the middle of any plate that is round it."""
        return math.pi * (self.diameter_mm + plate_mm) / 1000 * self.slant

    def capacity_ratio(self, push_kn: float, pull_kn: float) -> float | None:
        """The greater of push and pull over the design capacity for it; None where the row gives none."""
        if self.push_capacity_kn is None or self.pull_capacity_kn is None:
            return None
        return max(push_kn / self.push_capacity_kn, pull_kn / self.pull_capacity_kn)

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
    spt_n: Annotated[Number, Field(ge=0, le=300)] | None = None
    # Clay's unconfined compressive strength, and the blows that each N/mm² of it stands for.
    qu_kpa: Annotated[Number, Field(ge=2, le=3000)] | None = None
    blows_per_mpa: Annotated[Number, Field(ge=10, le=200)] | None = None

    @model_validator(mode="after")
    def _one_stiffness(self) -> Self:
        if [self.kh_kn_m3, self.spt_n, self.qu_kpa].count(None) != 2:
            raise KeyFault("", Message("needs exactly one of kh_kn_m3, spt_n and qu_kpa"))
        if self.blows_per_mpa is not None and self.qu_kpa is None:
            raise KeyFault("blows_per_mpa", Message("is only for a layer that is given by qu_kpa"))
        return self

    @property
    def n_value(self) -> float | None:
        """N as given or from qu, and never quite 0; None where kh is given."""
        blows = self.spt_n if self.qu_kpa is None else (self.blows_per_mpa or BLOWS_PER_MPA) * self.qu_kpa / 1000
        return None if blows is None else max(blows, LEAST_KH_KN_M3 / KH_PER_BLOW_KN_M3)

    @property
    def characteristic_kh_kn_m3(self) -> float:
        """kh as given, or 1500·N."""
        return self.kh_kn_m3 or KH_PER_BLOW_KN_M3 * (self.n_value or 0.0)
