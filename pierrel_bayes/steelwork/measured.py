"""The walls as they were read, by member and level. The figures owe nothing to the model."""

from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.core.lines import Line
from pierrel_bayes.core.walls import RequiredWall
from pierrel_bayes.inference.corrosion.readings import age_at
from pierrel_bayes.steelwork.required_walls import required_at_level_mm
from pierrel_bayes.steelwork.result import SteelAssessment

_LEAST_YEARS_FOR_A_RATE = 1.0


class MeasuredWall(Line):
    """One pile and level, as its last survey read it. `required_mm` is None where no wall would do, or is known."""

    pile: str
    row: int
    level_m: float
    zone: str
    date: str
    readings: int
    nominal_mm: float
    wall_mm: float
    least_wall_mm: float
    required_mm: float | None
    loss_mm: float
    rate_mm_per_year: float | None
    recent_mm_per_year: float | None


def measured_walls(result: SteelAssessment) -> list[MeasuredWall]:
    """A line for each pile and level that was read, from its last survey; the greatest share of wall lost is first.

    The figures are plain means of the readings, and owe nothing to the model. `rate_mm_per_year` is the loss over the
    pile's age. `recent_mm_per_year` is the rate since the survey before, where that read the same level.
    """
    readings = result.records("thickness")
    if not len(readings):
        return []
    readings = readings[readings["status"] != "left out"]
    readings = readings.assign(
        left_mm=readings["thickness_mm"].where(~readings["hole"], 0.0),
        years=age_at(result.berth, readings["date"]) - readings.get("driven", 0),
        driven=readings.get("driven", 0),
    )
    level = ["row", "pile", "driven", "level_m"]
    visits = (
        readings.assign(summed_mm=readings["left_mm"] * readings["copies"])
        .groupby([*level, "survey"], as_index=False)
        .agg(
            zone=("zone", "first"),
            date=("date", "max"),
            years=("years", "mean"),
            nominal_mm=("wall_mm", "max"),
            readings=("copies", "sum"),
            summed_mm=("summed_mm", "sum"),
            least_wall_mm=("left_mm", "min"),
        )
    )
    visits["wall_mm"] = visits["summed_mm"] / visits["readings"]
    visits["loss_mm"] = visits["nominal_mm"] - visits["wall_mm"]
    since = visits.groupby(level)[["loss_mm", "years"]].diff()
    visits["rate_mm_per_year"] = _rate(visits)
    visits["recent_mm_per_year"] = _rate(since)
    last = visits.sort_values("survey").drop_duplicates(["row", "pile", "level_m"], keep="last")
    last = last.assign(zone=np.array(ZONES)[last["zone"]], date=last["date"].dt.strftime("%Y-%m-%d"))
    last = last.loc[(-last["loss_mm"] / last["nominal_mm"]).sort_index().sort_values(kind="stable").index]
    columns = ["pile", "row", "level_m", "zone", "date", "readings", "nominal_mm", "wall_mm", "least_wall_mm"]
    last = last[[*columns, "loss_mm", "rate_mm_per_year", "recent_mm_per_year"]]
    required = {(wall.block or "", wall.row, wall.zone): wall for wall in result.required_walls}
    lines = last.astype(object).where(last.notna(), None).to_dict("records")
    return [MeasuredWall(**line, required_mm=_required_mm(result.berth, required, line)) for line in lines]


def _required_mm(
    berth: Berth, required: dict[tuple[str, int, str], RequiredWall], line: dict[str, Any]
) -> float | None:
    block = berth.block_of(line["pile"])
    wall = required.get((block, line["row"], line["zone"]))
    return required_at_level_mm(berth, wall, line["level_m"]) if wall else None


def _rate(table: pd.DataFrame) -> pd.Series:
    return (table["loss_mm"] / table["years"]).where(table["years"] >= _LEAST_YEARS_FOR_A_RATE)
