"""Finding the tables on a sheet: their headers, their lines of data, and the texts round them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pierrel_bayes.records import titles, values
from pierrel_bayes.records.grid import Grid
from pierrel_bayes.records.header import Column, HeaderReader, side_by_side
from pierrel_bayes.records.notes import Notes
from pierrel_bayes.records.titles import Text, Title
from pierrel_bayes.records.vocabulary import Vocabulary, heads_another_kind
from pierrel_bayes.support.messages import Message


@dataclass(frozen=True)
class Layout:
    """One table: the first line of its header, its columns, and its lines of data."""

    header: int
    columns: list[Column]
    lines: np.ndarray
    # Which of those lines count: not one that is struck out, say.
    counted: np.ndarray
    titles: list[Title]
    # The titles between the table before and this one, and all the titles and notes of the sheet.
    heading: str
    sheet_text: str
    # The unit, and the datums, that those state.
    unit: str | None
    datums: set[str]


@dataclass(frozen=True)
class _Body:
    header: range
    columns: list[Column]
    lines: np.ndarray
    # The columns that it has to itself, where tables stand side by side.
    reach: range


def find_tables(grid: Grid, words: Vocabulary, notes: Notes) -> list[Layout]:
    """Every table of this kind on a sheet. The lines that are not data are counted in `notes`."""
    return _Sheet(grid, words, notes).layouts()


class _Sheet:
    """Gives each cell of a sheet to a table; those that are left `spare` are its titles and notes."""

    def __init__(self, grid: Grid, words: Vocabulary, notes: Notes) -> None:
        self.grid, self.words, self.notes = grid, words, notes
        self.is_value = grid.where(values.looks_like_value)
        self.reader = HeaderReader(grid, words, self.is_value)
        self.spare = grid.codes != 0

    def layouts(self) -> list[Layout]:
        headers = self._headers()
        if not headers:
            return []
        ends = [lines.start for lines, _ in headers[1:]] + [len(self.grid.codes)]
        bodies = [body for header, end in zip(headers, ends, strict=True) for body in self._bodies(*header, end)]
        self.notes.skip(Message("titles and notes"), np.flatnonzero(self.spare.any(axis=1)), self.grid.place)
        texts = titles.texts_of(self.grid, self.spare)
        stated, unit = list(titles.titles_in(texts, self.words)), titles.noted_unit(texts)
        sheet_text = "\n".join(values.shown(text.cell) for text in texts)
        datums = values.datums_in(sheet_text)
        return [
            Layout(
                header=body.header.start,
                columns=body.columns,
                lines=body.lines,
                counted=self._counted(body),
                titles=_own_titles(stated, body.reach),
                heading=heading,
                sheet_text=sheet_text,
                unit=unit,
                datums=datums,
            )
            for body, heading in zip(bodies, _headings(bodies, texts), strict=True)
        ]

    def _headers(self) -> list[tuple[range, list[Column]]]:
        headers: list[tuple[range, list[Column]]] = []
        anchored = self.grid.where(lambda cell: self.words.field(cell) in self.words.anchors).any(axis=1)
        for line in np.flatnonzero(anchored).tolist():
            if headers and line < headers[-1][0].stop:
                continue
            if headers:
                self._refuse_if_staggered(line, headers[-1][1])
            if self.reader.is_header(line):
                lines = self.reader.lines_round(line)
                if self._indices(columns := self.reader.columns(lines), self.words.values):
                    headers.append((lines, columns))
        return headers

    def _refuse_if_staggered(self, line: int, columns: list[Column]) -> None:
        """A header beside another table's data."""
        meanings = [meaning for meaning in self.reader.meanings(line) if meaning.field or meaning.side]
        is_header = len(meanings) > 1 and any(each.field in self.words.values or each.side for each in meanings)
        measured = self._indices(columns, [*self.words.values, *self.words.anchors])
        if is_header and self.is_value[line, measured].sum() > len(measured) / 2 and self._has_figure(line, measured):
            cause = Message("a table starts beside the data of another")
            raise self.grid.error(cause, line, None, Message("Put their headers on one line, or one under the other."))

    def _has_figure(self, line: int, columns: list[int]) -> bool:
        """Other than the 1, 2, 3 that may head columns of readings."""
        return any(
            self.is_value[line, c] and not re.fullmatch(r"[1-9]\D*", values.shown(self.grid.at(line, c)))
            for c in columns
        )

    @staticmethod
    def _indices(columns: list[Column], fields: list[str]) -> list[int]:
        return [column.index for column in columns if column.meaning.field in fields]

    def _bodies(self, header: range, columns: list[Column], end: int) -> Iterator[_Body]:
        self.spare[header.start : header.stop] = False
        lines = self._up_to_another_kind(np.arange(header.stop, end))
        groups = side_by_side(columns, self.words)
        if len(groups) > 1:
            self.notes.assume(Message("Tables side by side are read one after another."))
        start = 0
        for group in groups:
            reach = range(start, start := group[-1].index + 1)
            if self._indices(group, self.words.values):
                yield _Body(header, self._without_hidden_twins(group), self._data_lines(group, lines), reach)
            else:
                self.spare[lines, reach.start : reach.stop] = False

    def _up_to_another_kind(self, lines: np.ndarray) -> np.ndarray:
        """A table ends where one of another kind starts, such as potentials under walls."""
        has_value = self.is_value[lines].any(axis=1)
        for line in lines[~has_value & (self.spare[lines].sum(axis=1) > 1)].tolist():
            if heads_another_kind(self.grid.line(line), self.words.kind):
                other = lines[(lines == line) | ((lines > line) & has_value & ~self._starts(lines, self._is_title))]
                self.notes.skip(Message("lines of another kind of table"), other, self.grid.place)
                self.spare[other] = False
                return lines[lines < line]
        return lines

    def _without_hidden_twins(self, columns: list[Column]) -> list[Column]:
        """A hidden column is used only where no column that is shown holds its field."""
        hidden = [c for c in columns if c.index in self.grid.hidden_columns and c.meaning.field not in (None, "unused")]
        shown = {column.meaning.field for column in columns if column not in hidden}
        for column in hidden:
            self.notes.warn(
                Message("The hidden column {label!r} is not used. To use it, show it.", label=column.label)
                if column.meaning.field in shown
                else Message("The column {label!r} is hidden, and is used all the same.", label=column.label)
            )
        return [column for column in columns if column not in hidden or column.meaning.field not in shown]

    @cached_property
    def _is_title(self) -> np.ndarray:
        return self.grid.where(lambda cell: titles.stated_in(cell, "?", self.words))

    @cached_property
    def _is_note(self) -> np.ndarray:
        return self.grid.where(titles.is_note)

    @cached_property
    def _is_summary(self) -> np.ndarray:
        return self.grid.where(values.is_summary)

    @cached_property
    def _is_missing(self) -> np.ndarray:
        return self.grid.where(values.is_missing)

    @cached_property
    def _names_block(self) -> np.ndarray:
        return self.grid.where(titles.block_in)

    @cached_property
    def _is_withdrawn(self) -> np.ndarray:
        return self.grid.where(values.is_withdrawn)

    @cached_property
    def _labels_other_figures(self) -> np.ndarray:
        return self.grid.where(self.words.labels_other_figures)

    def _starts(self, lines: np.ndarray, test: np.ndarray, span: list[int] | None = None) -> np.ndarray:
        """Whether each line's first cell, of those in the `span`, passes a test."""
        columns = np.arange(test.shape[1]) if span is None else np.array(span)
        return test[lines, columns[(self.grid.codes[lines][:, columns] != 0).argmax(axis=1)]]

    def _data_lines(self, columns: list[Column], lines: np.ndarray) -> np.ndarray:
        span = [column.index for column in columns]
        lines = lines[~self._is_worded(columns, lines)]
        last = max(column.index for column in columns if column.meaning.field not in (None, "unused"))
        summary = self._is_summary[lines][:, [index for index in span if index <= last]].any(axis=1)
        self.notes.skip(Message("lines of averages, totals or specified values"), lines[summary], self.grid.place)
        data = lines[~summary][self._is_data(columns, lines[~summary])]
        self.spare[np.ix_(np.r_[lines[summary], data], span)] = False
        return data

    def _is_worded(self, columns: list[Column], lines: np.ndarray) -> np.ndarray:
        """Lines that are empty, or are a note, a title, or a block's name alone."""
        span = [column.index for column in columns]
        filled = (self.grid.codes[lines][:, span] != 0).sum(axis=1)
        note = self._starts(lines, self._is_note, span) & ~self.is_value[lines][:, span].any(axis=1)
        worded = (filled == 0) | note | self._starts(lines, self._is_title, span)
        if "block" in self.words.titles and not self._indices(columns, ["block", "span"]):
            worded[filled == 1] |= self._starts(lines[filled == 1], self._names_block, span)
        return worded

    def _is_data(self, columns: list[Column], lines: np.ndarray) -> np.ndarray:
        """A line is data if it has a number where one belongs, or stands among such lines and is no lone remark."""
        valued, filled = self._indices(columns, self.words.values), self.grid.codes[lines] != 0
        numbered = self.is_value[lines][:, valued + self._indices(columns, self.words.anchors)].any(axis=1)
        among = np.arange(len(lines)) < (np.flatnonzero(numbered)[-1] if numbered.any() else 0)
        # A pile's name alone on a line heads the lines below it.
        in_table = filled[:, valued + self._indices(columns, self.words.titles)].any(axis=1)
        in_table |= filled[:, [column.index for column in columns]].sum(axis=1) > 1
        marked = (self._is_missing[lines][:, valued] & filled[:, valued]).any(axis=1)
        # Words in place of a number, on a line that is otherwise whole, are a mistake and no footnote.
        keys = [c.index for c in columns if c.meaning.field in ("date", "row")]
        mistyped = self.is_value[lines][:, keys].any(axis=1) & filled[:, valued].any(axis=1)
        return numbered | (among & in_table) | marked | mistyped

    def _counted(self, body: _Body) -> np.ndarray:
        lines, place = body.lines, self.grid.place
        struck, other = self._is_struck_out(body), self._holds_other_figures(body)
        self.notes.skip(Message("lines that are struck out or not shown"), lines[struck], place)
        self.notes.skip(Message("lines of losses, nominal walls or the last survey"), lines[other & ~struck], place)
        counted = ~(struck | other)
        if len(hidden := np.intersect1d(lines[counted], self.grid.hidden_lines) if self.grid.hidden_lines else ()):
            self.notes.warn(
                Message(
                    "{count} hidden lines are used, as they may only be filtered: {places}. Delete or strike out "
                    "any that should not count.",
                    count=len(hidden),
                    places=[place(line) for line in hidden[:5]],
                )
            )
        return counted

    def _is_struck_out(self, body: _Body) -> np.ndarray:
        """Lines with something struck out, and no value left."""
        withdrawn = self._is_withdrawn[body.lines]
        valued = self._indices(body.columns, self.words.values)
        # A line's average or loss outlives its readings, so the first kind of value that the table has decides.
        deciding = self._indices(body.columns, ["thickness_mm"]) or valued
        gone = withdrawn[:, deciding] | self._is_missing[body.lines][:, deciding]
        return withdrawn[:, [column.index for column in body.columns]].any(axis=1) & gone.all(axis=1)

    def _holds_other_figures(self, body: _Body) -> np.ndarray:
        """Some sheets give each spot several lines, labelled this survey and the last, or wall and loss."""
        other = np.zeros(len(body.lines), bool)
        for column in body.columns:
            if column.meaning.field is None and (found := self._labels_other_figures[body.lines, column.index]).any():
                filled = self.grid.codes[body.lines, column.index] != 0
                label_line = np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))
                other |= found[label_line] if filled[0] else found
        return other


def _own_titles(stated: list[Title], reach: range) -> list[Title]:
    """Where tables side by side each have a title for a field, each takes its own."""
    within = {title.meaning.field for title in stated if title.column in reach}
    return [title for title in stated if title.column in reach or title.meaning.field not in within]


def _headings(bodies: list[_Body], texts: list[Text]) -> Iterator[str]:
    lines, starts = [text.line for text in texts], sorted({body.header.start for body in bodies})
    before = dict(zip(starts, [0, *starts], strict=False))
    for body in bodies:
        first, stop = np.searchsorted(lines, [before[body.header.start], body.header.start])
        above = [text for text in texts[first:stop] if not titles.is_note(text.cell)]
        own = [text for text in above if text.column in body.reach]
        yield "\n".join(values.shown(text.cell) for text in own or above)
