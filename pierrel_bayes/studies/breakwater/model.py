"""The input file of a breakwater study. Depths are below, and heights above, the design water level.

Every default here is an assumption, unless its comment names the source.
"""

from math import radians, tan
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pierrel_bayes.berth.base import KeyFault, Number, Table
from pierrel_bayes.berth.laws import Name, Ratio, TargetBeta, refuse_repeated_names
from pierrel_bayes.support.messages import Message, labelled

EXAMPLE = "models/breakwater/caisson.toml"

CaissonType = Literal["plain", "block_covered", "sloping_top", "block_covered_sloping_top"]
Depth = Annotated[Number, Field(ge=0.5, le=100)]
Length = Annotated[Number, Field(ge=0, le=200)]
UnitWeight = Annotated[Number, Field(ge=12, le=40)]
SafetyFactor = Annotated[Number, Field(ge=0.8, le=3)]


class Wave(Table):
    """The design wave at the wall. `angle_deg` is from the wall's normal, and is used as given."""

    max_height_m: Annotated[Number, Field(ge=0.5, le=40)]
    significant_height_m: Annotated[Number, Field(ge=0.2, le=25)]
    period_s: Annotated[Number, Field(ge=2, le=30)]
    angle_deg: Annotated[Number, Field(ge=0, le=90)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_height_m < self.significant_height_m:
            raise KeyFault(
                "max_height_m", Message("is below significant_height_m"), Message("Check that they are not swapped.")
            )
        return self


class Site(Table):
    """The sea bed and the mound. `tide_m` is the design water level above chart datum."""

    depth_m: Depth
    berm_depth_m: Depth
    base_depth_m: Depth
    berm_width_m: Length
    seabed_slope: Annotated[Number, Field(ge=0, le=0.2)]
    tide_m: Annotated[Number, Field(ge=0, le=15)]
    rear_berm_width_m: Length = 8.0
    mound_run_per_rise: Annotated[Number, Field(ge=1, le=10)] = 2.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.berm_depth_m <= self.base_depth_m <= self.depth_m:
            raise KeyFault(
                "base_depth_m",
                Message("must lie between berm_depth_m and depth_m"),
                Message("All three are measured down from the design water level."),
            )
        return self


class Caisson(Table):
    """The upright section: a sand-filled body under a cap of plain concrete."""

    crest_m: Annotated[Number, Field(ge=0.1, le=30)]
    width_m: Annotated[Number, Field(ge=1, le=150)] | None = None
    cap_base_m: Annotated[Number, Field(ge=-20, le=30)]
    slope_foot_m: Annotated[Number, Field(ge=-20, le=30)] | None = None
    slope_deg: Annotated[Number, Field(ge=25, le=80)] = 45.0

    @property
    def least_width_m(self) -> float:
        """The narrowest section that still holds the whole slope."""
        rise_m = 0.0 if self.slope_foot_m is None else self.crest_m - self.slope_foot_m
        return max(1.0, rise_m / tan(radians(self.slope_deg)))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cap_base_m > self.crest_m:
            raise KeyFault("cap_base_m", Message("is above crest_m"))
        if self.slope_foot_m is None and "slope_deg" in self.model_fields_set and self.slope_deg != 45:
            raise KeyFault("slope_deg", Message("has no meaning without slope_foot_m"))
        if self.slope_foot_m is not None and not self.cap_base_m <= self.slope_foot_m < self.crest_m:
            raise KeyFault("slope_foot_m", Message("must lie from cap_base_m up to below crest_m"))
        if self.width_m is not None and self.width_m < self.least_width_m - 1e-9:
            raise KeyFault(
                "width_m", Message("is less than the {width:.2f} m that the slope takes", width=self.least_width_m)
            )
        return self


class Materials(Table):
    """Characteristic values. The soils' unit weights are submerged ones."""

    friction: Annotated[Number, Field(ge=0.2, le=1.2)] = 0.6
    concrete_share: Annotated[Number, Field(ge=0, le=1)] = 0.25
    reinforced_concrete_kn_m3: UnitWeight = 24.0
    plain_concrete_kn_m3: UnitWeight = 22.6
    fill_kn_m3: UnitWeight = 20.0
    water_kg_m3: Annotated[Number, Field(ge=990, le=1100)] = 1030.0  # Goda (2000)
    rubble_cohesion_kpa: Annotated[Number, Field(ge=0, le=100)] = 20.0
    rubble_friction_deg: Annotated[Number, Field(ge=20, le=50)] = 35.0
    rubble_kn_m3: Annotated[Number, Field(ge=3, le=15)] = 10.0
    seabed_cohesion_kpa: Annotated[Number, Field(ge=0, le=2000)] = 0.0
    seabed_friction_deg: Annotated[Number, Field(ge=0, le=50)] = 40.0
    seabed_kn_m3: Annotated[Number, Field(ge=3, le=15)] = 10.0
    block_reduction: Annotated[Number, Field(ge=0.5, le=1)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.seabed_cohesion_kpa < 1 and self.seabed_friction_deg < 5:
            raise KeyFault(
                "seabed_friction_deg", Message("leaves the sea bed with no strength"), Message("Give its cohesion.")
            )
        return self


class BreakwaterCase(Table):
    """One cross-section, per metre of its length."""

    name: Name
    wave: Wave
    site: Site
    caisson: Caisson
    materials: Materials = Materials()

    @property
    def assumed(self) -> dict[str, float]:
        """The values that the file left to their defaults."""
        tables = (self.site, self.materials, *(() if self.caisson.slope_foot_m is None else (self.caisson,)))
        return {
            key: value
            for table in tables
            for key, value in table
            if key not in table.model_fields_set and value is not None
        }

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.caisson.cap_base_m <= -self.site.berm_depth_m:
            raise KeyFault(
                "caisson.cap_base_m", Message("is not above the berm"), Message("It is a height above the water.")
            )
        if self.wave.max_height_m > 1.5 * self.site.depth_m:
            raise KeyFault(
                "wave.max_height_m", Message("is more than this depth can carry"), Message("Give it after breaking.")
            )
        return self


class Statistics(Table):
    """Each variable over its characteristic value. A force error left out is Miyawaki and Nagao's."""

    wave_force: Ratio | None = None
    wall_force: Ratio | None = None
    slope_force: Ratio | None = None
    design_wave: Ratio = Ratio(bias=0.84, cov=0.15)
    friction: Ratio = Ratio(bias=1.06, cov=0.15)
    tide: Ratio = Ratio(bias=1.0, cov=0.2)
    reinforced_concrete: Ratio = Ratio(bias=0.98, cov=0.02)
    plain_concrete: Ratio = Ratio(bias=1.02, cov=0.02)
    fill: Ratio = Ratio(bias=1.02, cov=0.04)
    rubble_strength: Ratio = Ratio(law="lognormal", bias=1.0, cov=0.1)
    seabed_strength: Ratio = Ratio(law="lognormal", bias=1.0, cov=0.1)
    soil_weight: Ratio = Ratio(bias=1.0, cov=0.03)


class Targets(Table):
    """What a width must meet. All four defaults are Miyawaki and Nagao's."""

    system_beta: TargetBeta = 2.38
    sliding: SafetyFactor = 1.2
    overturning: SafetyFactor = 1.2
    bearing: SafetyFactor = 1.0


class FlumeResult(Table):
    """The horizontal force in one model test, measured and computed, in any one unit."""

    measured: Annotated[Number, Field(gt=0, le=1e9)]
    computed: Annotated[Number, Field(gt=0, le=1e9)]
    part: Literal["wave_force", "wall_force", "slope_force"] = "wave_force"

    @model_validator(mode="after")
    def _check(self) -> Self:
        ratio = self.measured / self.computed
        if not 0.1 <= ratio <= 5:
            raise KeyFault(
                "measured",
                Message("is {ratio:.3g} times computed", ratio=ratio),
                Message("Give both in one unit and scale."),
            )
        return self


class BreakwaterStudy(Table):
    """Cross-sections of one type. `prior_tests` is how many flume tests the prior force error is worth."""

    format: Literal[1]
    name: Name
    type: CaissonType
    force_error: Literal["overall", "by_part"] = "overall"
    prior_tests: Annotated[Number, Field(ge=2, le=1000)] = 10.0
    targets: Targets = Targets()
    statistics: Statistics = Statistics()
    flume: tuple[FlumeResult, ...] = ()
    cases: Annotated[tuple[BreakwaterCase, ...], Field(min_length=1)]

    @property
    def force_parts(self) -> tuple[str, ...]:
        """The names of the force errors in use."""
        return ("wave_force",) if self.force_error == "overall" else ("wall_force", "slope_force")

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        refuse_repeated_names(case.name for case in self.cases)
        sloping = self.type.endswith("sloping_top")
        if self.force_error == "by_part" and not sloping:
            raise KeyFault(
                "force_error", Message("a {type} caisson has only one part", type=self.type), Message('Use "overall".')
            )
        unused = Message("is not used for a {type} caisson", type=self.type)
        for number, case in enumerate(self.cases, 1):
            if sloping == (case.caisson.slope_foot_m is None):
                cause = Message("is needed for a {type} caisson", type=self.type) if sloping else unused
                raise KeyFault(f"cases[{number}].caisson.slope_foot_m", cause, Message("Check it and the type."))
            if case.materials.block_reduction and not self.type.startswith("block"):
                raise KeyFault(f"cases[{number}].materials.block_reduction", unused, Message("Check the type."))
        return self

    @model_validator(mode="after")
    def _check_force_errors(self) -> Self:
        unused = Message('is not used with force_error = "{kind}"', kind=self.force_error)
        remedy = Message("Use one of: {names}.", names=self.force_parts)
        for part in ("wave_force", "wall_force", "slope_force"):
            if getattr(self.statistics, part) and part not in self.force_parts:
                raise KeyFault(f"statistics.{part}", unused, remedy)
        for number, result in enumerate(self.flume, 1):
            if result.part not in self.force_parts:
                raise KeyFault(f"flume[{number}].part", labelled(result.part, unused), remedy)
            prior = getattr(self.statistics, result.part)
            if prior and (prior.law == "gumbel" or prior.cov == 0):
                cause = Message("flume results update only a normal or lognormal error with some scatter")
                raise KeyFault(f"statistics.{result.part}", cause)
        return self
