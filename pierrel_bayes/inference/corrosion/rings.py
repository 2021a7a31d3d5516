"""The law of one ring's readings. A ring is one zone of one pile.

`simulate` defines it. `log_density` is the same law with the ring's own unknowns summed out, so that the
sampler has no more to learn for a thousand piles than for ten.
"""

from typing import Any, NamedTuple

import numpy as np

_LOG_TWO_PI = np.log(2 * np.pi)


class RingLaw(NamedTuple):
    """The first five are ring × visit, the next three are by ring, and the last three are the same for all."""

    mean_mm: Any  # the mean loss of its row's sound rings
    offset_mm: Any  # what the gauge and the delivered wall add to every loss
    noise_mm2: Any  # the gauge's noise in the ring's mean
    passing_variance: Any  # of the spots' mean about the ring's, as far as it is new at each visit; relative
    seen: Any  # 0 pads a ring that has had fewer visits than others
    lasting_variance: Any  # of ln of that mean, as far as the same spots show it at every visit
    pile_scatter: Any
    bad_chance: Any
    bad_factor: Any
    bad_log_sd: Any
    plate_mm: Any


SIGNATURE = "(v),(v),(v),(v),(v),(),(),(),(),(),()->(v)"


def simulate(*parameters: Any, rng: np.random.Generator, size: Any = None) -> np.ndarray:
    """The mean loss that is read on each ring at each visit."""
    law = RingLaw(*parameters)
    rings, visits = law.mean_mm.shape[:-1], law.mean_mm.shape
    sound = rng.lognormal(-(law.pile_scatter**2) / 2, law.pile_scatter, rings)
    bad = rng.lognormal(np.log(law.bad_factor), law.bad_log_sd, rings)
    ring_factor = np.where(rng.random(rings) < law.bad_chance, bad, sound)
    lasting = rng.lognormal(-law.lasting_variance / 2, np.sqrt(law.lasting_variance), rings)
    passing = rng.normal(1, np.sqrt(law.passing_variance), visits)
    errors_mm = rng.normal(0, law.plate_mm, rings)[..., None] + rng.normal(0, np.sqrt(law.noise_mm2), visits)
    return law.seen * (law.mean_mm * (ring_factor * lasting)[..., None] * passing + law.offset_mm + errors_mm)


def log_density(loss_mm: Any, *parameters: Any) -> Any:
    """For each ring, in PyTensor."""
    import pytensor.tensor as pt

    law = RingLaw(*parameters)
    # A first axis of two, sound and bad, runs through all that follows.
    is_bad = np.array([[0.0], [1.0]])
    variance = pt.switch(is_bad, law.bad_log_sd, law.pile_scatter) ** 2
    log_median = pt.switch(is_bad, pt.log(law.bad_factor), -variance / 2) - law.lasting_variance / 2
    variance += law.lasting_variance
    mean_square = pt.exp(2 * log_median + 2 * variance)

    factor, factor_variance, log_course = _own_factor(pt, loss_mm, law, mean_square)
    log_level = _log_lognormal_plus_normal(pt, factor, log_median, variance, factor_variance)
    log_joint = pt.log(pt.switch(is_bad, law.bad_chance, 1 - law.bad_chance)) + log_level + log_course
    return pt.logaddexp(log_joint[0], log_joint[1])


def _own_factor(pt: Any, loss_mm: Any, law: RingLaw, mean_square: Any) -> tuple[Any, Any, Any]:
    """A ring's factor by generalised least squares, its variance, and the log density of what is left over.

    The errors' covariance is a diagonal plus the ring's own plate, so its inverse is Sherman and Morrison's.
    """
    error_mm2 = law.noise_mm2 + mean_square[..., None] * law.passing_variance * law.mean_mm**2
    weight, mean_mm, read_mm = law.seen / error_mm2, law.mean_mm, loss_mm - law.offset_mm
    of_plate = weight.sum(-1) + law.plate_mm**-2
    of_mean, of_read = (weight * mean_mm).sum(-1), (weight * read_mm).sum(-1)
    precision = (weight * mean_mm**2).sum(-1) - of_mean**2 / of_plate
    factor = ((weight * mean_mm * read_mm).sum(-1) - of_mean * of_read / of_plate) / precision
    deviance = (weight * read_mm**2 + law.seen * (pt.log(error_mm2) + _LOG_TWO_PI)).sum(-1)
    deviance += pt.log(of_plate * law.plate_mm**2 * precision) - _LOG_TWO_PI
    deviance -= of_read**2 / of_plate + precision * factor**2
    return factor, 1 / precision, -deviance / 2


def _log_lognormal_plus_normal(pt: Any, value: Any, log_median: Any, log_variance: Any, variance: Any) -> Any:
    """The log density of a lognormal plus a normal error: Johnson's SU law with the same mean and variance."""
    knee = pt.sqrt(2 * variance / pt.expm1(2 * log_variance))
    distance = pt.arcsinh(value / knee) - pt.arcsinh(pt.exp(log_median) / knee)
    return -(distance**2 / log_variance + pt.log(log_variance * (value**2 + knee**2)) + _LOG_TWO_PI) / 2
