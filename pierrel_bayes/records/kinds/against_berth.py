"""Checking records against the berth that they are said to be of."""

import re
from collections.abc import Mapping
from datetime import date
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, Berth
from pierrel_bayes.berth.works import Repair
from pierrel_bayes.records.finding.wording import SET_OFFSET
from pierrel_bayes.records.kinds import guards, logs
from pierrel_bayes.records.kinds.tidy import IN_A_LOG, Tidy
from pierrel_bayes.records.opening import units
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.support.errors import Faults, InputError
from pierrel_bayes.support.messages import Message

# The tables of the kinds that were read before, by their names in `Records`.
Earlier = Mapping[str, pd.DataFrame]
# These are assumed. A delivered wall may be a tenth or so over its nominal, and a diver's level a little off.
_THICKEST_RATIO, _THICKEST_MARGIN_MM = 1.25, 1.0
_LEVEL_SLACK_M = 0.1
_OTHER_NOMINAL_MM = 0.25
# Assumed: a wall typed in inches would, once converted, lie between these shares of its nominal.
_INCH_SHARES = (0.5, 1.1)
# Assumed: a sound wall may read exactly its nominal a few times, but not this often, nor beside such a loss.
_MOST_AT_NOMINAL, _CLEAR_LOSS_MM = 7, 0.5


def check_thickness(tidy: Tidy, berth: Berth, earlier: Earlier) -> None:
    """Refuse readings that cannot be of this berth."""
    _check_rows(tidy, berth)
    _check_dates(tidy, berth)
    _check_levels(tidy, berth)
    _check_pile_names(tidy, berth, earlier)
    _check_nominal(tidy, guards.nominal_walls_mm(tidy.table, berth))
    table, walls = tidy.table, guards.nominal_walls_mm(tidy.table, berth)
    if not tidy.notes.faults.errors:
        guards.check_losses(tidy, berth, table["nominal_mm"].fillna(walls["wall_mm"]))
    nominal_mm = np.fmax(walls["wall_mm"], table["nominal_mm"])
    tidy.refuse(
        table["thickness_mm"] > _THICKEST_RATIO * (nominal_mm + walls["added_mm"]) + _THICKEST_MARGIN_MM,
        lambda line: Message(
            "{wall:g} mm is far above row {row}'s nominal wall of {nominal:g} mm",
            wall=line["thickness_mm"],
            row=line["row"],
            nominal=walls["wall_mm"][line.name],
        ),
        Message("Check the value, its unit and its row. A jacket or plate belongs under [[repairs]]."),
    )
    if tidy.source.readings is None and not tidy.notes.faults.errors:
        _check_against_nominal(tidy, walls["wall_mm"])


def _check_against_nominal(tidy: Tidy, nominal_mm: pd.Series) -> None:
    """Ask about figures that are more likely the nominal wall itself, or inches, than readings in millimetres."""
    table = tidy.table
    loss_mm = nominal_mm - table["thickness_mm"]
    in_inches = (table["thickness_mm"] * units.MILLIMETRES["in"] / nominal_mm).between(*_INCH_SHARES) & ~table[
        "at_most"
    ]
    at_nominal = pd.Series(False, table.index)
    for (sheet, _), own_mm in loss_mm.groupby([table["_sheet"], table["_column"]]):
        if len(own_mm) > 1 and np.allclose(own_mm, 0):
            others_mm = loss_mm[table["_sheet"] == sheet].drop(own_mm.index)
            is_odd = others_mm.median() > _CLEAR_LOSS_MM if len(others_mm) else len(own_mm) > _MOST_AT_NOMINAL
            at_nominal[own_mm.index] = is_odd
    if at_nominal.any():
        tidy.refuse(
            at_nominal,
            lambda _: Message("every figure of this column is the nominal wall"),
            Message('Name the column as nominal_mm with columns. If they are readings, set readings = "wall".'),
        )
    else:
        tidy.refuse(
            in_inches,
            lambda line: Message("{wall:g} mm would be a usual wall if it were in inches", wall=line["thickness_mm"]),
            Message('Write such as 0.4 in. If the wall is that thin, set readings = "wall".'),
        )


def _check_pile_names(tidy: Tidy, berth: Berth, earlier: Earlier) -> None:
    """A word among numbered piles, which neither a survey nor the berth file knows, labels some other line."""
    names = pd.Series(tidy.table["pile"].unique(), dtype=object)
    own_names = names.str.rpartition("/")[2] if len(names) else names
    surveyed = set(earlier["thickness"]["pile"]) if "thickness" in earlier else set()
    known = surveyed | {pile for repair in berth.repairs for pile in repair.piles}
    is_numbered = own_names.str.contains(r"\d")
    is_mapped = own_names.map(lambda name: any(fnmatchcase(name, plain(x)) for x in tidy.source.rows if x != "*"))
    if is_numbered.sum() > len(names) / 2:
        strangers = names[~(is_numbered | is_mapped | names.isin(known | {""}))]
        tidy.refuse(
            tidy.table["pile"].isin(strangers),
            lambda line: Message("{pile!r} is no pile that a survey or the berth file knows", pile=line["pile"]),
            Message('If it is one, give its row with rows = {{ "…" = 1 }}. If not, delete the line.'),
        )


def _check_rows(tidy: Tidy, berth: Berth) -> None:
    tidy.refuse(
        (tidy.table["row"].fillna(1) > len(berth.rows)).astype(bool),
        lambda line: Message("there is no row {row}: the berth has {count}", row=line["row"], count=len(berth.rows)),
        Message("Rows are counted from the sea, from 1."),
    )


def _check_dates(tidy: Tidy, berth: Berth) -> None:
    tidy.refuse(
        tidy.table["date"].dt.year < berth.built,
        lambda line: Message(
            "the survey of {date} is before the berth was built ({built})", date=line["date"].date(), built=berth.built
        ),
        Message("Check the date, and built in the berth file."),
    )
    if (latest := tidy.table["date"].max()) > pd.Timestamp(date.today()):
        tidy.notes.warn(Message("A survey is dated {date}, which is in the future.", date=latest.date()))


def _check_levels(tidy: Tidy, berth: Berth) -> None:
    table = tidy.table
    tips_m = np.min([[row.tip_level_m for row in block.rows] for block in berth.all_blocks], axis=0)
    soffit_m = berth.soffit_level_m
    # A line that names no row is held to the deepest tip.
    tip_m = table["row"].astype(float).map(dict(enumerate(tips_m, 1))).fillna(tips_m.min())
    tidy.refuse(
        (table["level_m"] > soffit_m + _LEVEL_SLACK_M) | (table["level_m"] < tip_m),
        lambda line: Message(
            "the level {level:g} m is off the pile, which runs from {top:g} to {tip:g} m",
            level=line["level_m"],
            top=soffit_m,
            tip=tip_m[line.name],
        ),
        Message("Levels are on chart datum, upward positive. Check the sign, or set datum_offset_m."),
    )


def _check_nominal(tidy: Tidy, walls: pd.DataFrame) -> None:
    """A sheet's nominal wall must be the berth file's, with or without a jacket."""
    over_mm = tidy.table["nominal_mm"] - walls["wall_mm"]
    with_jacket = (walls["added_mm"] > 0) & ((over_mm - walls["added_mm"]).abs() <= _OTHER_NOMINAL_MM)
    tidy.table["nominal_mm"] = tidy.table["nominal_mm"].mask(with_jacket)
    tidy.refuse(
        (over_mm.abs() > _OTHER_NOMINAL_MM) & ~with_jacket,
        lambda line: Message(
            "the nominal wall of pile {pile} is {given:g} mm here, and {wall:g} mm in the berth file",
            pile=line["pile"],
            given=line["nominal_mm"],
            wall=walls["wall_mm"][line.name],
        ),
        Message(
            "Check both, and the pile's row. If its block has other piles than [[rows]], list it under [[blocks]]."
        ),
    )


def check_mill(tidy: Tidy, berth: Berth, earlier: Earlier) -> None:
    """Give each sheet its grade, and each named pile its row, which the surveys may know."""
    _check_rows(tidy, berth)
    _check_pile_names(tidy, berth, earlier)
    _take_rows_from_surveys(tidy, earlier["thickness"])
    if lost := int(((tidy.table["pile"] != "") & tidy.table["row"].isna()).sum()):
        tidy.notes.warn(
            Message(
                "{count} sheets name a pile whose row is not known, and count as untraced. Set rows under "
                "[inspections].",
                count=lost,
            )
        )
    _settle_grades(tidy, berth)
    _warn_of_weak_steel(tidy)


def _take_rows_from_surveys(tidy: Tidy, thickness: pd.DataFrame) -> None:
    if (tidy.table["pile"] != "").any():
        rows = thickness[["pile", "row"]].drop_duplicates().drop_duplicates("pile", keep=False).set_index("pile")["row"]
        tidy.table["row"] = tidy.table["row"].fillna(tidy.table["pile"].map(rows).astype("Int64"))


def _settle_grades(tidy: Tidy, berth: Berth) -> None:
    table = tidy.table
    by_row = zip(*(block.rows for block in berth.all_blocks), strict=True)
    grades = [{grade for row in rows for grade in row.grades} for rows in by_row]
    only = {number: own.pop() for number, own in enumerate(grades, 1) if len(own) == 1}
    implied = berth.grades[0] if len(berth.grades) == 1 else table["row"].astype(float).map(only).fillna("")
    table["steel"] = table["steel"].where(table["steel"] != "", implied)
    tidy.refuse(
        table["steel"] == "",
        lambda _: Message("the berth has two grades, and this sheet names neither"),
        Message('Add a steel column, or set steel = "SKK400".'),
    )
    if (foreign := ~tidy.table["steel"].isin(berth.grades)).any():
        tidy.notes.warn(
            Message(
                "{count} sheets are of a grade that the berth does not have, and are not used.", count=foreign.sum()
            )
        )
        tidy.drop(Message("sheets of another grade"), foreign)


def _warn_of_weak_steel(tidy: Tidy) -> None:
    table = tidy.table
    if (weak := table["yield_mpa"] < table["steel"].map(CHARACTERISTIC_YIELD_MPA).astype(float)).any():
        tidy.notes.warn(
            Message(
                "{count} yield stresses are under the minimum of {steel}, such as {value:g} MPa ({place}). They are "
                "used as they stand. Check the value, the unit and the grade.",
                count=weak.sum(),
                steel=table["steel"][weak].iloc[0],
                value=table["yield_mpa"][weak].iloc[0],
                place=tidy.place(int(weak.argmax())),
            )
        )


def check_boring(tidy: Tidy, berth: Berth, earlier: Earlier) -> None:
    """A log's levels are on its own datum, which only the user knows."""
    tidy.table = logs.with_collars(tidy.table, tidy.notes)
    if (tidy.table["level_m"].isna() & (tidy.table["_column"] == IN_A_LOG)).any():
        remedy = Message(
            '{remedy} For example: {{ file = "{file}", datum_offset_m = 1.05 }}',
            remedy=SET_OFFSET,
            file=tidy.source.file,
        )
        cause = Message("a log is levelled on its own datum, which may not be chart datum")
        tidy.notes.faults.add(InputError(cause, file=tidy.file, remedy=remedy))


def check_potentials(tidy: Tidy, berth: Berth, earlier: Earlier) -> None:
    """Refuse potentials that cannot be of this berth, and give each named pile its row if the surveys know it."""
    _check_rows(tidy, berth)
    _check_dates(tidy, berth)
    _check_pile_names(tidy, berth, earlier)
    _take_rows_from_surveys(tidy, earlier["thickness"])
    _check_levels(tidy, berth)


def check_only_dates(tidy: Tidy, berth: Berth, earlier: Earlier) -> None:
    """Refuse records from before the berth was built."""
    _check_dates(tidy, berth)


def check_grades(tidy: Tidy, berth: Berth, earlier: Earlier) -> None:
    """Refuse grades that cannot be of this berth, and place each pile whose steel or coating is graded in its row."""
    _check_rows(tidy, berth)
    _check_dates(tidy, berth)
    _check_pile_names(tidy, berth, earlier)
    table, surveyed = tidy.table, earlier["thickness"][["pile", "row"]].drop_duplicates()
    _take_rows_from_surveys(tidy, earlier["thickness"])
    # A pile that no survey names is in the row of those whose names differ from its own only in their last number.
    patterns = surveyed.assign(pile=surveyed["pile"].map(_name_pattern)).drop_duplicates()
    rows = patterns.drop_duplicates("pile", keep=False).set_index("pile")["row"]
    table["row"] = table["row"].fillna(table["pile"].map(_name_pattern).map(rows).astype("Int64"))
    tidy.refuse(
        table["item"].isin(["pile_steel", "coating"]) & (table["pile"] != "") & table["row"].isna(),
        lambda line: Message("the row of pile {pile} is not known", pile=line["pile"]),
        Message('Give it in a row column, or map the names: rows = {{ "A-*" = 1, "B-*" = 2 }}.'),
    )
    tidy.refuse(
        (tidy.table["item"] == "pile_steel") & (tidy.table["grade"] == "a") & (tidy.table["pile"] == ""),
        lambda _: Message("the steel is graded a, and the line names no pile"),
        Message("Name the pile in a pile column, so that it can be measured and mended."),
    )


def _name_pattern(pile: str) -> str:
    return re.sub(r"\d+(?=\D*$)", "#", pile.rpartition("/")[2])


def check_repairs(berth: Berth, thickness: pd.DataFrame, mill: pd.DataFrame, faults: Faults) -> None:
    """Refuse a repair if the records leave open which pile it is on, or whether a survey saw it."""
    for number, repair in enumerate(berth.repairs, 1):
        with faults.caught():
            _require_one_row(berth, repair, f"repairs[{number}].piles", (thickness, mill))
        with faults.caught():
            _require_its_day(berth, repair, f"repairs[{number}]", thickness)


def _require_one_row(berth: Berth, repair: Repair, place: str, tables: tuple[pd.DataFrame, ...]) -> None:
    for pile in () if repair.rows else repair.piles:
        if len({row for table in tables for row in table.loc[table["pile"] == pile, "row"].dropna()}) > 1:
            cause = Message("several rows have a pile named {pile!r}", pile=pile)
            raise InputError(cause, file=berth.path, place=place, remedy=Message("Say which, such as rows = [1]."))


def _require_its_day(berth: Berth, repair: Repair, place: str, thickness: pd.DataFrame) -> None:
    if repair.completed is not None or repair.planned:
        return
    same_year = thickness.loc[thickness["date"].dt.year == repair.year, ["row", "pile", "level_m"]]
    for row, pile, level_m in same_year.drop_duplicates().itertuples(index=False):
        if repair.mends(row, pile, berth.of_block(berth.block_of(pile)).zone_at(row, level_m)):
            cause = Message(
                "pile {pile} was surveyed in {year} too, either before the repair or after", pile=pile, year=repair.year
            )
            remedy = Message("Give the day on which it was done, such as completed = {year}-10-31.", year=repair.year)
            raise InputError(cause, file=berth.path, place=place, remedy=remedy)
