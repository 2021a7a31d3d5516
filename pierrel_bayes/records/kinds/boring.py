"""Standard penetration tests, from a table."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pierrel_bayes.records.finding import quantities, wording
from pierrel_bayes.records.finding.cells import FILL_IT, Cells
from pierrel_bayes.records.finding.piles import names
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.vocabulary import Meaning
from pierrel_bayes.records.kinds import drives
from pierrel_bayes.records.opening import units, values
from pierrel_bayes.records.opening.values import BadValue, BlowCount, Cell
from pierrel_bayes.support.messages import Message

# Assumed: no drive is longer than this in cm unless the rods sank, and few are shorter in mm.
_LONGEST_DRIVE_CM = 60.0
_BLANK = BlowCount(np.nan)


@dataclass(frozen=True)
class _Counts:
    """What one column gives of each line's test."""

    blows: np.ndarray
    penetration_mm: np.ndarray
    refusal: np.ndarray


def read_boring(table: Table) -> pd.DataFrame:
    """One line for each test."""
    cells = table.find("n") or table.need("blows")
    tests = _tests(table, cells)
    used = ~np.isnan(tests["n"])
    table.skip(Message("lines with no N"), cells, ~used)
    impossible = (tests["n"] < 0) | (tests["n"] > drives.MOST_BLOWS) | (tests["penetration_mm"] < 0)
    cells.require(~impossible, Message("is not a possible N"))
    holes = table.find("hole", merged=True)
    if holes is None:
        table.notes.assume(Message("No hole is named, so each sheet is taken as one hole."))
        holes = table.constant("hole", table.grid.name or "1")
    frame = pd.DataFrame({"hole": names(holes, len(table))} | tests | table.places(cells))[used]
    frame = frame.assign(depth_m=_depths_m(table, used), collar_m=_collars_m(table, holes, used))
    frame["level_m"] = _levels_m(table, frame, holes, used)
    return _with_levels(table, frame, cells[used], used)


def _tests(table: Table, cells: Cells) -> dict[str, np.ndarray]:
    reported, struck = _counts(table, "n"), _counts(table, "blows")
    penetration_mm = np.fmax(reported.penetration_mm, struck.penetration_mm)
    if (lengths := table.find("penetration_mm")) is not None:
        given = lengths.map(
            lambda c: _BLANK if values.is_missing(c) else BlowCount(np.nan, *values.number(c)), object, _BLANK
        )
        penetration_mm = np.where(np.isnan(penetration_mm), _drives_mm(table, lengths, given), penetration_mm)
    differing = drives.disagrees(reported.blows, struck.blows, penetration_mm)
    drives.warn_of_disagreement(table.notes, [cells.place(index) for index in np.flatnonzero(differing).tolist()])
    # What is typed as 50/20 or >50 is the blows struck, whatever its column is called.
    as_blows = np.isnan(struck.blows) & (~np.isnan(reported.penetration_mm) | reported.refusal)
    blows = np.where(as_blows, reported.blows, struck.blows)
    refusal = reported.refusal | struck.refusal | (_remarks_say_refusal(table) & ~(np.fmax(blows, reported.blows) > 0))
    if (flags := table.find("refusal")) is not None:
        refusal |= flags.flags()
    return drives.drive_columns(blows, penetration_mm, refusal, reported.blows)


def _remarks_say_refusal(table: Table) -> np.ndarray:
    said = np.zeros(len(table), bool)
    for column in table.columns(None):
        said |= table.cells_of(column).where(lambda cell: values.says_no_penetration(values.shown(cell)))
    return said


def _counts(table: Table, field: str) -> _Counts:
    cells = table.find(field) or table.constant(field, "")
    counts = cells.map(lambda cell: _BLANK if values.is_missing(cell) else values.blow_count(cell), object, _BLANK)
    return _Counts(
        blows=np.array([count.blows for count in counts]),
        penetration_mm=_drives_mm(table, cells, counts),
        refusal=np.array([count.refusal for count in counts]),
    )


def _drives_mm(table: Table, cells: Cells, counts: np.ndarray) -> np.ndarray:
    unit = units.unit_name(table.source.units.get("penetration_mm", "")) or cells.meaning.unit
    bare = [count.penetration for count in counts if count.unit is None and count.blows and count.penetration > 0]
    if bare and "penetration_mm" not in table.source.units:
        own = replace(cells, field="penetration_mm", meaning=Meaning(unit=unit if unit in units.MILLIMETRES else None))
        unit = wording.noted_unit(table, own, units.MILLIMETRES, default=None)
    if unit not in units.MILLIMETRES:
        unit = "mm" if bare and np.median(bare) > _LONGEST_DRIVE_CM else "cm"
        if bare:
            table.notes.assume(Message("No unit is given for the penetration; by its size it is in {unit}.", unit=unit))
    factors = np.array([units.MILLIMETRES.get(count.unit or unit, np.nan) for count in counts], float)
    cells.require(~np.isnan(factors), Message("has a penetration that is not a length"))
    return np.array([count.penetration for count in counts], float) * factors


def _depths_m(table: Table, used: np.ndarray) -> np.ndarray | float:
    if (cells := table.find("depth_m")) is None:
        return np.nan
    depth_m = quantities.numbers(table, cells[used], units.METRES, quantities.USUAL_LEVEL_M, prepare=_top_of_drive)
    if not (depth_m > 0).any():  # typed as GL-1.15
        depth_m = np.abs(depth_m)
    cells[used].require(~(depth_m < 0), Message("is a negative depth among positive ones"))
    return depth_m


def _top_of_drive(cell: Cell) -> Cell:
    """From `1.15`, `GL-1.15` or `1.15~1.45`."""
    datum, rest = values.split_datum(cell)
    if datum not in (None, "GL"):
        raise BadValue(Message("{cell!r} is a level, not a depth", cell=cell), Message("Head the column level_m."))
    return rest.replace("〜", "~").split("~")[0].strip() if isinstance(rest, str) else rest


def _of_another_hole(table: Table, cells: Cells, holes: Cells) -> np.ndarray:
    """One title over a column of holes is of them all; otherwise what is stated for one hole is of no other."""
    is_for_all = table.columns("hole") and not table.columns(cells.field) and len(cells.cells) == 1
    return (
        np.zeros(len(table), bool)
        if is_for_all
        else table.borrowed(cells, holes) | _above_own_title(table, cells, holes)
    )


def _above_own_title(table: Table, cells: Cells, holes: Cells) -> np.ndarray:
    """Where holes have a table each, a title that is nearer to an earlier hole's title belongs to that hole."""
    if table.columns("hole") or table.columns(cells.field) or len(holes.cells) < 2:
        return np.zeros(len(table), bool)
    title_lines = np.array([title.line for title in table.layout.titles if title.meaning.field == "hole"])
    return np.abs(cells.lines[:, None] - title_lines).min(axis=1) < np.abs(cells.lines - holes.lines)


def _collars_m(table: Table, holes: Cells, used: np.ndarray) -> np.ndarray | float:
    if (cells := table.find("collar_m", merged=True)) is None:
        return np.nan
    return np.where(_of_another_hole(table, cells, holes)[used], np.nan, quantities.levels_m(table, cells[used]))


def _levels_m(table: Table, frame: pd.DataFrame, holes: Cells, used: np.ndarray) -> pd.Series:
    """As given, or else down the hole from its collar."""
    drop: np.ndarray | float = 1.0
    if (cells := table.find("angle_deg", merged=True)) is not None:
        angles = np.where(_of_another_hole(table, cells, holes)[used], np.nan, cells[used].map(_angle_deg, float, 0.0))
        drop = np.array([drives.drop_per_metre(*each, table.notes) for each in zip(angles, frame["hole"], strict=True)])
    from_collar_m = (frame["collar_m"] - frame["depth_m"] * drop).round(9)
    if (given := table.find("level_m")) is None:
        table.need("depth_m", otherwise=Message("Or give level_m."))
        table.need("collar_m", otherwise=Message("Or give level_m."))
        return from_collar_m
    return pd.Series(quantities.levels_m(table, given[used]), frame.index).fillna(from_collar_m)


def _angle_deg(cell: Cell) -> float:
    text = re.sub(r" ?(°|度|deg)$", "", values.shown(cell))
    return np.nan if values.is_missing(text) or text in ("鉛直", "vertical") else values.number(text)[0]


def _with_levels(table: Table, frame: pd.DataFrame, cells: Cells, used: np.ndarray) -> pd.DataFrame:
    """A whole hole with no level costs a warning; one test with none is a mistake."""
    placed = frame["level_m"].notna()
    known = (placed | frame["collar_m"].notna()).groupby(frame["hole"]).transform("any")
    lost = (~known & frame["depth_m"].notna()).to_numpy(bool)
    places = [cells.place(index) for index in np.flatnonzero(lost).tolist()]
    drives.warn_of_holes_with_no_level(table.notes, frame["hole"][lost].tolist(), places)
    if not table.grid.faults:
        if (depths := table.find("depth_m")) is not None:
            depths[used].require(
                (placed | frame["depth_m"].isna()).to_numpy() | lost, Message("has no collar level"), FILL_IT
            )
        where = (table.find("level_m") or table.need("depth_m"))[used]
        where.require(placed.to_numpy() | lost, Message("does not say where the test was made"), FILL_IT)
    return frame[~lost]
