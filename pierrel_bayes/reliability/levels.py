"""An estimate in which each age has its own number of draws.

All ages use the same draws, so neighbours make nearly the same error. An age with few draws is therefore
corrected by what further draws did to its neighbours. The correction has a mean of zero, so no bias comes
of interpolating it, and it goes through the replicates, so the standard errors still hold.
"""

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.support.defaults import BETA_LIMIT

# These set the effort, not the answer: the years between the ages that get further draws first, and how much
# of an age's error its neighbours must share for their draws to be worth more than its own.
_STEP_YEARS, _SHARED = 5, 0.7


class Levels:
    """Sums of failure and of its base, as replicate × age × …. An age of level k has 2^k times the first draws."""

    def __init__(self, ages: np.ndarray, turning_ages: np.ndarray, failed: Array, base: Array) -> None:
        self.ages, self.level = ages, np.zeros(len(ages), int)
        self.failed, self._base = failed, np.broadcast_to(base, failed.shape).copy()
        self._knot = (ages % _STEP_YEARS == 0) | np.isin(ages, [*turning_ages, ages[0], ages[-1]])
        self._own = Estimate.from_sums(failed, base)
        # What each level changed: first in β, then in each replicate's departure.
        self._changes: list[Array] = []
        # The variance owed to the finite posterior sample, which no further draw can lessen.
        self._floor = np.zeros(self._own.beta.shape)

    def add(self, places: np.ndarray, failed: Array, base: Array) -> None:
        """Double the draws of some ages, which are all of one level."""
        level, own = self.level[places[0]], self._own
        self.failed[:, places] += failed
        self._base[:, places] += base
        new = Estimate.from_sums(self.failed[:, places], self._base[:, places])
        change = np.concatenate([(new.beta - own.beta[places])[None], new.departures - own.departures[:, places]])
        comparable = (new.bound == 0) & (own.bound[places] == 0)
        if level == len(self._changes):
            self._changes.append(np.zeros((len(change), *own.beta.shape)))
        self._changes[level][:, places] = change * comparable
        # The two halves share their posterior draws, so they differ by the Monte Carlo's error alone.
        self._floor[places] = np.maximum(new.se**2 - Estimate(new.beta, change[1:], new.bound).se ** 2, 0) * comparable
        own.beta[places], own.departures[:, places], own.bound[places] = new.beta, new.departures, new.bound
        self.level[places] += 1

    def estimate(self) -> Estimate:
        """β at every age, with the corrections."""
        own = self._own
        correction = np.zeros((1 + len(own.departures), *own.beta.shape))
        for level, change in enumerate(self._changes):
            rest = np.flatnonzero(self.level <= level)
            correction[:, rest] += self._between(change, self._knot | (self.level > level), rest)
        correction *= own.bound == 0
        beta = np.clip(own.beta + correction[0], -BETA_LIMIT, BETA_LIMIT)
        return Estimate(beta, own.departures + correction[1:], own.bound)

    def reducible(self, se: Array) -> Array:
        """The part of the errors that further draws can lessen. The floor is best known where draws were most."""
        places = np.arange(len(self.ages))
        below, above = self._neighbours(self._knot, places)
        best_known = self._knot | (self.level >= np.minimum(self.level[below], self.level[above]))
        return np.sqrt(np.maximum(se**2 - self._between(self._floor[None], best_known, places)[0], 0))

    def worth_doubling(self, rough: np.ndarray, se: Array, has_room: np.ndarray) -> np.ndarray:
        """The ages whose further draws best serve the `rough` ones. `se` is each age's greatest reducible error."""
        places, chosen = np.flatnonzero(rough), np.zeros(len(rough), bool)
        served = np.zeros(len(places), bool)
        for knots in self._neighbours(self._knot, places):
            serves = has_room[knots] & (se[knots] > _SHARED * se[places])
            chosen[knots[serves]] = True
            served |= serves
        chosen[places[~served]] = True
        return chosen

    def _between(self, values: Array, known: np.ndarray, places: np.ndarray) -> Array:
        """Interpolate along the second axis."""
        below, above = self._neighbours(known, places)
        share = (self.ages[places] - self.ages[below]) / np.maximum(self.ages[above] - self.ages[below], 1)
        share = share.reshape(-1, *[1] * (values.ndim - 2))
        return (1 - share) * values[:, below] + share * values[:, above]

    @staticmethod
    def _neighbours(known: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        at = np.flatnonzero(known)
        return at[np.searchsorted(at, places, "right") - 1], at[np.searchsorted(at, places)]
