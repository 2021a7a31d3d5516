"""The PyMC model of corrosion: the definition, and what `pymc_model` hands out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from pierrel_bayes.inference.corrosion import law, rings
from pierrel_bayes.inference.corrosion.inputs import CorrosionInputs


def corrosion_model(inputs: CorrosionInputs) -> Any:
    """Lengths are in mm and times in years. A part for which there is no record is left out."""
    import pymc as pm

    prior, coords = inputs.prior, {dim: labels for dim, labels in inputs.coords.items() if labels}
    on_logit = {"default_transform": pm.distributions.transforms.logodds}  # which LogitNormal does not set itself
    with pm.Model(coords=coords) as model:
        # The berth. Its zones' rates are jointly lognormal, since they share a port and a site.
        score = pm.Normal("rate_score", dims="zone")
        log_rate = prior["log_rate"] + pm.math.dot(prior["log_rate_root"], score)
        pm.Deterministic("rate_mm_per_year", pm.math.exp(log_rate), dims="zone")
        pm.LogNormal("time_exponent", np.log(prior["exponent"]), prior["exponent_log_sd"])

        # Rows differ, and the rate drifts, on the log scale. Logistic tails are heavy, and keep the mean finite.
        pm.Logistic("row_effect", 0, prior["row_scale"], dims="row")
        pm.Logistic("row_zone_effect", 0, prior["row_zone_scale"], dims=("row", "zone"))
        if "period" in coords:
            shared = pm.Logistic("berth_drift_step", 0, prior["drift_scale"], dims="period")
            pm.Logistic("drift_step", shared, prior["drift_zone_scale"], dims=("drifting_zone", "period"))

        # Rings scatter about their row, and spots about their ring. A share of the piles has a bad ring.
        for scatter in ("pile_scatter", "spot_scatter"):
            usual = pm.LogNormal(f"berth_{scatter}", np.log(prior[scatter]), prior["scatter_berth_sd"])
            pm.LogNormal(scatter, pm.math.log(usual), prior["scatter_zone_sd"], dims="zone")
        pm.LogitNormal("bad_pile_share", prior["bad_share_logit"], prior["bad_share_logit_sd"], **on_logit)

        # Coatings, linings and anodes.
        pm.LogitNormal("cathodic_efficiency", prior["cathodic_logit"], prior["cathodic_logit_sd"], **on_logit)
        if "work" in coords:
            pm.LogNormal("life_years", np.log(prior["life_years"]), prior["life_log_sd"], dims="work")

        # The delivered wall and the gauges.
        if "survey" in coords:
            pm.Normal("delivered_wall_mm", 0, prior["delivered_wall_mm"])
            pm.Normal("gauge_bias_mm", 0, prior["gauge_bias_mm"], dims="survey")
            pm.Normal("zone_bias_mm", 0, prior["zone_bias_mm"], dims=("survey", "zone"))
            pm.LogNormal("gauge_noise_mm", np.log(prior["gauge_noise_mm"]), prior["gauge_noise_log_sd"], dims="survey")

        _observe(model.named_vars, inputs)
    return model


def _observe(values: Mapping[str, Any], inputs: CorrosionInputs) -> None:
    """Add the records to the open model."""
    import pymc as pm
    import pytensor.tensor as pt

    tables = inputs.tables
    mean_mm = cell_loss_mm(pt, values, inputs) if len(tables.cells) else None
    if len(tables.rings):
        pm.CustomDist(
            "ring_loss_mm",
            *ring_law(values, inputs, mean_mm),
            random=rings.simulate,
            logp=rings.log_density,
            signature=rings.SIGNATURE,
            observed=tables.rings["loss_mm"].copy(),
            dims=("ring", "visit"),
        )
    if len(tables.holes):
        holed = np.ones(len(tables.holes), int)
        pm.Bernoulli("ring_holed", chance_holed(pt, values, inputs, mean_mm), observed=holed, dims="holed_ring")
    if pooled := _columns(tables.variances):
        shape, expected_mm2 = pooled["shape"], expected_variance_mm2(pt, values, inputs)
        pm.Gamma("variance_mm2", shape, shape / expected_mm2, observed=pooled["variance_mm2"], dims="variance")
    if read := _columns(tables.potentials):
        log_odds = lapse_log_odds(pt, values, inputs)
        pm.Bernoulli("lapsed", logit_p=log_odds, observed=read["lapsed"], dims="potential_date")
    if weighed := _columns(tables.anodes):
        pm.Normal("anode_consumed", *consumed_law(pt, values, inputs), observed=weighed["consumed"], dims="anode_date")


def _columns(table: np.ndarray) -> dict[str, np.ndarray]:
    return {name: table[name].copy() for name in table.dtype.names or () if len(table)}


# What follows takes the model's variables as `values`: its own tensors, or one draw of them in NumPy.


def cell_loss_mm(xp: Any, values: Mapping[str, Any], inputs: CorrosionInputs) -> Any:
    """The mean loss of sound rings in each cell: one row and zone, under one set of works, in one survey."""
    prior, tables = inputs.prior, inputs.tables
    courses, cells = _columns(tables.courses), _columns(tables.cells)
    share = np.ones((1, len(tables.years_elapsed)))
    if inputs.coords["work"]:
        efficiency = 1 - tables.cathodic * (1 - values["cathodic_efficiency"])
        share = law.share_let_through(
            xp, tables.covers, tables.in_service_years, values["life_years"], efficiency, prior["breakdown_share"]
        )
    exposure_years = xp.dot(share, tables.years_elapsed)[courses["works"]]
    steady = law.steady_growth_years(xp, exposure_years, values["time_exponent"], prior["reference_years"])
    by_span = steady[:, 1:] - steady[:, :-1]
    if inputs.coords["period"]:
        in_zone = courses["zone"][:, None] == np.arange(len(law.DRIFTING_ZONES))
        taken_by_span = np.arange(len(inputs.coords["period"]))[:, None] < tables.span_periods
        by_span = by_span * xp.exp(xp.dot(xp.dot(1.0 * in_zone, values["drift_step"]), 1.0 * taken_by_span))
    rate = values["rate_mm_per_year"] * xp.exp(values["row_effect"][:, None] + values["row_zone_effect"])
    return rate[cells["row"], cells["zone"]] * xp.cumsum(by_span, axis=1)[cells["course"], cells["span"]]


def reading_offset_mm(values: Mapping[str, Any]) -> Any:
    """What is added to every loss that is read, as survey × zone. A thick wall or gauge reads as less loss."""
    return -(values["delivered_wall_mm"][..., None, None] + values["gauge_bias_mm"][..., None] + values["zone_bias_mm"])


def ring_law(values: Mapping[str, Any], inputs: CorrosionInputs, mean_mm: Any) -> rings.RingLaw:
    """The law of each measured ring, given the cells' mean losses."""
    prior, visits, ring = inputs.prior, _columns(inputs.tables.rings), _columns(inputs.tables.rings[:, 0])
    spot_variance = values["spot_scatter"][ring["zone"]] ** 2
    return rings.RingLaw(
        mean_mm=mean_mm[visits["cell"]],
        offset_mm=reading_offset_mm(values)[visits["survey"], visits["zone"]],
        noise_mm2=values["gauge_noise_mm"][visits["survey"]] ** 2 * visits["noise_share"],
        passing_variance=spot_variance[:, None] * visits["passing_share"],
        seen=visits["seen"],
        lasting_variance=spot_variance * ring["lasting_share"],
        pile_scatter=values["pile_scatter"][ring["zone"]],
        bad_chance=values["bad_pile_share"] * ring["bad_zone_share"],
        bad_factor=np.float64(prior["bad_factor"]),
        bad_log_sd=np.float64(prior["bad_log_sd"]),
        plate_mm=np.float64(prior["plate_wall_mm"]),
    )


def expected_variance_mm2(xp: Any, values: Mapping[str, Any], inputs: CorrosionInputs) -> Any:
    """Between the spots of a ring, and between repeats at a spot (for which `of_spots` is 0)."""
    pooled = _columns(inputs.tables.variances)
    survey, zone = pooled["survey"], pooled["zone"]
    loss_mm2 = (pooled["loss_mm"] - reading_offset_mm(values)[survey, zone]) ** 2 + pooled["between_rings_mm2"]
    spots_mm2 = loss_mm2 * xp.expm1(values["spot_scatter"][zone] ** 2)
    return pooled["of_spots"] * spots_mm2 + pooled["of_noise"] * values["gauge_noise_mm"][survey] ** 2


def chance_holed(xp: Any, values: Mapping[str, Any], inputs: CorrosionInputs, mean_mm: Any) -> Any:
    """A ring that is holed at every spot is censored: its loss is only known to be past a bound."""
    prior, holed, erfc = inputs.prior, _columns(inputs.tables.holes), special.erfc if xp is np else xp.erfc
    zone, excess = holed["zone"], xp.log(mean_mm[holed["cell"]] / holed["bound_mm"])
    spread = values["pile_scatter"][zone] ** 2 + values["spot_scatter"][zone] ** 2 / holed["n_spots"]
    if_sound = erfc((spread / 2 - excess) / xp.sqrt(2 * spread)) / 2
    if_bad = erfc(-(excess + np.log(prior["bad_factor"])) / (np.sqrt(2) * prior["bad_log_sd"])) / 2
    return if_sound + (if_bad - if_sound) * values["bad_pile_share"] * holed["bad_zone_share"]


def lapse_log_odds(xp: Any, values: Mapping[str, Any], inputs: CorrosionInputs) -> Any:
    """The potential shows a lapse once the anodes have been in service for longer than their life."""
    read = _columns(inputs.tables.potentials)
    return xp.log(read["in_service_years"] / values["life_years"][read["work"]]) / law.LAPSE_SHARE


def consumed_law(xp: Any, values: Mapping[str, Any], inputs: CorrosionInputs) -> tuple[Any, Any]:
    """The mean and sd of the share of the anodes' mass that is gone. They waste evenly over their life."""
    weighed = _columns(inputs.tables.anodes)
    spent = weighed["in_service_years"] / values["life_years"][weighed["work"]]
    return spent, xp.sqrt((inputs.prior["anode_cov"] * spent) ** 2 + law.WEIGHING_SD**2)
