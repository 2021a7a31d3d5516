"""Wall-thickness surveys, long or wide, of walls or of their losses."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pierrel_bayes.berth.blocks import block_key, block_of
from pierrel_bayes.records.finding import marks, quantities
from pierrel_bayes.records.finding.cells import FILL_IT, Cells
from pierrel_bayes.records.finding.dates import is_date
from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.panels import panels_at, place_cells
from pierrel_bayes.records.finding.piles import Piles, names, read_piles
from pierrel_bayes.records.finding.subject import reading_columns
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.titles import block_in
from pierrel_bayes.records.finding.vocabulary import AVERAGES
from pierrel_bayes.records.kinds.same_pile import refuse_if_a_column_tells_apart
from pierrel_bayes.records.opening import units, values
from pierrel_bayes.records.opening.faults import each_of
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.opening.values import Cell
from pierrel_bayes.support.messages import Message

# Assumed: figures in inches or centimetres lie under these ranges, and in tenths of a millimetre mostly over them.
_USUAL_WALL_MM, _USUAL_LOSS_MM = (2.5, 60.0), (0.4, 10.0)
_HOLE_REMARK = re.compile(r"(貫通孔?|開孔|[孔穴]あ)(?!孔?(なし|無))|(?<!no )\b(hole[ds]?|perforat)", re.IGNORECASE)


@dataclass(frozen=True)
class _Readings:
    """The cells that hold a reading, with the line of the table and the one of `columns` that each is in."""

    columns: list[Column]
    cells: Cells
    line: np.ndarray
    column: np.ndarray
    hole: np.ndarray
    is_loss: bool

    def marked(self, cell: Cell) -> marks.Reading:
        return marks.reading(cell, is_loss=self.is_loss)


def read_thickness(table: Table) -> pd.DataFrame:
    """One line for each reading, and then one with no thickness for each remark of a hole that no reading shows."""
    readings = _readings(table, _checked_columns(table))
    used = np.bincount(readings.line, minlength=len(table)) > 0
    found = each_of(
        figure_mm=lambda: _figures_mm(table, readings),
        date=lambda: _dates(table, readings),
        piles=lambda: _piles(table, used),
        level_m=lambda: _levels_m(table, used),
        position=lambda: _positions(table, readings, used),
        nominal_mm=lambda: _nominal_mm(table, used),
    )
    at = np.cumsum(used)[readings.line] - 1
    frame = pd.DataFrame(
        {
            "date": found["date"],
            "pile": found["piles"].names[at],
            "row": found["piles"].rows[at],
            "level_m": found["level_m"][at],
            "position": found["position"],
            "nominal_mm": found["nominal_mm"][at],
            "at_most": _at_most(table, readings),
            **table.places(readings.cells),
        }
    )
    wall_mm = _walls_mm(table, readings, found["figure_mm"], frame)
    frame["thickness_mm"], frame["hole"] = wall_mm, wall_mm == 0
    refuse_if_a_column_tells_apart(table, frame, readings.line)
    remarks = _remarks_of_holes(table, readings, frame)
    # Only a line with a refused cell has a gap here.
    if table.grid.faults:
        return frame.dropna(subset=["date", "row", "level_m", "thickness_mm"])
    return pd.concat([frame, remarks], ignore_index=True) if len(remarks) else frame


def _checked_columns(table: Table) -> list[Column]:
    columns = reading_columns(table)
    if columns[0].meaning.field in AVERAGES:
        table.notes.assume(Message("The sheet has only averages, so each counts as one reading."))
        return columns
    if table.columns("average_mm"):
        table.notes.assume(Message("The sheet's own averages are not counted as readings."))
    if losses := [column.label for column in table.columns("loss_mm") if column not in columns]:
        table.notes.assume(Message("Columns not used: {labels}.", labels=losses))
    if columns[0].meaning.field not in table.source.columns:
        for column in _unclear(columns)[:1]:
            raise table.header_error(
                Message("it is not clear whether {label!r} holds readings of the wall", label=column.label),
                Message('List the columns of readings with columns = {{ thickness_mm = ["…", "…"] }}.'),
                column.index,
            )
    return _with_r_labels_settled(table, columns)


def _unclear(columns: list[Column]) -> list[Column]:
    """Columns of readings must be headed alike, but for their sides, numbers or dates."""
    named = [column for column in columns if not column.bare]
    if named and all(column.meaning.is_across or column.date for column in named):
        unlike = [column for column in columns if column.bare]
    else:
        unlike = [column for column in columns if named and column.label != named[0].label]
    return [*(column for column in columns if column.meaning.rest), *unlike]


def _with_r_labels_settled(table: Table, columns: list[Column]) -> list[Column]:
    """R1, R2 and R3 may be three readings, or three years of the Reiwa era. Readings count up from 1."""
    found = [re.search(r"(?<![A-Za-z])R(\d\d?)(?![\d./年-])", column.label) for column in columns]
    if len(columns) < 2 or not all(found):
        return columns
    numbers = sorted({int(each[1]) for each in found if each})
    counts_up = numbers == list(range(1, len(numbers) + 1))
    if counts_up and (table.source.date or table.find("date")):
        return [replace(c, date=None) if c.date and len(str(table.grid.at(*c.date))) <= 3 else c for c in columns]
    if counts_up == all(column.date for column in columns) and "thickness_mm" not in table.source.columns:
        raise table.header_error(
            Message("it is not clear whether {label!r} is a reading's number or a year", label=columns[-1].label),
            Message("Write each survey's date over its columns, or give the sheet one date and number them from 1."),
            columns[-1].index,
        )
    return columns


def _readings(table: Table, columns: list[Column]) -> _Readings:
    each, is_loss = [table.cells_of(column) for column in columns], table.source.readings == "loss"
    cells = replace(
        each[0],
        codes=np.column_stack([one.codes for one in each]).ravel(),
        lines=np.column_stack([one.lines for one in each]).ravel(),
        columns=np.column_stack([one.columns for one in each]).ravel(),
    )
    line, column = np.divmod(np.arange(len(cells.codes)), len(columns))
    blank = cells.where(lambda cell: marks.reading(cell, is_loss=is_loss).figure == "")
    struck, hole = cells.where(values.is_withdrawn), cells.where(values.is_hole)
    if (flags := table.find("hole")) is not None:
        hole |= flags.flags()[line] & blank & ~struck
    no_echo = _zeros(table, cells, line) if not is_loss else np.zeros(len(line), bool)
    table.skip(Message("zeros that stand for no reading"), cells, no_echo)
    used = (hole | ~blank) & ~no_echo
    table.skip(Message("readings that are struck out or not shown"), cells, struck)
    table.skip(Message("cells with no reading"), cells, ~used & ~struck & ~no_echo)
    return _Readings(columns, cells[used], line[used], column[used], hole[used], is_loss)


def _zeros(table: Table, cells: Cells, line: np.ndarray) -> np.ndarray:
    """The walls of 0 that are to be left out. A gauge writes 0 where it gets no echo, so 0 alone is not a hole."""
    zero, flags = cells.where(values.is_zero), table.find("hole")
    if zero.any() and flags is not None:
        zero &= ~flags.flags()[line]
    if table.source.zero is None:
        remedy = Message('Set zero = "no_reading" or "hole"; or write hole, or 孔, in each cell that is one.')
        cells.require(~zero, Message("may be a hole, or the gauge's mark for no echo"), remedy)
    return zero & (table.source.zero == "no_reading")


def _figures_mm(table: Table, readings: _Readings) -> np.ndarray:
    """Columns of one unit are read together, so that one thin column does not put the unit in doubt."""
    figure_mm = np.empty(len(readings.line))
    usual_mm = _USUAL_LOSS_MM if readings.is_loss else _USUAL_WALL_MM
    for unit, meaning in {column.meaning.unit: column.meaning for column in readings.columns}.items():
        chosen = np.array([column.meaning.unit == unit for column in readings.columns])[readings.column]
        cells = replace(readings.cells[chosen], meaning=meaning)
        known = {"%": 1.0} if unit == "%" else units.MILLIMETRES
        figure_mm[chosen] = quantities.numbers(
            table, cells, known, usual_mm, prepare=lambda cell: readings.marked(cell).figure
        )
    if (marked := readings.cells.where(lambda cell: readings.marked(cell).marked)).any():
        table.notes.assume(
            Message(
                "{count} readings with a mark or in brackets are used as they stand, such as {cell!r} ({place}).",
                count=marked.sum(),
                cell=readings.cells[marked].distinct[0],
                place=readings.cells.place(int(marked.argmax())),
            )
        )
    return figure_mm


def _at_most(table: Table, readings: _Readings) -> np.ndarray:
    at_most = readings.cells.where(lambda cell: readings.marked(cell).at_most)
    if at_most.any():
        table.notes.assume(Message("A reading such as <2.0 says only that the wall is at most that thick."))
    return at_most if (flags := table.find("at_most")) is None else at_most | flags.flags()[readings.line]


def _walls_mm(table: Table, readings: _Readings, figure_mm: np.ndarray, frame: pd.DataFrame) -> np.ndarray:
    """The remaining wall; 0 at a hole."""
    if readings.is_loss:
        wall_mm = _walls_from_losses_mm(table, readings, figure_mm, frame)
    else:
        wall_mm, remedy = figure_mm, Message("Give the remaining wall, not its change.")
        readings.cells.require(~(wall_mm < 0), Message("is a negative thickness"), remedy)
    wall_mm = np.where(readings.hole, 0.0, wall_mm)
    if (flags := table.find("hole")) is not None and (flagged := flags.flags()[readings.line]).any():
        # On a wide line, the mark belongs to the blank cells; failing those, to the thinnest.
        wall_mm[flagged & (wall_mm == pd.Series(wall_mm).groupby(readings.line).transform("min").to_numpy())] = 0.0
    return wall_mm


def _walls_from_losses_mm(table: Table, readings: _Readings, loss_mm: np.ndarray, frame: pd.DataFrame) -> np.ndarray:
    nominal_mm = frame["nominal_mm"].to_numpy()
    table.notes.assume(Message("The figures are losses, and each is taken from its nominal wall."))
    if np.isnan(nominal_mm).any():
        nominal_mm = np.where(np.isnan(nominal_mm), _berth_walls_mm(table, frame), nominal_mm)
    in_percent = np.array([column.meaning.unit == "%" for column in readings.columns])[readings.column]
    if in_percent.any() and np.nanmax(loss_mm[in_percent], initial=0) <= 1 and "loss_mm" not in table.source.units:
        cause = Message("every loss is under 1 %, and so may be a share, with 0.04 for 4 %")
        raise table.header_error(
            cause, Message('Type them as percentages. If they are, set units = {{ loss_mm = "%" }}.')
        )
    loss_mm = np.where(in_percent, loss_mm / 100 * nominal_mm, loss_mm)
    if (loss_mm < 0).sum() > (loss_mm > 0).sum():
        remedy = Message("Give the losses as positive numbers.")
        readings.cells.require(~(loss_mm < 0), Message("is a negative loss, as most are"), remedy)
    readings.cells.require(~(loss_mm > nominal_mm), Message("is a loss of more than the nominal wall"))
    return (nominal_mm - loss_mm).round(9)


def _berth_walls_mm(table: Table, frame: pd.DataFrame) -> np.ndarray:
    if table.berth is None:
        cause = Message("the figures are losses, and no nominal wall is given")
        raise table.header_error(cause, Message("Add a column nominal_mm (元厚), or give the berth."))
    table.notes.assume(Message("Where the sheet gives no nominal wall, the berth file's is taken."))
    rows, by_block = table.berth.rows, {block_key(block.name): block.rows for block in table.berth.all_blocks}
    blocks = frame["pile"].map({pile: block_key(block_of(pile)) for pile in frame["pile"].unique()})
    # A row or a block that the berth lacks is refused when the file is checked against it.
    places = frame.groupby([blocks, frame["row"].fillna(1).clip(1, len(rows)), frame["level_m"].fillna(0)])
    walls_mm = [by_block.get(x, rows)[int(row) - 1].make_at(level_m)[0] for x, row, level_m in places.size().index]
    return np.array(walls_mm)[places.ngroup()]


def _remarks_of_holes(table: Table, readings: _Readings, frame: pd.DataFrame) -> pd.DataFrame:
    """A record with no thickness for each line whose remark speaks of a hole, and whose readings show none."""
    said = np.zeros(len(table), bool)
    for column in (*table.columns(None), *table.columns("unused")):
        said |= table.cells_of(column).where(lambda x: values.is_hole(x) or _HOLE_REMARK.search(values.shown(x)))
    said[readings.line[frame["hole"].to_numpy()]] = False
    if not said.any():
        return frame[:0]
    piles = _piles(table, said)
    # A sheet with a column for each survey has one remark for them all, which is taken to be of the last.
    has_dated_columns = any(column.date for column in readings.columns)
    days = frame["date"].max() if has_dated_columns else quantities.days(table, quantities.date_cells(table)[said])
    places = table.places(table.cells_of(readings.columns[0])[said])
    level_m = _levels_m(table, said)
    remarks = pd.DataFrame({"date": days, "pile": piles.names, "row": piles.rows, "level_m": level_m, **places})
    return remarks.assign(position="", nominal_mm=np.nan, at_most=False, thickness_mm=np.nan, hole=False)


def _pile_cells(table: Table) -> Cells:
    if cells := place_cells(table) or table.find("pile", merged=True):
        return cells
    sheet = plain(table.grid.name)
    numbered = re.fullmatch(r"(?!sheet|シート)(?=.*\d)\D{0,3}[\d\W]{1,7}\D?", sheet, re.IGNORECASE)
    if numbered and not is_date(sheet) and not block_in(sheet):
        table.notes.assume(Message("Each sheet's name is taken as its pile's."))
        return table.constant("pile", sheet)
    if len(locations := table.columns("location")) == 1:
        table.notes.assume(Message("{label!r} is taken as {field}.", label=locations[0].label, field="pile"))
        return table.cells_of(locations[0], merged=True)
    if table.berth is None and (table.columns("distance_m") or table.columns("sheet")):
        return table.need("pile", otherwise=Message("If these are places along a quay, give its berth file too."))
    return table.need("pile")


def _piles(table: Table, used: np.ndarray) -> Piles:
    cells = _pile_cells(table)
    if place_cells(table):
        return Piles(panels_at(table, cells[used]).names, np.ones(int(used.sum())))
    piles = read_piles(table, cells, used)
    cells[used].require(piles.names != "", Message("is not a pile's name"), FILL_IT)
    labels = table.find("row", merged=True)
    refused = False if labels is None else labels[used].refused
    remedy = Message('Give it in a row column, or map the names: rows = {{ "A-*" = 1, "B-*" = 2 }}.')
    cells[used].require(~np.isnan(piles.rows) | refused, Message("has no row"), remedy)
    return piles


def _levels_m(table: Table, used: np.ndarray) -> np.ndarray:
    cells = table.find("level_m", merged=True) or table.need("depth_m", merged=True)
    borrowed = table.borrowed(cells, _pile_cells(table)) & used
    own_place = replace(cells, lines=table.lines)
    own_place.refuse(borrowed, Message("the level is blank on a pile's first line"), FILL_IT)
    level_m = quantities.survey_levels_m(table, cells[used])
    cells[used].require(np.isfinite(level_m), Message("is not a level"), FILL_IT)
    return level_m


def _positions(table: Table, readings: _Readings, used: np.ndarray) -> np.ndarray:
    cells = table.find("position", merged=True)
    spots = names(cells and cells[used], int(used.sum()))
    if along := place_cells(table):
        spots = _joined(panels_at(table, along[used]).spots, spots)
    spots = spots[np.cumsum(used)[readings.line] - 1]
    if not any(column.meaning.side for column in readings.columns):
        return spots
    sides = np.array([column.meaning.side or "" for column in readings.columns], object)[readings.column]
    return _joined(spots, sides)


def _joined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.where((first != "") & (second != ""), first + " " + second, first + second)


def _dates(table: Table, readings: _Readings) -> np.ndarray:
    if not any(column.date for column in readings.columns):
        return quantities.days(table, quantities.date_cells(table)[readings.line])
    lines, columns = np.array([column.date or (table.layout.header, column.index) for column in readings.columns]).T
    said = [
        column.meaning.date or table.grid.at(*at) for column, *at in zip(readings.columns, lines, columns, strict=True)
    ]
    above = replace(readings.cells, field="date", cells=said, codes=np.arange(len(said)), lines=lines, columns=columns)
    days = quantities.days(table, above)[readings.column]
    if len(set(said)) > 1 or not readings.columns[0].meaning.date or not table.columns("date"):
        return days
    # The header of a single survey may give only its year, and a column its days.
    cells = quantities.date_cells(table)[readings.line]
    own = quantities.days(table, cells)
    cells.require(~(abs(own - days) > np.timedelta64(366, "D")), Message("is not of the year in the header"))
    return own


def _nominal_mm(table: Table, used: np.ndarray) -> np.ndarray:
    cells = table.find("nominal_mm", merged=True)
    if cells is None:
        return np.full(used.sum(), np.nan)
    nominal_mm = quantities.numbers(table, cells[used], units.MILLIMETRES, _USUAL_WALL_MM, prepare=marks.without_t)
    cells[used].require(~(nominal_mm <= 0), Message("is not a nominal wall"))
    return nominal_mm
