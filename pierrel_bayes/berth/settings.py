"""How a berth is analysed and judged."""

from typing import Annotated, Literal

from pydantic import Field

from pierrel_bayes.berth.base import Number, Table, Whole, Year
from pierrel_bayes.berth.loads import CaseName, LimitBeta

# These set the effort of a fit, where the berth file does not.
_LEAST_CHAIN_DRAWS, _PLAIN_FIT_DRAWS = 2400, 4000


class Threshold(Table):
    """A β to keep to, in place of the design-life rule. `limits` replaces the load cases' default limits."""

    beta: LimitBeta | None = None
    limits: dict[CaseName, LimitBeta] = Field(default_factory=dict)
    # The design rate behind the design-life rule; NILIM Technical Note 1216.
    design_rate_mm_per_year: Annotated[Number, Field(ge=0, le=1)] = 0.03
    # Assumed: a berth needs a survey once the chance that some pile is under a limit reaches this.
    survey_chance: Annotated[Number, Field(gt=0, le=0.5)] = 0.2


class Analysis(Table):
    """The structural model, the Monte Carlo method and their effort."""

    structure: Literal["frame", "response_surface"] = "frame"
    method: Literal["conditional", "direct", "plain"] = "conditional"
    buckling_length: Literal["free", "fixity"] = "free"
    target_se: Annotated[Number, Field(ge=0.001, le=0.5)] = 0.01
    max_draws: Annotated[Whole, Field(ge=512, le=2**20)] = 2**15
    # The number that the papers use.
    plain_draws: Annotated[Whole, Field(ge=1000, le=10**8)] = 200_000
    posterior_draws: Annotated[Whole, Field(ge=400, le=200_000)] | None = None
    # The draws of every pile's walls, over which the median and the range of β are taken.
    wall_draws: Annotated[Whole, Field(ge=128, le=2**15)] = 1024
    survived_until: Year | None = None

    @property
    def chain_draws(self) -> int:
        """The least draws of a fit by NUTS, which goes on until its chains have mixed. Each wall has one of them."""
        return self.posterior_draws or max(_LEAST_CHAIN_DRAWS, self.wall_draws)

    @property
    def plain_fit_draws(self) -> int:
        """The draws of any other fit. They are cheap, and the tail of the yield stress needs many."""
        return self.posterior_draws or _PLAIN_FIT_DRAWS
