"""The scales on which the sampler moves. They set its effort, and leave the posterior as it is."""

import math
from typing import NamedTuple

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.inputs import Tables
from pierrel_bayes.inference.corrosion.law import (
    N_ZONES,
)
from pierrel_bayes.inference.corrosion.twin.growth import Courses, grow
from pierrel_bayes.inference.corrosion.twin.unknowns import (
    Figures,
    Unknowns,
    add_by_row_effect,
    expit,
    row_effect,
    softplus,
    unknowns,
)
from pierrel_bayes.support.compiled import hot_step, kernel, step

# About the growth whose loss a gauge cannot see.
_UNSEEN_YEARS = 1.0


class Layout(NamedTuple):
    """How a position of the sampler stands for the unknowns.

    `origin + axes @ position` gives the prior's scores, followed by the unknowns, but for one change. The records
    fix a loss plus its offset, and only loosely the rate, drift and lives behind it, which makes a bent ridge. So
    for each of the `anchors` the sampler moves u in place of ln rate, where the loss is knee × ln(1 + exp(u)).
    """

    parts: np.ndarray  # as `unknowns` takes them
    logistic: np.ndarray
    anchors: np.ndarray  # one cell of each measured zone, with its `knee_mm`
    rate_scores: Array  # the rates' scores for each unit of a zone's ln rate
    origin: Array
    axes: Array


@step
def unfold(tables: Tables, figures: Figures, layout: Layout, position: Array) -> tuple[Array, Courses, Array]:
    """The prior's scores followed by the unknowns, the courses that those give, and each anchor's u."""
    both, count = layout.origin + np.dot(layout.axes, position), len(position)
    at, moved = unknowns(both[count:], layout.parts), np.empty(len(layout.anchors))
    courses = grow(at, tables, figures)
    for index, anchor in enumerate(layout.anchors):
        moved[index] = at.log_rate[anchor.zone]
        growth = courses.growth[anchor.course, anchor.span] + _UNSEEN_YEARS
        log_rate = math.log(anchor.knee_mm * softplus(moved[index]) / growth) - row_effect(at, anchor.row, anchor.zone)
        at.log_rate[anchor.zone] = log_rate
        for zone in range(N_ZONES):
            both[zone] += layout.rate_scores[zone, anchor.zone] * (log_rate - moved[index])
    return both, courses, moved


@hot_step
def back_through_anchors(
    by: Unknowns, by_scores: Array, layout: Layout, moved: Array, growth: Array, by_growth: Array
) -> float:
    """Returns ln of the Jacobian from each u to its ln rate."""
    value = 0.0
    for index in range(len(moved)):
        anchor, through_scores = layout.anchors[index], 0.0
        for zone in range(N_ZONES):
            through_scores += layout.rate_scores[zone, anchor.zone] * by_scores[zone]
        by_log_rate, rising = by.log_rate[anchor.zone] + through_scores, expit(moved[index])
        jacobian = rising / softplus(moved[index])
        value += math.log(jacobian)
        by.log_rate[anchor.zone] = by_log_rate * jacobian - through_scores + 1 - rising - jacobian
        add_by_row_effect(by, anchor.row, anchor.zone, -by_log_rate)
        by_growth[anchor.course, anchor.span] -= by_log_rate / (growth[anchor.course, anchor.span] + _UNSEEN_YEARS)
    return value


@kernel
def scores_at(tables: Tables, figures: Figures, layout: Layout, positions: Array) -> Array:
    """The prior's scores at each position of the sampler."""
    scores = np.empty(positions.shape)
    for draw in range(len(positions)):
        both = unfold(tables, figures, layout, positions[draw])[0]
        for index in range(len(scores[draw])):
            scores[draw, index] = both[index]
    return scores
