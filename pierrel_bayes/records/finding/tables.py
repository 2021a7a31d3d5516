"""Every table of one kind in a file, with an account of what is passed over."""

from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.finding.layout import Layout, find_tables
from pierrel_bayes.records.finding.sayings import sayings_of_covers
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.vocabulary import Vocabulary, heads_another_kind
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import Grid
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message


def tables_in(grids: list[Grid], words: Vocabulary, source: Source, notes: Notes, berth: Berth | None) -> list[Table]:
    """The tables that have lines of data. A file with no header of this kind is an error."""
    found = [(grid, find_tables(grid, words, notes)) for grid in grids]
    if not any(layouts for _, layouts in found):
        raise _no_header(grids, words, source)
    passed_over = [grid for grid, layouts in found if not layouts and grid.codes.any()]
    _account_for_sheets(passed_over, words, notes)
    covers = sayings_of_covers(passed_over)
    _require_mapped_headers(grids, [layout for _, layouts in found for layout in layouts], words)
    tables = [
        Table(grid, replace(x, sayings=x.sayings + covers), source, notes, berth)
        for grid, layouts in found
        for x in layouts
    ]
    for table in filter(len, tables):
        _account_for_columns(table)
        _refuse_numbers_under_no_header(table, words)
    return list(filter(len, tables))


def _account_for_sheets(passed_over: list[Grid], words: Vocabulary, notes: Notes) -> None:
    notes.skip(Message("sheets with no such table"), [grid.name for grid in passed_over])
    wanted = [field for field in words.values if "loss" not in field]
    for grid in passed_over:
        lines = np.flatnonzero(grid.where(lambda cell: words.field(cell) in wanted).any(axis=1))
        if not all(heads_another_kind(grid.line(line), words.kind) for line in lines.tolist()):
            notes.warn(Message("Sheet '{sheet}' is not used, as its header is incomplete. Check it.", sheet=grid.name))


def _require_mapped_headers(grids: list[Grid], layouts: list[Layout], words: Vocabulary) -> None:
    labels = {column.label for layout in layouts for column in layout.columns}
    for field, headers in words.mapped.items():
        cells = chain(labels, *(grid.cells for grid in grids))
        if not any(words.field(cell) == field and words.is_mapped(cell) for cell in cells):
            raise InputError(
                Message("no header reads {headers}", headers=headers),
                file=grids[0].file,
                place=f"columns.{field}",
                remedy=Message("Its headers are: {headers}.", headers=sorted(filter(None, labels))),
            )


def _account_for_columns(table: Table) -> None:
    read = [*table.datum_columns, *(column for column, _ in table.unit_columns)]
    labelled = [column for column in table.layout.columns if column.label and column not in read]
    if unused := [column.label for column in labelled if column.meaning.field in (None, "unused")]:
        table.notes.assume(Message("Columns not used: {labels}.", labels=unused))
    for column in labelled:
        if column.meaning.half_known:
            table.notes.assume(
                Message("{label!r} is taken as {field}.", label=column.label, field=column.meaning.field)
            )


def _refuse_numbers_under_no_header(table: Table, words: Vocabulary) -> None:
    columns = table.layout.columns
    last = max(column.index for column in columns if column.label)
    for before, column in pairwise(columns):
        if not column.label and (
            before.meaning.field in words.values or (column.index > last and table.grid.separator)
        ):
            cells = table.cells_of(column)
            cells.refuse(
                cells.where(values.looks_like_value),
                Message("a number stands under no header"),
                Message(
                    "Give the column a header. If this is half of a number with a decimal comma, save with semicolons."
                ),
            )


def _no_header(grids: list[Grid], words: Vocabulary, source: Source) -> InputError:
    """Names the line that is most like a header, and what it lacks."""
    if not any(grid.codes.any() for grid in grids):
        file = grids[0].file if grids else source.file
        return InputError(Message("is empty"), file=file, remedy=Message("Check that it is the right file."))
    counts = [grid.where(words.field).sum(axis=1) + grid.codes.any(axis=1) / 2 for grid in grids]
    grid, count = max(zip(grids, counts, strict=True), key=lambda pair: pair[1].max())
    line = int(count.argmax())
    cells = [values.shown(cell) for cell in grid.line(line) if cell != ""]
    found = {words.field(cell) for cell in cells}
    field = words.values[0] if found & set(words.anchors) or not found & set(words.values) else words.anchors[0]
    cause = Message("no header for {field} is found among: {cells}", field=field, cells=", ".join(cells)[:200])
    remedy = Message('Check the kind of file, or name the header with columns = {{ {field} = "…" }}.', field=field)
    return grid.error(cause, line, None, remedy)
