"""Direct measurements of the ground's stiffness. `cov` replaces the prior set's error of the measurement."""

from typing import Annotated

from pydantic import Field

from pierrel_bayes.berth.base import Level, Number, Table, Whole, Year
from pierrel_bayes.berth.structure import Pressure, Stiffness

# Their tables in the berth file.
GROUND_TESTS = ("load_tests", "kh_tests", "period_tests")
Error = Annotated[Number, Field(ge=0.02, le=1.5)]


class LoadTest(Table):
    """One free-standing pile like those of `row`, pushed sideways; the deflection is at the load's level."""

    row: Annotated[Whole, Field(ge=1)]
    load_kn: Annotated[Number, Field(ge=1, le=20_000)]
    load_level_m: Level
    deflection_mm: Annotated[Number, Field(ge=0.1, le=2000)]
    cov: Error | None = None


class KhTest(Table):
    """kh measured in a layer."""

    layer: str
    kh_kn_m3: Stiffness
    cov: Error | None = None


class PeriodTest(Table):
    """The deck's natural period across the berth, with the surcharge that lay on it that day."""

    year: Year
    period_s: Annotated[Number, Field(ge=0.05, le=10)]
    surcharge_kpa: Pressure = 0.0
    cov: Error | None = None
