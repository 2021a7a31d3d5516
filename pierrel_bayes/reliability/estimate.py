"""β with its standard error: from weighted failure probabilities, or as the median of draws."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import ndtr, ndtri

from pierrel_bayes.inference.belief import REPLICATES, Array
from pierrel_bayes.support.defaults import BETA_LIMIT

# The limit-state Monte Carlo holds a β between 0 and this to the target standard error.
PRECISE_UP_TO = 4.5
# A standard error is itself known only to about a fifth from 16 replicates, so the sampling aims a little under.
_SHARE_OF_TARGET = 0.85


def beta_of(pf: Any) -> Any:
    """β = −Φ⁻¹(Pf), clipped to ±BETA_LIMIT."""
    return np.clip(-ndtri(np.clip(pf, 0.0, 1.0)), -BETA_LIMIT, BETA_LIMIT)


def pf_of(beta: Any) -> Any:
    """Φ(−β)."""
    return ndtr(-beta)


def density(beta: Any) -> Any:
    """The standard normal density, which is the change of Pf per unit of β."""
    return np.exp(-0.5 * np.square(beta)) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class Estimate:
    """β and its standard error, in arrays of one shape.

    `bound` is 1 where the true β is at least `beta`, -1 where it is at most that, and 0 for an estimate.
    A bound has no standard error, which is then given as 0.
    """

    beta: Array
    se: Array
    bound: np.ndarray

    @classmethod
    def of(cls, beta: Array, se: Array) -> Self:
        """An estimate that is marked as a bound wherever β is at an end of its scale."""
        bound = (np.sign(beta) * (np.abs(beta) >= BETA_LIMIT)).astype(np.int8)
        return cls(beta, se * (bound == 0), bound)

    @classmethod
    def from_sums(cls, failed: Array, base: Array) -> Self:
        """β from Pf = Σ failed / Σ base. Both are weighted sums by replicate, whose spread gives the error."""
        total = base.sum(axis=0)
        pf = np.divide(failed.sum(axis=0), total, out=np.ones(failed.shape[1:]), where=total > 0)
        spread = np.sqrt(((pf * base - failed) ** 2).sum(axis=0) * REPLICATES / (REPLICATES - 1))
        beta = beta_of(pf)
        return cls.of(beta, np.divide(spread, total * density(beta), out=np.zeros_like(pf), where=total > 0))

    def __getitem__(self, index: Any) -> Self:
        return type(self)(self.beta[index], self.se[index], self.bound[index])

    def least(self, among: Any = True) -> Self:
        """The least β along the last axis, of the places that `among` marks."""
        place = np.where(among, self.beta, np.inf).argmin(axis=-1)[..., None]
        return type(self)(*(np.take_along_axis(part, place, -1)[..., 0] for part in (self.beta, self.se, self.bound)))

    def misses(self, target_se: float) -> np.ndarray:
        """Whether each β needs more draws: it lies from 0 to PRECISE_UP_TO, and its error is near or over target."""
        return (self.beta >= 0) & (self.beta <= PRECISE_UP_TO) & (self.se > _SHARE_OF_TARGET * target_se)

    @classmethod
    def stacked(cls, estimates: "list[Estimate]", axis: int = -1) -> Self:
        """Estimates of one shape, along a new axis."""
        parts = zip(*((each.beta, each.se, each.bound) for each in estimates), strict=True)
        return cls(*(np.stack(part, axis) for part in parts))


def by_replicate(values: Array, weight: Array) -> Array:
    """Weighted sums over the first axis, whose length is a multiple of REPLICATES, for each replicate."""
    stacked = values.reshape(-1, REPLICATES, *values.shape[1:])
    return np.einsum("nr,nr...->r...", weight.reshape(-1, REPLICATES), stacked)


def quantiles(draws: np.ndarray, levels: tuple[float, ...]) -> Array:
    """Quantiles along the last axis, with the levels first. Each is one of the draws; none is interpolated."""
    ranks = (np.array(levels) * draws.shape[-1]).astype(int)
    return np.moveaxis(np.sort(draws, axis=-1)[..., ranks], -1, 0).astype(float)
