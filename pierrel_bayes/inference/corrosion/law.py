"""The law of wall loss, in functions that serve NumPy (forecasts) and PyTensor (the fit) alike, as `xp`.

A row's mean loss in a zone is rate × row factor × growth. With no drift, growth is T × (exposure / T)^n.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import Protection
from pierrel_bayes.inference.belief import Array

N_ZONES = len(ZONES)
# Assumed: the rate drifts from one such period to the next, in every zone but the buried one.
PERIOD_YEARS = 5
DRIFTING_ZONES = ZONES[:-1]
# A logistic law has this scale for each unit of its standard deviation.
LOGISTIC_SCALE = np.sqrt(3) / np.pi
FOR_GOOD_YEARS = 1e4
LEAST_AGE_YEARS = 0.01  # so that a survey of new piles has a mean loss above zero
# Assumed: how sharply a potential dates the lapse of the anodes, as a share of their life.
LAPSE_SHARE = 0.04
# Assumed: the error of the share of an anode consumed, from weighing alone.
WEIGHING_SD = 0.02

# These two keep logarithms finite under a sound coating; they let nanometres through.
LEAST_EXPOSURE_YEARS = 1e-6
NEARLY_ALL = 1 - 1e-6


@dataclass(frozen=True)
class RatePrior:
    """A Gaussian prior of the five zones' ln rate, with rates in mm a year."""

    mean: Array
    covariance: Array


def port_covariance(berth: Berth) -> Array:
    """The part of the prior covariance of ln rate that the berths of one port share."""
    prior = berth.prior("corrosion")
    return prior["port_log_sd"] ** 2 + prior["port_zone_log_sd"] ** 2 * np.eye(N_ZONES)


def mean_rates_mm_per_year(berth: Berth) -> Array:
    """The prior mean rate of each zone."""
    names = ["protected"] * N_ZONES if berth.corrosion.protection == "protected" else ZONES
    return np.array([berth.prior("corrosion")[f"{name}_rate_mm_per_year"] for name in names])


def rate_prior(berth: Berth) -> RatePrior:
    """The prior of a berth about whose port nothing is known."""
    prior = berth.prior("corrosion")
    covariance = port_covariance(berth) + prior["berth_log_sd"] ** 2
    covariance += prior["berth_zone_log_sd"] ** 2 * np.eye(N_ZONES)
    return RatePrior(np.log(mean_rates_mm_per_year(berth)) - np.diag(covariance) / 2, covariance)


def bad_ring_zones(berth: Berth) -> Array:
    """The share of bad rings that lies in each zone."""
    at_low_water = berth.prior("corrosion")["bad_low_water_share"]
    elsewhere = (1 - at_low_water) / 3
    return np.array([{"low_water": at_low_water, "buried": 1e-9}.get(zone, elsewhere) for zone in ZONES])


def years_in_service(works: Sequence[Protection], n_years: int) -> Array:
    """Each work's age in the middle of each year of the berth's life; negative when it is not in service."""
    years = np.arange(n_years) + 0.5 - np.array([work.age for work in works], float)[:, None]
    # New anodes take the place of the old; two sets protect no better than one.
    anodes = sorted((work.age, index) for index, work in enumerate(works) if work.cathodic)
    for (_, old), (renewed_at, _) in pairwise(anodes):
        years[old, renewed_at:] = -0.5
    return years


def share_let_through(
    xp: Any, covers: Any, in_service_years: Any, life_years: Any, efficiency: Any, breakdown_share: Any
) -> Any:
    """The share of the bare rate that the works let through, as … × set of works × year.

    `covers` (set × work) says which works act together. Each gives out smoothly around its life.
    """
    sound = 0.5 + 0.5 * xp.tanh((1 - in_service_years / life_years[..., None]) / (2 * breakdown_share))
    stopped = NEARLY_ALL * efficiency[..., None] * sound * (in_service_years > 0)
    return xp.exp(covers @ xp.log1p(-stopped))


def steady_growth_years(xp: Any, exposure_years: Any, exponent: Any, reference_years: Any) -> Any:
    """The loss for each unit of rate, if the rate does not drift."""
    return reference_years * xp.exp(exponent * xp.log((exposure_years + LEAST_EXPOSURE_YEARS) / reference_years))
