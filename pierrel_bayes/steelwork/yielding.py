"""The distribution of a member's yield stress, with the delivery's posterior integrated out."""

import math

import numpy as np
from scipy.special import ndtr

from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import REPLICATES, Array, evenly
from pierrel_bayes.inference.steel import Delivery

# Every distribution of stress is tabulated in steps of this much in ln stress.
STEP = 0.005

LOG_STRESS_MPA = np.arange(round(np.log(2) / STEP), round(np.log(15_000) / STEP)) * STEP

# No steel yields under the first, and none stands the second. The tables are computed only between them.
_LEAST_MPA = 40.0
_MOST_MPA = 1200.0


def midway(stress_mpa: float) -> float:
    """The ln stress midway between the two steps on either side of a stress."""
    return (math.floor(math.log(stress_mpa) / STEP) + 0.5) * STEP


def yield_chances(berth: Berth, delivery: Delivery, known_mpa: float | None, sheet_mpa: float | None) -> Array:
    """The chance that a member yields under each stress of LOG_STRESS_MPA, as replicate × stress.

    Its yield stress may be known exactly, or from its own mill sheet.
    """
    if known_mpa is not None:
        return np.tile(1.0 * (midway(known_mpa) < LOG_STRESS_MPA), (REPLICATES, 1))
    mean_mpa, sd_mpa = _normal_mixture(berth, delivery, sheet_mpa)
    stress_mpa = np.exp(LOG_STRESS_MPA)
    table = np.tile(1.0 * (stress_mpa > _LEAST_MPA), (REPLICATES, 1))
    between = (stress_mpa > _LEAST_MPA) & (stress_mpa < _MOST_MPA)
    table[:, between] = ndtr((stress_mpa[between] - mean_mpa[..., None]) / sd_mpa[..., None]).mean(axis=1)
    return table


def _normal_mixture(berth: Berth, delivery: Delivery, sheet_mpa: float | None) -> tuple[Array, Array]:
    """The yield stress as equally likely normals: means and sd as replicate × component, or one line for all."""
    offset_mpa = berth.prior("steel")["mill_offset_mpa"]
    within_mpa = np.array([[delivery.within_heat_sd_mpa]])
    if sheet_mpa is not None:
        return np.array([[sheet_mpa - offset_mpa]]), within_mpa
    if berth.inspections.mill_sheets_complete and len(delivery.heats_mpa):
        return delivery.heats_mpa[None] - offset_mpa, within_mpa
    draws = delivery.parameters.centres
    if len(draws) > 1:
        draws = evenly(draws, -(-len(draws) // REPLICATES) * REPLICATES).reshape(REPLICATES, -1, 2)
    mean_mpa, log_sd = np.moveaxis(np.array(draws, ndmin=3), -1, 0)
    of_delivery_mpa2 = (delivery.parameters.factor[0] ** 2).sum()
    return mean_mpa - offset_mpa, np.sqrt(np.exp(2 * log_sd) + within_mpa**2 + of_delivery_mpa2)
