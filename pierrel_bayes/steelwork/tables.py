"""The weakest member's β, and the walls, as labelled arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.inference.belief import evenly
from pierrel_bayes.reliability.estimate import Estimate, quantiles
from pierrel_bayes.steelwork.losses import Losses
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.weakest import RANGE, Doubt, Weakest

LOSS_STATISTICS = ("mean", "q05", "q95")
GIVEN_DRAWS = 256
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
    "piles": "median beta of each measured or traced pile",
    "design": "the berth's beta on design assumptions alone",
    "threshold_chance": "the chance that full knowledge of the walls would put the threshold year here",
    "chance_under": "the chance that some pile is under the limit of some case; unfound bad piles count",
    "piles_under": "the expected number of such piles",
    "loss_mm": "the berth's average wall loss",
    "expected_loss_mm": "an average pile's mean loss, less any steel added",
    "weakest_loss_mm": "the median loss, less any steel added, in the frame that holds the weakest pile",
    "code_ratio": "the code check's ratio on those walls; 99 where a ring is gone",
}


def estimate_arrays(name: str, dims: Any, estimate: Estimate) -> dict[str, Any]:
    """An estimate as three arrays of a dataset: itself, its error and its bound."""
    return {name: (dims, estimate.beta), f"{name}_se": (dims, estimate.se), f"{name}_bound": (dims, estimate.bound)}


def stored_estimate(curves: xr.Dataset, name: str) -> Estimate:
    """The estimate that `estimate_arrays` laid out."""
    return Estimate(*(curves[name + ending].to_numpy() for ending in ("", "_se", "_bound")))


def case_table(simulation: SteelSimulation, case: LoadCase, found: Weakest, design: Estimate) -> xr.Dataset:
    """One load case's arrays by age: β of the berth, its rows and piles, the governing place and the code check."""
    berth = simulation.berth
    piles = simulation.piles
    ages = simulation.ages
    low, high = quantiles(found.draws, RANGE)
    ratio = simulation.code_ratios(case, found, ages)
    arrays = {
        **estimate_arrays("beta", "age", found.berth),
        # At the ends of its scale a median of few draws can stray from a range that is taken from others.
        "beta_low": ("age", np.minimum(low, found.berth.beta)),
        "beta_high": ("age", np.maximum(high, found.berth.beta)),
        "beta_given": (("draw", "age"), evenly(found.draws.T, GIVEN_DRAWS).astype("f4")),
        "beta_predictive": ("age", found.predictive),
        **estimate_arrays("rows", ("age", "row"), found.rows),
        **estimate_arrays("unmeasured", ("age", "row"), found.unmeasured),
        "has_unmeasured_pile": ("row", (piles.unnamed > 0).astype(np.int8)),
        **estimate_arrays("design", "age", design),
        "governing_row": ("age", found.row),
        "governing_pile": ("age", np.array([(piles.pile(place) or (0, ""))[1] for place in found.pile], object)),
        "governing_zone": ("age", np.array(ZONES, object)[found.zone]),
        "governing_level_m": ("age", found.level_m),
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
        arrays |= estimate_arrays("piles", ("age", "pile"), found.piles)
        coords["pile_row"] = "pile", [row for row, _ in piles.named]
        coords["pile_name"] = "pile", np.array([name for _, name in piles.named], object)
    table = explained(xr.Dataset(arrays, coords), _MEANINGS)
    table["beta"].attrs["long_name"] = f"the median reliability index of the berth's weakest pile: {case.basis}"
    return table


def berth_table(main: Weakest, doubt: Doubt, threshold: float, losses: Losses) -> xr.Dataset:
    """The arrays by age that are of the whole berth, or of its `main` case alone."""
    under = main.draws < threshold
    first_under = under.argmax(axis=0)[under.any(axis=0)]
    arrays = {
        "threshold_chance": ("age", np.bincount(first_under, minlength=len(under)) / under.shape[1]),
        **{name: ("age", values) for name, values in doubt._asdict().items()},
        "loss_mm": (("statistic", "age", "zone"), losses.berth_statistics_mm),
        "expected_loss_mm": (("age", "row", "zone"), losses.rows_mm),
    }
    return explained(xr.Dataset(arrays, {"zone": list(ZONES), "statistic": list(LOSS_STATISTICS)}), _MEANINGS)


def explained(table: xr.Dataset, meanings: Mapping[str, str]) -> xr.Dataset:
    """The table, with the meaning of each array as its long name."""
    for name, meaning in meanings.items():
        if name in table:
            table[name].attrs["long_name"] = meaning
    return table
