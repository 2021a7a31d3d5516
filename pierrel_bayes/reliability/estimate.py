"""From weighted failure probabilities to β with its standard error."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import ndtr, ndtri

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.points import REPLICATES
from pierrel_bayes.support.defaults import BETA_LIMIT


def beta_of(pf: Any) -> Any:
    """−Φ⁻¹(Pf), kept within the limits."""
    return np.clip(-ndtri(np.clip(pf, 0.0, 1.0)), -BETA_LIMIT, BETA_LIMIT)


def pf_of(beta: Any) -> Any:
    """Φ(−β)."""
    return ndtr(-beta)


def density(beta: Any) -> Any:
    """The standard normal density, which is the change of Pf per unit of β."""
    return np.exp(-0.5 * np.square(beta)) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class Estimate:
    """β, with each replicate's departure from it (the first axis of `departures`).

    `bound` is 1 where the true β is at least `beta`, -1 where it is at most that, and 0 for an estimate.
    A bound has no standard error, which is then given as 0.
    """

    beta: Array
    departures: Array
    bound: np.ndarray

    @classmethod
    def from_sums(cls, failed: Array, base: Array) -> Self:
        """Pf is the ratio of the two weighted sums, each by replicate. It is averaged before β is taken."""
        total = base.sum(axis=0)
        pf = np.divide(failed.sum(axis=0), total, out=np.ones(failed.shape[1:]), where=total > 0)
        beta = beta_of(pf)
        bound = (np.sign(beta) * (np.abs(beta) >= BETA_LIMIT)).astype(np.int8)
        scale = np.divide(REPLICATES, total * density(beta), out=np.zeros_like(pf), where=bound == 0)
        return cls(beta, (pf * base - failed) * scale, bound)

    @property
    def se(self) -> Array:
        """The standard error of β."""
        return np.sqrt((self.departures**2).sum(axis=0) / (REPLICATES * (REPLICATES - 1)))

    def column(self, index: Any) -> Self:
        """One output, a slice of them, or a chosen one for each year."""
        years = np.arange(len(self.beta)) if isinstance(index, np.ndarray) else slice(None)
        return type(self)(self.beta[years, index], self.departures[:, years, index], self.bound[years, index])

    def at_ages(self, places: np.ndarray) -> Self:
        """The estimate at some places along its ages."""
        return type(self)(self.beta[places], self.departures[:, places], self.bound[places])

    def joined(self, ages: np.ndarray, other: "Estimate", other_ages: np.ndarray) -> Self:
        """This estimate at its ages and another at other ages, in order of age."""
        departures = np.concatenate([self.departures, other.departures], axis=1)
        both = type(self)(
            np.concatenate([self.beta, other.beta]), departures, np.concatenate([self.bound, other.bound])
        )
        return both.at_ages(np.argsort(np.r_[ages, other_ages]))

    def interpolated(self, known: np.ndarray, ages: np.ndarray) -> Self:
        """From age × column at the known ages, along straight lines to all the ages."""
        before, after = np.searchsorted(known, ages, "right") - 1, np.searchsorted(known, ages)
        share = ((ages - known[before]) / np.maximum(known[after] - known[before], 1))[:, None]
        low, high = self.at_ages(before), self.at_ages(after)
        departures = low.departures + share * (high.departures - low.departures)
        return type(self)(low.beta + share * (high.beta - low.beta), departures, low.bound * (low.bound == high.bound))

    def helped_by(self, rough: "Estimate", precise: "Estimate") -> Self:
        """Less the error that the same draws make for something like it, wherever that lowers the standard error.

        `rough` is that other estimate on these draws, and `precise` the same on many more.
        """
        beta = np.clip(self.beta + precise.beta - rough.beta, -BETA_LIMIT, BETA_LIMIT)
        shifted = type(self)(beta, self.departures + precise.departures - rough.departures, self.bound)
        better = (self.bound == 0) & (rough.bound == 0) & (precise.bound == 0) & (shifted.se < self.se)
        departures = np.where(better, shifted.departures, self.departures)
        return type(self)(np.where(better, beta, self.beta), departures, self.bound)

    def with_column(self, column: int, ages: np.ndarray, other: "Estimate") -> Self:
        """This estimate, with another in one column at some ages."""
        beta, departures, bound = self.beta.copy(), self.departures.copy(), self.bound.copy()
        beta[ages, column], departures[:, ages, column], bound[ages, column] = other.beta, other.departures, other.bound
        return type(self)(beta, departures, bound)

    @classmethod
    def side_by_side(cls, estimates: "list[Estimate]") -> Self:
        """Curves, or sets of them, as the columns of one estimate."""
        wide = [each if each.beta.ndim == 2 else each.column(None) for each in estimates]
        parts = zip(*((each.beta, each.departures, each.bound) for each in wide), strict=True)
        return cls(*(np.concatenate(part, axis=-1) for part in parts))


def by_replicate(values: Array, weight: Array) -> Array:
    """Weighted sums over the first axis, whose length is a multiple of REPLICATES, for each replicate."""
    stacked = values.reshape(-1, REPLICATES, *values.shape[1:])
    return np.einsum("nr,nr...->r...", weight.reshape(-1, REPLICATES), stacked)


def weighted_quantiles(values: Array, weight: Array, levels: Any) -> Array:
    """Quantiles along the first axis of point × column, as level × column."""
    order = np.argsort(values, axis=0)
    cumulative = np.cumsum(weight[order], axis=0)
    rank = np.array([(cumulative < level * cumulative[-1]).sum(axis=0) for level in levels])
    return np.take_along_axis(values, np.take_along_axis(order, rank, axis=0), axis=0)
