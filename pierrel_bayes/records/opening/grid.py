"""Any table file, or a DataFrame, as grids of cells."""

import csv
import datetime
import io
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.opening.text import decode, plain
from pierrel_bayes.records.opening.values import ERROR_VALUE, Cell, Unreadable, error_value, footnoted
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.sheets import limits
from pierrel_bayes.support.sheets.appearance import has_mark_by_a_digit

if TYPE_CHECKING:
    from pierrel_bayes.support.sheets.book import Sheet

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SEPARATORS = ",\t;|"
_LINES_TO_JUDGE = 300
# What became of a cell. Any other mark is the reason why it was left out.
USED, HEADER = Message("used"), Message("header")


@dataclass
class Grid:
    """One sheet. Each distinct cell is held, and parsed, once: `codes` is line × column, into `cells`.

    A blank cell has code 0.
    """

    file: str
    name: str
    codes: np.ndarray
    cells: list[Cell]
    separator: str = ""
    # The last column of each cell that is merged across, by its line and column.
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    # For text: where each line starts in the file, as a quoted cell may hold line breaks.
    line_numbers: Sequence[int] = ()
    hidden_lines: Sequence[int] = ()
    hidden_columns: Sequence[int] = ()
    counts_from_1904: bool = False
    # The words that are in no cell, such as those of a text box.
    asides: Sequence[str] = ()
    # The errors found in its cells so far, by line and column.
    faults: dict[tuple[int, int], InputError] = field(default_factory=dict)
    # Each mark that some cell has, by its number in `marks`.
    reasons: list[str | None] = field(default_factory=lambda: [None, USED, HEADER])

    @cached_property
    def marks(self) -> np.ndarray:
        """What became of each cell, as line × column, into `reasons`."""
        return np.zeros(self.codes.shape, np.uint8)

    def mark(self, reason: str, lines: Any, columns: Any = slice(None)) -> None:
        """Say what became of some cells. The first mark stands, but that any cell outside a header may yet be used."""
        self.reasons += [reason] * (reason not in self.reasons)
        before = self.marks[lines, columns]
        kept = before == self.reasons.index(HEADER) if reason == USED else before > 0
        self.marks[lines, columns] = np.where(kept, before, self.reasons.index(reason))

    def marked(self, *reasons: str | None) -> np.ndarray:
        """Which cells have one of some marks; None stands for no mark."""
        return np.array([reason in reasons for reason in self.reasons])[self.marks]

    @cached_property
    def refused(self) -> np.ndarray:
        """Which cells have been found wrong, as line × column."""
        return np.zeros(self.codes.shape, bool)

    @cached_property
    def decimal(self) -> str | None:
        """The decimal sign, if the sheet shows it."""
        texts = (cell for cell in self.cells if isinstance(cell, str))
        found = filter(None, (re.fullmatch(r"-?(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))", text) for text in texts))
        signs = {each[1] or each[2] for each in found} or ({"."} if self.separator in ("", ",") else set())
        return signs.pop() if len(signs) == 1 else None

    def line(self, line: int) -> list[Cell]:
        """One line's cells."""
        return [self.cells[code] for code in self.codes[line].tolist()]

    def at(self, line: int, column: int) -> Cell:
        """One cell, counted from 0."""
        return self.cells[self.codes[line, column]]

    def where(self, test: Callable[[Cell], Any]) -> np.ndarray:
        """Which cells pass a test, as line × column."""
        return np.array([bool(test(cell)) for cell in self.cells])[self.codes]

    def place(self, line: int, column: int | None = None) -> str:
        """A line or a cell, as a spreadsheet names it."""
        return place_name(self.name, self.line_number(line), column)

    def line_number(self, line: Any) -> Any:
        """The number that a user sees for a line, or for each of an array of them."""
        return np.asarray(self.line_numbers)[line] if len(self.line_numbers) else line + 1

    def error(self, cause: str, line: int, column: int | None = None, remedy: str = "") -> InputError:
        """An error that names the place."""
        if column is not None:
            self.refused[line, column] = True
        return InputError(cause, file=self.file, place=self.place(line, column), remedy=remedy)


def column_letters(column: int) -> str:
    """A column's name in a spreadsheet, from its place, which counts from 0."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def place_name(sheet: str, line: int, column: int | None) -> str:
    """Such as `sheet 'A', cell C4`, or `line 4, column C` in a text file."""
    letters = "" if column is None else column_letters(column)
    if sheet and letters:
        return Message("sheet '{sheet}', cell {cell}", sheet=sheet, cell=f"{letters}{line}")
    if sheet:
        return Message("sheet '{sheet}', line {line}", sheet=sheet, line=line)
    return (
        Message("line {line}, column {column}", line=line, column=letters)
        if letters
        else Message("line {line}", line=line)
    )


def file_grids(data: bytes, file: str, source: Source, notes: Notes, is_header: Callable[[str], Any]) -> list[Grid]:
    """The sheets of a file. Its content tells its type, whatever its name; `is_header` helps find a separator."""
    if data.startswith((_ZIP, _OLD_EXCEL)):
        # Imported here, as its libraries take longer to load than most text files take to read.
        from pierrel_bayes.records.opening.workbook import read_workbook

        return [_sheet_grid(sheet, file) for sheet in read_workbook(data, file, source, notes)]
    return [_text_grid(decode(data, file, source.encoding, notes), file, is_header)]


def frame_grid(frame: pd.DataFrame, file: str) -> Grid:
    """A DataFrame as the sheet that it would be saved as."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    headers = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    body = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    return _coded(chain(headers, body), file, "")


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime.datetime):
        return value.date()
    if isinstance(value, datetime.date | Unreadable):
        return value
    if isinstance(value, int | float | np.number):
        return float(str(value))  # by way of text, so that a float32 keeps its short form
    if has_mark_by_a_digit(str(value)):
        return footnoted(str(value))
    text = plain(str(value))
    if ERROR_VALUE.fullmatch(text):
        return error_value(text)
    # A spreadsheet writes ="0012" or '0012 to keep text as text.
    return text[2:-1] if re.fullmatch(r'=".*"', text) else re.sub(r"^'(?=[-+=@\d])", "", text)


def _coded(lines: Iterable[Iterable[Any]], file: str, name: str) -> Grid:
    seen: dict[Any, int] = {"": 0}
    flat, ends = array("i"), array("q")
    for line in lines:
        # True would otherwise be taken for the number 1.
        flat.extend([seen.setdefault(str(v) if v is True or v is False else v, len(seen)) for v in line])
        ends.append(len(flat))
        if len(ends) > limits.LINES or len(flat) > limits.CELLS:
            limits.check_extent(len(ends), -(-len(flat) // len(ends)), file)
    cells: dict[Cell, int] = {}
    recode = np.array([cells.setdefault(_cell(value), len(cells)) for value in seen], np.int32)
    codes, widths = recode[np.asarray(flat)], np.diff(np.asarray(ends), prepend=0)
    filled = np.flatnonzero(codes)
    line_of = np.searchsorted(np.asarray(ends), filled, side="right")
    column_of = filled - (np.asarray(ends) - widths)[line_of]
    shape = int(line_of.max(initial=0)) + 1, int(column_of.max(initial=0)) + 1
    limits.check_extent(*shape, file)
    grid = np.zeros(shape, np.int32)
    grid[line_of, column_of] = codes[filled]
    return Grid(file, name, grid, list(cells))


def _sheet_grid(sheet: "Sheet", file: str) -> Grid:
    grid = _coded(sheet.lines, file, sheet.name)
    grid.hidden_lines, grid.hidden_columns = sheet.look.hidden_lines, sheet.look.hidden_columns
    grid.counts_from_1904 = sheet.look.counts_from_1904
    grid.asides = [plain(text) for text in sheet.look.asides]
    lines, columns = grid.codes.shape
    for (top, left), (bottom, right) in sheet.merged:
        if top < lines and left < columns:
            grid.codes[top : bottom + 1, left] = grid.codes[top, left]
            grid.spans |= {(line, left): right for line in range(top, min(bottom + 1, lines)) if right > left}
    return grid


def _split(text: str, separator: str) -> Any:
    lines: Iterator[str] = io.StringIO(text, newline=None)
    if separator == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(text: str, is_header: Callable[[str], Any]) -> str:
    """The one that shows most headers on one line, and then gives most lines that line's width."""
    if declared := re.match(r'"?sep=([^\s"]|\t)', text):
        return declared[1]

    @cache
    def merit(separator: str) -> tuple[int, int, int]:
        try:
            lines = list(islice(_split(text[:1_000_000], separator), _LINES_TO_JUDGE))
        except csv.Error:
            return -1, 0, 0
        counts = [(sum(bool(is_header(plain(cell))) for cell in line), len(line)) for line in lines]
        headers, width = max(counts, default=(0, 0))
        return headers, Counter(map(len, lines))[width], width

    # A separator that the text lacks leaves each line whole, which is slow to judge and can show only one header.
    present = [separator for separator in _SEPARATORS if separator in text[:1_000_000]]
    if present and merit(best := max(present, key=merit))[0] > 1:
        return best
    best = max(_SEPARATORS, key=merit)
    return " " if merit(best)[0] == 0 and merit(" ")[0] > 1 else best


def _text_grid(text: str, file: str, is_header: Callable[[str], Any]) -> Grid:
    separator = _separator(text, is_header)
    reader, starts = _split(text, separator), array("i", [1])
    unclosed = Message("Close the quotation mark, or remove it.")

    def lines() -> Iterator[list[str]]:
        for line in reader:
            if reader.line_num > starts[-1] and any(
                cell.partition("\n")[2].count(separator) >= max(len(line) - 1, 1)
                or cell.count("\n") > 20
                or (len(line) == 1 and re.search(r"\n\s*\d", cell))
                for cell in line
            ):
                cause = Message("a quotation mark opens a cell that swallows the next lines")
                raise InputError(cause, file=file, place=place_name("", starts[-1], None), remedy=unclosed)
            starts.append(reader.line_num + 1)
            yield line

    try:
        grid = _coded(lines(), file, "")
    except csv.Error as error:
        raise InputError(
            Message("is not a table ({reason})", reason=error),
            file=file,
            place=place_name("", starts[-1], None),
            remedy=unclosed,
        ) from None
    grid.separator, grid.line_numbers = separator, starts
    return grid
