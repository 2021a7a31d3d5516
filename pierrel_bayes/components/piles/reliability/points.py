"""Where steel, ground and ships are sampled: randomised Sobol points, half of them spread into the tails."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from pierrel_bayes.inference.belief import REPLICATES, Array

GROUPS = ("steel", "ground", "ships")
# With the walls, those are the sources of the variance.
SOURCES = ("steel", "corrosion", "ground", "ships")
# Importance sampling: half of the points are drawn this many times as wide as the variables' own distribution.
# A plane limit state at β 6 is then passed by one in 120 of them, so no failure in FIRST_POINTS shows β over 6.
_WIDTH = 2.5
FIRST_POINTS = 1024
_BITS = 30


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


def sobol_points(n_normals: int, count: int, rng: np.random.Generator) -> Points:
    """`count` points, a power of two. With the same generator's seed, a larger sample begins with the smaller one."""
    from scipy.stats import qmc

    sequence = qmc.Sobol(n_normals + 3, bits=_BITS, rng=rng)
    shifts = rng.integers(2**_BITS, size=(REPLICATES, sequence.d))  # one digital shift for each replicate
    digits = np.rint(sequence.random(count // REPLICATES) * 2**_BITS).astype(np.int64)
    uniform = ((digits[:, None] ^ shifts).reshape(count, -1) + 0.5) / 2**_BITS
    normals = ndtri(uniform[:, 1:-2]) * np.where(uniform[:, :1] < 0.5, 1.0, _WIDTH)
    wide_over_own = _WIDTH**-n_normals * np.exp((normals**2).sum(axis=1) * (1 - _WIDTH**-2) / 2)
    return Points(
        normals=normals, place=_places(uniform[:, -1:]), jitter=uniform[:, -2], weight=2 / (1 + wide_over_own)
    )


def random_points(n_normals: int, count: int, rng: np.random.Generator) -> Points:
    """Independent points from the variables' own distribution."""
    place = _places(rng.random((count, 1)))
    return Points(
        normals=rng.standard_normal((count, n_normals)), place=place, jitter=rng.random(count), weight=np.ones(count)
    )


def _places(uniform: Array) -> Array:
    replicate = np.arange(len(uniform))[:, None] % REPLICATES
    return np.repeat((replicate + uniform) / REPLICATES, len(GROUPS), axis=1)
