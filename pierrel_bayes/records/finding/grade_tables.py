"""Finding the tables of a sheet of visual grades. Their values are letters, so no number marks a line as data.

A *list* has a line for each member, with a column of grades or one for each item. A *grid* has a cell for each pile.
Any a to d that lies in no table is an error, unless it starts a line of a legend.
"""

import re
from collections.abc import Iterator
from functools import reduce
from itertools import pairwise

import numpy as np

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.finding import titles
from pierrel_bayes.records.finding.header import Column, label_stacks
from pierrel_bayes.records.finding.layout import Layout
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.vocabulary import Meaning, Vocabulary, items_named
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import HEADER, Grid
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.opening.values import Cell
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# The fields of a grid's columns: that of its labels, and one whose header is a frame's number or a row's name.
GRID_LABEL, OF_FRAME, OF_ROW = "grid label", "grade of a frame", "grade of a row"
GRADE_FIELDS = ("grade", OF_FRAME, OF_ROW)
_KEYS = ("pile", "member", "block", "item")
_FRAME = re.compile(r"(?:no\.? ?|第)?(\d{1,4})(?:番|通り?)?", re.IGNORECASE)
_ROW = re.compile(r"(?:row ?)?([A-Z])(?:列|通り?)?", re.IGNORECASE)


def is_grade(cell: Cell) -> bool:
    """Whether a cell is a member's grade, which no label looks like."""
    return values.shown(cell) in tuple("abcd")


def frame_number(cell: Cell) -> str | None:
    """The number in the label of a frame, as it is written."""
    return (found := _FRAME.fullmatch(values.shown(cell))) and found[1]


def row_letter(cell: Cell) -> str | None:
    """The letter in the label of a row."""
    return (found := _ROW.fullmatch(values.shown(cell))) and found[1]


def grade_tables(
    grids: list[Grid], words: Vocabulary, source: Source, notes: Notes, berth: Berth | None
) -> list[Table]:
    """Every list and grid that has a line."""
    found = [(grid, list(_layouts(grid, words, notes))) for grid in grids if grid.codes.any()]
    if not any(layouts for _, layouts in found):
        remedy = Message("Give a list with the columns date, item, pile and grade, or a grid of rows and frames.")
        raise InputError(
            Message("holds no table of grades"), file=grids[0].file if grids else source.file, remedy=remedy
        )
    notes.skip(Message("sheets with no such table"), [grid.name for grid, layouts in found if not layouts])
    return [Table(grid, each, source, notes, berth) for grid, layouts in found for each in layouts if len(each.lines)]


def _layouts(grid: Grid, words: Vocabulary, notes: Notes) -> Iterator[Layout]:
    graded, spare = grid.where(is_grade), grid.codes != 0
    lettered = grid.where(lambda cell: values.shown(cell).lower() in tuple("abcd"))
    headers: list[tuple[int, list[Column]]] = []
    for line in np.flatnonzero(spare.any(axis=1) & ~graded.any(axis=1)).tolist():
        columns = _list_columns(grid, _header_lines(grid, line, words), words) or _grid_columns(grid, line)
        valued, below = [c.index for c in columns if c.meaning.field in GRADE_FIELDS], lettered[line + 1 : line + 4]
        # A title can look like a header, but has no grade under it. A blank list is known by its column of grades.
        if (
            below[:, valued].any()
            or sum(c.meaning.field in _KEYS or c.meaning == Meaning("grade") for c in columns) > 2
        ):
            headers = [*(each for each in headers if each[0] < line - 1), (line, columns)]
    bodies = []
    for (header, columns), (end, _) in pairwise([*headers, (len(grid.codes), [])]):
        lines = np.array([x for x in range(header + 1, end) if _is_data(grid, x, columns, words)], int)
        top = _header_lines(grid, header, words)
        spare[np.ix_([*top, *lines], [column.index for column in columns if column.meaning])] = False
        bodies.append((header, columns, lines))
        grid.mark(HEADER, list(top))
    _refuse_stray_grades(grid, spare & graded)
    spare[[line for _, _, lines in bodies for line in lines]] = False
    notes.skip(Message("titles and notes"), np.flatnonzero(spare.any(axis=1)), grid.place)
    texts = titles.texts_of(grid, spare)
    stated = list(titles.titles_in(texts, words))
    for header, columns, lines in bodies:
        above = [values.shown(x.cell) for x in texts if x.line < header and not titles.is_note(x.cell)]
        heading = next((text for text in reversed(above) if items_named(text)), "")
        counted = ~grid.where(values.is_withdrawn)[lines][:, [c.index for c in columns if c.meaning]].any(axis=1)
        counted |= graded[lines].any(axis=1)
        notes.skip(Message("lines that are struck out or not shown"), lines[~counted], grid.place)
        grid.mark(Message("lines that are struck out or not shown"), lines[~counted])
        yield Layout(header, columns, lines, counted, stated, heading, sheet_text="", sayings=[])


def _header_lines(grid: Grid, line: int, words: Vocabulary) -> range:
    """With the line above, if that heads a column of names which this one leaves blank."""
    above = grid.line(line - 1) if line else []
    blank = grid.codes[line] == 0
    heads = any(words.field(cell) in (*_KEYS, "date") and blank[at] for at, cell in enumerate(above))
    has_values = any(values.looks_like_value(cell) or is_grade(cell) for cell in above)
    filled_count = sum(cell != "" for cell in above)
    is_title = has_values or filled_count < 3
    return range(line - 1 if heads and not is_title else line, line + 1)


def _list_columns(grid: Grid, lines: range, words: Vocabulary) -> list[Column]:
    """A column of grades that is headed by an item has that item as the `rest` of its meaning."""
    columns = []
    for index, stack in enumerate(label_stacks(grid, lines)):
        labels = [values.shown(grid.at(*place)) for place in stack]
        label, meanings = " ".join(labels), [words.meaning(each) for each in labels]
        meaning = reduce(Meaning.overlaid, meanings, Meaning())
        items = next(filter(None, map(items_named, reversed(labels))), [])
        if meaning.is_past:
            meaning = Meaning("unused")
        elif items and meaning.field in (None, "grade"):
            meaning = Meaning("grade", rest=items[0])
        elif meaning.field == "grade":
            meaning = Meaning("grade")
        columns.append(Column(index, label, meaning))
    fields = [column.meaning.field for column in columns]
    is_title = "item" in fields and all(c.meaning.rest for c in columns if c.meaning.field == "grade")
    return columns if "grade" in fields and set(fields) & {*_KEYS, "date"} and not is_title else []


def _grid_columns(grid: Grid, line: int) -> list[Column]:
    """A run of frames' numbers that count up or down, or of rows' letters from A, with a column of labels before it."""
    cells = grid.line(line)
    for field, label_of in ((OF_FRAME, frame_number), (OF_ROW, row_letter)):
        run = [index for index, cell in enumerate(cells) if label_of(cell)]
        labels = [str(label_of(cells[index])) for index in run]
        steps = set(np.diff([int(x) if field == OF_FRAME else ord(x) for x in labels]).tolist())
        is_run = steps in ({1}, {-1}) and (field == OF_FRAME or ("A" in labels and not frame_number(cells[run[0] - 1])))
        if is_run and run[0] > 0:
            corner = Column(run[0] - 1, values.shown(cells[run[0] - 1]), Meaning(GRID_LABEL))
            return [corner, *(Column(x, label, Meaning(field)) for x, label in zip(run, labels, strict=True))]
    return []


def _is_data(grid: Grid, line: int, columns: list[Column], words: Vocabulary) -> bool:
    """A line with anything where a grade belongs, unless it is a title, a note, a total or a legend."""
    cells = grid.line(line)
    filled = [cell for cell in cells if cell != ""]
    own = [cells[column.index] for column in columns if column.meaning.field in GRADE_FIELDS]
    if any(map(is_grade, own)):
        return not _is_legend(filled)
    if all(cell == "" for cell in own) or len(filled) < 2 or _is_legend(filled):
        return False
    return not (titles.is_note(filled[0]) or values.is_summary(filled[0]) or titles.stated_in(filled[0], "?", words))


def _is_legend(filled: list[Cell]) -> bool:
    """A grade, and then only what it means."""
    return (
        len(filled) == 2
        and is_grade(filled[0])
        and len(values.shown(filled[1])) > 3
        and not re.search(r"\d$", values.shown(filled[1]))
    )


def _refuse_stray_grades(grid: Grid, stray: np.ndarray) -> None:
    for line, column in np.argwhere(stray).tolist():
        if not _is_legend([cell for cell in grid.line(line) if cell != ""]):
            cause = Message("the grade {cell!r} lies in no column of grades", cell=values.shown(grid.at(line, column)))
            remedy = Message(
                'Head its column with its item, or name that header with columns = {{ grade = "…" }} or unused.'
            )
            raise grid.error(cause, line, column, remedy)
