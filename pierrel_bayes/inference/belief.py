"""Priors and posteriors as plain arrays, with the diagnostics and checks of a fit. This does not import PyMC."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from pierrel_bayes.support.messages import Message

Array = NDArray[np.float64]
# A model's variables by name, each with its draws along the first axis, one chain after another.
Draws = Mapping[str, Array]

CHAINS = 4
# Independent repeats of every Monte Carlo estimate. Each has its own random numbers and its own stretch of the
# posterior draws, so their spread measures the sampler's error as well as the Monte Carlo's.
REPLICATES = 16
# Vehtari and others (2021), "Rank-normalization, folding, and localization".
LARGEST_R_HAT = 1.01
LEAST_ESS = 400
# Assumed. The usual draws may have none; a longer run must not fail only for being longer.
DRAWS_PER_DIVERGENCE = 5000
# Assumed: looser limits, for a short fit that is only drawn beside the answer.
ROUGH_R_HAT = 1.1
ROUGH_ESS = 50
ROUGH_DIVERGENCES = 5
# Assumed: evidence this unlikely under the prior or the model is worth a warning.
SURPRISE = 0.01


@dataclass(frozen=True)
class Health:
    """The sampling diagnostics of one model's fit. `method` is "nuts", "importance", or "given" by the user.

    Importance-sampled draws are independent and have no chains, so their R-hat is 1 by construction.
    """

    name: str
    r_hat: float
    ess: float
    divergences: int
    attempts: int
    method: str = "nuts"
    rough: bool = False
    draws: int = 0

    @property
    def mixed(self) -> bool:
        """Whether R-hat and the effective sample size are within their limits, which are looser if `rough`."""
        r_hat, ess = (ROUGH_R_HAT, ROUGH_ESS) if self.rough else (LARGEST_R_HAT, LEAST_ESS)
        return self.r_hat <= r_hat and self.ess >= ess

    @property
    def diverged(self) -> bool:
        """Whether the sampler diverged more often than is allowed."""
        return self.divergences > (ROUGH_DIVERGENCES if self.rough else self.draws // DRAWS_PER_DIVERGENCE)

    @property
    def ok(self) -> bool:
        """Whether the draws can be trusted."""
        return self.mixed and not self.diverged

    @property
    def warning(self) -> str | None:
        """What to tell the user about a poor fit."""
        if self.ok:
            return None
        return Message(
            "The {name} fit is poor after {attempts} attempts (R-hat {r_hat:.3f}, effective sample size {ess:.0f}, "
            "{divergences} divergences). Do not rely on these figures.",
            name=self.name,
            attempts=self.attempts,
            r_hat=self.r_hat,
            ess=self.ess,
            divergences=self.divergences,
        )


@dataclass(frozen=True)
class Sample:
    """Posterior draws of a model's variables, their health, and the sampler's statistics of each draw.

    `lacking_operation` names the operation, if any, that kept the density off the tape.
    """

    draws: Draws
    health: Health
    statistics: Draws = field(default_factory=dict)
    lacking_operation: str = ""


@dataclass(frozen=True)
class Check:
    """A prior or posterior predictive check of the evidence, with its p-value.

    The "prior" kind asks how far into its prior's tail a quantity has been moved. The "posterior" kind asks
    whether the fitted model would give records like these.
    """

    subject: str
    kind: Literal["prior", "posterior"]
    p_value: float
    finding: str

    @property
    def warning(self) -> str | None:
        """What to tell the user if the check fails."""
        if self.p_value >= SURPRISE:
            return None
        about = {"subject": self.subject, "finding": self.finding}
        if self.kind == "prior":
            return Message("The evidence on {subject} contradicts the prior: {finding}", **about)
        return Message("The evidence on {subject} contradicts the model: {finding}", **about)


@dataclass(frozen=True, kw_only=True)
class Fitted:
    """The base of every posterior: its model's draws, diagnostics, checks and notes. All are empty with no evidence."""

    draws: Draws = field(default_factory=dict)
    health: tuple[Health, ...] = ()
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def is_given(self) -> bool:
        """Whether its draws are the user's own."""
        return any(fit.method == "given" for fit in self.health)


def whole_chains(count: int) -> int:
    """`count`, rounded up to a multiple of the number of chains."""
    return -(-count // CHAINS) * CHAINS


def evenly(draws: np.ndarray, count: int) -> np.ndarray:
    """`count` of the draws, taken evenly and in their order."""
    return draws[((np.arange(count) + 0.5) / count * len(draws)).astype(int)]


def two_sided(z: float) -> float:
    """The chance of a standard normal value at least this far from zero."""
    return float(2 * ndtr(-abs(z)))


@dataclass(frozen=True)
class Belief:
    """A distribution of parameters: one of the `centres` (draw × parameter), plus `factor` × standard normals.

    The centres are posterior draws. What the evidence does not touch stays in the Gaussian part, where
    it has no sampling error and where importance sampling can reach its far tail.
    """

    centres: Array
    factor: Array

    @classmethod
    def gaussian(cls, mean: ArrayLike, covariance: ArrayLike) -> Self:
        """A multivariate normal distribution. A parameter with no variance is held at its mean."""
        return cls(np.atleast_2d(np.asarray(mean, float)), _factor(np.atleast_2d(covariance)))

    @classmethod
    def drawn(cls, draws: Array) -> Self:
        """The empirical distribution of these draws, which are draw × parameter."""
        return cls(draws, np.empty((draws.shape[1], 0)))

    @property
    def n_normals(self) -> int:
        """How many standard normal values one draw takes."""
        return self.factor.shape[1]

    def at(self, place: Array, normals: Array) -> Array:
        """Parameters as draw × parameter. `place`, from 0 to 1, picks each one's centre among the posterior draws."""
        return self.centres[(place * len(self.centres)).astype(int)] + np.ascontiguousarray(normals) @ self.factor.T

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """`count` draws that run evenly through the posterior draws, in their order."""
        return self.at((np.arange(count) + 0.5) / count, rng.standard_normal((count, self.n_normals)))


def _factor(covariance: Array) -> Array:
    uncertain = np.diag(covariance) > 0
    factor = np.zeros((len(covariance), uncertain.sum()))
    factor[uncertain] = np.linalg.cholesky(covariance[np.ix_(uncertain, uncertain)])
    return factor
