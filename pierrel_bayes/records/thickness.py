"""Wall-thickness surveys, long or wide."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pierrel_bayes.records import units, values
from pierrel_bayes.records.dates import is_date
from pierrel_bayes.records.layout import Column
from pierrel_bayes.records.table import Cells, Table, names
from pierrel_bayes.records.text import plain

# Assumed: walls in inches or centimetres lie under this range, and in tenths of a millimetre mostly over it.
_USUAL_WALL_MM = (2.5, 60.0)
_HOLE_REMARK = re.compile(r"(貫通孔?|開孔|[孔穴]あ)(?!孔?(なし|無))|(?<!no )\b(hole[ds]?|perforat)", re.IGNORECASE)
_NAME_THEM = 'List the columns of readings with columns = { thickness_mm = ["…", "…"] }.'


def read_thickness(table: Table) -> pd.DataFrame:
    """One line for each reading."""
    columns, count = _reading_columns(table), len(table.layout.lines)
    each = [table.cells_of(column) for column in columns]
    line = np.repeat(np.arange(count), len(columns))
    which = np.tile(np.arange(len(columns)), count)
    codes, lines, places = (
        np.column_stack([getattr(cells, part) for cells in each]).ravel() for part in ("codes", "lines", "columns")
    )
    readings = replace(each[0], codes=codes, lines=lines, columns=places)
    wall_mm = _walls_mm(table, each, readings, which)
    hole_cells = table.find("hole")
    marked = np.zeros(count, bool) if hole_cells is None else hole_cells.map(values.flag, bool)
    # On a wide line, the mark belongs to the blank cells; failing those, to the thinnest.
    by_line = np.nan_to_num(wall_mm.reshape(count, -1), nan=-1.0)
    hole = (wall_mm == 0) | (marked[:, None] & (by_line == by_line.min(axis=1, keepdims=True))).ravel()
    used = hole | ~np.isnan(wall_mm)
    table.skip("cells with no reading", readings, ~used)
    _warn_of_holes_in_remarks(table, hole.reshape(count, -1).any(axis=1))
    readings.require(~(wall_mm < 0), "is a negative thickness", "Give the remaining wall, not its change.")

    line, which, kept = line[used], which[used], np.unique(line[used])
    at = np.searchsorted(kept, line)
    pile_cells = _piles(table)
    piles = names(pile_cells[kept], len(kept))
    pile_cells[kept].require(piles != "", "is not a pile's name", "Fill it in.")
    spots = names(table.find("position", merged=True), count)[line]
    sides = np.array([column.meaning.side or "" for column in columns], object)[which]
    return pd.DataFrame(
        {
            "date": _dates(table, columns, line, which),
            "pile": piles[at],
            "row": _rows(table, piles, kept, pile_cells)[at],
            "level_m": _levels_m(table, kept, pile_cells)[at],
            "thickness_mm": np.where(hole, 0.0, wall_mm)[used],
            "position": np.where((spots != "") & (sides != ""), spots + " " + sides, spots + sides),
            "nominal_mm": _nominal_mm(table)[line],
            "hole": hole[used],
            "at_most": False if (bounds := table.find("at_most")) is None else bounds.map(values.flag, bool)[line],
            **table.places(readings[used]),
        }
    )


def _warn_of_holes_in_remarks(table: Table, holed: np.ndarray) -> None:
    for column in table.layout.columns:
        if column.meaning.field in (None, "unused"):
            cells = table.cells_of(column)
            said = cells.map(lambda c: values.is_hole(c) or bool(_HOLE_REMARK.search(values.shown(c))), bool) & ~holed
            if said.any():
                place = table.grid.place(cells.lines[said.argmax()], column.index)
                table.notes.warn(
                    f"A remark speaks of a hole ({place}), and is not counted. "
                    "If it is one, write hole or 孔 as the reading."
                )


def _reading_columns(table: Table) -> list[Column]:
    columns, averages = table.columns("thickness_mm"), table.columns("average_mm")
    if not columns:
        table.notes.assume("The sheet has only averages, so each counts as one reading.")
        return averages
    if averages:
        table.notes.assume("The sheet's own averages are not counted as readings.")
    if "thickness_mm" in table.source.columns:
        return columns
    named = [column for column in columns if not column.bare]
    if named and all(c.meaning.side or c.meaning.numbered or c.date for c in named):
        unlike = [column for column in columns if column.bare]
    else:
        unlike = [c for c in columns if c.label != named[0].label] if named else []
    for column in [*(c for c in columns if c.meaning.rest), *unlike]:
        raise table.grid.error(
            f"it is not clear whether {column.label!r} holds readings of the wall",
            table.layout.header,
            column.index,
            _NAME_THEM,
        )
    return columns


def _walls_mm(table: Table, each: list[Cells], readings: Cells, which: np.ndarray) -> np.ndarray:
    """Columns of one unit are read together, so that one thin column does not put the unit in doubt."""
    wall_mm = np.empty(len(which))
    stated = [cells.meaning.unit for cells in each]
    for unit in set(stated):
        chosen = np.array([each_unit == unit for each_unit in stated])[which]
        cells = replace(readings[chosen], meaning=each[stated.index(unit)].meaning)
        wall_mm[chosen] = table.numbers(
            cells, units.MILLIMETRES, _USUAL_WALL_MM, prepare=lambda c: 0.0 if values.is_hole(c) else c
        )
    return wall_mm


def _piles(table: Table) -> Cells:
    sheet = table.grid.name
    named = re.search(r"\d", sheet) and not re.match(r"sheet|シート", sheet, re.IGNORECASE) and not is_date(sheet)
    if named and table.find("pile") is None and re.fullmatch(r"\D{0,3}[\d\W]{1,7}\D?", sheet):
        table.notes.assume("Each sheet's name is taken as its pile's.")
        return table.constant("pile", plain(sheet))
    return table.need("pile", merged=True)


def _rows(table: Table, piles: np.ndarray, kept: np.ndarray, pile_cells: Cells) -> np.ndarray:
    labels = table.find("row", merged=True)
    rows = table.rows(piles, labels and labels[kept])
    remedy = 'Give it in a row column, or map the names: rows = { "A-*" = 1, "B-*" = 2 }.'
    pile_cells[kept].require(~np.isnan(rows), "has no row", remedy)
    return rows.astype(int)


def _levels_m(table: Table, kept: np.ndarray, pile_cells: Cells) -> np.ndarray:
    cells = (table.find("level_m", merged=True) or table.need("depth_m", merged=True))[kept]
    own_pile = pile_cells[np.searchsorted(table.layout.lines, cells.lines)].codes == pile_cells[kept].codes
    if not own_pile.all():
        line = table.layout.lines[kept][own_pile.argmin()]
        raise table.grid.error("the level is blank on a pile's first line", line, int(cells.columns[0]), "Fill it in.")
    level_m = table.levels(cells)
    cells.require(~np.isnan(level_m), "is not a level", "Fill it in.")
    if cells.field == "depth_m" and table.source.positive is None:
        unsigned = cells.map(lambda cell: bool(re.match(r"[0.,]*[1-9]", values.shown(cell))), bool)
        cells.require(
            ~unsigned, "may be above the datum or below it", 'Set positive = "down" for depths, or "up" for levels.'
        )
    return level_m


def _dates(table: Table, columns: list[Column], line: np.ndarray, which: np.ndarray) -> np.ndarray:
    if any(column.date for column in columns):
        places = np.array([column.date or (table.layout.header, column.index) for column in columns])
        template = table.cells_of(columns[0])
        above = replace(
            template, field="date", codes=table.grid.codes[tuple(places.T)], lines=places[:, 0], columns=places[:, 1]
        )
        return table.dates(above)[which]
    cells = table.find("date", merged=True)
    if cells is None and table.source.date:
        cells = table.constant("date", plain(table.source.date))
    if cells is None and is_date(plain(table.grid.name)) and not re.fullmatch(r"[A-Za-z]\d+", table.grid.name):
        table.notes.assume("Each sheet's name is taken as its date.")
        cells = table.constant("date", plain(table.grid.name))
    return table.dates((cells or table.need("date", otherwise=', or set date = "2023-04-01"'))[line])


def _nominal_mm(table: Table) -> np.ndarray:
    cells = table.find("nominal_mm", merged=True)
    if cells is None:
        return np.full(len(table.layout.lines), np.nan)
    nominal_mm = table.numbers(
        cells,
        units.MILLIMETRES,
        _USUAL_WALL_MM,
        prepare=lambda c: re.sub(r"^t ?= ?", "", c) if isinstance(c, str) else c,
    )
    cells.require(~(nominal_mm <= 0), "is not a nominal wall")
    return nominal_mm
