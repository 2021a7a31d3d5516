"""The ship and the fender, and limits put on the berth's use."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pierrel_bayes.berth.base import KeyFault, Number, Table, Whole, Year
from pierrel_bayes.berth.structure import Pressure
from pierrel_bayes.support.messages import Message

Tonnes = Annotated[Number, Field(ge=50, le=700_000)]
Scatter = Annotated[Number, Field(ge=0, le=0.2)]
MOST_FRAMES_PER_BLOCK = 100


class Ship(Table):
    """The design ship. It follows the cargo-ship laws, except where a key here replaces one."""

    dwt: Tonnes
    gt: Annotated[Number, Field(gt=0, le=500_000)] | None = None
    berthings_per_year: Annotated[Number, Field(gt=0, le=20_000)] | None = None
    mass_t: Tonnes | None = None
    mass_cov: Scatter | None = None
    speed_median_m_s: Annotated[Number, Field(ge=0.005, le=2)] | None = None
    speed_log_sd: Annotated[Number, Field(ge=0.1, le=1.5)] | None = None
    cm_mean: Annotated[Number, Field(ge=1, le=4)] | None = None
    cm_cov: Scatter | None = None
    ce_mean: Annotated[Number, Field(ge=0.1, le=1)] | None = None
    ce_cov: Scatter | None = None


class Fender(Table):
    """The model fender from its rating, or a maker's `curve`."""

    type: Literal["v", "cone"] | None = None
    reaction_kn: Annotated[Number, Field(ge=10, le=20_000)] | None = None
    energy_knm: Annotated[Number, Field(ge=0.5, le=20_000)] | None = None
    # The makers' mean, and the manufacturing tolerance; NILIM Technical Note 931.
    overload_ratio: Annotated[Number, Field(ge=1, le=5)] = 1.32
    tolerance: Annotated[Number, Field(ge=0.7, le=1.5)] = 1.1
    # Assumed: the greatest share of berthings that may bring more energy than the fender can take.
    overrun_limit: Annotated[Number, Field(gt=0, le=1)] = 0.05
    curve: str | None = None
    fenders_per_block: Annotated[Whole, Field(ge=1, le=100)]
    frames_per_block: Annotated[Whole, Field(ge=1, le=MOST_FRAMES_PER_BLOCK)]

    @property
    def per_frame(self) -> float:
        """The fenders of a block over its frames, which share their force equally."""
        return self.fenders_per_block / self.frames_per_block

    def count_along(self, frames: int) -> int:
        """The most whole fenders that so many frames can have at this spacing."""
        return math.ceil(frames * self.fenders_per_block / self.frames_per_block)

    @model_validator(mode="after")
    def _rated_or_curved(self) -> Self:
        for key in ("type", "reaction_kn", "energy_knm"):
            if self.curve is None and getattr(self, key) is None:
                raise KeyFault(
                    key, Message("is missing"), Message("Give type, reaction_kn and energy_knm, or a maker's curve.")
                )
        return self


class Limit(Table):
    """From `year` on, a smaller ship or a lower surcharge."""

    year: Year
    dwt: Tonnes | None = None
    surcharge_kpa: Pressure | None = None

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if self.dwt is None and self.surcharge_kpa is None:
            raise KeyFault("", Message("limits nothing"), Message("Give dwt, surcharge_kpa or both."))
        return self
