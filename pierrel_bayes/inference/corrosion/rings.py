"""The distribution of one ring's readings. A ring is one zone of one pile.

A ring is in one of a few *states*: sound, with its protection in one class of life; or bad, which is the last state.
`simulate` draws its state and its own factor. `log_density` sums them out, so that the sampler has no more to learn for
a thousand piles than for ten.
"""

from typing import Any, NamedTuple

import numpy as np
import pytensor.tensor as pt

_LOG_TWO_PI = np.log(2 * np.pi)


class RingLaw(NamedTuple):
    """The parameters of the distribution of the rings' readings.

    The first field is state × visit × ring, the next four are visit × ring, and the next three are state × ring.
    """

    mean_mm: Any  # the mean loss of its row's sound rings, under the protection that it would have
    offset_mm: Any  # what the gauge and the delivered wall add to every loss
    noise_mm2: Any  # the gauge's noise in the ring's mean
    passing_variance: Any  # of the spots' mean about the ring's, as far as it is new at each visit; relative
    seen: Any  # 0 pads a ring that has had fewer visits than others
    chance: Any
    log_median: Any  # of the ring's factor
    log_variance: Any
    lasting_variance: Any  # by ring: of ln of the spots' mean, as far as the same spots show it at every visit
    plate_mm: Any


SIGNATURE = "(s,v,r),(v,r),(v,r),(v,r),(v,r),(s,r),(s,r),(s,r),(r),()->(r,v)"


class States(NamedTuple):
    """What the readings say of each ring, were it in each state, as state × ring."""

    log_joint: Any  # of the state and the readings
    read_factor: Any  # the factor that the readings give, which has the spots' lasting departure in it
    read_variance: Any


def simulate(*parameters: Any, rng: np.random.Generator, size: Any = None) -> np.ndarray:
    """Draw the mean loss in mm that the surveys would read, as ring × visit. `parameters` are those of `RingLaw`.

    Any axes before a parameter's own are those of many draws, whose shape is `size`.
    """
    *others, plate_mm = parameters
    plates_mm = plate_mm if size is None else np.broadcast_to(plate_mm, size)
    at_each_draw = np.vectorize(lambda *own: _simulate_once(RingLaw(*own), rng), otypes=[float], signature=SIGNATURE)
    return at_each_draw(*others, plates_mm)


def _simulate_once(law: RingLaw, rng: np.random.Generator) -> np.ndarray:
    rings = np.arange(law.seen.shape[1])
    visits = law.seen.shape
    state = (law.chance.cumsum(axis=0)[:-1] < rng.random(len(rings))).sum(axis=0)
    mean_mm = law.mean_mm[state, :, rings].T
    ring_factor = rng.lognormal(law.log_median[state, rings], np.sqrt(law.log_variance[state, rings]))
    lasting = rng.lognormal(-law.lasting_variance / 2, np.sqrt(law.lasting_variance))
    passing = rng.normal(1, np.sqrt(law.passing_variance), visits)
    errors_mm = rng.normal(0, law.plate_mm, len(rings)) + rng.normal(0, np.sqrt(law.noise_mm2), visits)
    return (law.seen * (mean_mm * ring_factor * lasting * passing + law.offset_mm + errors_mm)).T


def log_density(loss_mm: Any, *parameters: Any) -> Any:
    """The log density of each ring's losses (ring × visit), with its state and its factor summed out."""
    return pt.logsumexp(states(loss_mm.T, RingLaw(*parameters)).log_joint, axis=0)


def states(loss_mm: Any, law: RingLaw) -> States:
    """Each ring's joint log density and estimated factor in each state, from its losses as visit × ring."""
    log_median = law.log_median - law.lasting_variance / 2
    variance = law.log_variance + law.lasting_variance
    factor, factor_variance, log_course = _read_factor(loss_mm, law, pt.exp(2 * log_median + 2 * variance))
    log_level = _log_lognormal_plus_normal(factor, log_median, variance, factor_variance)
    return States(pt.log(law.chance) + log_level + log_course, factor, factor_variance)


def _read_factor(loss_mm: Any, law: RingLaw, mean_square: Any) -> tuple[Any, Any, Any]:
    """A ring's factor by generalised least squares, its variance, and the log density of what is left over.

    The errors' covariance is a diagonal plus the ring's own plate, so its inverse is Sherman and Morrison's.
    """
    error_mm2 = law.noise_mm2 + mean_square[:, None] * law.passing_variance * law.mean_mm**2
    weight = law.seen / error_mm2
    mean_mm = law.mean_mm
    read_mm = loss_mm - law.offset_mm
    of_plate = weight.sum(-2) + law.plate_mm**-2
    of_mean = (weight * mean_mm).sum(-2)
    of_read = (weight * read_mm).sum(-2)
    precision = (weight * mean_mm**2).sum(-2) - of_mean**2 / of_plate
    factor = ((weight * mean_mm * read_mm).sum(-2) - of_mean * of_read / of_plate) / precision
    deviance = (weight * read_mm**2 + law.seen * (pt.log(error_mm2) + _LOG_TWO_PI)).sum(-2)
    deviance += pt.log(of_plate * law.plate_mm**2 * precision) - _LOG_TWO_PI
    deviance -= of_read**2 / of_plate + precision * factor**2
    return factor, 1 / precision, -deviance / 2


def _log_lognormal_plus_normal(value: Any, log_median: Any, log_variance: Any, variance: Any) -> Any:
    """The log density of a lognormal plus a normal error: Johnson's SU with the same mean and variance."""
    knee = pt.sqrt(2 * variance / pt.expm1(2 * log_variance))
    distance = pt.arcsinh(value / knee) - pt.arcsinh(pt.exp(log_median) / knee)
    return -(distance**2 / log_variance + pt.log(log_variance * (value**2 + knee**2)) + _LOG_TWO_PI) / 2
