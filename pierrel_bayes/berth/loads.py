"""`[loads]`: the load cases that a berth file asks for, beside berthing."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from pierrel_bayes.berth.base import KeyFault, Number, Table, Whole
from pierrel_bayes.berth.structure import Pressure
from pierrel_bayes.support.messages import Message

# The pull on a bollard, as (greatest gross tonnage, kN); the port standard's English edition of 2009.
BOLLARD_PULL_KN = (
    (500, 150.0),
    (2_000, 250.0),
    (5_000, 350.0),
    (10_000, 500.0),
    (20_000, 700.0),
    (100_000, 1000.0),
)


def _refuse_percent(value: Any) -> Any:
    if isinstance(value, int | float) and 1 < value <= 100:
        raise KeyFault(
            "",
            Message("{value:g} is too great for a seismic coefficient, which is a share of gravity", value=value),
            Message("For {value:g} %, write {share:g}.", value=value, share=value / 100),
        )
    return value


CaseName = Literal["berthing", "earthquake", "mooring", "crane", "permanent"]
LimitBeta = Annotated[Number, Field(ge=-2, le=5.5)]
Force = Annotated[Number, Field(ge=0, le=50_000)]


class Earthquake(Table):
    """A horizontal force of `coefficient` times the weight on the frame. Its mean is `bias` times that."""

    coefficient: Annotated[Number, Field(gt=0, le=1), BeforeValidator(_refuse_percent)]
    surcharge_kpa: Pressure | None = None
    # NILIM Technical Note 931, Table 22, which has 0.833 and 0.667 for more important berths.
    bias: Annotated[Number, Field(ge=0.3, le=2)] = 1.0
    limit_beta: LimitBeta | None = None


class Mooring(Table):
    """A seaward pull on one bollard. Without `traction_kn`, it follows from the ship's gross tonnage."""

    traction_kn: Annotated[Number, Field(ge=10, le=10_000)] | None = None
    frames_sharing: Annotated[Whole, Field(ge=1, le=100)] | None = None
    limit_beta: LimitBeta | None = None


class Rail(Table):
    """The load that one rail puts on one frame, downward positive. A rail that lifts has a negative one."""

    x_m: Annotated[Number, Field(ge=0, le=200)]
    vertical_kn: Annotated[Number, Field(ge=-50_000, le=50_000)]


class Crane(Table):
    """A working crane, on one frame. `weight_kn` is its own weight on that frame, which an earthquake shakes."""

    horizontal_kn: Force
    rails: Annotated[tuple[Rail, ...], Field(min_length=1)]
    weight_kn: Force | None = None
    limit_beta: LimitBeta | None = None


class Loads(Table):
    """Each case acts alone."""

    earthquake: Earthquake | None = None
    mooring: Mooring | None = None
    crane: Crane | None = None


def bollard_pull_kn(gross_tonnage: float) -> float | None:
    """The standard's pull for a ship; None beyond its table."""
    return next((pull_kn for most, pull_kn in BOLLARD_PULL_KN if gross_tonnage <= most), None)
