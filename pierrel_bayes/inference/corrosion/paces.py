"""The latest pace of each ring that was read more than once, over its lifelong one.

A ring has either kept the course of its row, or sped up by some factor after one of its visits. Each such story has a
prior chance, and is weighed by how well it fits all the visits. Few rings speed up, so noise alone moves none far.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import Array, Draws, evenly
from pierrel_bayes.inference.model import Model

_PARTS = ("mean_mm", "offset_mm", "noise_mm2", "passing_variance")
_DRAWS = 64  # enough for the mean course of a ring, and its spread
# The rises that are tried, as equally likely values of a half-normal distribution.
_RISE_SDS = special.ndtri(0.5 + (np.arange(64) + 0.5) / 128)


class _Visits(NamedTuple):
    """What is known of each visit, as visit × ring."""

    seen: Array
    loss_mm: Array  # as read, less the gauge's bias
    course: Array  # the share of the ring's last loss that it had, if it has kept the course of its row
    error_mm2: Array
    passing_variance: Array  # of the spots' mean, relative to the loss
    exposure_years: Array  # since the ring was new


def ring_paces(berth: Berth, model: Model, *, draws: Draws, life_class: np.ndarray, chances: Array) -> Array:
    """Draw the pace of each ring that was read. `life_class` and the uniform `chances` are draw × ring, as it is."""
    prior = berth.prior("corrosion")
    visits = _visits(berth, model, draws, life_class)
    rises = np.exp(prior["speed_up_log_sd"] * _RISE_SDS)[:, None]
    log_weights = [_log_fit(visits, visits.course)[None]]
    paces = [np.ones((1, chances.shape[1]))]
    between_years = np.diff(visits.exposure_years, axis=0).clip(min=0) * visits.seen[1:]
    for course_then, years in zip(visits.course[:-1], between_years, strict=True):
        gained = np.maximum(visits.course - course_then, 0)
        whole = course_then + rises * (1 - course_then)
        courses = (visits.course + (rises[:, None] - 1) * gained) / whole[:, None]
        chance = prior["speed_up_chance_per_year"] * years / len(rises)
        log_weights.append(special.xlogy(1, chance) + _log_fit(visits, courses))
        paces.append(rises / whole)
    passed = special.softmax(np.vstack(log_weights), axis=0).cumsum(axis=0)[:-1]
    stories = [np.searchsorted(own, chance) for own, chance in zip(passed.T, chances.T, strict=True)]
    return np.take_along_axis(np.vstack(paces), np.transpose(stories), axis=0)


def _visits(berth: Berth, model: Model, draws: Draws, life_class: np.ndarray) -> _Visits:
    few = {name: evenly(each, _DRAWS) for name, each in draws.items()}
    terms = model.evaluate("parts", few, _PARTS)
    seen = model.data["visit_seen"]
    state = np.minimum(evenly(life_class, _DRAWS), terms["mean_mm"].shape[1] - 1)
    mean_mm = np.take_along_axis(terms["mean_mm"], state[:, None, None], axis=1)[:, 0]
    last = seen.sum(axis=0).astype(int) - 1
    ring = np.arange(seen.shape[1])
    course = mean_mm / mean_mm[:, None, last, ring]
    loss_mm = model.data["ring_loss_mm"].T - terms["offset_mm"]
    # The date at which a lining failed is uncertain, and with it the loss that the ring should have shown.
    misfit_mm2 = (loss_mm - course * loss_mm[:, None, last, ring]).var(axis=0)
    error_mm2 = terms["noise_mm2"].mean(axis=0) + berth.prior("corrosion")["plate_wall_mm"] ** 2 + misfit_mm2
    rate_mm_per_year = few["rate_mm_per_year"] @ model.data["zone_of_ring"]
    return _Visits(
        seen=seen,
        loss_mm=loss_mm.mean(axis=0),
        course=course.mean(axis=0),
        error_mm2=error_mm2,
        passing_variance=terms["passing_variance"].mean(axis=0),
        exposure_years=(mean_mm / rate_mm_per_year[:, None]).mean(axis=0),
    )


def _log_fit(visits: _Visits, course: Array) -> Array:
    """The log likelihood of each ring's visits on a course, which is … × visit × ring, whatever its last loss."""
    read = visits.seen * visits.loss_mm
    rough_mm = (course * read).sum(axis=-2) / (visits.seen * course**2).sum(axis=-2)
    error_mm2 = visits.error_mm2 + visits.passing_variance * (course * rough_mm[..., None, :]) ** 2
    weight = visits.seen / error_mm2
    precision = (weight * course**2).sum(axis=-2)
    explained = (weight * course * read).sum(axis=-2) ** 2 / precision
    deviance = (weight * read**2 + visits.seen * np.log(error_mm2)).sum(axis=-2) - explained + np.log(precision)
    return np.asarray(-deviance / 2)
