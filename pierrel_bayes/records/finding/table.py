"""One table of a sheet: where each of its fields is."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.finding.cells import Cells
from pierrel_bayes.records.finding.dates import is_date
from pierrel_bayes.records.finding.datum_words import datum_named
from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.layout import Layout
from pierrel_bayes.records.finding.sayings import Saying, sayings_in
from pierrel_bayes.records.finding.unit_words import fields_named
from pierrel_bayes.records.finding.vocabulary import Meaning
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import Grid
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.opening.units import unit_name
from pierrel_bayes.records.opening.values import Cell
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, sentences

# Where each record came from. Every tidy table carries these until its checks are done.
PLACE_TYPES = {"_sheet": "object", "_line": "int32", "_column": "int16"}
PLACE = list(PLACE_TYPES)
_OF_UNITS = re.compile(r"(?:(?<![a-z])units?(?: of measure(?:ment)?)?|uom|単位|^)$", re.IGNORECASE)
_OF_DATUMS = re.compile(r"datum$|基準面$", re.IGNORECASE)
_PERHAPS_OF_DATUMS = re.compile(r"(?:\bref|reference|基準)\.?$", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """One table, with the settings to read it by. `berth` gives the tides and the nominal walls, if it is known."""

    grid: Grid
    layout: Layout
    source: Source
    notes: Notes
    berth: Berth | None

    @cached_property
    def lines(self) -> np.ndarray:
        """The lines that count."""
        return self.layout.lines[self.layout.counted]

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def is_of_a_wall(self) -> bool:
        """Whether its berth is one row of panels, which distances name."""
        return self.berth is not None and self.berth.member_along(0.0) is not None

    def columns(self, field: str | None) -> list[Column]:
        """The columns that hold a field."""
        return [column for column in self.layout.columns if column.meaning.field == field]

    @cached_property
    def unit_columns(self) -> list[tuple[Column, frozenset[str]]]:
        """Each column of units, with the fields that it is of: those that its header names, or the one before it."""
        found = []
        for before, column in zip([None, *self.layout.columns], self.layout.columns, strict=False):
            if column.meaning.field is None and _OF_UNITS.search(column.label):
                field = before.meaning.field if before else None
                is_measured = field is not None and (field == "dwt" or bool(fields_named(field.replace("_", " "))))
                fields = fields_named(column.label.replace("_", " ")) or frozenset(
                    [field] if field and is_measured else []
                )
                named = [unit_name(text) for text in self._texts_of(column)]
                if fields and any(named) and (column.label or all(named)):
                    found.append((column, fields))
        return found

    @cached_property
    def datum_columns(self) -> list[Column]:
        """The columns that give each line's datum. In some languages, Datum heads the dates."""
        found = []
        for column in self.columns(None):
            if _OF_DATUMS.search(column.label):
                found += [column] if not all(map(is_date, self._texts_of(column))) else []
            elif _PERHAPS_OF_DATUMS.search(column.label) and any(map(datum_named, self._texts_of(column))):
                found.append(column)
        return found

    @cached_property
    def sayings(self) -> list[Saying]:
        """All else, round the table or in it, that speaks of a unit, a datum or an electrode."""
        read = [*self.datum_columns, *(column for column, _ in self.unit_columns)]
        given_up = {label.casefold() for label in self.source.columns.get("unused", ())}
        others = [x for x in self.layout.columns if x not in read and x.label.casefold() not in given_up]
        return [*self.layout.sayings, *sayings_in(self.grid, self.layout.header, self.lines, others)]

    def _texts_of(self, column: Column) -> list[str]:
        return [values.shown(cell) for cell in self.cells_of(column).distinct if not values.is_missing(cell)]

    def cells_of(self, column: Column, *, merged: bool = False) -> Cells:
        """A column's cells, with ditto marks filled in. `merged` fills blanks from above too."""
        # Lines that do not count are taken out last, as one may name the pile of the lines below it.
        lines, field = self.layout.lines, column.meaning.field or ""
        codes, columns = self.grid.codes[lines, column.index], np.full(len(lines), column.index)
        cells = Cells(field, column.meaning, self.grid, self.grid.cells, codes, lines, columns)
        cells = cells.filled(cells.where(values.is_ditto))
        if merged and _was_merged(cells.codes):
            cells = cells.filled(cells.codes == 0)
            if column.meaning.field:
                self.notes.assume(Message("A blank cell under {label!r} repeats the one above it.", label=column.label))
        return cells[self.layout.counted]

    def find(self, field: str, *, merged: bool = False) -> Cells | None:
        """A field from its column, or else from the titles above each line."""
        found = self.columns(field)
        if len(found) > 1:
            raise self.two_columns_error(field, found)
        return self.cells_of(found[0], merged=merged) if found else self._from_titles(field)

    def need(self, field: str, *, merged: bool = False, otherwise: str = "") -> Cells:
        """As `find`, for a field that must be there. `otherwise` is a second remedy."""
        cells = self.find(field, merged=merged)
        if cells is None:
            remedy = Message('Add one, or name its header with columns = {{ {field} = "…" }}.', field=field)
            cause = Message("the header has no column for {field}", field=field)
            raise self.header_error(cause, sentences([remedy, otherwise]) if otherwise else remedy)
        return cells

    def constant(self, field: str, cell: Cell) -> Cells:
        """One value for every line."""
        zeros = np.zeros(len(self), int)
        return Cells(field, Meaning(field), self.grid, [cell], zeros, zeros + self.layout.header, zeros)

    def _from_titles(self, field: str) -> Cells | None:
        titles = [title for title in self.layout.titles if title.meaning.field == field]
        lines = np.array([title.line for title in titles], int)
        latest = np.searchsorted(lines, self.lines) - 1
        if not len(latest) or latest.min() < 0:
            return None
        cells, columns = [title.cell for title in titles], np.array([title.column for title in titles])
        return Cells(field, titles[latest[0]].meaning, self.grid, cells, latest, lines[latest], columns[latest])

    def borrowed(self, cells: Cells, owners: Cells) -> np.ndarray:
        """Where a cell was filled in from the lines of an earlier owner, such as another pile."""
        changes = np.r_[False, owners.codes[1:] != owners.codes[:-1]]
        last_of_earlier = np.maximum.accumulate(np.where(changes, np.roll(self.lines, 1), -1))
        return cells.lines <= last_of_earlier

    def places(self, cells: Cells) -> dict[str, Any]:
        """The `PLACE` columns of records whose values are these cells."""
        return {"_sheet": self.grid.name, "_line": self.grid.line_number(cells.lines), "_column": cells.columns}

    def skip(self, reason: str, cells: Cells, at: np.ndarray) -> None:
        """Count the cells where `at` holds as left out."""
        self.notes.skip(reason, np.flatnonzero(at), cells.place)
        self.grid.mark(reason, cells.lines[at], cells.columns[at])

    def two_columns_error(self, field: str, columns: list[Column]) -> InputError:
        """For a field that the first two of some columns could each hold."""
        one, other, *_ = columns
        cause = Message("both {one!r} and {other!r} could be {field}", one=one.label, other=other.label, field=field)
        remedy = Message('Name the right one with columns = {{ {field} = "…" }}.', field=field)
        return self.header_error(cause, remedy, other.index)

    def header_error(self, cause: str, remedy: str, column: int | None = None) -> InputError:
        """An error at the table's header."""
        return self.grid.error(cause, self.layout.header, column, remedy)


def _was_merged(codes: np.ndarray) -> bool:
    """A column that spells out its repeats was not merged, so a blank in it is a gap."""
    blank = codes == 0
    repeats = ((codes[1:] == codes[:-1]) & ~blank[1:]).sum()
    return bool(blank.any() and not blank.all() and blank.sum() >= repeats)
