"""How the loss grows with time, under works and a drifting rate; `model.cell_loss_mm` defines it."""

import math
from typing import NamedTuple

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.inputs import Tables
from pierrel_bayes.inference.corrosion.law import (
    DRIFTING_ZONES,
    LEAST_EXPOSURE_YEARS,
    NEARLY_ALL,
)
from pierrel_bayes.inference.corrosion.twin.unknowns import (
    Figures,
    Unknowns,
    expit,
)
from pierrel_bayes.support.compiled import step

_N_DRIFTING = len(DRIFTING_ZONES)


class Courses(NamedTuple):
    """The loss over time, for each unit of rate."""

    exposure_years: Array  # set of works × edge
    by_works: Array  # its slopes, as `_exposures` gives them
    steady: Array  # set of works × edge: the growth with no drift
    speed: Array  # course × span: the drift's factor
    growth: Array  # course × span


@step
def _exposures(at: Unknowns, tables: Tables, figures: Figures) -> tuple[Array, Array]:
    """Exposure as set of works × edge, and its slopes in each work's ln life and (last) in the efficiency's logit."""
    (n_sets, n_works), (n_years, n_edges) = tables.covers.shape, tables.years_elapsed.shape
    efficiency = expit(at.logit_efficiency[0])
    by_year = np.zeros((n_sets, n_works + 2, n_years))  # the slopes of ln share, and then the share let through
    by_year[:, -1] = 1.0
    for work in range(n_works):
        life_years, cathodic = math.exp(at.log_life[work]), tables.cathodic[work]
        for year in range(n_years):
            spent = tables.in_service_years[work, year] / life_years
            sound = expit((1 - spent) / figures.breakdown_share) if spent > 0 else 0.0
            stopped = NEARLY_ALL * (efficiency if cathodic else 1.0) * sound
            for works in range(n_sets):
                if tables.covers[works, work]:
                    by_year[works, -1, year] *= 1 - stopped
                    by_year[works, work, year] = (
                        -stopped / (1 - stopped) * (1 - sound) * spent / figures.breakdown_share
                    )
                    by_year[works, n_works, year] -= stopped / (1 - stopped) * (1 - efficiency) * cathodic
    for works in range(n_sets):
        for slope in range(n_works + 1):
            for year in range(n_years):
                by_year[works, slope, year] *= by_year[works, -1, year]
    summed = np.dot(by_year.reshape(-1, n_years), tables.years_elapsed).reshape(n_sets, n_works + 2, n_edges)
    return summed[:, -1], summed[:, :-1]


@step
def grow(at: Unknowns, tables: Tables, figures: Figures) -> Courses:
    """Each course's growth at the end of each span."""
    exposure_years, by_works = _exposures(at, tables, figures)
    steady, exponent = np.empty(exposure_years.shape), math.exp(at.log_exponent[0])
    for works, edge in np.ndindex(steady.shape):
        relative = (exposure_years[works, edge] + LEAST_EXPOSURE_YEARS) / figures.reference_years
        steady[works, edge] = figures.reference_years * relative**exponent
    periods, n_steps = tables.span_periods, len(at.drift_step) // _N_DRIFTING
    speed, growth = np.empty((len(tables.courses), len(periods))), np.empty((len(tables.courses), len(periods)))
    for index, course in enumerate(tables.courses):
        drift = total = 0.0
        for span in range(len(periods)):
            if span and periods[span] > periods[span - 1] and course.zone < _N_DRIFTING:
                drift += at.drift_step[course.zone * n_steps + periods[span] - 1]
            speed[index, span] = math.exp(drift)
            total += speed[index, span] * (steady[course.works, span + 1] - steady[course.works, span])
            growth[index, span] = total
    return Courses(exposure_years, by_works, steady, speed, growth)


@step
def back_through_courses(
    at: Unknowns, by: Unknowns, tables: Tables, figures: Figures, courses: Courses, by_growth: Array
) -> None:
    """Pass the slopes in the growth on to the drift, the exponent, the lives and the efficiency."""
    exposure_years, by_works, steady, speed, _ = courses
    periods, n_steps = tables.span_periods, len(at.drift_step) // _N_DRIFTING
    by_steady = np.zeros(steady.shape)
    for index, course in enumerate(tables.courses):
        by_total = by_drift = 0.0
        for span in range(len(periods) - 1, -1, -1):
            by_total += by_growth[index, span]
            by_gain = by_total * speed[index, span]
            by_steady[course.works, span + 1] += by_gain
            by_steady[course.works, span] -= by_gain
            by_drift += by_gain * (steady[course.works, span + 1] - steady[course.works, span])
            if span and periods[span] > periods[span - 1] and course.zone < _N_DRIFTING:
                by.drift_step[course.zone * n_steps + periods[span] - 1] += by_drift
    exponent = math.exp(at.log_exponent[0])
    for works, edge in np.ndindex(steady.shape):
        by_log_steady = by_steady[works, edge] * steady[works, edge]
        by.log_exponent[0] += by_log_steady * math.log(steady[works, edge] / figures.reference_years)
        by_exposure = by_log_steady * exponent / (exposure_years[works, edge] + LEAST_EXPOSURE_YEARS)
        for work in range(len(at.log_life)):
            by.log_life[work] += by_exposure * by_works[works, work, edge]
        by.logit_efficiency[0] += by_exposure * by_works[works, -1, edge]
