"""A page of a berth's sheets of records, with what became of each cell."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pierrel_bayes.records.kinds.tidy import Tidy
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import HEADER, USED, Grid, column_letters
from pierrel_bayes.report import pages
from pierrel_bayes.support.files import write_bytes
from pierrel_bayes.support.messages import Message

# A long sheet shows its first lines, and then only lines that have something left out.
_FIRST_LINES, _MOST_LINES, _MOST_COLUMNS, _LONGEST_CELL = 300, 1000, 60, 80
_NOT_REACHED = Message("not read, because of an error")


def write_marked_sheets(name: str, files: Sequence[Tidy], page: Path, lang: str) -> Path:
    """Write the page, and return its path."""
    shown = [
        {
            "file": tidy.source.file,
            "errors": [error.message for error in tidy.notes.faults.errors],
            "sheets": list(map(marked_sheet, tidy.sheets)),
        }
        for tidy in files
    ]
    article = pages.render("marked_sheets.html", lang, name=name, files=shown)
    return write_bytes(page, pages.document(name, lang, [article]).encode())


def marked_sheet(grid: Grid) -> dict[str, Any]:
    """One sheet as `marked_sheet.html` shows it."""
    filled = grid.codes != 0
    is_odd = (filled & ~grid.marked(USED, Message("a column that is not used"))).any(axis=1) | grid.refused.any(axis=1)
    lines = np.flatnonzero(filled.any(axis=1) & (is_odd | (np.arange(len(filled)) < _FIRST_LINES)))
    return {
        "name": grid.name,
        "columns": [column_letters(column) for column in range(min(filled.shape[1], _MOST_COLUMNS))],
        "lines": [_line(grid, line) for line in lines[:_MOST_LINES].tolist()],
        "more": int(filled.any(axis=1).sum()) - len(lines[:_MOST_LINES]),
    }


def _line(grid: Grid, line: int) -> dict[str, Any]:
    cells = list(_cells(grid, line))
    return {
        "number": grid.line_number(line),
        "cells": cells,
        "reasons": list(dict.fromkeys(x[2] for x in cells if x[2])),
    }


def _cells(grid: Grid, line: int) -> Iterator[tuple[str, str, str]]:
    """Each cell's text, its class, and why it was left out."""
    for column, cell in enumerate(grid.line(line)[:_MOST_COLUMNS]):
        text, mark = values.shown(cell)[:_LONGEST_CELL], grid.reasons[grid.marks[line, column]]
        if grid.refused[line, column]:
            yield text, "refused", ""
        elif cell == "":
            yield "", "", ""
        elif mark in (USED, HEADER):
            yield text, str(mark), ""
        else:
            yield text, "left-out", mark or _NOT_REACHED
