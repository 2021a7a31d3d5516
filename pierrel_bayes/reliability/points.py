"""Where the limit state is sampled: randomised Sobol points from a mixture of shifted normal laws."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import logsumexp, ndtri

from pierrel_bayes.inference.belief import Array

# Independent repeats of the whole estimate. Each has its own randomisation and its own stretch of the
# posterior draws, so their spread measures the sampler's error as well as the Monte Carlo's.
REPLICATES = 16
GROUPS = ("steel", "corrosion", "ground", "ships")
_BITS = 30
_N_UNIFORMS = 3
_NARROW_SD = 0.55  # a little wider than a normal law's tail beyond three standard deviations


@dataclass(frozen=True)
class Points:
    """Weighted points. Point i belongs to replicate i mod REPLICATES.

    `place` (point × group) picks posterior draws, and `jitter` places the nodes of the force's integral.
    """

    normals: Array
    place: Array
    jitter: Array
    weight: Array

    def __len__(self) -> int:
        return len(self.weight)

    def __getitem__(self, part: slice) -> Self:
        return type(self)(self.normals[part], self.place[part], self.jitter[part], self.weight[part])


@dataclass(frozen=True)
class Proposal:
    """A mixture of unit normal laws about `centres`, in the given shares.

    The last components, one for each entry of `narrow`, have a smaller spread in that one normal value.
    """

    centres: Array
    shares: Array
    narrow: tuple[int, ...] = ()

    @property
    def narrow_places(self) -> tuple[np.ndarray, np.ndarray]:
        """Those components, and their narrow values, as an index into `centres`."""
        return np.arange(len(self.shares) - len(self.narrow), len(self.shares)), np.array(self.narrow, int)

    def moved(self, normals: Array, component: np.ndarray) -> Array:
        """Standard normal values, each point's taken to its component."""
        spread = np.ones_like(self.centres)
        spread[self.narrow_places] = _NARROW_SD
        return self.centres[component] + spread[component] * normals

    @classmethod
    def unshifted(cls, n_normals: int) -> Self:
        """The variables' own law."""
        return cls(np.zeros((1, n_normals)), np.ones(1))

    def log_ratios(self, normals: Array) -> Array:
        """ln of each component's share of density over the variables' own density, as point × component."""
        ratios = np.log(self.shares) + normals @ self.centres.T - 0.5 * (self.centres**2).sum(axis=1)
        components, columns = self.narrow_places
        off_centre = normals[:, columns] - self.centres[components, columns]
        ratios[:, components] -= np.log(_NARROW_SD) + 0.5 * (_NARROW_SD**-2 - 1) * off_centre**2
        return ratios


class SobolPoints:
    """One scrambled Sobol sequence, given an independent digital shift for each replicate."""

    def __init__(self, n_normals: int, rng: np.random.Generator) -> None:
        from scipy.stats import qmc

        self._sequence = qmc.Sobol(_N_UNIFORMS + n_normals, bits=_BITS, rng=rng)
        self._shifts = rng.integers(2**_BITS, size=(REPLICATES, self._sequence.d))
        self._digits = np.empty((0, self._sequence.d), np.int64)

    def take(self, proposal: Proposal, start: int, stop: int) -> Points:
        """Points `start` to `stop`; both are REPLICATES times a power of two, or zero."""
        while len(self._digits) * REPLICATES < stop:
            more = self._sequence.random(len(self._digits) or stop // REPLICATES)
            self._digits = np.vstack([self._digits, np.rint(more * 2**_BITS).astype(np.int64)])
        shifted = self._digits[start // REPLICATES : stop // REPLICATES, None] ^ self._shifts
        uniform = (shifted.reshape(stop - start, -1) + 0.5) / 2**_BITS
        component = np.searchsorted(np.cumsum(proposal.shares)[:-1], uniform[:, 0])
        normals = proposal.moved(ndtri(uniform[:, 1:-2]), component)
        weight = np.exp(-logsumexp(proposal.log_ratios(normals), axis=1))
        return Points(normals, _places(uniform[:, -1:]), uniform[:, -2], weight)


def random_points(n_normals: int, count: int, rng: np.random.Generator) -> Points:
    """Independent points from the variables' own law."""
    place = _places(rng.random((count, 1)))
    return Points(rng.standard_normal((count, n_normals)), place, rng.random(count), np.ones(count))


def widened(points: Points, scale: float) -> Points:
    """The points pushed out into the tails, for a search; their weights no longer hold."""
    return replace(points, normals=scale * points.normals)


def _places(uniform: Array) -> Array:
    replicate = np.arange(len(uniform))[:, None] % REPLICATES
    return np.repeat((replicate + uniform) / REPLICATES, len(GROUPS), axis=1)
