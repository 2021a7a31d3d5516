"""The prior and the likelihood together, as the sampler calls them."""

import math
from typing import Any

import numpy as np
from numba import carray

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.twin.coordinates import back_through_anchors, unfold
from pierrel_bayes.inference.corrosion.twin.growth import back_through_courses
from pierrel_bayes.inference.corrosion.twin.likelihood import log_likelihood
from pierrel_bayes.inference.corrosion.twin.unknowns import (
    unknowns,
)
from pierrel_bayes.inference.density import hand_over
from pierrel_bayes.support.compiled import hot_step


def log_posterior(size: int, position: Any, gradient: Any, result: Any, data: Any) -> int:
    """The log density at a position of the sampler, up to a constant, and its gradient; see `Density`."""
    tables, figures, layout = data[0]
    both, courses, moved = unfold(tables, figures, layout, carray(position, size))
    slopes, by_growth = np.zeros(2 * size), np.zeros(courses.growth.shape)
    at, by = unknowns(both[size:], layout.parts), unknowns(slopes[size:], layout.parts)
    value = _prior(both, layout.logistic, slopes) + log_likelihood(at, by, tables, figures, courses.growth, by_growth)
    value += back_through_anchors(by, slopes, layout, moved, courses.growth, by_growth)
    back_through_courses(at, by, tables, figures, courses, by_growth)
    return hand_over(value, np.dot(slopes, layout.axes), result, gradient)


@hot_step
def _prior(scores: Array, logistic: np.ndarray, slopes: Array) -> float:
    value = 0.0
    for index in range(len(logistic)):
        score = scores[index]
        if logistic[index]:
            tail = math.exp(-abs(score))
            value -= abs(score) + 2 * math.log1p(tail)
            slopes[index] = -math.copysign((1 - tail) / (1 + tail), score)
        else:
            value -= score**2 / 2
            slopes[index] = -score
    return value
