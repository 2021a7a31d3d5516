"""The formulas of wall loss. They serve both the fit and the forecast: `xp` is PyTensor or NumPy.

A ring's loss is its row's rate × its own factor × growth. The growth is a table by years of exposure, which the model
fills. Protection slows the exposure, and the rate drifts from one period to the next.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import Protection
from pierrel_bayes.berth.works import Corrosion
from pierrel_bayes.inference.belief import Array

N_ZONES = len(ZONES)
# Assumed: the rate drifts from one such period to the next, in every zone but the buried one.
PERIOD_YEARS = 5
DRIFTING_ZONES = ZONES[:-1]
# A logistic distribution has this scale for each unit of its standard deviation.
LOGISTIC_SCALE = np.sqrt(3) / np.pi
# Assumed: a step of the drift is Student's t with these degrees of freedom, so that the rate now and then changes by a
# lot. In a period to come it rises no more than so many times, which keeps the mean loss finite.
DRIFT_NU = 4
MOST_RISE = 3.0
DRIFT_SCALE = np.sqrt(1 - 2 / DRIFT_NU)
LEAST_AGE_YEARS = 0.01  # so that a survey of new piles has a mean loss above zero
# The years of exposure at which the growth is tabled.
EXPOSURE_YEARS = np.array([1, 3, 8, 15, 25, 40, 60, 100])

# The life of a coating or a lining differs from ring to ring as Weibull's distribution does, held at five points.
# These are the shares of the rings in each class of life, from the shortest. Early failures get the finest classes.
LIFE_SHARES = np.array([0.025, 0.075, 0.17, 0.33, 0.4])
# A bad ring's protection is assumed to be of the class that holds the median life.
MEDIAN_LIFE = int(np.searchsorted(LIFE_SHARES.cumsum(), 0.5))

# These two keep logarithms finite under a sound coating; they let nanometres through.
LEAST_EXPOSURE_YEARS = 1e-6
NEARLY_ALL = 1 - 1e-6


@dataclass(frozen=True)
class RatePrior:
    """A Gaussian prior of the five zones' ln rate, with rates in mm a year."""

    mean: Array
    covariance: Array


class LifeClasses(NamedTuple):
    """A berth's classes of life, from the shortest.

    `scores` are, for each unit of the scatter, ln of the life in the middle of each class over the median life.
    `holds` marks the classes that are still protected by a set of anodes that has lapsed in part.
    """

    shares: Array
    scores: Array
    holds: np.ndarray


def life_classes(lapsed_share: float) -> LifeClasses:
    """The classes of LIFE_SHARES, with one bound moved so that the first of them make up exactly `lapsed_share`."""
    bounds = LIFE_SHARES.cumsum()
    if lapsed_share == 1:
        last_lapsed = len(bounds) - 1
    elif lapsed_share >= 0.5:
        last_lapsed = MEDIAN_LIFE
    else:
        last_lapsed = min(int(np.searchsorted(bounds, lapsed_share)), MEDIAN_LIFE - 1)
    bounds[last_lapsed] = lapsed_share
    shares = np.diff(bounds, prepend=0)
    return LifeClasses(shares, np.log(-np.log2(1 - bounds + shares / 2)), np.arange(len(bounds)) > last_lapsed)


def holding_name(name: str) -> str:
    """The name under which a set of anodes that has lapsed in part has its life on the other piles."""
    return f"{name}, holding"


def port_covariance(berth: Berth) -> Array:
    """The part of the prior covariance of ln rate that the berths of one port share."""
    prior = berth.prior("corrosion")
    return prior["port_log_sd"] ** 2 + prior["port_zone_log_sd"] ** 2 * np.eye(N_ZONES)


def bare_rates_mm_per_year(berth: Berth) -> Array:
    """The prior mean rate of bare steel in each zone."""
    prior = berth.prior("corrosion")
    return np.array([prior[f"{zone}_rate_mm_per_year"] for zone in ZONES])


def mean_rates_mm_per_year(berth: Berth) -> Array:
    """The prior mean rate of each zone."""
    if berth.corrosion.protection == "protected":
        return np.full(N_ZONES, berth.prior("corrosion")["protected_rate_mm_per_year"])
    return bare_rates_mm_per_year(berth)


def rate_prior(berth: Berth) -> RatePrior:
    """The prior of a berth's ln rates, with nothing learnt from the other berths of its port."""
    prior = berth.prior("corrosion")
    covariance = port_covariance(berth) + prior["berth_log_sd"] ** 2
    covariance += prior["berth_zone_log_sd"] ** 2 * np.eye(N_ZONES)
    return RatePrior(np.log(mean_rates_mm_per_year(berth)) - np.diag(covariance) / 2, covariance)


def bare_rate_prior(berth: Berth) -> RatePrior:
    """The prior that a berth's ln rates would have if it were not called protected."""
    return rate_prior(berth.model_copy(update={"corrosion": Corrosion()}))


def slowing(works: Sequence[Protection], *, is_protected: bool) -> list[Protection]:
    """Those of a ring's works that lower its zone's rate. The rate of protected steel already allows for the rest."""
    return [work for work in works if work.is_of_named_piles or not is_protected]


def has_usual_rates(replaced: Collection[str]) -> bool:
    """Whether the rates keep the prior of `rate_prior`, when the user has `replaced` these variables' priors."""
    return "rate_score" not in replaced and "rate_mm_per_year" not in replaced


def bad_ring_zones(berth: Berth) -> Array:
    """The share of bad rings that lies in each zone."""
    at_low_water = berth.prior("corrosion")["bad_low_water_share"]
    elsewhere = (1 - at_low_water) / 3
    return np.array([{"low_water": at_low_water, "buried": 1e-9}.get(zone, elsewhere) for zone in ZONES])


def years_in_service(works: Sequence[Protection], n_years: int) -> Array:
    """Each work's age in the middle of each year of the berth's life, as work × year; negative out of service."""
    years = np.arange(n_years) + 0.5 - np.array([work.age for work in works], float)[:, None]
    # New anodes take the place of the old; two sets protect no better than one.
    anodes = sorted((work.age, index) for index, work in enumerate(works) if work.cathodic)
    for (_, old), (renewed_at, _) in pairwise(anodes):
        years[old, renewed_at:] = -0.5
    return years


def ring_life(xp: Any, life_years: Any, scatter: Any, score: Any) -> Any:
    """The life of a coating or a lining on one ring, from its median life and the score of the ring's class."""
    return life_years * xp.exp(scatter * score)


def share_let_through(xp: Any, in_service_years: Any, life_years: Any, efficiency: Any, breakdown_share: Any) -> Any:
    """The share of the bare rate that one work lets through. It gives out smoothly around its life."""
    sound = 0.5 + 0.5 * xp.tanh((1 - in_service_years / life_years) / (2 * breakdown_share))
    return 1 - NEARLY_ALL * efficiency * sound * (in_service_years > 0)


def power_law(exponent: Any, reference_years: Any) -> Any:
    """The default table of growth: the loss for a unit rate is T × (exposure / T)^n."""
    return reference_years * (EXPOSURE_YEARS / reference_years) ** exponent


def growth_after(xp: Any, growth_years: Any, exposure_years: Any) -> Any:
    """The loss for a unit rate that does not drift. `growth_years` is the table, along its first axis.

    The table is joined, and carried on past its ends, by straight lines on log scales. That is exact for a power law.
    """
    knots = np.log(EXPOSURE_YEARS)
    dtype = exposure_years.dtype
    # The first term is the table's first value. Each other is a piece's rise, times how much of that piece is passed.
    rises = (np.eye(len(knots)) - np.eye(len(knots), k=-1)).astype(dtype) @ xp.log(growth_years)
    terms = np.array([np.r_[0, knots[:-1]], np.r_[1, 1 / np.diff(knots)], np.zeros(len(knots)), np.ones(len(knots))])
    terms[2, :2] = (1, -np.inf)
    terms[3, -1] = np.inf
    start, per_width, least, most = terms.astype(dtype).reshape(4, -1, *[1] * exposure_years.ndim)
    passed = xp.clip((xp.log(exposure_years + LEAST_EXPOSURE_YEARS) - start) * per_width, least, most)
    return xp.exp((passed * rises[:, None, None]).sum(axis=0))
