"""Random variables as functions of a standard normal value, and their design values and partial factors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import PchipInterpolator
from scipy.special import log_ndtr, logsumexp, ndtri_exp

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Variable:
    """A random variable. `at(u)` is the value x with F(x) = Φ(u)."""

    at: Callable[[Array], Array]
    characteristic: float

    def design_value(self, alpha: float, target_beta: float) -> float:
        """The x with F(x) = Φ(−α·βT). α is positive for a resistance and negative for a load."""
        return float(self.at(np.asarray(-alpha * target_beta)))

    def partial_factor(self, alpha: float, target_beta: float) -> float:
        """The design value over the characteristic value. For a normal variable this is (1 − α·βT·V)·bias."""
        return self.design_value(alpha, target_beta) / self.characteristic


def log_moments(mean: float, sd: float) -> tuple[float, float]:
    """The mean and sd of ln X, for a lognormal X of this mean and sd."""
    log_variance = np.log1p((sd / mean) ** 2)
    return float(np.log(mean) - log_variance / 2), float(np.sqrt(log_variance))


def variable(law: str, mean: float, sd: float, characteristic: float) -> Variable:
    """A normal, lognormal or Gumbel (largest value) variable of this mean and sd."""
    match law:
        case "normal":
            return Variable(lambda u: mean + sd * u, characteristic)
        case "lognormal":
            log_mean, log_sd = log_moments(mean, sd)
            return Variable(lambda u: np.exp(log_mean + log_sd * u), characteristic)
        case "gumbel":
            scale = sd * np.sqrt(6) / np.pi
            return Variable(lambda u: mean - scale * (np.euler_gamma + np.log(-log_ndtr(u))), characteristic)
    raise ValueError(f"unknown law {law!r}")


def predictive(
    means: Array, sds: Array, characteristic: float, weights: ArrayLike = 1.0, *, logs: bool = False
) -> Variable:
    """The posterior predictive variable: a mixture of one normal for each draw, with its heavy tails kept.

    With `logs`, the mixture is the distribution of ln X.
    """
    shares = np.broadcast_to(np.asarray(weights, float), means.shape)
    shares = shares / shares.sum()
    centre = shares @ means
    spread = np.sqrt(shares @ (sds**2 + (means - centre) ** 2))
    x = centre + spread * np.sinh(np.linspace(-3.5, 3.5, 81))
    # Each half works from its own tail, where the probabilities keep their digits.
    side = np.where(x < centre, 1.0, -1.0)
    tail = logsumexp(log_ndtr(side[:, None] * (x[:, None] - means) / sds), b=shares, axis=1)
    u = side * ndtri_exp(tail)
    inside = PchipInterpolator(u, x)

    def at(standard: Array) -> Array:
        held = np.clip(standard, u[0], u[-1])
        value = inside(held) + inside(held, 1) * (standard - held)
        return np.exp(value) if logs else value

    return Variable(at, characteristic)


def mean_alpha(alphas: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """Each variable's sensitivity, averaged over a set of cases."""
    return {name: float(np.mean([alpha[name] for alpha in alphas])) for name in alphas[0]}
