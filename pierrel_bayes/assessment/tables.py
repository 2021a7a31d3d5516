"""The Monte Carlo's results as labelled arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from pierrel_bayes.assessment.timeline import Stage
from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.cases import LoadCase, shaken_weight_kn
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.mechanics.code_check import code_check
from pierrel_bayes.mechanics.frame import build_frame, characteristic_kh_kn_m3, solve
from pierrel_bayes.mechanics.vibration import period_of_weight_s
from pierrel_bayes.reliability.curves import BAND, Curves, governing_places, threshold_age_chances
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.reliability.expected import average_loss_mm
from pierrel_bayes.reliability.points import GROUPS
from pierrel_bayes.reliability.repeated import overrun_chance
from pierrel_bayes.reliability.shares import uncertainty_shares
from pierrel_bayes.reliability.variables import AGES, Variables

LOSS_STATISTICS = ("mean", "q05", "q95")
_GIVEN_DRAWS = 256
# Stands for the infinite ratio of a pile that has rusted through.
_GREATEST_RATIO = 99.0
_MEANINGS = {
    "beta_bound": "1 where the true beta is at least the figure, -1 where it is at most that, 0 for an estimate",
    "beta_low": "5 % point of beta, given what inspection could reveal",
    "beta_high": "95 % point of beta, given what inspection could reveal",
    "beta_given": "equally likely curves of beta, given what inspection could reveal",
    "rows": "beta of a pile that no one has measured",
    "has_unmeasured_pile": "0 for a row whose piles all have their own beta, which then does not enter the berth's",
    "force_kn": "the characteristic horizontal force on one frame",
    "push_kn": "the greatest compression at characteristic values, with the expected loss",
    "pull_kn": "the greatest tension, likewise",
    "period_s": "the natural period, likewise, with the weight that an earthquake moves",
    "piles": "beta of each measured or traced pile",
    "series": "beta of any pile of one unmeasured frame yielding",
    "design": "the berth's beta on design assumptions alone",
    "annual": "beta for all the berthings of that year",
    "cumulative": "beta for all berthings up to the end of that year",
    "seismic": "beta for a full plastic hinge in a pile, given the design motion",
    "threshold_chance": "the chance that full knowledge would put the threshold year here",
    "loss_mm": "the berth's average wall loss",
    "expected_loss_mm": "an unmeasured pile's mean loss, less any steel added",
    "code_ratio": "the code check's ratio with the expected loss; 99 where a ring is gone",
    "share": "share of the variance of the governing pile's ln(stress / yield stress)",
    "overrun": "the chance that one berthing brings more energy than the fender can take",
}


def _estimate(name: str, dims: Any, estimate: Estimate) -> dict[str, Any]:
    return {name: (dims, estimate.beta), f"{name}_se": (dims, estimate.se), f"{name}_bound": (dims, estimate.bound)}


def case_table(
    variables: Variables, case: LoadCase, curves: Curves, design: Estimate, expected_mm: Array
) -> xr.Dataset:
    """What every load case has by age: β of the berth, its rows and piles, the governing place and the code check."""
    berth, n_rows = variables.berth, curves.n_rows
    zone, level_m = governing_places(variables, curves, case)
    force_kn, weight = variables.characteristic_kn(case), curves.points.weight
    picks = np.searchsorted(np.cumsum(weight), (np.arange(_GIVEN_DRAWS) + 0.5) / _GIVEN_DRAWS * weight.sum())
    check = code_check(berth, force_kn, expected_mm, variables.line_load_kn_m(case), case=case)
    arrays = {
        **_estimate("beta", "age", curves.berth),
        **dict(zip(("beta_low", "beta_high"), (("age", edge) for edge in curves.band), strict=True)),
        "beta_given": (("draw", "age"), curves.given[picks].astype("f4")),
        **_estimate("rows", ("age", "row"), curves.members.column(slice(n_rows))),
        "has_unmeasured_pile": ("row", variables.unmeasured_rows.astype(np.int8)),
        **_estimate("series", "age", curves.series),
        **_estimate("design", "age", design),
        "governing_row": ("age", [curves.row_of(member) for member in curves.governing]),
        "governing_pile": ("age", np.array([(curves.pile_of(m) or (0, ""))[1] for m in curves.governing], object)),
        "governing_zone": ("age", np.array(ZONES, object)[zone]),
        "governing_level_m": ("age", level_m),
        "force_kn": ("age", force_kn),
        "push_kn": (("age", "row"), check.push_kn),
        "pull_kn": (("age", "row"), check.pull_kn),
        "code_ratio": (("age", "row"), np.minimum(check.ratio, _GREATEST_RATIO)),
    }
    coords: dict[str, Any] = {"age": AGES, "year": ("age", berth.built + AGES), "row": np.arange(1, n_rows + 1)}
    if curves.piles:
        arrays |= _estimate("piles", ("age", "pile"), curves.members.column(slice(n_rows, None)))
        coords["pile_row"] = "pile", [row for row, _ in curves.piles]
        coords["pile_name"] = "pile", np.array([name for _, name in curves.piles], object)
    table = _explained(xr.Dataset(arrays, coords))
    table["beta"].attrs["long_name"] = f"the berth's reliability index: {case.basis}"
    return table


def berth_table(
    variables: Variables,
    berthing: Curves,
    others: Mapping[str, Estimate],
    threshold: float,
    expected_mm: Array,
    seed: int,
) -> xr.Dataset:
    """The rest that runs by age: the wall loss, and what only berthing has. `others` are further curves of β."""
    loss_mm, berthings = average_loss_mm(variables), variables.berth.ship.berthings_per_year
    arrays = {
        "threshold_chance": ("age", threshold_age_chances(berthing, threshold)[:-1]),
        "loss_mm": (("statistic", "age", "zone"), [loss_mm.mean(axis=0), *np.quantile(loss_mm, BAND, axis=0)]),
        "expected_loss_mm": (("age", "row", "zone"), expected_mm),
        "share": (("age", "source"), uncertainty_shares(variables, berthing, seed)),
        "period_s": ("age", _period_s(variables.berth, expected_mm)),
        "overrun": ("age", overrun_chance(variables, berthing.points)),
    }
    for name, estimate in others.items():
        arrays |= _estimate(name, "age", estimate)
    if berthings:
        arrays["overrun_annual"] = ("age", overrun_chance(variables, berthing.points, berthings))
    coords = {"zone": list(ZONES), "statistic": list(LOSS_STATISTICS), "source": list(GROUPS)}
    return _explained(xr.Dataset(arrays, coords))


def _period_s(berth: Berth, loss_mm: Array) -> Array:
    frame = build_frame(berth.replace(analysis={"structure": "frame"}))
    sway_m_per_kn = solve(frame, characteristic_kh_kn_m3(berth), loss_mm, 0.0, 1.0).sway_m_per_kn[0, :, 0]
    return period_of_weight_s(np.array([shaken_weight_kn(berth, age) for age in AGES.tolist()]), sway_m_per_kn)


def _explained(table: xr.Dataset) -> xr.Dataset:
    for name, meaning in _MEANINGS.items():
        if name in table:
            table[name].attrs["long_name"] = meaning
    return table


def timeline_table(stages: Sequence[Stage], built: int) -> xr.Dataset:
    """β by age as it was known at each stage."""
    coords = {
        "age": AGES,
        "year": ("age", built + AGES),
        "kind": ("stage", np.array([stage.kind for stage in stages], object)),
        "known_in": ("stage", [stage.year for stage in stages]),
    }
    return xr.Dataset(_estimate("beta", ("age", "stage"), Estimate.side_by_side([s.beta for s in stages])), coords)
