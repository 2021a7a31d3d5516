"""The likelihood of `model.corrosion_model`, one function for each kind of record.

Each returns its part of the log density, and adds its slopes to `by`.
"""

import math

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.inputs import Tables
from pierrel_bayes.inference.corrosion.law import (
    LAPSE_SHARE,
    N_ZONES,
    WEIGHING_SD,
)
from pierrel_bayes.inference.corrosion.twin.ring import new_visits, one_state
from pierrel_bayes.inference.corrosion.twin.unknowns import (
    Figures,
    Unknowns,
    add_by_row_effect,
    expit,
    row_effect,
    softplus,
)
from pierrel_bayes.support.compiled import hot_step, inline_step, step


@step
def log_likelihood(
    at: Unknowns, by: Unknowns, tables: Tables, figures: Figures, growth: Array, by_growth: Array
) -> float:
    """Of all the records. `growth` is course × span."""
    mean_mm, by_log_mean = np.empty(len(tables.cells)), np.zeros(len(tables.cells))
    for index, cell in enumerate(tables.cells):
        log_rate = at.log_rate[cell.zone] + row_effect(at, cell.row, cell.zone)
        mean_mm[index] = math.exp(log_rate) * growth[cell.course, cell.span]
    value = _rings(at, by, tables.rings, figures, mean_mm, by_log_mean)
    value += _holes(at, by, tables.holes, figures, mean_mm, by_log_mean)
    for index, cell in enumerate(tables.cells):
        by.log_rate[cell.zone] += by_log_mean[index]
        add_by_row_effect(by, cell.row, cell.zone, by_log_mean[index])
        by_growth[cell.course, cell.span] += by_log_mean[index] / growth[cell.course, cell.span]
    return value + _variances(at, by, tables.variances) + _anodes(at, by, tables, figures)


@inline_step
def _thicker_mm(at: Unknowns, survey: int, zone: int) -> float:
    return at.delivered_wall_mm[0] + at.gauge_bias_mm[survey] + at.zone_bias_mm[survey * N_ZONES + zone]


@inline_step
def _add_by_thicker(by: Unknowns, survey: int, zone: int, slope: float) -> None:
    by.delivered_wall_mm[0] += slope
    by.gauge_bias_mm[survey] += slope
    by.zone_bias_mm[survey * N_ZONES + zone] += slope


@step
def _squares(logs: Array) -> Array:
    return np.exp(2 * logs)


@step
def _rings(
    at: Unknowns, by: Unknowns, rings: np.ndarray, figures: Figures, mean_mm: Array, by_log_mean: Array
) -> float:
    pile, spot, noise_mm2 = _squares(at.log_pile_scatter), _squares(at.log_spot_scatter), _squares(at.log_gauge_noise)
    share, log_bad_factor, value = expit(at.logit_bad_share[0]), math.log(figures.bad_factor), 0.0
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


@inline_step
def _normal(z: float) -> tuple[float, float]:
    """Φ and φ."""
    return math.erfc(-z / math.sqrt(2)) / 2, math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


@hot_step
def _holes(
    at: Unknowns, by: Unknowns, holes: np.ndarray, figures: Figures, mean_mm: Array, by_log_mean: Array
) -> float:
    share, value = expit(at.logit_bad_share[0]), 0.0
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


@hot_step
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


@hot_step
def _anodes(at: Unknowns, by: Unknowns, tables: Tables, figures: Figures) -> float:
    value = 0.0
    for read in tables.potentials:
        sign = 1.0 if read.lapsed else -1.0
        odds = sign * (math.log(read.in_service_years) - at.log_life[read.work]) / LAPSE_SHARE
        value -= softplus(-odds)
        by.log_life[read.work] -= sign * expit(-odds) / LAPSE_SHARE
    for weighed in tables.anodes:
        spent = weighed.in_service_years / math.exp(at.log_life[weighed.work])
        of_life, miss = (figures.anode_cov * spent) ** 2, weighed.consumed - spent
        variance = of_life + WEIGHING_SD**2
        value -= (miss**2 / variance + math.log(variance)) / 2
        by.log_life[weighed.work] -= (miss * spent + (miss**2 / variance - 1) * of_life) / variance
    return value
