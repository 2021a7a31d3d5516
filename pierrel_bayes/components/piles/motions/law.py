"""The lognormal law of a peak response, from three analyses or from all of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist, linear_regression
from typing import Self


@dataclass(frozen=True)
class Lognormal:
    """A law by the mean and sd of its logarithm."""

    log_mean: float
    log_sd: float

    @classmethod
    def from_moments(cls, mean: float, sd: float) -> Self:
        """The law with that mean and sd."""
        variance = math.log1p((sd / mean) ** 2)
        return cls(math.log(mean) - variance / 2, math.sqrt(variance))

    @property
    def mean(self) -> float:
        """The mean, in the response's unit."""
        return math.exp(self.log_mean + self.log_sd**2 / 2)

    @property
    def sd(self) -> float:
        """The standard deviation, in the response's unit."""
        return self.mean * math.sqrt(math.expm1(self.log_sd**2))

    def quantile(self, level: float) -> float:
        """The value that is not exceeded with that chance."""
        return math.exp(NormalDist(self.log_mean, self.log_sd).inv_cdf(level))

    def to_dict(self) -> dict[str, float]:
        """The mean, the sd and the 95 % point."""
        return {"mean": self.mean, "sd": self.sd, "q95": self.quantile(0.95)}


def three_point_law(positions: Sequence[float], peaks: Sequence[float]) -> Lognormal | None:
    """Hirai and Nagao (2020): the line through the peaks is the mean at x′ = 0, and the mean + sd at x′ = 1.

    None where the line does not rise, or is not positive at 0.
    """
    sd, mean = linear_regression(positions, peaks)
    return Lognormal.from_moments(mean, sd) if sd > 0 and mean > 0 else None
