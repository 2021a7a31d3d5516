"""Finding the tables on a sheet: their headers, their lines of data, and the texts round them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pierrel_bayes.records.finding import titles
from pierrel_bayes.records.finding.header import Column, HeaderReader, side_by_side
from pierrel_bayes.records.finding.sayings import Saying, sayings_round
from pierrel_bayes.records.finding.titles import Text, Title
from pierrel_bayes.records.finding.vocabulary import Vocabulary, heads_another_kind
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import HEADER, Grid
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

OTHER_KIND = Message("lines of another kind of table")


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
    # Those that speak of a unit, a datum or an electrode.
    sayings: list[Saying]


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
        stated = list(titles.titles_in(texts, self.words))
        sheet_text = "\n".join(values.shown(text.cell) for text in texts)
        sayings = sayings_round(self.grid, texts)
        return [
            Layout(
                header=body.header.start,
                columns=body.columns,
                lines=body.lines,
                counted=self._counted(body),
                titles=_own_titles(stated, body.reach),
                heading=heading,
                sheet_text=sheet_text,
                sayings=sayings,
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
        self.grid.mark(HEADER, slice(header.start, header.stop))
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
                self.grid.mark(OTHER_KIND, lines, slice(reach.start, reach.stop))

    def _leave_out(self, reason: str, lines: np.ndarray, columns: list[Column] | None = None) -> None:
        self.notes.skip(reason, lines, self.grid.place)
        self.grid.mark(
            reason, *((lines,) if columns is None else np.ix_(lines, np.array([each.index for each in columns])))
        )

    def _up_to_another_kind(self, lines: np.ndarray) -> np.ndarray:
        """A table ends where one of another kind starts, such as potentials under walls."""
        has_value = self.is_value[lines].any(axis=1)
        for line in lines[~has_value & (self.spare[lines].sum(axis=1) > 1)].tolist():
            if heads_another_kind(self.grid.line(line), self.words.kind):
                other = lines[(lines == line) | ((lines > line) & has_value & ~self._starts(lines, self._is_title))]
                self._leave_out(OTHER_KIND, other)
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
        summary = self._summaries(columns, lines)
        self._leave_out(Message("lines of averages, totals or specified values"), lines[summary], columns)
        data = lines[~summary][self._is_data(columns, lines[~summary])]
        self.spare[np.ix_(np.r_[lines[summary], data], span)] = False
        return data

    def _summaries(self, columns: list[Column], lines: np.ndarray) -> np.ndarray:
        """Lines with a label such as "average". In a column of free text, that word may be only a remark on a spot."""
        last = max(column.index for column in columns if column.meaning.field not in (None, "unused"))
        labels = [column for column in columns if column.index <= last]
        free = [column.index for column in labels if column.label and column.meaning.field in (None, "unused")]
        found = self._is_summary[lines]
        in_free_text = found[:, free].any(axis=1)
        if in_free_text.any():
            in_free_text &= ~self._has_own_spot(columns, lines)
        return found[:, [column.index for column in labels if column.index not in free]].any(axis=1) | in_free_text

    def _has_own_spot(self, columns: list[Column], lines: np.ndarray) -> np.ndarray:
        """Whether a line names its pile and level, or the like, in full, and as no other line does."""
        keys = [x.index for x in columns if x.meaning.field not in (None, "unused", "nominal_mm", *self.words.values)]
        codes = self.grid.codes[np.ix_(lines, np.array(keys, int))]
        _, inverse, counts = np.unique(codes, axis=0, return_inverse=True, return_counts=True)
        return np.asarray((counts[inverse.ravel()] == 1) & codes[:, codes.any(axis=0)].all(axis=1) & bool(keys))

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
        self._leave_out(Message("lines that are struck out or not shown"), lines[struck], body.columns)
        self._leave_out(
            Message("lines of losses, nominal walls or the last survey"), lines[other & ~struck], body.columns
        )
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
        """Some sheets give each spot several lines, labelled this survey and the last, or wall and loss.

        Such labels stand before the readings, or are all that their column holds. Anywhere else they are remarks.
        """
        other = np.zeros(len(body.lines), bool)
        for column in body.columns:
            if (
                column.meaning.field is not None
                or not (found := self._labels_other_figures[body.lines, column.index]).any()
            ):
                continue
            codes = self.grid.codes[body.lines, column.index]
            rest = [self.words.meaning(self.grid.cells[code]) for code in np.unique(codes[~found & (codes != 0)])]
            if not (rest and all(each.field or each.survey or each.is_across for each in rest)):
                if column.index < min(self._indices(body.columns, self.words.values)):
                    raise self._label_or_remark(int(body.lines[found.argmax()]), column)
                continue
            label_line = np.maximum.accumulate(np.where(codes != 0, np.arange(len(codes)), 0))
            other |= found[label_line] if codes[0] else found
        return other

    def _label_or_remark(self, line: int, column: Column) -> InputError:
        cause = Message(
            "{cell!r} may be a remark, or may say that the line holds no walls", cell=self.grid.at(line, column.index)
        )
        remedy = Message(
            'If it is a remark, set columns = {{ unused = "{label}" }}. If not, delete such lines.', label=column.label
        )
        return self.grid.error(cause, line, column.index, remedy)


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
