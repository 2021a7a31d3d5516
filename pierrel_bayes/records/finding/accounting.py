"""The one check that no figure was dropped unseen. It runs after a file is read, whatever its reader guessed.

A cell that could be a reading, and was not used, must be explained by something that the file says: a label on its
line, or a header over its column. Otherwise it is an error.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.layout import OTHER_KIND
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.unit_words import fields_named
from pierrel_bayes.records.finding.vocabulary import Vocabulary
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import HEADER, USED, Grid
from pierrel_bayes.records.opening.values import BadValue
from pierrel_bayes.support.messages import Message

NOTES = Message("titles and notes")
# Assumed: a figure could be a reading if it lies within these multiples of the least and the greatest that were used;
# and a column could hold readings if most of its figures are this near to the reading on their line.
_LEAST_SHARE, _MOST_SHARE, _NEAR_SHARE = 0.5, 1.5, 0.2
_SHIFTS = (0, 1, -1, 2, -2)  # lines that were pasted in may stand a little to one side
_CORRECTED = re.compile(
    r"corrected|adjusted|revised|converted|re-?(?:test|measure)|補正|修正|換算|訂正|再測", re.IGNORECASE
)
# These name the quantity of the readings, but say that they are no reading of it.
_DERIVED = re.compile(
    r"\b(?:min|max|av|mean|req|allow|limit|design|spec|predict|forecast|expect|diff|change|rate|ratio|tide|water|loss)"
    r"|最[小大低高]|平均|必要|許容|限界|設計|規格|基準|管理|予測|推定|差|率|消耗|減|腐食",
    re.IGNORECASE,
)
_SAMPLED_LINES, _MOST_TABLES = 2000, 20


def account_for(grids: Sequence[Grid], tables: Sequence[Table], words: Vocabulary) -> None:
    """Give every cell that was not used its reason, and refuse the figures that have none."""
    for table in tables:
        _account_for_columns(table, words)
    for grid in grids:
        loose = grid.marked(None, OTHER_KIND) & (grid.codes != 0)
        if (loose & grid.where(values.looks_like_value)).any():
            figures = _figures(grid, loose)
            for table in tables[:_MOST_TABLES]:
                _refuse_lines_like(table, grid, loose, figures, words)
        grid.mark(NOTES, slice(None))


def require_records(grids: Sequence[Grid]) -> None:
    """Refuse a file that gave no record, if it holds a figure that is neither in a header nor said to be left out."""
    for grid in grids:
        unexplained = grid.marked(NOTES) & grid.where(lambda cell: np.isfinite(_figure(cell)))
        for line in np.flatnonzero(unexplained.sum(axis=1) > 1)[:1].tolist():
            remedy = Message(
                "Check that its header stands right over its figures, and that it is the right kind of file."
            )
            raise grid.error(Message("the file holds figures, but gives no record"), line, None, remedy)


def _figure(cell: values.Cell) -> float:
    with suppress(BadValue):
        return values.number(values.split_datum(cell)[1])[0]
    return np.nan


def _figures(grid: Grid, cells: np.ndarray) -> np.ndarray:
    """The number in each of some cells, as line × column; NaN elsewhere."""
    by_code = np.full(len(grid.cells), np.nan)
    codes = np.unique(grid.codes[cells])
    by_code[codes] = [_figure(grid.cells[code]) for code in codes.tolist()]
    return np.where(cells, by_code[grid.codes], np.nan)


def _column_figures(table: Table, columns: Sequence[Column]) -> np.ndarray:
    """The numbers on the table's first lines, as line × column."""
    codes = table.grid.codes[np.ix_(table.lines[:_SAMPLED_LINES], np.array([column.index for column in columns], int))]
    distinct, inverse = np.unique(codes, return_inverse=True)
    return np.array([_figure(table.grid.cells[code]) for code in distinct.tolist()])[inverse].reshape(codes.shape)


def _read_columns(table: Table, words: Vocabulary) -> list[Column]:
    used = table.grid.marked(USED)[table.lines[:_SAMPLED_LINES]].any(axis=0)
    return [column for column in table.layout.columns if column.meaning.field in words.values and used[column.index]]


def _could_be_readings(figures: np.ndarray, readings: np.ndarray) -> np.ndarray:
    if not np.isfinite(readings).any():
        return np.zeros(figures.shape, bool)
    ends = np.outer([np.nanmin(readings), np.nanmax(readings)], [_LEAST_SHARE, _MOST_SHARE])
    return np.asarray((figures >= ends.min()) & (figures <= ends.max()))


def _account_for_columns(table: Table, words: Vocabulary) -> None:
    """On a table's own lines, a figure is explained by its column's header, if that is known or its figures differ."""
    readings = _column_figures(table, read := _read_columns(table, words))
    for column in table.layout.columns:
        is_beside = readings.size and (column.index >= read[0].index - 1 or not column.label)
        if column.meaning.field is None and is_beside and words.kind in ("thickness", "potential", "mill"):
            _refuse_if_like_readings(table, column, readings, words)
        if column.meaning.field is None and column.label:
            _refuse_if_a_twin(table, column, words)
        reason = Message("a column that is not used") if column.label else NOTES
        table.grid.mark(reason, table.lines, column.index)


def _refuse_if_a_twin(table: Table, column: Column, words: Vocabulary) -> None:
    """An unknown header that names what is measured may be the column that is meant, beside another or alone."""
    named = fields_named(column.label) or frozenset()
    is_corrected = bool(_CORRECTED.search(column.label))
    if _DERIVED.search(column.label):
        return
    [figures] = _column_figures(table, [column]).T
    given = figures[np.isfinite(figures)]
    if not len(given):
        return
    twins = [other for other in table.layout.columns if other.meaning.field in named]
    for field in [] if twins else sorted(named & set(words.values)):
        remedy = Message('Name the right one with columns = {{ {field} = "…" }}.', field=field)
        cause = Message("the figures under {label!r} look like readings, and would not be used", label=column.label)
        raise table.header_error(cause, remedy, column.index)
    for other in twins:
        field = other.meaning.field or ""
        if field in table.source.columns:
            continue
        is_alike = field in words.values and _could_be_readings(given, _column_figures(table, [other])).all()
        if is_corrected or is_alike:
            raise table.two_columns_error(field, [other, column])


def _refuse_if_like_readings(table: Table, column: Column, readings: np.ndarray, words: Vocabulary) -> None:
    [figures] = _column_figures(table, [column]).T
    near = (np.abs(figures[:, None] - readings) <= _NEAR_SHARE * np.abs(readings)).any(axis=1)
    given = figures[np.isfinite(figures)]
    counts_up = len(given) > 1 and set(np.diff(given)) == {1}
    is_constant = column.label and len(set(given)) == 1
    if near.sum() <= 0.8 * len(given) or counts_up or is_constant:
        return
    line, field = int(table.lines[near.argmax()]), words.values[0]
    if not column.label:
        before = table.grid.at(line, column.index - 1) if column.index else ""
        if before == "" or values.looks_like_value(before):  # otherwise it has a label of its own
            raise table.grid.error(
                Message("a number stands under no header"), line, column.index, Message("Give the column a header.")
            )
        return
    raise table.header_error(
        Message("the figures under {label!r} look like readings, and would not be used", label=column.label),
        Message(
            'If they are, list all the columns of readings with columns = {{ {field} = ["…", "…"] }}. If not, set '
            'columns = {{ unused = "{label}" }}.',
            field=field,
            label=column.label,
        ),
        column.index,
    )


def _refuse_lines_like(table: Table, grid: Grid, loose: np.ndarray, figures: np.ndarray, words: Vocabulary) -> None:
    """A line outside every table is no title or note if it is filled in as this table's lines are."""
    for line, column in _lines_like(table, grid, loose, figures, words):
        remedy = Message(
            "Put it under a header with the other lines. If it is no record, move it to a sheet that is not read."
        )
        raise grid.error(Message("looks like a record, but lies under no header"), line, column, remedy)


def _lines_like(
    table: Table, grid: Grid, loose: np.ndarray, figures: np.ndarray, words: Vocabulary
) -> Iterator[tuple[int, int]]:
    read = _read_columns(table, words)
    known = [x for x in table.layout.columns if x.meaning.field not in (None, "unused", *words.values)]
    keys = [x for x in known if table.grid.codes[table.lines[:_SAMPLED_LINES], x.index].all()]
    readings, is_number = _column_figures(table, read), np.isfinite(_column_figures(table, keys)).all(axis=0)
    is_label = (grid.codes != 0) & ~grid.where(values.looks_like_value)
    for shift in _SHIFTS if read else ():
        at_keys, at_readings = ([column.index + shift for column in own] for own in (keys, read))
        if not all(0 <= index < loose.shape[1] for index in (*at_keys, at_readings[0])):
            continue
        at_readings = [index for index in at_readings if index < loose.shape[1]]
        like = _could_be_readings(figures[:, at_readings], readings)
        filled = (loose[:, at_keys] & (np.isfinite(figures[:, at_keys]) | ~is_number)).all(axis=1)
        heads = is_label[:, [*at_keys, at_readings[0]]].all(axis=1)
        for line in np.flatnonzero(like.any(axis=1) & filled).tolist():
            above = np.flatnonzero(heads[:line])[-1:]
            has_own_header = len(above) and len(keys) and not grid.marked(HEADER)[above[0]].any()
            is_labelled = len(keys) < 2 and is_label[line, : at_readings[0]].any() and line < _first_line(table, grid)
            if not (has_own_header or (is_labelled and not _has_like_neighbour(like.any(axis=1) & filled, line))):
                yield line, at_readings[int(like[line].argmax())]


def _first_line(table: Table, grid: Grid) -> float:
    """The line above which a label and its figure are a title."""
    return table.layout.header if grid is table.grid else np.inf


def _has_like_neighbour(like: np.ndarray, line: int) -> bool:
    return bool(like[max(line - 1, 0) : line + 2].sum() > 1)
