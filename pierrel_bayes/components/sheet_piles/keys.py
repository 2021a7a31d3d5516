"""The tables that only a quay's file has. Their bounds are assumed, and are there to catch a wrong unit."""

import datetime
import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from pierrel_bayes.berth.base import KeyFault, Level, Number, Table, Year
from pierrel_bayes.berth.loads import LimitBeta
from pierrel_bayes.berth.money import Amount
from pierrel_bayes.berth.structure import KnownYield, Pressure, SheetGrade
from pierrel_bayes.components.sheet_piles.section import Section, named_sections, section_name
from pierrel_bayes.support.messages import Message

UnitWeight = Annotated[Number, Field(ge=10.5, le=26)]
RodDiameter = Annotated[Number, Field(ge=10, le=200)]


def _name_or_figures(given: Any) -> str | Section:
    if isinstance(given, dict | Section):
        return Section.model_validate(given)
    return section_name(str(given))


SectionGiven = Annotated[
    str | Section,
    PlainValidator(_name_or_figures, json_schema_input_type=str | Section),
    PlainSerializer(lambda given: given if isinstance(given, str) else given.model_dump(exclude_none=True)),
]


class SheetPiles(Table):
    """The wall. Its steel is in the concrete cap above `soffit_level_m`, and `ground_level_m` is that of the apron.

    `subgrade_mn_m3` is lh, the seabed's modulus for Rowe's correction. A *panel* is `panel_m` of the wall's length.
    """

    section: SectionGiven
    steel: SheetGrade
    length_m: Annotated[Number, Field(ge=2, le=5000)]
    ground_level_m: Level
    soffit_level_m: Level
    tip_level_m: Level
    surcharge_kpa: Pressure
    subgrade_mn_m3: Annotated[Number, Field(ge=1, le=300)]
    # Assumed: the length over which the wall's strength follows its mean loss.
    panel_m: Annotated[Number, Field(ge=1, le=20)] = 5.0
    yield_mpa: KnownYield | None = None

    @property
    def figures(self) -> Section:
        """Its section, whether that was named or given."""
        return named_sections()[self.section] if isinstance(self.section, str) else self.section


class DugTie(Table):
    """A tie rod that was dug out, with the least diameter that was found on it."""

    date: datetime.date
    name: Annotated[str, Field(min_length=1, max_length=40)]
    diameter_mm: Annotated[Number, Field(ge=0, le=200)]


class Ties(Table):
    """The ties: rods of a diameter and a yield stress, or sheathed cables that yield at `yield_kn` and do not rust.

    `renewed` is the year in which they were all replaced. `limits` replaces their default limits of β.
    `cost` is that of replacing one, and `digging_cost` that of a survey.
    """

    level_m: Level
    spacing_m: Annotated[Number, Field(ge=0.4, le=10)]
    diameter_mm: RodDiameter | None = None
    yield_mpa: KnownYield | None = None
    yield_kn: Annotated[Number, Field(ge=50, le=20_000)] | None = None
    renewed: Year | None = None
    cost: Amount | None = None
    digging_cost: Amount | None = None
    limits: dict[Literal["permanent", "earthquake", "mooring"], LimitBeta] = Field(default_factory=dict)
    readings: tuple[DugTie, ...] = ()

    @model_validator(mode="after")
    def _is_a_rod_or_a_cable(self) -> Self:
        given = [key for key in ("diameter_mm", "yield_mpa", "yield_kn") if getattr(self, key) is not None]
        if given not in (["diameter_mm", "yield_mpa"], ["yield_kn"]):
            raise KeyFault("", Message("needs diameter_mm and yield_mpa for a rod, or else yield_kn for a cable"))
        if self.yield_kn and self.readings:
            raise KeyFault("readings", Message("are only for rods, and these ties are cables"))
        return self

    @property
    def capacity_kn(self) -> float:
        """The characteristic force at which one yields, as built."""
        if self.diameter_mm and self.yield_mpa:
            return math.pi / 4 * self.diameter_mm**2 * self.yield_mpa / 1000
        return self.yield_kn or 0.0


class Soil(Table):
    """A layer, from the one above (or the apron) down to `bottom_level_m`: sand, or else clay."""

    name: Annotated[str, Field(min_length=1)]
    bottom_level_m: Level
    friction_deg: Annotated[Number, Field(ge=15, le=50)] | None = None
    cohesion_kpa: Annotated[Number, Field(ge=2, le=1000)] | None = None
    wet_kn_m3: UnitWeight | None = None
    saturated_kn_m3: UnitWeight

    @model_validator(mode="after")
    def _is_sand_or_clay(self) -> Self:
        if (self.friction_deg is None) == (self.cohesion_kpa is None):
            raise KeyFault("", Message("needs exactly one of friction_deg and cohesion_kpa"))
        if self.wet_kn_m3 is not None and self.wet_kn_m3 > self.saturated_kn_m3:
            raise KeyFault("wet_kn_m3", Message("is more than saturated_kn_m3"))
        return self
