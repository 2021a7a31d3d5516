"""How a berth is analysed and judged."""

from typing import Annotated, Literal

from pydantic import Field

from pierrel_bayes.berth.base import Number, Table, Whole, Year
from pierrel_bayes.berth.loads import CaseName, LimitBeta


class Threshold(Table):
    """A β to keep to, in place of the design-life rule. `limits` replaces the load cases' default limits."""

    beta: LimitBeta | None = None
    limits: dict[CaseName, LimitBeta] = Field(default_factory=dict)
    # The design rate behind the design-life rule; NILIM Technical Note 1216.
    design_rate_mm_per_year: Annotated[Number, Field(ge=0, le=1)] = 0.03


class Analysis(Table):
    """The structural model, the Monte Carlo method and their effort."""

    structure: Literal["frame", "response_surface"] = "frame"
    method: Literal["conditional", "plain"] = "conditional"
    buckling_length: Literal["free", "fixity"] = "free"
    target_se: Annotated[Number, Field(ge=0.001, le=0.5)] = 0.01
    max_draws: Annotated[Whole, Field(ge=512, le=2**20)] = 2**15
    # The number that the papers use.
    plain_draws: Annotated[Whole, Field(ge=1000, le=10**8)] = 200_000
    posterior_draws: Annotated[Whole, Field(ge=400, le=200_000)] = 4000
    # Where the posterior sample is what keeps the due year from being sure, it is drawn again, up to this size.
    max_posterior_draws: Annotated[Whole, Field(ge=400, le=200_000)] = 24_000
    survived_until: Year | None = None
