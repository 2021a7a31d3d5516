"""Finding the tables of a laboratory's sheet of chloride.

A *list* has a line for each slice. In the other two, each of several columns is a core, or is a slice of every core.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.finding import titles
from pierrel_bayes.records.finding.header import Column, HeaderReader
from pierrel_bayes.records.finding.layout import Layout
from pierrel_bayes.records.finding.sayings import sayings_of_covers, sayings_round
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.vocabulary import Meaning, Vocabulary
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import HEADER, Grid
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.opening.units import unit_name
from pierrel_bayes.records.opening.values import Cell
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

CHLORIDE = "chloride_kg_m3"
_FIGURE, _UNIT = r"(\d+(?:\.\d+)?)", r" ?\(?(mm|cm|in)?\)?"
_SLICE = re.compile(rf"{_FIGURE}{_UNIT}(?: ?(?:[-~〜–ー]|to) ?{_FIGURE}{_UNIT})?", re.IGNORECASE)
_ENDS_IN_BRACKETS = re.compile(r"(.*?) ?[(\[]([^()\[\]]*)[)\]]")


def slice_middle(cell: Cell) -> Cell:
    """The middle of a range of depths, such as 0-20 mm, with its unit. Any other cell is left as it is."""
    if not (found := _SLICE.fullmatch(values.shown(cell))) or found[3] is None:
        return cell
    return f"{(float(found[1]) + float(found[3])) / 2:g} {found[4] or found[2] or ''}".strip()


def core_tables(grids: list[Grid], words: Vocabulary, source: Source, notes: Notes, berth: Berth | None) -> list[Table]:
    """Every table that has a line. A column of a core or of a slice has its name as the `side` of its meaning."""
    found = [(grid, list(_layouts(grid, words, notes))) for grid in grids if grid.codes.any()]
    if not any(layouts for _, layouts in found):
        remedy = Message(
            "Give a list with the columns date, core, depth_mm and chloride_kg_m3; or a column for each core beside "
            "the depths; or a column for each slice beside the cores."
        )
        file = grids[0].file if grids else source.file
        raise InputError(Message("holds no table of chloride"), file=file, remedy=remedy)
    passed_over = [grid for grid, layouts in found if not layouts]
    notes.skip(Message("sheets with no such table"), [grid.name for grid in passed_over])
    covers = sayings_of_covers(passed_over)
    return [
        Table(grid, replace(each, sayings=each.sayings + covers), source, notes, berth)
        for grid, layouts in found
        for each in layouts
        if len(each.lines)
    ]


def _layouts(grid: Grid, words: Vocabulary, notes: Notes) -> Iterator[Layout]:
    is_anchor = grid.where(lambda cell: words.field(cell) in words.anchors)
    candidates = [_header_at(grid, line, words) for line in np.flatnonzero(is_anchor.any(axis=1)).tolist()]
    headers = list({lines: columns for lines, columns in candidates if columns}.items())
    spare, bodies = grid.codes != 0, []
    for (header, columns), (following, _) in pairwise([*headers, (range(len(grid.codes), 0), [])]):
        lines = np.array([x for x in range(header.stop, following.start) if _is_data(grid, x, columns, words)], int)
        spare[[*header, *lines]] = False
        grid.mark(HEADER, list(header))
        bodies.append((header, columns, lines))
    notes.skip(Message("titles and notes"), np.flatnonzero(spare.any(axis=1)) if bodies else [], grid.place)
    texts = titles.texts_of(grid, spare)
    stated, sayings = list(titles.titles_in(texts, words)), sayings_round(grid, texts)
    sheet_text = "\n".join(values.shown(text.cell) for text in texts)
    for header, columns, lines in bodies:
        read = [column.index for column in columns if column.meaning.field not in (None, "unused")]
        counted = ~grid.where(values.is_withdrawn)[lines][:, read].any(axis=1)
        notes.skip(Message("lines that are struck out or not shown"), lines[~counted], grid.place)
        grid.mark(Message("lines that are struck out or not shown"), lines[~counted])
        yield Layout(header.start, columns, lines, counted, stated, "", sheet_text=sheet_text, sayings=sayings)


def _header_at(grid: Grid, line: int, words: Vocabulary) -> tuple[range, list[Column]]:
    """The lines of a header and its columns; no column if the line is none."""
    reader = HeaderReader(grid, words, grid.where(values.looks_like_value))
    meanings = reader.meanings(line)
    fields = [meaning.field for meaning in meanings]
    has_chloride = CHLORIDE in fields
    has_second_line = has_chloride and _names_its_columns_below(grid, line, fields.index(CHLORIDE))
    # Several columns of chloride beside the depths are cores, unless the cores have a column of their own.
    has_no_cores_across = fields.count(CHLORIDE) == 1 or "core" in fields
    is_list = has_chloride and "depth_mm" in fields and has_no_cores_across
    if is_list and not has_second_line:
        lines = reader.lines_round(line)
        return lines, reader.columns(lines)
    under_blanks = np.array([field not in (None, "unused", CHLORIDE, "depth_mm") for field in fields])
    takes_two_lines = has_second_line and not grid.codes[line + 1, under_blanks].any()
    lines = range(line, line + (2 if takes_two_lines else 1))
    above = meanings[fields.index(CHLORIDE)] if has_chloride else Meaning()
    keys = {field for field in fields if field in ("core", "depth_mm")}
    columns = []
    for index, field in enumerate(fields):
        is_key = field not in (None, CHLORIDE)
        label = values.shown(grid.at(line if is_key else lines[-1], index))
        meaning = words.meaning(label) if is_key or words.field(label) == "unused" else _across(label, keys, above)
        columns.append(Column(index, label, meaning))
    count = sum(column.meaning.field == CHLORIDE for column in columns)
    has_figures = reader.is_value[lines.stop : lines.stop + 2].any()
    return lines, columns if len(keys) == 1 and has_figures and count > ("core" in keys) else []


def _names_its_columns_below(grid: Grid, line: int, column: int) -> bool:
    """Whether a header of chloride spans columns that the next line names, and that line names no depth or core."""
    if line + 1 >= len(grid.codes) or column + 1 >= grid.codes.shape[1] or not column:
        return False
    is_spanned = grid.codes[line, column + 1] in (0, grid.codes[line, column])
    is_header = grid.codes[line + 1, column - 1] in (0, grid.codes[line, column - 1])
    return bool(is_spanned and is_header and grid.codes[line + 1, column : column + 2].all())


def _across(label: str, keys: set[str], above: Meaning) -> Meaning:
    """Beside the cores, a column is of chloride if its label is a depth. Beside the depths, it is if it has any."""
    if "core" in keys:
        return replace(above, field=CHLORIDE, side=label) if _SLICE.fullmatch(label) else Meaning()
    if (found := _ENDS_IN_BRACKETS.fullmatch(label)) and (unit := unit_name(found[2])):
        return Meaning(CHLORIDE, unit=unit, side=found[1])
    return replace(above, field=CHLORIDE, side=label) if label else Meaning()


def _is_data(grid: Grid, line: int, columns: list[Column], words: Vocabulary) -> bool:
    """A line with anything where chloride belongs, unless it is a title, a note or a total."""
    cells = grid.line(line)
    filled = [cell for cell in cells if cell != ""]
    if all(cells[column.index] == "" for column in columns if column.meaning.field == CHLORIDE):
        return False
    is_title = len(filled) <= 2 and titles.stated_in(filled[0], "?", words)
    return not (titles.is_note(filled[0]) or values.is_summary(filled[0]) or is_title)
