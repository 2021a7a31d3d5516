"""The PyMC model of corrosion. Lengths are in mm and times in years; `inputs.py` says what each datum is."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from pierrel_bayes.inference.corrosion import law, rings
from pierrel_bayes.inference.definition import Definition

# Assumed: how sharply a potential dates the lapse of the anodes, as a share of their life.
_LAPSE_SHARE = 0.04
# Assumed: the error of the share of an anode consumed, from weighing alone.
_WEIGHING_SD = 0.02
# About the growth whose loss a gauge cannot see.
_UNSEEN_YEARS = 1.0


def define_corrosion(model: Definition) -> None:
    """Add the corrosion model's priors and observed variables to `model`."""
    data = model.data

    # The berth. Its zones' rates are jointly lognormal, since they share a port and a site.
    score = model.free("rate_score", pm.Normal)
    rate = model.derived("rate_mm_per_year", pt.exp(data.log_rate + data.log_rate_root @ score))
    exponent = model.free("time_exponent", pm.LogNormal, data.log_exponent, data.exponent_log_sd)
    growth = model.derived("growth_years", law.power_law(exponent, data.reference_years))

    # Rows differ, and the rate drifts, on the log scale and with heavy tails.
    row_effect = model.free("row_effect", pm.Logistic, 0, data.row_scale)[:, None]
    row_effect += model.free("row_zone_effect", pm.Logistic, 0, data.row_zone_scale)
    shared_step = model.free("berth_drift_step", pm.StudentT, law.DRIFT_NU, mu=0, sigma=data.drift_scale)
    drift_step = model.free("drift_step", pm.StudentT, law.DRIFT_NU, mu=shared_step, sigma=data.drift_zone_scale)

    # Rings scatter about their row, and spots about their ring. A share of the piles has a bad ring.
    pile_scatter, spot_scatter = (_scatter(model, name) for name in ("pile_scatter", "spot_scatter"))
    bad_share = model.free("bad_pile_share", pm.LogitNormal, data.bad_share_logit, data.bad_share_logit_sd)

    # Coatings, linings and anodes. A coating or a lining lasts longer on some rings than on others.
    efficiency = model.free("cathodic_efficiency", pm.LogitNormal, data.cathodic_logit, data.cathodic_logit_sd)
    life = model.free("life_years", pm.LogNormal, data.log_life_years, data.life_log_sd)
    life_scatter = model.free("life_scatter", pm.LogNormal, data.log_life_scatter, data.life_scatter_log_sd)
    own_life = law.ring_life(pt, life[data.spell_work], life_scatter, data.spell_life_score)
    stopping = 1 - data.spell_cathodic * (1 - efficiency)
    share = law.share_let_through(pt, data.spell_years, own_life[:, None], stopping[:, None], data.breakdown_share)

    # The delivered wall and the gauges. A thick wall, or a gauge that reads thick, shows as less loss.
    offset = -model.free("delivered_wall_mm", pm.Normal, 0, data.delivered_wall_sd_mm)
    offset -= model.free("gauge_bias_mm", pm.Normal, 0, data.gauge_bias_sd_mm)[:, None]
    offset -= model.free("zone_bias_mm", pm.Normal, 0, data.zone_bias_sd_mm)
    noise_mm2 = model.free("gauge_noise_mm", pm.LogNormal, data.log_gauge_noise, data.gauge_noise_log_sd) ** 2

    # The mean loss of sound rings in each cell, which is one row and zone under one history, in one survey.
    exposure_years = (pt.exp(data.history_spells @ pt.log(share)) * data.history_standing) @ data.years_elapsed
    steady = law.growth_after(pt, growth, exposure_years)
    speed = pt.exp(data.zone_drifts @ drift_step @ data.steps_by_span)[data.cell_zone]
    unit_mm = ((steady @ data.span_ends)[data.cell_history] * speed * data.cell_spans).sum(axis=1)
    unit_mm *= pt.exp(row_effect[data.cell_row, data.cell_zone])
    mean_mm = rate[data.cell_zone] * unit_mm

    by_state = _ring_states(model, pile_scatter, bad_share)
    _observe_rings(model, mean_mm, by_state, offset, noise_mm2, spot_scatter)
    _observe_holes(model, mean_mm, by_state, spot_scatter)
    _observe_steel_grades(model, mean_mm, by_state)
    _observe_coating_grades(model, life, life_scatter)
    _observe_variances(model, offset, noise_mm2, spot_scatter)
    _observe_anodes(model, life)
    if law.has_usual_rates(model.replaced):
        _move_losses_in_place_of_rates(model, score, unit_mm)


def _scatter(model: Definition, name: str) -> Any:
    """Add a scatter for each zone, which is lognormal about a common one for the whole berth."""
    data = model.data
    usual = model.free(f"berth_{name}", pm.LogNormal, getattr(data, f"log_{name}"), data.scatter_berth_sd)
    return model.free(name, pm.LogNormal, pt.log(usual), data.scatter_zone_sd)


def _ring_states(model: Definition, pile_scatter: Any, bad_share: Any) -> tuple[Any, Any, Any]:
    """As state × zone: a ring's chance of each state, and the median and the variance of ln of its factor in it."""
    data = model.data
    is_bad = data.state_is_bad[:, None]
    bad_chance = bad_share * data.bad_ring_zones
    chance = is_bad * bad_chance + data.state_life_share[:, None] * (1 - bad_chance)
    variance = is_bad * data.bad_log_sd**2 + (1 - is_bad) * pile_scatter**2
    return chance, is_bad * pt.log(data.bad_factor) - (1 - is_bad) * variance / 2, variance


def _observe_rings(model: Definition, mean_mm: Any, by_state: Any, offset: Any, noise_mm2: Any, spots: Any) -> None:
    data = model.data
    spot_variance = spots**2 @ data.zone_of_ring
    chance, log_median, log_variance = (each @ data.zone_of_ring for each in by_state)
    ring_law = rings.RingLaw(
        mean_mm[data.visit_cell],
        offset[data.visit_survey, data.visit_zone],
        noise_mm2[data.visit_survey] * data.visit_noise_share,
        spot_variance * data.visit_passing_share,
        data.visit_seen,
        chance,
        log_median,
        log_variance,
        spot_variance * data.ring_lasting_share,
        data.plate_wall_mm,
    )
    own = {"random": rings.simulate, "logp": rings.log_density, "signature": rings.SIGNATURE}
    model.observe("ring_loss_mm", pm.CustomDist, *ring_law, **own)
    model.parts |= ring_law._asdict() | rings.states(data.ring_loss_mm.T, ring_law)._asdict()


def _observe_holes(model: Definition, mean_mm: Any, by_state: Any, spots: Any) -> None:
    """A ring that is holed at every spot is censored: its loss is only known to be past a bound."""
    data = model.data
    chance, log_median, variance = (each @ data.zone_of_hole for each in by_state)
    of_spots = spots**2 @ data.zone_of_hole / data.hole_spots
    log_median = log_median - of_spots / 2
    sd = pt.sqrt(variance + of_spots)
    short = (pt.log(data.hole_bound_mm / mean_mm[data.hole_cell]) - log_median) / sd
    joint = chance * pt.erfc(short / 2**0.5) / 2
    model.observe("ring_holed", pm.Bernoulli, joint.sum(axis=0))
    model.parts |= {"hole_joint": joint, "hole_log_median": log_median, "hole_log_sd": sd, "hole_short_sds": short}


def _observe_steel_grades(model: Definition, mean_mm: Any, by_state: Any) -> None:
    """A pile is graded a if it is deformed, or if an inspector sees a hole in one of its rings."""
    data = model.data
    chance, log_median, variance = ((each @ np.eye(law.N_ZONES, law.N_ZONES - 1))[:, :, None] for each in by_state)
    short = (pt.log(data.holing_share * data.look_wall_mm / mean_mm[data.look_cell]) - log_median) / pt.sqrt(variance)
    joint = chance * pt.erfc(short / 2**0.5) / 2
    holed = -pt.expm1(pt.log1p(-law.NEARLY_ALL * joint.sum(axis=0)).sum(axis=0))
    graded = data.deformed_share + (1 - data.deformed_share) * (1 - data.missed_share) * holed
    model.observe("graded_holed", pm.Binomial, data.holed_of, graded)
    model.parts |= {"zone_chance": by_state[0], "zone_log_median": by_state[1], "zone_log_sd": pt.sqrt(by_state[2])}
    model.parts |= {"look_joint": joint, "look_short_sds": short, "graded_holed_chance": graded}


def _observe_coating_grades(model: Definition, life: Any, life_scatter: Any) -> None:
    """A coating is graded a or b if an inspector sees that it has failed on one of the pile's rings, or by mistake."""
    data = model.data
    own_life = law.ring_life(pt, life[data.coating_work], life_scatter, data.class_score[:, None])
    failed = law.share_let_through(pt, data.coating_years, own_life, 1, data.breakdown_share)
    somewhere = -pt.expm1(data.coating_rings * pt.log1p(-law.NEARLY_ALL * data.class_share @ failed))
    graded = data.false_failure_share + (1 - data.false_failure_share) * (1 - data.missed_share) * somewhere
    model.observe("graded_unprotected", pm.Binomial, data.unprotected_of, graded)
    model.parts |= {"class_failed": failed, "graded_unprotected_chance": graded}


def _observe_variances(model: Definition, offset: Any, noise_mm2: Any, spot_scatter: Any) -> None:
    """Observe the variances between a ring's spots, and between repeats at a spot (`variance_of_spots` is 0)."""
    data = model.data
    survey = model.data.variance_survey
    zone = model.data.variance_zone
    loss_mm2 = (data.variance_loss_mm - offset[survey, zone]) ** 2 + data.variance_between_rings_mm2
    expected_mm2 = data.variance_of_spots * loss_mm2 * pt.expm1(spot_scatter[zone] ** 2)
    expected_mm2 += data.variance_of_noise * noise_mm2[survey]
    model.observe("variance_mm2", pm.Gamma, data.variance_shape, data.variance_shape / expected_mm2)
    model.parts["expected_variance_mm2"] = expected_mm2


def _observe_anodes(model: Definition, life: Any) -> None:
    """Observe the potentials, which lapse once the anodes pass their life, and the mass consumed over that life."""
    data = model.data
    overdue = pt.log(data.potential_years / life[data.potential_work])
    model.observe("lapsed", pm.Bernoulli, logit_p=overdue / _LAPSE_SHARE)
    spent = data.weighing_years / life[data.weighing_work]
    model.observe("anode_consumed", pm.Normal, spent, pt.sqrt((data.anode_cov * spent) ** 2 + _WEIGHING_SD**2))


def _move_losses_in_place_of_rates(model: Definition, moved: Any, unit_mm: Any) -> None:
    """Reparameterise, so that the sampler moves each zone's loss in place of its rate.

    The records fix a loss, and only loosely the rate, drift and lives behind it, which makes a curved ridge. The
    sampler's u replaces each zone's score, where the loss in one cell is knee × ln(1 + exp(u)).
    """
    data = model.data
    loss = pt.softplus(moved)
    log_rate = pt.log(data.anchor_knee_mm * loss / (data.anchor_cells @ unit_mm + _UNSEEN_YEARS))
    model.moved_as[moved] = data.log_rate_root_inverse @ (log_rate - data.log_rate)
    model.log_jacobian = (moved - loss - pt.log(loss)).sum()
