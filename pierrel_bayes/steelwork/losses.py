"""The wall loss of each row and measured pile, and how many bad piles are likely among the unmeasured."""

from dataclasses import dataclass
from typing import Any, Self, TypeVar

import numpy as np
import xarray as xr
from scipy import special

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.blocks import any_pile_of
from pierrel_bayes.berth.history import protections
from pierrel_bayes.core.checks import Location
from pierrel_bayes.core.lines import Line, plain
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.forecast import CorrosionDraws, standing_piles
from pierrel_bayes.inference.corrosion.law import bad_ring_zones, mean_rates_mm_per_year
from pierrel_bayes.inference.corrosion.piles import mean_factor
from pierrel_bayes.reliability.estimate import quantiles
from pierrel_bayes.steelwork.simulation import SteelSimulation, over_the_blocks
from pierrel_bayes.steelwork.weakest import RANGE

# Assumed: a ring is named as having lost its protection if the chance of that is over this. Near the end of a lining's
# life a little noise passes one half.
PLAINLY_FAILED = 0.9
BerthT = TypeVar("BerthT", bound=Berth)
_MEANINGS = {
    "row_loss_mm": "the mean wall loss of a row's piles",
    "pile_loss_mm": "a measured or traced pile's mean loss, less any steel added",
    "ring_bad_chance": "the chance that this ring of a named pile rusts several times faster than its row",
    "bad_chance": "the same chance for a ring that no one has measured",
    "ring_failed_chance": "the chance that the latest coating or lining had failed on this ring when it was last read",
    "failed_share": "the expected share of the unread rings on which this coating or lining has failed",
    "unmeasured_piles": "the piles of each row that no survey names",
    "bad_piles_expected": "the expected number of piles with a bad ring that no survey has read",
    "bad_piles_any": "the chance that at least one has",
    "bad_piles_q95": "a number that they stay within with a chance of 95 %",
}


def mean_loss_mm(corrosion: CorrosionDraws, ages: np.ndarray) -> np.ndarray:
    """The mean loss of each row's piles, sound and bad together, as age × row × zone × draw. It may pass the wall."""
    berth = corrosion.berth

    def of_block(block: str) -> np.ndarray:
        loss_mm = np.empty((len(ages), len(berth.rows), len(ZONES), corrosion.count), "f4")
        name = any_pile_of(block)
        for row in range(1, len(berth.rows) + 1):
            for driven, stands in standing_piles(berth, row, name, ages):
                loss_mm[stands, row - 1] = corrosion.loss_mm(row, name, driven, protections(berth), ages[stands])[:, 0]
        return loss_mm

    factor = mean_factor(corrosion.figures, bad_ring_zones(berth)[:, None] * corrosion.values["bad_pile_share"])
    return over_the_blocks(berth, of_block) * factor.astype("f4") + corrosion.thin_delivery_mm


@dataclass(frozen=True)
class Losses:
    """Summaries of a berth's wall loss over the draws. The statistics are the mean, and the 5 and 95 % points.

    Attributes:
        row_statistics_mm: Those of each row's mean loss, as statistic × age × row × zone.
        berth_statistics_mm: Those of the berth's, as statistic × age × zone.
        rows_mm: The expected loss of an average pile less any steel added, as age × row × zone.
        piles_mm: The same for each named pile, as pile × age × zone.
    """

    row_statistics_mm: Array
    berth_statistics_mm: Array
    rows_mm: Array
    piles_mm: Array

    @classmethod
    def of(cls, simulation: SteelSimulation) -> Self:
        """Summarise the wall loss in a simulation's draws."""
        piles = simulation.piles
        ages = simulation.ages
        by_row_mm = mean_loss_mm(simulation.corrosion, ages)
        by_row, whole = (np.array([mm.mean(axis=-1), *quantiles(mm, RANGE)]) for mm in (by_row_mm, by_row_mm.mean(1)))
        piles_mm = np.empty((len(ages), len(piles.named), len(ZONES)))
        for span in simulation.spans(ages) if piles.named else ():
            for group in simulation.walls(span, np.arange(piles.first_named, piles.n_counted)).groups:
                piles_mm[span[:, None], group.places] = group.loss_mm.mean(axis=-1)
        return cls(by_row, whole, simulation.rows_mm(ages).mean(axis=-1, dtype=float), piles_mm.swapaxes(0, 1))


def loss_table(simulation: SteelSimulation, losses: Losses) -> xr.Dataset:
    """The result's `losses` group. The counts of piles are there only where the berth's `frames` is known."""
    berth = simulation.berth
    piles = simulation.piles
    shares = simulation.corrosion.values["bad_pile_share"]
    arrays: dict[str, Any] = {
        "row_loss_mm": (("statistic", "age", "row", "zone"), losses.row_statistics_mm.astype("f4")),
        "bad_chance": ("zone", shares.mean() * bad_ring_zones(berth)),
    }
    coords: dict[str, Any] = {"statistic": ["mean", "q05", "q95"], "age": simulation.ages, "zone": list(ZONES)}
    coords |= {"row": np.arange(1, len(berth.rows) + 1), "year": ("age", berth.built + simulation.ages)}
    if piles.named:
        arrays["pile_loss_mm"] = ("pile", "age", "zone"), losses.piles_mm.astype("f4")
        arrays["ring_bad_chance"] = ("pile", "zone"), piles.bad_chance
        coords["pile_row"] = "pile", [row for row, _ in piles.named]
        coords["pile_name"] = "pile", np.array([name for _, name in piles.named], object)
    if works := [work for work in protections(berth) if simulation.corrosion.was_inspected(work)]:
        arrays["failed_share"] = ("work", "age"), np.array([simulation.corrosion.failed_share(w) for w in works], "f4")
        coords["work"] = np.array([work.name for work in works], object)
        rings = simulation.corrosion.posterior.rings.query("work != '' and was_read")
        arrays["ring_failed_chance"] = "ring", rings["failed_chance"].to_numpy()
        coords |= {f"ring_{name}": ("ring", rings[name].to_numpy()) for name in ("row", "pile", "work")}
        coords["ring_zone"] = "ring", np.array(ZONES, object)[rings["zone"]]
    if berth.frames:
        arrays["unmeasured_piles"] = "row", piles.unmeasured
        # A measured pile can still be bad in a zone in which it was not read.
        arrays |= _bad_pile_counts(round((piles.unread @ bad_ring_zones(berth)).sum()), shares)
    table = xr.Dataset(arrays, coords)
    for name in table:
        table[name].attrs["long_name"] = _MEANINGS[str(name)]
    return table


def _bad_pile_counts(piles: int, shares: np.ndarray) -> dict[str, float]:
    """The mean, chance of any, and 95 % point of the number of bad piles, which is binomial given each share."""
    at_most = 0
    while at_most < piles and special.bdtr(at_most, piles, shares.astype(float)).mean() < RANGE[1]:
        at_most += 1 + at_most // 20
    return {
        "bad_piles_expected": float(piles * shares.mean()),
        "bad_piles_any": float(1 - ((1 - shares) ** piles).mean()),
        "bad_piles_q95": min(at_most, piles),
    }


class BadPiles(Line):
    """The piles that rust several times faster than their row. The counts are None unless `frames` is known.

    Attributes:
        found: The measured rings that probably do.
        chance: The chance that any one unmeasured pile does.
        hole_chance: The chance that a pile that no record names has a hole.
        unmeasured: The piles that no survey names.
        expected: How many of them are expected to.
        any: The chance that at least one does.
        q95: A number that they stay within with a chance of 95 %.
    """

    found: list[Location]
    chance: float
    hole_chance: float | None
    unmeasured: int | None = None
    expected: float | None = None
    any: float | None = None
    q95: int | None = None


def bad_piles(result: xr.DataTree, age: int) -> BadPiles | None:
    """What is known of them at an age; None for a result of format 1."""
    if "losses" not in result:
        return None
    losses = result["losses"].to_dataset()
    chances = losses["ring_bad_chance"].to_numpy() if "ring_bad_chance" in losses else np.empty((0, len(ZONES)))
    found = [
        Location(row=losses["pile_row"][pile].item(), pile=losses["pile_name"][pile].item(), zone=ZONES[zone])
        for pile, zone in np.argwhere(chances > 0.5)
    ]
    counts = {}
    if "unmeasured_piles" in losses:
        counts = {key: losses[f"bad_piles_{key}"].item() for key in ("expected", "any", "q95")}
        counts["unmeasured"] = losses["unmeasured_piles"].sum().item()
    curves = result["curves"].to_dataset()
    hole_chance = curves["chance_holed"][age].item() if "chance_holed" in curves else None
    return BadPiles(found=found, chance=losses["bad_chance"].sum().item(), hole_chance=hole_chance, **counts)


def loss_summary(result: xr.DataTree, age: int) -> dict[str, Any]:
    """The keys `row_loss_mm`, `bad_piles` and `failed_protection` of a result's JSON; None for one of format 1."""
    if "losses" not in result:
        return {"row_loss_mm": None, "bad_piles": None, "failed_protection": None}
    losses = result["losses"].to_dataset()
    now = losses["row_loss_mm"].isel(age=age).astype(float)
    return {
        "row_loss_mm": [now.sel(row=row).to_pandas().to_dict() for row in now["row"].to_numpy()],
        "bad_piles": plain(bad_piles(result, age)),
        "failed_protection": failed_protection(losses, age),
    }


def failed_protection(losses: xr.Dataset, age: int) -> list[dict[str, Any]]:
    """Each coating or lining that a survey has seen, the rings on which it had failed, and its share of the unread."""
    if "failed_share" not in losses:
        return []
    columns = {name: losses[f"ring_{name}"].to_numpy().tolist() for name in ("row", "pile", "zone", "failed_chance")}
    rings = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    return [
        {
            "work": work,
            "rings_read": int((own := (losses["ring_work"] == work).to_numpy()).sum()),
            "failed": [rings[index] for index in np.flatnonzero(own) if rings[index]["failed_chance"] > PLAINLY_FAILED],
            "share_of_others": float(losses["failed_share"].sel(work=work)[age]),
        }
        for work in losses["work"].to_numpy().tolist()
    ]


def at_mean_rates(berth: BerthT) -> BerthT:
    """The berth with its rates of corrosion fixed: at its own, or else at the prior's means."""
    if berth.corrosion.fixed_rate_mm_per_year:
        return berth
    rates = dict(zip(ZONES, mean_rates_mm_per_year(berth), strict=True))
    certain = berth.replace(corrosion={"fixed_rate_mm_per_year": rates})
    if berth.corrosion.protection != "protected":
        return certain
    # The rate of protected steel already allows for the protection that is listed.
    steel = [x.model_copy(update={"method": None}) for x in berth.repairs if x.kind != "lining" and not x.piles]
    return certain.model_copy(update={"coatings": (), "cathodic_protection": (), "repairs": tuple(steel)})
