"""The Monte Carlo's results as labelled arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.cases import LoadCase, shaken_weight_kn
from pierrel_bayes.components.piles import along_weakest
from pierrel_bayes.components.piles.losses import Losses
from pierrel_bayes.components.piles.mechanics.code_check import code_check
from pierrel_bayes.components.piles.mechanics.frame import build_frame, characteristic_kh_kn_m3, solve
from pierrel_bayes.components.piles.mechanics.vibration import period_of_weight_s
from pierrel_bayes.components.piles.reliability.shares import SOURCES
from pierrel_bayes.components.piles.reliability.weakest import RANGE, Doubt, Weakest
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.components.piles.timeline import Stage
from pierrel_bayes.inference.belief import Array, evenly
from pierrel_bayes.reliability.estimate import Estimate, quantiles

LOSS_STATISTICS = ("mean", "q05", "q95")
_GIVEN_DRAWS = 256
# Stands for the infinite ratio of a pile that has corroded through.
_GREATEST_RATIO = 99.0
_MEANINGS = {
    "beta_bound": "1 where the true beta is at least the figure, -1 where it is at most that, 0 for an estimate",
    "beta_low": "5 % point of the weakest pile's beta, over the draws of the walls",
    "beta_high": "95 % point of the weakest pile's beta, over the draws of the walls",
    "beta_given": "equally likely curves of the weakest pile's beta",
    "beta_predictive": "beta of Pf averaged over the walls too, for the worst row or named pile",
    "rows": "median beta of each row's weakest pile, measured or not",
    "unmeasured": "median beta of an ordinary unmeasured pile of each row",
    "blocks": "median beta of each block's weakest pile",
    "ordinary": "median beta of an ordinary unmeasured pile of each block and row",
    "chance_holed": "the chance that a pile that no record names has a hole",
    "has_unmeasured_pile": "0 for a row whose piles all have their own beta",
    "force_kn": "the characteristic horizontal force on one frame of the block that governs",
    "push_kn": "the greatest compression at characteristic values, with the expected loss",
    "pull_kn": "the greatest tension, likewise",
    "period_s": "the natural period, likewise, with the weight that an earthquake moves",
    "piles": "median beta of each measured or traced pile",
    "series": "beta of any pile yielding, in the frame that holds the weakest pile",
    "design": "the berth's beta on design assumptions alone",
    "annual": "beta for all the berthings of that year",
    "cumulative": "beta for all berthings up to the end of that year",
    "seismic": "beta for a full plastic hinge in a pile, given the design motion",
    "threshold_chance": "the chance that full knowledge of the walls would put the threshold year here",
    "chance_under": "the chance that some pile is under the limit of some case; unfound bad piles count",
    "piles_under": "the expected number of such piles",
    "loss_mm": "the berth's average wall loss",
    "expected_loss_mm": "an average pile's mean loss, less any steel added",
    "weakest_loss_mm": "the median loss, less any steel added, in the frame that holds the weakest pile",
    "code_ratio": "the code check's ratio on those walls; 99 where a ring is gone",
    "share": "share of the variance of the weakest pile's ln(stress / yield stress)",
}


def _estimate(name: str, dims: Any, estimate: Estimate) -> dict[str, Any]:
    return {name: (dims, estimate.beta), f"{name}_se": (dims, estimate.se), f"{name}_bound": (dims, estimate.bound)}


def case_table(simulation: Simulation, case: LoadCase, found: Weakest, design: Estimate, losses: Losses) -> xr.Dataset:
    """One load case's arrays by age: β of the berth, its rows and piles, the governing place and the code check."""
    berth, variables, piles, ages = simulation.berth, simulation.variables, simulation.piles, simulation.ages
    phase, (low, high) = variables.phase(ages), quantiles(found.draws, RANGE)
    load_kn_m = variables.line_load_kn_m(case)[phase]
    force_kn = along_weakest.on_its_frame(simulation, found, lambda own: own.characteristic_kn(case)[phase])
    usual = [
        code_check(own.berth, own.characteristic_kn(case)[phase], losses.rows_mm, load_kn_m, case=case)
        for own in map(simulation.variables_of, berth.kinds_of_block())
    ]
    ratio = along_weakest.code_ratios(simulation, case, found, ages)
    arrays = {
        **_estimate("beta", "age", found.berth),
        # At the ends of its scale a median of few draws can stray from a range that is taken from others.
        "beta_low": ("age", np.minimum(low, found.berth.beta)),
        "beta_high": ("age", np.maximum(high, found.berth.beta)),
        "beta_given": (("draw", "age"), evenly(found.draws.T, _GIVEN_DRAWS).astype("f4")),
        "beta_predictive": ("age", found.predictive),
        **_estimate("rows", ("age", "row"), found.rows),
        **_estimate("unmeasured", ("age", "row"), found.unmeasured),
        "has_unmeasured_pile": ("row", (piles.unnamed > 0).astype(np.int8)),
        **_estimate("series", "age", along_weakest.series_beta(simulation, case, found)),
        **_estimate("design", "age", design),
        "governing_row": ("age", found.row),
        "governing_pile": ("age", np.array([(piles.pile(place) or (0, ""))[1] for place in found.pile], object)),
        "governing_zone": ("age", np.array(ZONES, object)[found.zone]),
        "governing_level_m": ("age", found.level_m),
        "force_kn": ("age", force_kn),
        "push_kn": (("age", "row"), np.max([each.push_kn for each in usual], axis=0)),
        "pull_kn": (("age", "row"), np.max([each.pull_kn for each in usual], axis=0)),
        "weakest_loss_mm": (("age", "row", "zone"), found.loss_mm),
        "code_ratio": (("age", "row"), np.minimum(ratio, _GREATEST_RATIO)),
    }
    coords: dict[str, Any] = {"age": ages, "year": ("age", berth.built + ages), "zone": list(ZONES)}
    coords["row"] = np.arange(1, len(berth.rows) + 1)
    if berth.blocks:
        arrays["governing_block"] = "age", np.array(piles.block_names, object)[found.block]
        arrays |= {"blocks": (("age", "block"), found.blocks), "ordinary": (("age", "block", "row"), found.ordinary)}
        coords["block"] = np.array(piles.block_names, object)
    if piles.named:
        arrays |= _estimate("piles", ("age", "pile"), found.piles)
        coords["pile_row"] = "pile", [row for row, _ in piles.named]
        coords["pile_name"] = "pile", np.array([name for _, name in piles.named], object)
    table = _explained(xr.Dataset(arrays, coords))
    table["beta"].attrs["long_name"] = f"the median reliability index of the berth's weakest pile: {case.basis}"
    return table


def berth_table(
    simulation: Simulation,
    berthing: Weakest,
    doubt: Doubt,
    others: Mapping[str, Estimate],
    threshold: float,
    losses: Losses,
) -> xr.Dataset:
    """The arrays by age that are of the whole berth, or of berthing alone. `others` are further curves of β."""
    ages = simulation.ages
    under = berthing.draws < threshold
    first_under = under.argmax(axis=0)[under.any(axis=0)]
    arrays = {
        "threshold_chance": ("age", np.bincount(first_under, minlength=len(ages)) / under.shape[1]),
        **{name: ("age", values) for name, values in doubt._asdict().items()},
        "loss_mm": (("statistic", "age", "zone"), losses.berth_statistics_mm),
        "expected_loss_mm": (("age", "row", "zone"), losses.rows_mm),
        "share": (("age", "source"), along_weakest.uncertainty_shares(simulation, berthing)),
        "period_s": (
            "age",
            along_weakest.on_its_frame(simulation, berthing, lambda own: _period_s(own.berth, losses.rows_mm)),
        ),
    }
    for name, estimate in others.items():
        arrays |= _estimate(name, "age", estimate)
    coords = {"zone": list(ZONES), "statistic": list(LOSS_STATISTICS), "source": list(SOURCES)}
    return _explained(xr.Dataset(arrays, coords))


def _period_s(berth: Berth, loss_mm: Array) -> Array:
    frame = build_frame(berth.replace(analysis={"structure": "frame"}))
    sway_m_per_kn = solve(frame, characteristic_kh_kn_m3(berth), loss_mm, 0.0, 1.0).sway_m_per_kn[0, :, 0]
    return period_of_weight_s(np.array([shaken_weight_kn(berth, age) for age in range(len(loss_mm))]), sway_m_per_kn)


def _explained(table: xr.Dataset) -> xr.Dataset:
    for name, meaning in _MEANINGS.items():
        if name in table:
            table[name].attrs["long_name"] = meaning
    return table


def timeline_table(stages: Sequence[Stage], built: int) -> xr.Dataset:
    """β by age as it was known at each stage."""
    ages = np.arange(len(stages[0].beta.beta))
    coords = {
        "age": ages,
        "year": ("age", built + ages),
        "kind": ("stage", np.array([stage.kind for stage in stages], object)),
        "known_in": ("stage", [stage.year for stage in stages]),
    }
    return xr.Dataset(_estimate("beta", ("age", "stage"), Estimate.stacked([stage.beta for stage in stages])), coords)
