"""A normal sample with unknown mean and scatter, some of it censored.

Yield stresses, ln N, ln speed and ln mass are each such a sample. With two unknowns the posterior is found on a
grid, which needs no sampler and gives independent draws. Tests hold it equal to the PyMC models' posterior.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from pierrel_bayes.inference.belief import Array, Fit, Health, two_sided, whole_chains
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream

# These set the effort, not the answer: the cells along each side of the grid, how many prior sd it starts from,
# and how far under its peak the log density may be where the grid ends.
_CELLS, _FIRST_SDS, _DEPTH, _MOST_ROUNDS = 160, 8.0, 20.0, 40


def _nothing() -> Array:
    return np.empty(0)


@dataclass(frozen=True)
class NormalSample:
    """`mean` and `log_sd` are the (mean, sd) of two independent normal priors.

    `above` and `below` are the bounds of observations known only to lie beyond them.
    """

    mean: tuple[float, float]
    log_sd: tuple[float, float]
    values: Array = field(default_factory=_nothing)
    above: Array = field(default_factory=_nothing)
    below: Array = field(default_factory=_nothing)

    def prior_draws(self, count: int, rng: np.random.Generator) -> Array:
        """Draws of (mean, ln sd) before the observations."""
        return np.column_stack([rng.normal(*self.mean, count), rng.normal(*self.log_sd, count)])

    def log_density(self, mean: Array, log_sd: Array) -> Array:
        """Of the posterior, up to a constant."""
        total = -(((mean - self.mean[0]) / self.mean[1]) ** 2 + ((log_sd - self.log_sd[0]) / self.log_sd[1]) ** 2) / 2
        if count := self.values.size:
            squares = self.values.var() + (self.values.mean() - mean) ** 2
            total = total - count * (log_sd + squares / (2 * np.exp(2 * log_sd)))
        for side, bounds in ((1, self.above), (-1, self.below)):
            for bound, times in zip(*np.unique(bounds, return_counts=True), strict=True):
                total = total + times * log_ndtr(side * (mean - bound) / np.exp(log_sd))
        return total

    def fit(self, name: str, seed: int, draws: int) -> Fit:
        """Draws of (mean, ln sd) after the observations."""
        axes, log_density = self._grid()
        rng, count, chance = stream(seed, name), whole_chains(draws), np.exp(log_density - log_density.max()).ravel()
        # One draw from each of `count` equal shares of the posterior, anywhere in its cell, and in random order.
        shares = rng.permutation(np.arange(count) + rng.random(count)) / count
        cells = np.unravel_index(np.searchsorted(chance.cumsum() / chance.sum(), shares), log_density.shape)
        flat = [
            axis[at] + (axis[1] - axis[0]) * rng.uniform(-0.5, 0.5, count) for axis, at in zip(axes, cells, strict=True)
        ]
        return Fit(np.transpose(flat), Health(name, 1.0, float(count), 0, 1, "quadrature"))

    def _grid(self) -> tuple[list[Array], Array]:
        """A grid that just holds the posterior: it shrinks onto it, or grows where the posterior meets its edge."""
        spans = [(centre - _FIRST_SDS * sd, centre + _FIRST_SDS * sd) for centre, sd in (self.mean, self.log_sd)]
        if self.values.size:  # a sharp peak is only found from a grid that has it inside
            spans[0] = min(spans[0][0], self.values.min()), max(spans[0][1], self.values.max())
        for _ in range(_MOST_ROUNDS):
            axes = [np.linspace(low, high, _CELLS) for low, high in spans]
            log_density = self.log_density(axes[0][:, None], axes[1])
            inside, fits = log_density > log_density.max() - _DEPTH, True
            for index, axis in enumerate(axes):
                first, last = np.flatnonzero(inside.any(axis=1 - index))[[0, -1]]
                step, width = axis[1] - axis[0], axis[-1] - axis[0]
                fits &= first > 0 and last < _CELLS - 1 and last - first > _CELLS // 2
                low = axis[first] - (3 * step if first > 0 else width / 2)
                spans[index] = low, axis[last] + (3 * step if last < _CELLS - 1 else width / 2)
            if fits:
                return axes, log_density
        raise ConvergenceError(Message("The records could not be fitted. Check their units."))


def fit_normal_sample(
    values: ArrayLike,
    *,
    above: ArrayLike = (),
    below: ArrayLike = (),
    mean: tuple[float, float],
    log_sd: tuple[float, float],
    name: str,
    seed: int,
    draws: int = 4000,
) -> Fit:
    """Draws of (mean, ln sd); the arguments are as for `NormalSample`."""
    return NormalSample(mean, log_sd, *(np.asarray(each, float) for each in (values, above, below))).fit(
        name, seed, draws
    )


def prior_p_value(fit: Fit, mean: tuple[float, float]) -> float:
    """The chance, under the prior, of a mean as far from the prior's as the one found."""
    return two_sided((fit.flat[:, 0].mean() - mean[0]) / mean[1])


def extreme_p_value(fit: Fit, values: ArrayLike) -> float:
    """The posterior chance that a sample of this size holds a value as far out as this one does."""
    exact = np.asarray(values, float)
    mean, sd = fit.flat[:, 0], np.exp(fit.flat[:, 1])
    farthest = np.maximum(exact.max() - mean, mean - exact.min()) / sd
    return float(np.mean(1 - (1 - 2 * ndtr(-farthest)) ** exact.size))
