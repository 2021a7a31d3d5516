"""The wall loss of each row and measured pile, and how many bad piles are likely among the unmeasured."""

from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from pierrel_bayes.berth import ZONES
from pierrel_bayes.inference.corrosion.law import bad_ring_zones
from pierrel_bayes.reliability.curves import BAND
from pierrel_bayes.reliability.expected import even_points, pile_bad_chances
from pierrel_bayes.reliability.variables import AGES, Variables

_ROW_DRAWS = 512
_MEANINGS = {
    "row_loss_mm": "the mean wall loss of a row's piles",
    "pile_loss_mm": "a measured or traced pile's mean loss, less any steel added",
    "ring_bad_chance": "the chance that this ring of a named pile rusts several times faster than its row",
    "bad_chance": "the same chance for a ring that no one has measured",
    "unmeasured_piles": "the piles of each row that no survey names",
    "bad_piles_expected": "the expected number of piles with a bad ring that no survey has read",
    "bad_piles_any": "the chance that at least one has",
    "bad_piles_q95": "a number that they stay within with a chance of 95 %",
}


def loss_table(variables: Variables, piles_mm: np.ndarray) -> xr.Dataset:
    """The result's `losses` group. The counts of piles are there only where the berth's `frames` is known."""
    berth, walls = variables.berth, variables.walls
    by_row_mm = variables.mean_loss_mm(even_points(variables, _ROW_DRAWS), AGES)
    statistics = np.array([by_row_mm.mean(axis=0), *np.quantile(by_row_mm, BAND, axis=0)], "f4")
    arrays: dict[str, Any] = {
        "row_loss_mm": (("statistic", "age", "row", "zone"), statistics),
        "bad_chance": ("zone", walls.bad_chance),
    }
    coords: dict[str, Any] = {"statistic": ["mean", "q05", "q95"], "age": AGES, "zone": list(ZONES)}
    coords |= {"row": np.arange(1, len(berth.rows) + 1), "year": ("age", berth.built + AGES)}
    if variables.piles:
        arrays["pile_loss_mm"] = ("pile", "age", "zone"), piles_mm.astype("f4")
        arrays["ring_bad_chance"] = ("pile", "zone"), pile_bad_chances(variables)
        coords["pile_row"] = "pile", [row for row, _ in variables.piles]
        coords["pile_name"] = "pile", np.array([name for _, name in variables.piles], object)
    if berth.economics.frames:
        measured = np.bincount([row - 1 for row, _ in walls.measured], minlength=len(berth.rows))
        unmeasured = np.maximum(berth.economics.frames - measured, 0)
        arrays["unmeasured_piles"] = "row", unmeasured
        # A measured pile can still be bad in a zone in which it was not read.
        unread = np.tile(bad_ring_zones(berth), (len(walls.measured), 1))
        for index, ((row, _), rings) in enumerate(walls.measured.items()):
            unread[index, [ring["zone"] for ring in rings]] = 0
            unread[index, np.isinf(walls.thinnest_wall_mm[row - 1])] = 0
        arrays |= _bad_pile_counts(round(unmeasured.sum() + unread.sum()), walls.forecast.bad_pile_shares)
    table = xr.Dataset(arrays, coords)
    for name in table:
        table[name].attrs["long_name"] = _MEANINGS[str(name)]
    return table


def _bad_pile_counts(piles: int, shares: np.ndarray) -> dict[str, float]:
    """The count is binomial, given the berth's share of bad piles."""
    at_most = 0
    while at_most < piles and special.bdtr(at_most, piles, shares).mean() < BAND[1]:
        at_most += 1 + at_most // 20
    return {
        "bad_piles_expected": float(piles * shares.mean()),
        "bad_piles_any": float(1 - ((1 - shares) ** piles).mean()),
        "bad_piles_q95": min(at_most, piles),
    }


def loss_summary(result: xr.DataTree, age: int) -> dict[str, Any]:
    """The keys `row_loss_mm` and `bad_piles` of a result's JSON. A result of format 1 has None for both."""
    if "losses" not in result:
        return {"row_loss_mm": None, "bad_piles": None}
    losses = result["losses"].to_dataset()
    now = losses["row_loss_mm"].isel(age=age).astype(float)
    chances = losses["ring_bad_chance"].to_numpy() if "ring_bad_chance" in losses else np.empty((0, len(ZONES)))
    found = [
        {"row": int(losses["pile_row"][pile]), "pile": losses["pile_name"][pile].item(), "zone": ZONES[zone]}
        for pile, zone in np.argwhere(chances > 0.5)
    ]
    counted = "unmeasured_piles" in losses
    return {
        "row_loss_mm": [now.sel(row=row).to_pandas().to_dict() for row in now["row"].to_numpy()],
        "bad_piles": {
            "found": found,
            "chance": float(losses["bad_chance"].sum()),
            "unmeasured": int(losses["unmeasured_piles"].sum()) if counted else None,
            **{key: losses[f"bad_piles_{key}"].item() if counted else None for key in ("expected", "any", "q95")},
        },
    }
