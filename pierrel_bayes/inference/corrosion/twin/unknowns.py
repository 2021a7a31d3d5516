"""The model's variables as the compiled code sees them, each on its unconstrained scale."""

import math
from typing import NamedTuple

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.law import (
    N_ZONES,
)
from pierrel_bayes.support.compiled import inline_step, step


class Figures(NamedTuple):
    """The priors' figures that the likelihood needs."""

    reference_years: float
    breakdown_share: float
    bad_factor: float
    bad_log_sd: float
    plate_wall_mm: float
    anode_cov: float


class Unknowns(NamedTuple):
    """Views of the vector of unknowns, or of the slopes in it. Two dimensions are laid out row by row."""

    log_rate: Array
    log_exponent: Array
    row_effect: Array
    row_zone_effect: Array
    drift_step: Array
    log_pile_scatter: Array
    log_spot_scatter: Array
    logit_bad_share: Array
    logit_efficiency: Array
    log_life: Array
    delivered_wall_mm: Array
    gauge_bias_mm: Array
    zone_bias_mm: Array
    log_gauge_noise: Array


# The model's variable behind each. The berth-wide scatters and drift act only through the prior.
VARIABLES = {
    "log_rate": "rate_mm_per_year",
    "log_exponent": "time_exponent",
    "row_effect": "row_effect",
    "row_zone_effect": "row_zone_effect",
    "drift_step": "drift_step",
    "log_pile_scatter": "pile_scatter",
    "log_spot_scatter": "spot_scatter",
    "logit_bad_share": "bad_pile_share",
    "logit_efficiency": "cathodic_efficiency",
    "log_life": "life_years",
    "delivered_wall_mm": "delivered_wall_mm",
    "gauge_bias_mm": "gauge_bias_mm",
    "zone_bias_mm": "zone_bias_mm",
    "log_gauge_noise": "gauge_noise_mm",
}


@step
def unknowns(vector: Array, parts: np.ndarray) -> Unknowns:
    """`parts` has the start and stop of each field of `Unknowns` in the vector."""

    def part(field: int) -> Array:
        return vector[parts[field, 0] : parts[field, 1]]

    return Unknowns(
        *(part(0), part(1), part(2), part(3), part(4), part(5), part(6)),
        *(part(7), part(8), part(9), part(10), part(11), part(12), part(13)),
    )


@inline_step
def expit(logit: float) -> float:
    """The logistic function."""
    return 1 / (1 + math.exp(-logit))


@inline_step
def softplus(value: float) -> float:
    """ln(1 + exp(value))."""
    return max(value, 0.0) + math.log1p(math.exp(-abs(value)))


@inline_step
def row_effect(at: Unknowns, row: int, zone: int) -> float:
    """ln of a row's rate in a zone over the berth's."""
    return at.row_effect[row] + at.row_zone_effect[row * N_ZONES + zone]


@inline_step
def add_by_row_effect(by: Unknowns, row: int, zone: int, slope: float) -> None:
    """Pass a slope in `row_effect` on to its two terms."""
    by.row_effect[row] += slope
    by.row_zone_effect[row * N_ZONES + zone] += slope
