"""Reading one file, or one DataFrame, of a known kind."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.finding import accounting
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.vocabulary import Vocabulary
from pierrel_bayes.records.kinds.registry import Kind
from pierrel_bayes.records.kinds.tidy import Tidy
from pierrel_bayes.records.opening.grid import Grid, file_grids, frame_grid
from pierrel_bayes.records.opening.notes import NOT_CHOSEN, Notes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.sheets import limits


def read_tidy(kind: Kind, given: Path | pd.DataFrame, source: Source, berth: Berth | None = None) -> Tidy:
    """Read by the source's settings. Errors are left in the notes, and the table holds the lines that have none."""
    file = source.file if isinstance(given, pd.DataFrame) else str(given)
    tidy = Tidy(kind.name, file, source, "", kind.joined([]), Notes())
    with tidy.notes.faults.caught():
        tidy.table = kind.joined(_frames(kind, given, tidy, berth))
    if tidy.table.empty and not (tidy.notes.warnings or tidy.notes.faults.errors):
        is_blank = tidy.notes.skipped.keys() <= {NOT_CHOSEN}
        (tidy.notes.assume if is_blank else tidy.notes.warn)(Message("It has a header, but no records."))
    return tidy


def _frames(kind: Kind, given: Path | pd.DataFrame, tidy: Tidy, berth: Berth | None) -> list[pd.DataFrame]:
    source, notes, words = tidy.source, tidy.notes, Vocabulary(kind.name, tidy.source)
    if isinstance(given, pd.DataFrame):
        grids = [frame_grid(given, tidy.file)]
        tidy.sha256 = hashlib.sha256(repr(grids[0].cells).encode() + grids[0].codes.tobytes()).hexdigest()
    else:
        data = limits.read_bytes(given)
        tidy.sha256 = hashlib.sha256(data).hexdigest()
        if kind.read_exchange and (log := kind.read_exchange(data, tidy.file, source, notes)) is not None:
            return [log]
        grids = file_grids(data, tidy.file, source, notes, lambda cell: words.field(cell) or kind.is_telling(cell))
        if berth is not None and berth.path is not None and given.resolve() == berth.path.resolve():
            # The other sheets of a berth's own workbook are read as the berth.
            notes.skipped.pop(NOT_CHOSEN, None)
    tidy.sheets = grids
    try:
        tables = kind.choose(kind.find(grids, words, source, notes, berth))
        frames = _read_tables(kind, tables, tidy)
        if len(frames) == len(tables):
            accounting.account_for(grids, tables, words)
            if not any(map(len, frames)) and not any(grid.faults for grid in grids):
                accounting.require_records(grids)
        return frames
    finally:
        _gather_cell_faults(grids, notes)


def _read_tables(kind: Kind, tables: list[Table], tidy: Tidy) -> list[pd.DataFrame]:
    if not kind.listed_as and len(tables) != 1:
        cause = Message("holds {count} curves", count=len(tables))
        raise InputError(cause, file=tidy.file, remedy=Message("Keep one curve in the file."))
    frames = []
    for table in tables:
        with tidy.notes.faults.caught():
            frames.append(_without_refused_lines(kind.read(table), table.grid))
    return kind.reconcile(tables, frames) if len(frames) == len(tables) else frames


def _without_refused_lines(frame: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    if not grid.faults:
        return frame
    return frame[~frame["_line"].isin(grid.line_number(np.flatnonzero(grid.refused.any(axis=1))))]


def _gather_cell_faults(grids: list[Grid], notes: Notes) -> None:
    for grid in grids:
        for _, error in sorted(grid.faults.items()):
            notes.faults.add(error)
