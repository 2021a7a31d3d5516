"""A table's names: piles, with their blocks and rows, and any others."""

import datetime
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from pierrel_bayes.records.finding.cells import FILL_IT, Cells
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.titles import block_in
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.notes import BlockPile
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.opening.values import BadValue, Cell
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
# How a name such as 1-2 comes back from a spreadsheet that took it for a date.
_WAS_A_NAME = re.compile(
    rf"(\d{{4}}年)?\d\d?月\d\d?日|\d\d?-{_MONTH}(-\d+)?|{_MONTH}-\d\d?"
    r"|(19|20)\d\d([-/])(0?[1-9]|1[0-2])\6[0-3]?\d( 0?0:00(:00)?)?",
    re.IGNORECASE,
)
_ROW_LABEL = re.compile(r"(?:row ?|第|r|no\.? ?)?(\d{1,3})(?:\.0+|,0+)?(?:列目?)?", re.IGNORECASE)


@dataclass(frozen=True)
class Piles:
    """Each line's pile, "" where none is named, and its row, NaN where that is not known."""

    names: np.ndarray
    rows: np.ndarray


def names(cells: Cells | None, count: int) -> np.ndarray:
    """A column of names; "" where there is none."""
    return np.full(count, "", object) if cells is None else cells.map(_name, object, "")


def _name(cell: Cell) -> str:
    if isinstance(cell, datetime.date) or _WAS_A_NAME.fullmatch(values.shown(cell)):
        raise BadValue(
            Message(
                "{cell!r} is a date: the spreadsheet has taken a name such as 1-2 for one", cell=values.shown(cell)
            ),
            Message("Set the column's format to Text, and type the names again."),
        )
    return "" if values.is_missing(cell) and cell not in ("X", "NA") else values.shown(cell)


def read_piles(table: Table, cells: Cells | None, used: np.ndarray, *, merged: bool = True) -> Piles:
    """The piles of the `used` lines. A block or span is part of the name, as in 1BL/A-1."""
    return piles_named(table, names(cells and cells[used], int(used.sum())), used, merged=merged)


def piles_named(table: Table, own: np.ndarray, used: np.ndarray, *, merged: bool = True) -> Piles:
    """The same, from the piles' own names."""
    full = _with_blocks(table, own, used, merged)
    by_name = _mapped_rows(table, own)
    if full is not own:
        by_full_name = _mapped_rows(table, full)
        by_name = np.where(np.isnan(by_full_name), by_name, by_full_name)
    labels = table.find("row", merged=merged)
    return Piles(full, by_name if labels is None else _labelled_rows(table, labels[used], by_name))


def _with_blocks(table: Table, own: np.ndarray, used: np.ndarray, merged: bool) -> np.ndarray:
    parts = [cells[used] for field in ("block", "span") if (cells := table.find(field, merged=merged))]
    if not parts and (block := block_in(plain(table.grid.name))):
        parts = [table.constant("block", block)[used]]
    prefixes = np.full(len(own), "", object)
    for cells in parts:
        labels = names(cells, len(own))
        if (labels != "").any():
            cells.require((labels != "") | (own == ""), Message("is not a block's name"), FILL_IT)
            prefixes = prefixes + labels + "/"
    if not (prefixes != "").any():
        return own
    full = np.where(own == "", own, prefixes + own)
    for index in np.flatnonzero(~pd.Series(full).duplicated() & (own != "")).tolist():
        table.notes.block_piles[full[index]] = BlockPile(block=prefixes[index], pile=own[index])
    table.notes.assume(Message("A pile's block or span is taken as part of its name."))
    return full


def _mapped_rows(table: Table, piles: np.ndarray) -> np.ndarray:
    if not table.source.rows:
        return np.where(table.is_of_a_wall & (piles != ""), 1.0, np.nan)
    inverse, distinct = pd.factorize(piles)
    patterns = _patterns(table)
    return np.array([_mapped_row(table, patterns, name) for name in distinct], float)[inverse]


def _patterns(table: Table) -> dict[str, int]:
    return {plain(pattern): row for pattern, row in table.source.rows.items()}


def _mapped_row(table: Table, patterns: dict[str, int], name: str) -> float:
    """The row that the `rows` setting gives a name; NaN if none."""
    if name in patterns:
        return patterns[name]
    rows = {row for pattern, row in patterns.items() if name and fnmatchcase(name, pattern)}
    if len(rows) > 1:
        cause = Message("{name!r} fits the patterns of several rows", name=name)
        raise InputError(cause, file=table.grid.file, place="rows")
    return rows.pop() if rows else np.nan


def _labelled_rows(table: Table, labels: Cells, by_name: np.ndarray) -> np.ndarray:
    patterns = _patterns(table)

    def labelled(cell: Cell) -> float:
        found = _ROW_LABEL.fullmatch(values.shown(cell))
        return int(found[1]) if found else _mapped_row(table, patterns, values.shown(cell))

    rows = labels.map(labelled, float, np.nan)
    rows = np.where(np.isnan(rows), by_name, rows)
    labels.require(
        ~np.isnan(rows) | labels.where(values.is_missing),
        Message("is not a row's number"),
        Message('Say which row it is, counted from the sea: rows = {{ "A" = 1 }}.'),
    )
    labels.require(rows != 0, Message("is not a row"), Message("Rows are counted from the sea, from 1."))
    return rows
