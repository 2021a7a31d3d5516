"""Checking records against the berth that they are said to be of."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, Berth
from pierrel_bayes.records.table import SET_OFFSET
from pierrel_bayes.records.tidy import Tidy
from pierrel_bayes.support.errors import InputError

# These are assumed. A delivered wall may be a tenth or so over its nominal, and a diver's level a little off.
_THICKEST_RATIO, _THICKEST_MARGIN_MM = 1.25, 1.0
_LEVEL_SLACK_M = 0.1
_OTHER_NOMINAL_MM = 0.25


def check_thickness(tidy: Tidy, berth: Berth, earlier: Mapping[str, pd.DataFrame]) -> None:
    """Refuse readings that cannot be of this berth."""
    table = tidy.table
    _check_rows(tidy, berth)
    _check_dates(tidy, berth)
    tips_m, soffit_m = np.array([row.tip_level_m for row in berth.rows]), berth.deck.soffit_level_m
    tidy.refuse(
        (table["level_m"] > soffit_m + _LEVEL_SLACK_M) | (table["level_m"] < tips_m[table["row"] - 1]),
        lambda line: (
            f"the level {line['level_m']:g} m is off the pile, "
            f"which runs from {soffit_m:g} to {tips_m[line['row'] - 1]:g} m"
        ),
        "Levels are on chart datum, upward positive. Check the sign, or set datum_offset_m.",
    )
    places = table.groupby(["row", "level_m"])
    wall_mm, added_mm = (
        np.array([_wall_mm(berth, *place) for place in places.size().index]).reshape(-1, 2)[places.ngroup()].T
    )
    table = table.assign(wall_mm=wall_mm)
    if len(other := table[(table["nominal_mm"] - wall_mm).abs() > _OTHER_NOMINAL_MM]):
        line = other.iloc[0]
        tidy.notes.warn(
            f"It gives a nominal wall of {line['nominal_mm']:g} mm in row {line['row']}, where the berth file has "
            f"{line['wall_mm']:g} mm. Its losses are taken from the first and applied to the second. Check both."
        )
    thickest_mm = _THICKEST_RATIO * (np.fmax(wall_mm, table["nominal_mm"]) + added_mm) + _THICKEST_MARGIN_MM
    tidy.refuse(
        table["thickness_mm"] > thickest_mm,
        lambda line: (
            f"{line['thickness_mm']:g} mm is far above row {line['row']}'s nominal wall of {wall_mm[line.name]:g} mm"
        ),
        "Check the value, its unit and its row. A jacket or plate belongs under [[repairs]].",
    )


def _wall_mm(berth: Berth, row: int, level_m: float) -> tuple[float, float]:
    """The nominal wall at a place, and the most that repairs can have added to it."""
    zone = berth.zone_at(row, level_m)
    repairs = [each for each in berth.repairs if zone in each.zones and (each.piles or each.covers(row))]
    return berth.rows[row - 1].make_at(level_m)[0], sum(repair.added_mm or 0.0 for repair in repairs)


def _check_rows(tidy: Tidy, berth: Berth) -> None:
    tidy.refuse(
        tidy.table["row"].fillna(1) > len(berth.rows),
        lambda line: f"there is no row {line['row']}: the berth has {len(berth.rows)}",
        "Rows are counted from the sea, from 1.",
    )


def check_mill(tidy: Tidy, berth: Berth, earlier: Mapping[str, pd.DataFrame]) -> None:
    """Give each sheet its grade, and each named pile its row, which the surveys may know."""
    _check_rows(tidy, berth)
    table = tidy.table
    rows = (
        earlier["thickness"][["pile", "row"]]
        .drop_duplicates()
        .drop_duplicates("pile", keep=False)
        .set_index("pile")["row"]
    )
    table["row"] = table["row"].fillna(table["pile"].map(rows).astype("Int64"))
    if lost := int(((table["pile"] != "") & table["row"].isna()).sum()):
        tidy.notes.warn(
            f"{lost} sheets name a pile whose row is not known, and count as untraced. Set rows under [inspections]."
        )
    only = {number: row.grades[0] for number, row in enumerate(berth.rows, 1) if len(row.grades) == 1}
    implied = berth.grades[0] if len(berth.grades) == 1 else table["row"].astype(float).map(only).fillna("")
    table["steel"] = table["steel"].where(table["steel"] != "", implied)
    tidy.refuse(
        table["steel"] == "",
        lambda _: "the berth has two grades, and this sheet names neither",
        'Add a steel column, or set steel = "SKK400".',
    )
    if (foreign := ~table["steel"].isin(berth.grades)).any():
        tidy.notes.warn(f"{foreign.sum()} sheets are of a grade that the berth does not have, and are not used.")
        tidy.drop("sheets of another grade", foreign)
    table = tidy.table
    if (weak := table["yield_mpa"] < table["steel"].map(CHARACTERISTIC_YIELD_MPA).astype(float)).any():
        line = table[weak].iloc[0]
        tidy.notes.warn(
            f"{weak.sum()} yield stresses are under the minimum of {line['steel']}, such as {line['yield_mpa']:g} MPa "
            f"({tidy.place(int(weak.argmax()))}). They are used as they stand. Check the value, the unit and the grade."
        )


def check_repairs(berth: Berth, thickness: pd.DataFrame, mill: pd.DataFrame) -> None:
    """Refuse a repair if the records leave open which pile it is on, or whether a survey saw it."""
    for number, repair in enumerate(berth.repairs, 1):
        place = f"repairs[{number}]"
        for pile in () if repair.rows else repair.piles:
            if (
                len({row for table in (thickness, mill) for row in table.loc[table["pile"] == pile, "row"].dropna()})
                > 1
            ):
                cause, remedy = f"several rows have a pile named {pile!r}", "Say which, such as rows = [1]."
                raise InputError(cause, file=berth.path, place=f"{place}.piles", remedy=remedy)
        if repair.added_mm and repair.completed is None:
            same_year = thickness.loc[thickness["date"].dt.year == repair.year, ["row", "pile", "level_m"]]
            for row, pile, level_m in same_year.drop_duplicates().itertuples(index=False):
                if repair.covers(row, pile) and berth.zone_at(row, level_m) in repair.zones:
                    cause = f"pile {pile} was surveyed in {repair.year} too, either before the {repair.kind} or after"
                    remedy = f"Give the day on which it was done, such as completed = {repair.year}-10-31."
                    raise InputError(cause, file=berth.path, place=place, remedy=remedy)


def check_boring(tidy: Tidy, berth: Berth, earlier: Mapping[str, pd.DataFrame]) -> None:
    """A log's levels are on its own datum, which only the user knows."""
    if tidy.table["level_m"].isna().any():
        example = f'{{ file = "{tidy.source.file}", datum_offset_m = 1.05 }}'
        raise InputError(
            "a log is levelled on its own datum, which may not be chart datum",
            file=tidy.file,
            remedy=f"{SET_OFFSET} For example: {example}",
        )


def check_potentials(tidy: Tidy, berth: Berth, earlier: Mapping[str, pd.DataFrame]) -> None:
    """Refuse potentials that cannot be of this berth."""
    _check_rows(tidy, berth)
    _check_dates(tidy, berth)


def check_anodes(tidy: Tidy, berth: Berth, earlier: Mapping[str, pd.DataFrame]) -> None:
    """Refuse weighings that cannot be of this berth."""
    _check_dates(tidy, berth)


def _check_dates(tidy: Tidy, berth: Berth) -> None:
    table = tidy.table
    tidy.refuse(
        table["date"].dt.year < berth.built,
        lambda line: f"the survey of {line['date']:%Y-%m-%d} is before the berth was built ({berth.built})",
        "Check the date, and built in the berth file.",
    )
    if (table["date"] > pd.Timestamp(date.today())).any():
        tidy.notes.warn(f"A survey is dated {table['date'].max():%Y-%m-%d}, which is in the future.")
