"""`rings.log_density` for one ring, with its gradient, in Numba."""

import math
from typing import NamedTuple

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.support.compiled import hot_step, step

_LOG_TWO_PI = math.log(2 * math.pi)


class Visits(NamedTuple):
    """One ring's visits, or the slopes in them. `read_mm` is the loss less its offset."""

    read_mm: Array
    mean_mm: Array
    noise_mm2: Array
    passing_variance: Array


@step
def new_visits(count: int) -> Visits:
    """Room for so many visits."""
    return Visits(np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count))


@hot_step
def one_state(
    visits: Visits, count: int, log_median: float, variance: float, plate_mm: float, by: Visits
) -> tuple[float, float, float]:
    """The log density if the ring's factor has this lognormal law, and its slopes in `log_median` and `variance`.

    The slopes in the visits are written to `by`.
    """
    read, mean, noise, passing = visits
    median = math.exp(log_median)
    growth = math.expm1(2 * variance)
    mean_square = median * median * (growth + 1)

    # Generalised least squares, as in `rings._own_factor`.
    of_plate, of_mean, of_read = 1 / plate_mm**2, 0.0, 0.0
    precision = cross = deviance = 0.0
    for j in range(count):
        weight = 1 / (noise[j] + mean_square * passing[j] * mean[j] ** 2)
        of_plate += weight
        of_mean += weight * mean[j]
        of_read += weight * read[j]
        precision += weight * mean[j] ** 2
        cross += weight * mean[j] * read[j]
        deviance += weight * read[j] ** 2 - math.log(weight)
    precision -= of_mean**2 / of_plate
    factor = (cross - of_mean * of_read / of_plate) / precision
    deviance -= of_read**2 / of_plate + precision * factor**2

    # Johnson's SU law, as in `rings._log_lognormal_plus_normal`.
    knee2 = 2 / (precision * growth)
    at_factor, at_median = math.sqrt(factor**2 + knee2), math.sqrt(median**2 + knee2)
    distance = math.log((factor + at_factor if factor > 0 else knee2 / (at_factor - factor)) / (median + at_median))
    pull = -distance / variance
    scales = variance * at_factor**2 * of_plate * plate_mm**2 * precision
    value = -(deviance - pull * distance + math.log(scales) + count * _LOG_TWO_PI) / 2

    by_factor = (pull - factor / at_factor) / at_factor
    by_log_knee = pull * (median / at_median - factor / at_factor) - knee2 / at_factor**2
    by_precision = -(by_log_knee + 1) / (2 * precision)
    by_mean_square = 0.0
    for j in range(count):
        weight = 1 / (noise[j] + mean_square * passing[j] * mean[j] ** 2)
        lever = mean[j] - of_mean / of_plate
        left = read[j] - factor * lever - of_read / of_plate
        by_weight = lever * (by_factor * left / precision + by_precision * lever) - (left**2 + 1 / of_plate) / 2
        by_error = -weight * (weight * by_weight + 0.5)
        by.read_mm[j] = weight * (by_factor * lever / precision - left)
        by.mean_mm[j] = weight * (by_factor * left / precision + 2 * by_precision * lever) - factor * by.read_mm[j]
        by.mean_mm[j] += 2 * by_error * mean_square * passing[j] * mean[j]
        by.noise_mm2[j] = by_error
        by.passing_variance[j] = by_error * mean_square * mean[j] ** 2
        by_mean_square += by_error * passing[j] * mean[j] ** 2
    through_square = 2 * mean_square * by_mean_square
    by_variance = (pull**2 - 1 / variance) / 2 - by_log_knee * (growth + 1) / growth
    return value, through_square - pull * median / at_median, through_square + by_variance
