"""The log density of `model.corrosion_model` and its gradient, written out for Numba.

The PyMC model is the definition, and a test holds the two equal. PyTensor takes over two minutes to compile
that model, and its gradient then runs several times slower than this one. Each function adds one part: it
returns that part's log density, and adds its slopes to `by`, on the variables' unconstrained scales.
"""

import math
from typing import NamedTuple

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.inputs import Tables
from pierrel_bayes.inference.corrosion.law import (
    DRIFTING_ZONES,
    LAPSE_SHARE,
    LEAST_EXPOSURE_YEARS,
    N_ZONES,
    NEARLY_ALL,
    WEIGHING_SD,
)
from pierrel_bayes.inference.corrosion.ring_density import new_visits, one_state
from pierrel_bayes.support.compiled import hot_kernel, inline_kernel, kernel

_N_DRIFTING = len(DRIFTING_ZONES)
# About the growth whose loss a gauge cannot see. It sets the effort, not the answer.
UNSEEN_YEARS = 1.0


class Figures(NamedTuple):
    """The priors' figures that the likelihood needs."""

    reference_years: float
    breakdown_share: float
    bad_factor: float
    bad_log_sd: float
    plate_wall_mm: float
    anode_cov: float


class Layout(NamedTuple):
    """How a position of the sampler stands for the unknowns.

    `origin + axes @ position` gives the prior's scores, followed by the unknowns, but for one change. The records
    fix a loss plus its offset, and only loosely the rate, drift and lives behind it, which makes a bent ridge. So
    for each of the `anchors` the sampler moves u in place of ln rate, where the loss is knee × ln(1 + exp(u)).
    """

    starts: np.ndarray
    logistic: np.ndarray
    anchors: np.ndarray  # one cell of each measured zone, with its `knee_mm`
    rate_scores: Array  # the rates' scores for each unit of a zone's ln rate
    origin: Array
    axes: Array


class Courses(NamedTuple):
    """The loss over time, for each unit of rate."""

    exposure_years: Array  # set of works × edge
    by_works: Array  # its slopes, as `_exposures` gives them
    steady: Array  # set of works × edge: the growth with no drift
    speed: Array  # course × span: the drift's factor
    growth: Array  # course × span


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


@kernel
def _unknowns(vector: Array, starts: np.ndarray) -> Unknowns:
    def part(index: int) -> Array:
        return vector[starts[index] : starts[index + 1]]

    # The berth-wide scatters and drift, at 5, 7 and 16, act only through the prior.
    return Unknowns(
        *(part(0), part(1), part(2), part(3), part(4), part(6), part(8)),
        *(part(9), part(10), part(11), part(12), part(13), part(14), part(15)),
    )


@kernel
def _unfold(tables: Tables, figures: Figures, layout: Layout, position: Array) -> tuple[Array, Courses, Array]:
    """The prior's scores followed by the unknowns, the courses that those give, and each anchor's u."""
    both, count = layout.origin + np.dot(layout.axes, position), len(position)
    at, moved = _unknowns(both[count:], layout.starts), np.empty(len(layout.anchors))
    courses = _courses(at, tables, figures)
    for index, anchor in enumerate(layout.anchors):
        moved[index] = at.log_rate[anchor.zone]
        growth = courses.growth[anchor.course, anchor.span] + UNSEEN_YEARS
        log_rate = math.log(anchor.knee_mm * _softplus(moved[index]) / growth) - _row_effect(
            at, anchor.row, anchor.zone
        )
        at.log_rate[anchor.zone] = log_rate
        for zone in range(N_ZONES):
            both[zone] += layout.rate_scores[zone, anchor.zone] * (log_rate - moved[index])
    return both, courses, moved


@hot_kernel
def _back_through_anchors(
    by: Unknowns, by_scores: Array, layout: Layout, moved: Array, growth: Array, by_growth: Array
) -> float:
    """Returns ln of the Jacobian from each u to its ln rate."""
    value = 0.0
    for index in range(len(moved)):
        anchor, through_scores = layout.anchors[index], 0.0
        for zone in range(N_ZONES):
            through_scores += layout.rate_scores[zone, anchor.zone] * by_scores[zone]
        by_log_rate, rising = by.log_rate[anchor.zone] + through_scores, _expit(moved[index])
        jacobian = rising / _softplus(moved[index])
        value += math.log(jacobian)
        by.log_rate[anchor.zone] = by_log_rate * jacobian - through_scores + 1 - rising - jacobian
        _add_by_row_effect(by, anchor.row, anchor.zone, -by_log_rate)
        by_growth[anchor.course, anchor.span] -= by_log_rate / (growth[anchor.course, anchor.span] + UNSEEN_YEARS)
    return value


@kernel
def scores_at(tables: Tables, figures: Figures, layout: Layout, position: Array) -> Array:
    """The prior's scores at a position of the sampler."""
    return _unfold(tables, figures, layout, position)[0][: len(position)]


@hot_kernel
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


@kernel
def log_posterior(tables: Tables, figures: Figures, layout: Layout, position: Array) -> tuple[float, Array]:
    """The log density at a position of the sampler, up to a constant, and its gradient."""
    (both, courses, moved), count = _unfold(tables, figures, layout, position), len(position)
    slopes, growth = np.zeros(2 * count), courses.growth
    at, by = _unknowns(both[count:], layout.starts), _unknowns(slopes[count:], layout.starts)
    value = _prior(both, layout.logistic, slopes)
    mean_mm, by_log_mean = np.empty(len(tables.cells)), np.zeros(len(tables.cells))
    for index, cell in enumerate(tables.cells):
        log_rate = at.log_rate[cell.zone] + _row_effect(at, cell.row, cell.zone)
        mean_mm[index] = math.exp(log_rate) * growth[cell.course, cell.span]
    value += _rings(at, by, tables.rings, figures, mean_mm, by_log_mean)
    value += _holes(at, by, tables.holes, figures, mean_mm, by_log_mean)
    value += _variances(at, by, tables.variances) + _anodes(at, by, tables, figures)
    by_growth = np.zeros(growth.shape)
    for index, cell in enumerate(tables.cells):
        by.log_rate[cell.zone] += by_log_mean[index]
        _add_by_row_effect(by, cell.row, cell.zone, by_log_mean[index])
        by_growth[cell.course, cell.span] += by_log_mean[index] / growth[cell.course, cell.span]
    value += _back_through_anchors(by, slopes, layout, moved, growth, by_growth)
    _back_through_courses(at, by, tables, figures, courses, by_growth)
    return value, np.dot(slopes, layout.axes)


@inline_kernel
def _expit(logit: float) -> float:
    return 1 / (1 + math.exp(-logit))


@inline_kernel
def _softplus(value: float) -> float:
    return max(value, 0.0) + math.log1p(math.exp(-abs(value)))


@inline_kernel
def _row_effect(at: Unknowns, row: int, zone: int) -> float:
    return at.row_effect[row] + at.row_zone_effect[row * N_ZONES + zone]


@inline_kernel
def _add_by_row_effect(by: Unknowns, row: int, zone: int, slope: float) -> None:
    by.row_effect[row] += slope
    by.row_zone_effect[row * N_ZONES + zone] += slope


@kernel
def _exposures(at: Unknowns, tables: Tables, figures: Figures) -> tuple[Array, Array]:
    """Exposure as set of works × edge, and its slopes in each work's ln life and (last) in the efficiency's logit."""
    (n_sets, n_works), (n_years, n_edges) = tables.covers.shape, tables.years_elapsed.shape
    efficiency = _expit(at.logit_efficiency[0])
    by_year = np.zeros((n_sets, n_works + 2, n_years))  # the slopes of ln share, and then the share let through
    by_year[:, -1] = 1.0
    for work in range(n_works):
        life_years, cathodic = math.exp(at.log_life[work]), tables.cathodic[work]
        for year in range(n_years):
            spent = tables.in_service_years[work, year] / life_years
            sound = _expit((1 - spent) / figures.breakdown_share) if spent > 0 else 0.0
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


@kernel
def _courses(at: Unknowns, tables: Tables, figures: Figures) -> Courses:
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


@kernel
def _back_through_courses(
    at: Unknowns, by: Unknowns, tables: Tables, figures: Figures, courses: Courses, by_growth: Array
) -> None:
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


@inline_kernel
def _thicker_mm(at: Unknowns, survey: int, zone: int) -> float:
    return at.delivered_wall_mm[0] + at.gauge_bias_mm[survey] + at.zone_bias_mm[survey * N_ZONES + zone]


@inline_kernel
def _add_by_thicker(by: Unknowns, survey: int, zone: int, slope: float) -> None:
    by.delivered_wall_mm[0] += slope
    by.gauge_bias_mm[survey] += slope
    by.zone_bias_mm[survey * N_ZONES + zone] += slope


@kernel
def _squares(logs: Array) -> Array:
    return np.exp(2 * logs)


@kernel
def _rings(
    at: Unknowns, by: Unknowns, rings: np.ndarray, figures: Figures, mean_mm: Array, by_log_mean: Array
) -> float:
    pile, spot, noise_mm2 = _squares(at.log_pile_scatter), _squares(at.log_spot_scatter), _squares(at.log_gauge_noise)
    share, log_bad_factor, value = _expit(at.logit_bad_share[0]), math.log(figures.bad_factor), 0.0
    visits, if_sound, if_bad = new_visits(rings.shape[1]), new_visits(rings.shape[1]), new_visits(rings.shape[1])
    for ring in range(len(rings)):
        first, count = rings[ring, 0], 0
        zone, chance = first.zone, share * first.bad_zone_share
        while count < rings.shape[1] and rings[ring, count].seen:
            visit = rings[ring, count]
            visits.read_mm[count] = visit.loss_mm + _thicker_mm(at, visit.survey, zone)
            visits.mean_mm[count] = mean_mm[visit.cell]
            visits.noise_mm2[count] = noise_mm2[visit.survey] * visit.noise_share
            visits.passing_variance[count] = spot[zone] * visit.passing_share
            count += 1
        lasting, plate_mm = spot[zone] * first.lasting_share, figures.plate_wall_mm
        sound, sound_by_median, sound_by_variance = one_state(
            visits, count, -(pile[zone] + lasting) / 2, pile[zone] + lasting, plate_mm, if_sound
        )
        bad, bad_by_median, bad_by_variance = one_state(
            visits, count, log_bad_factor - lasting / 2, figures.bad_log_sd**2 + lasting, plate_mm, if_bad
        )
        top = max(sound, bad)
        is_sound, is_bad = (1 - chance) * math.exp(sound - top), chance * math.exp(bad - top)
        value += top + math.log(is_sound + is_bad)
        is_sound, is_bad = is_sound / (is_sound + is_bad), is_bad / (is_sound + is_bad)

        by.logit_bad_share[0] += (is_bad - is_sound * chance / (1 - chance)) * (1 - share)
        by_pile = is_sound * (sound_by_variance - sound_by_median / 2)
        by.log_pile_scatter[zone] += 2 * pile[zone] * by_pile
        by.log_spot_scatter[zone] += 2 * lasting * (by_pile + is_bad * (bad_by_variance - bad_by_median / 2))
        for j in range(count):
            visit = rings[ring, j]
            _add_by_thicker(by, visit.survey, zone, is_sound * if_sound.read_mm[j] + is_bad * if_bad.read_mm[j])
            by_log_mean[visit.cell] += visits.mean_mm[j] * (is_sound * if_sound.mean_mm[j] + is_bad * if_bad.mean_mm[j])
            by_noise = is_sound * if_sound.noise_mm2[j] + is_bad * if_bad.noise_mm2[j]
            by.log_gauge_noise[visit.survey] += 2 * visits.noise_mm2[j] * by_noise
            by_passing = is_sound * if_sound.passing_variance[j] + is_bad * if_bad.passing_variance[j]
            by.log_spot_scatter[zone] += 2 * visits.passing_variance[j] * by_passing
    return value


@inline_kernel
def _normal(z: float) -> tuple[float, float]:
    """Φ and φ."""
    return math.erfc(-z / math.sqrt(2)) / 2, math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


@hot_kernel
def _holes(
    at: Unknowns, by: Unknowns, holes: np.ndarray, figures: Figures, mean_mm: Array, by_log_mean: Array
) -> float:
    share, value = _expit(at.logit_bad_share[0]), 0.0
    for ring in holes:
        pile = math.exp(2 * at.log_pile_scatter[ring.zone])
        spots = math.exp(2 * at.log_spot_scatter[ring.zone]) / ring.n_spots
        excess, sd, bad = (
            math.log(mean_mm[ring.cell] / ring.bound_mm),
            math.sqrt(pile + spots),
            share * ring.bad_zone_share,
        )
        if_sound, sound_density = _normal(excess / sd - sd / 2)
        if_bad, bad_density = _normal((excess + math.log(figures.bad_factor)) / figures.bad_log_sd)
        chance = (1 - bad) * if_sound + bad * if_bad
        value += math.log(chance)
        by_z = (1 - bad) * sound_density / chance
        by_log_mean[ring.cell] += by_z / sd + bad * bad_density / chance / figures.bad_log_sd
        by_sd = -by_z * (excess / sd**2 + 0.5)
        by.log_pile_scatter[ring.zone] += by_sd * pile / sd
        by.log_spot_scatter[ring.zone] += by_sd * spots / sd
        by.logit_bad_share[0] += (if_bad - if_sound) / chance * bad * (1 - share)
    return value


@hot_kernel
def _variances(at: Unknowns, by: Unknowns, variances: np.ndarray) -> float:
    value = 0.0
    for pooled in variances:
        spot = math.exp(2 * at.log_spot_scatter[pooled.zone])
        loss_mm = pooled.loss_mm + _thicker_mm(at, pooled.survey, pooled.zone)
        loss_mm2, relative = loss_mm**2 + pooled.between_rings_mm2, pooled.of_spots * math.expm1(spot)
        noise_mm2 = pooled.of_noise * math.exp(2 * at.log_gauge_noise[pooled.survey])
        expected_mm2 = loss_mm2 * relative + noise_mm2
        value -= pooled["shape"] * (math.log(expected_mm2) + pooled.variance_mm2 / expected_mm2)
        by_expected = pooled["shape"] * (pooled.variance_mm2 / expected_mm2 - 1) / expected_mm2
        _add_by_thicker(by, pooled.survey, pooled.zone, 2 * by_expected * relative * loss_mm)
        by.log_spot_scatter[pooled.zone] += 2 * by_expected * loss_mm2 * (relative + pooled.of_spots) * spot
        by.log_gauge_noise[pooled.survey] += 2 * by_expected * noise_mm2
    return value


@hot_kernel
def _anodes(at: Unknowns, by: Unknowns, tables: Tables, figures: Figures) -> float:
    value = 0.0
    for read in tables.potentials:
        sign = 1.0 if read.lapsed else -1.0
        odds = sign * (math.log(read.in_service_years) - at.log_life[read.work]) / LAPSE_SHARE
        value -= _softplus(-odds)
        by.log_life[read.work] -= sign * _expit(-odds) / LAPSE_SHARE
    for weighed in tables.anodes:
        spent = weighed.in_service_years / math.exp(at.log_life[weighed.work])
        of_life, miss = (figures.anode_cov * spent) ** 2, weighed.consumed - spent
        variance = of_life + WEIGHING_SD**2
        value -= (miss**2 / variance + math.log(variance)) / 2
        by.log_life[weighed.work] -= (miss * spent + (miss**2 / variance - 1) * of_life) / variance
    return value
