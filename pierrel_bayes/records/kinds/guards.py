"""The last guard, which needs no vocabulary: surveys that, as they were read, describe no real wharf."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.records.kinds.tidy import Tidy
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# Concentrated corrosion of pipe piles runs at about 1 mm a year, and only near low water (PARI Technical Note 413).
_FASTEST_MM_PER_YEAR = 1.0
# These are assumed. Most readings of a standing wharf have lost under this share of the wall, and this much a year;
# a delivered wall and a gauge together are within the slack of the nominal.
_MOST_LOST_SHARE, _FAST_MM_PER_YEAR, _SLACK_MM = 0.5, 0.5, 1.5
# Assumed: two gauges differ by less than this on the same rings. Other piles are allowed the slack.
_GAUGES_DIFFER_MM = 0.5
_FEWEST_UNPAIRED = 8


def nominal_walls_mm(table: pd.DataFrame, berth: Berth) -> pd.DataFrame:
    """For each reading: its `zone`, the berth file's `wall_mm` there, and the most that repairs have `added_mm`."""
    places = table.groupby(
        [table["pile"].map(berth.block_of) if berth.blocks else np.full(len(table), ""), "row", "level_m"]
    )
    walls = [_wall_at(berth.of_block(block), row, level_m) for block, row, level_m in places.size().index]
    types = {"zone": "category", "wall_mm": float, "added_mm": float}
    return pd.DataFrame(walls, columns=list(types)).astype(types).iloc[places.ngroup()].set_axis(table.index)


def _wall_at(berth: Berth, row: int, level_m: float) -> tuple[str, float, float]:
    zone = berth.zone_at(row, level_m)
    repairs = [each for each in berth.repairs if zone in each.zones and (each.piles or each.covers(row))]
    return zone, berth.rows[row - 1].make_at(level_m)[0], sum(repair.added_mm or 0.0 for repair in repairs)


def check_losses(tidy: Tidy, berth: Berth, nominal_mm: pd.Series) -> None:
    """Stop, or warn, where most of a survey's readings imply a loss that no wharf has."""
    table = tidy.table
    loss_mm = nominal_mm - table["thickness_mm"]
    readings = pd.DataFrame({"wall_mm": table["thickness_mm"], "loss_mm": loss_mm, "share": loss_mm / nominal_mm})
    for year, middle in readings.groupby(table["date"].dt.year).median().iterrows():
        rate_mm_per_year = (middle["loss_mm"] - _SLACK_MM) / (year - berth.built + 1)
        is_deep = middle["share"] > _MOST_LOST_SHARE
        if not is_deep and rate_mm_per_year <= _FAST_MM_PER_YEAR:
            continue
        found = Message(
            "most readings of {year} imply a loss of {loss:.1f} mm or more, {share:.0%} of the wall, in {age} years",
            year=year,
            loss=middle["loss_mm"],
            share=middle["share"],
            age=year - berth.built,
        )
        cause = _likely_cause(middle["share"])
        if is_deep and rate_mm_per_year > _FASTEST_MM_PER_YEAR and tidy.source.readings is None:
            remedy = Message('{cause} If they are walls, and right, set readings = "wall".', cause=cause)
            tidy.notes.faults.add(InputError(found, file=tidy.file, remedy=remedy))
        else:
            tidy.notes.warn(Message("Hardly any wharf is so corroded: {found}. {cause}", found=found, cause=cause))


def _likely_cause(lost_share: float) -> str:
    if lost_share >= 1:
        return Message("Most readings are holes: empty the cells where nothing was measured.")
    if lost_share > _MOST_LOST_SHARE:
        return Message('The figures are probably losses (set readings = "loss"), or in cm or inches (set units).')
    return Message("Check the nominal walls, the date, and built in the berth file.")


def growth_warnings(thickness: pd.DataFrame, berth: Berth) -> Iterator[str]:
    """Steel does not grow: a survey that finds thicker walls than the one before, where none were added."""
    years = thickness["date"].dt.year
    if years.nunique() < 2:
        return
    readings = thickness[["pile", "row", "level_m", "thickness_mm"]].join(nominal_walls_mm(thickness, berth))
    readings["over_mm"] = readings["thickness_mm"] - readings["wall_mm"]
    surveys = readings[(readings["added_mm"] == 0) & ~thickness["hole"]].groupby(years)
    for (before, earlier), (year, later) in pairwise(surveys):
        gain_mm, allowed_mm = _gain_mm(earlier, later)
        if gain_mm > allowed_mm:
            yield Message(
                "The survey of {year} finds the walls {gain:.1f} mm thicker than that of {before}, which is more than "
                "gauges differ. The dates or the columns of this survey and the last may be swapped, one may hold "
                "losses or include a coating, or a repair may be missing from the berth file.",
                year=year,
                gain=gain_mm,
                before=before,
            )


def _gain_mm(earlier: pd.DataFrame, later: pd.DataFrame) -> tuple[float, float]:
    """The middle gain and what is allowed: on the rings that both measured, or else zone by zone."""
    ring = ["pile", "row", "level_m"]
    gains_mm = (later.groupby(ring)["over_mm"].mean() - earlier.groupby(ring)["over_mm"].mean()).dropna()
    if len(gains_mm):
        return gains_mm.median(), _GAUGES_DIFFER_MM
    if min(len(earlier), len(later)) < _FEWEST_UNPAIRED:
        return np.nan, _SLACK_MM
    before_mm, after_mm = (each.groupby("zone", observed=True)["over_mm"].median() for each in (earlier, later))
    gains_mm = (after_mm - before_mm).dropna()
    return gains_mm.median() if len(gains_mm) else np.nan, _SLACK_MM
