"""Reading one table's columns as names, numbers, levels and dates."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.berth.structure import Site
from pierrel_bayes.records import dates, units, values
from pierrel_bayes.records.grid import Cell, Grid
from pierrel_bayes.records.layout import Column, Layout, find_tables
from pierrel_bayes.records.notes import Notes
from pierrel_bayes.records.text import plain
from pierrel_bayes.records.values import BadValue
from pierrel_bayes.records.vocabulary import Meaning, Vocabulary
from pierrel_bayes.support.errors import InputError

# Where each record came from. Every tidy table carries these until its checks are done.
PLACE = ["_sheet", "_line", "_column"]
_CHART_DATUM = ("DL", "CDL", "CD", "ACD")
# Tide levels in a note are usually there for reference, so only these count as the sheet's datum.
_LAND_DATUMS = {"TP", "AP", "OP", "YP", "KP", "NP", "OD", "AOD", "NAP", "NHN", "NGF"}
SET_OFFSET = "Set datum_offset_m to the level of that datum's zero on chart datum; 0 if they are the same."


@dataclass(frozen=True)
class Cells:
    """One field's cell on each line of a table, as codes into `cells`, with the place where each was typed."""

    field: str
    meaning: Meaning
    grid: Grid
    cells: list[Cell]
    codes: np.ndarray
    lines: np.ndarray
    columns: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Cells":
        return replace(self, codes=self.codes[chosen], lines=self.lines[chosen], columns=self.columns[chosen])

    @property
    def distinct(self) -> list[Cell]:
        """Each different cell once."""
        return [self.cells[code] for code in pd.unique(self.codes)]

    def map(self, parse: Callable[[Cell], Any], dtype: Any = object) -> np.ndarray:
        """Parse each different cell once. A bad one raises an error that names its first place."""
        inverse, codes = pd.factorize(self.codes)
        parsed = np.empty(len(codes), dtype)
        for index, code in enumerate(codes):
            try:
                parsed[index] = parse(self.cells[code])
            except BadValue as error:
                raise self.error(inverse == index, error.cause, error.remedy) from None
        return parsed[inverse]

    def error(self, at: np.ndarray, cause: str, remedy: str = "") -> InputError:
        """An error at the first cell where `at` holds."""
        first = int(at.argmax())
        return self.grid.error(cause, int(self.lines[first]), int(self.columns[first]), remedy)

    def require(self, holds: np.ndarray, cause: str, remedy: str = "Check the value and its unit.") -> None:
        """Raise an error, which quotes the cell, unless `holds` everywhere."""
        if not holds.all():
            cell = values.shown(self.cells[self.codes[holds.argmin()]])
            raise self.error(~holds, f"{cell!r} {cause}" if cell else f"{self.field} is blank", remedy)


@dataclass(frozen=True)
class Table:
    """One table of a sheet, with the settings to read it by. `site` gives the tide levels, if they are known."""

    grid: Grid
    layout: Layout
    source: Source
    notes: Notes
    site: Site | None

    def columns(self, field: str) -> list[Column]:
        """The columns that hold a field."""
        return [column for column in self.layout.columns if column.meaning.field == field]

    def cells_of(self, column: Column) -> Cells:
        """A column's cells, with ditto marks filled in."""
        lines, field = self.layout.lines, column.meaning.field or ""
        codes, columns = self.grid.codes[lines, column.index], np.full(len(lines), column.index)
        cells = Cells(field, column.meaning, self.grid, self.grid.cells, codes, lines, columns)
        return _filled(cells, cells.map(values.is_ditto, bool))

    def find(self, field: str, *, merged: bool = False) -> Cells | None:
        """A field from its column, or else from the titles above each line. `merged` fills blanks from above."""
        found = self.columns(field)
        if len(found) > 1:
            cause = f"both {found[0].label!r} and {found[1].label!r} could be {field}"
            remedy = f'Name the right one with columns = {{ {field} = "…" }}. Do not put tables side by side.'
            raise self.grid.error(cause, self.layout.header, found[1].index, remedy)
        if not found:
            return self._from_titles(field)
        cells = self.cells_of(found[0])
        blank = cells.codes == 0
        # A column that spells out its repeats was not merged, so a blank in it is a gap.
        repeats = ((cells.codes[1:] == cells.codes[:-1]) & ~blank[1:]).sum()
        if merged and blank.any() and not blank.all() and blank.sum() >= repeats:
            self.notes.assume(f"A blank cell under {found[0].label!r} repeats the one above it.")
            return _filled(cells, blank)
        return cells

    def need(self, field: str, *, merged: bool = False, otherwise: str = "") -> Cells:
        """As `find`, for a field that must be there."""
        cells = self.find(field, merged=merged)
        if cells is None:
            remedy = f'Add one, or name its header with columns = {{ {field} = "…" }}{otherwise}.'
            raise self.grid.error(f"the header has no column for {field}", self.layout.header, None, remedy)
        return cells

    def constant(self, field: str, cell: Cell) -> Cells:
        """One value for every line."""
        zeros = np.zeros(len(self.layout.lines), int)
        return Cells(field, Meaning(field), self.grid, [cell], zeros, zeros + self.layout.header, zeros)

    def _from_titles(self, field: str) -> Cells | None:
        titles = [title for title in self.layout.titles if title.meaning.field == field]
        lines, columns = np.array([(title.line, title.column) for title in titles], int).reshape(-1, 2).T
        latest = np.searchsorted(lines, self.layout.lines) - 1
        if not len(latest) or latest.min() < 0:
            return None
        cells = [title.cell for title in titles]
        return Cells(field, titles[latest[0]].meaning, self.grid, cells, latest, lines[latest], columns[latest])

    def places(self, cells: Cells) -> dict[str, Any]:
        """The `PLACE` columns of records whose values are these cells."""
        return dict(zip(PLACE, (self.grid.name, self.grid.line_number(cells.lines), cells.columns), strict=True))

    def skip(self, reason: str, cells: Cells, at: np.ndarray) -> None:
        """Count the cells where `at` holds as left out."""
        self.notes.skip(reason, np.flatnonzero(at), lambda i: self.grid.place(cells.lines[i], cells.columns[i]))

    @cached_property
    def decimal(self) -> str | None:
        """The decimal sign, if it is set or the sheet shows it."""
        texts = (cell for cell in self.grid.cells if isinstance(cell, str))
        found = filter(None, (re.fullmatch(r"-?(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))", text) for text in texts))
        signs = {each[1] or each[2] for each in found} or ({"."} if self.grid.separator in ("", ",") else set())
        return self.source.decimal or (signs.pop() if len(signs) == 1 else None)

    def stated_unit(self, cells: Cells, known: units.Units) -> str | None:
        """The unit that the settings, the header or a note gives for a column."""
        if given := self.source.units.get(cells.field):
            if units.unit_name(plain(given)) not in known:
                remedy = f"Use one of: {', '.join(known)}."
                raise InputError(
                    f"{given!r} is not a unit of it", file=self.grid.file, place=f"units.{cells.field}", remedy=remedy
                )
            return units.unit_name(plain(given))
        unit = cells.meaning.unit or cells.meaning.rest or None
        if unit is not None and unit not in known:
            raise self._unit_error(cells, f"{unit!r} in the header is not a unit of {cells.field}", known)
        noted = self.layout.unit if cells.field in ("thickness_mm", "average_mm", "nominal_mm", "yield_mpa") else None
        return unit or (noted if noted in known and noted != "m" else None)

    def _unit_error(self, cells: Cells, cause: str, known: units.Units) -> InputError:
        remedy = f'Put the unit in the header, or set units = {{ {cells.field} = "…" }} to one of: {", ".join(known)}.'
        return self.grid.error(cause, self.layout.header, int(cells.columns[0]), remedy)

    def numbers(
        self,
        cells: Cells,
        known: units.Units,
        usual: tuple[float, float] | None,
        *,
        large: bool = False,
        prepare: Callable[[Cell], Cell] = lambda cell: cell,
    ) -> np.ndarray:
        """A column in the first of the `known` units; NaN where it is missing. `large` values run to thousands.

        With no unit stated, that one is taken only if the median lies in the `usual` range, where no other is likely.
        """
        stated = self.stated_unit(cells, known)
        grouped = large or known.get(stated or "", 1) <= 0.1
        unstated = []

        def parse(cell: Cell) -> float:
            if values.is_missing(cell):
                return np.nan
            value, unit = values.number(prepare(cell), self.decimal if grouped else ".", grouped=grouped)
            if unit is not None and unit not in known:
                raise BadValue(f"{unit!r} is not a unit of {cells.field}")
            if value and not (unit or stated):
                unstated.append(abs(value))
            return round(value * known.get(unit or stated or "", 1), 9) + 0.0

        parsed = cells.map(parse, float)
        if unstated and (usual is None or not usual[0] <= np.median(unstated) <= usual[1]):
            cause = f"no unit is given for {cells.field}, and values near {np.median(unstated):g} do not settle it"
            raise self._unit_error(cells, cause, known)
        if unstated and cells.field != "dwt":
            self.notes.assume(f"No unit is given for {cells.field}, so it is taken as it is named.")
        return parsed

    def levels(self, cells: Cells) -> np.ndarray:
        """Levels in m on chart datum."""
        numbers = self.numbers(cells, units.METRES, (0, 150), prepare=lambda cell: values.split_datum(cell)[1])
        sign = -1 if self.source.positive == "down" and cells.field != "collar_m" else 1
        zero_m = cells.map(lambda cell: self._zero_m(values.split_datum(cell)[0] or cells.meaning.datum), float)
        return np.round(sign * numbers + zero_m, 9) + 0.0

    def _zero_m(self, datum: str | None) -> float:
        if datum in _CHART_DATUM:
            return 0.0
        if datum in ("LWL", "HWL") and self.site is not None:
            return self.site.lwl_m if datum == "LWL" else self.site.hwl_m
        if (
            datum in (None, "EL")
            and self.source.datum_offset_m is None
            and (noted := self.layout.datums & _LAND_DATUMS)
        ):
            if self.layout.datums.isdisjoint(_CHART_DATUM):
                raise BadValue(f"a note on the sheet puts the levels on {min(noted)}, not on chart datum", SET_OFFSET)
            self.notes.warn(
                f"A note names {min(noted)} beside chart datum. The levels are taken as on chart datum; if not, "
                "set datum_offset_m."
            )
        if self.source.datum_offset_m is not None or datum is None:
            return self.source.datum_offset_m or 0.0
        if datum == "LWL":
            self.notes.warn("L.W.L. is shown as 0 m, as no berth is given. An assessment uses the berth's lwl_m.")
            return 0.0
        raise BadValue(f"the level is measured from {datum}, not from chart datum", SET_OFFSET)

    def dates(self, cells: Cells) -> np.ndarray:
        """Dates. The order of day and month comes from the settings, the header, or the column's other dates."""
        pattern = re.sub(r"(.)\1*[^dmy]*", r"\1", cells.meaning.rest.lower())
        order = self.source.date_order or (
            pattern if pattern in ("dmy", "mdy", "ymd") else dates.order_shown(cells.distinct)
        )
        cells.require(~cells.map(values.is_missing, bool), "is not a date", "Fill it in.")
        if any(re.fullmatch(r"\D{0,2}\d{1,4}年?", values.shown(cell)) for cell in cells.distinct):
            self.notes.assume("A year alone is taken as 1 July.")
        return cells.map(lambda cell: dates.parse_date(cell, order), "datetime64[D]").astype("datetime64[ns]")

    def rows(self, piles: np.ndarray, labels: Cells | None) -> np.ndarray:
        """Each line's row, from its label or from the `rows` setting; NaN where neither gives one."""
        patterns = {plain(pattern): row for pattern, row in self.source.rows.items()}

        def mapped(name: str) -> float:
            rows = (
                {patterns[name]}
                if name in patterns
                else {r for p, r in patterns.items() if name and fnmatchcase(name, p)}
            )
            if len(rows) > 1:
                raise InputError(f"{name!r} fits the patterns of several rows", file=self.grid.file, place="rows")
            return rows.pop() if rows else np.nan

        def labelled(cell: Cell) -> float:
            found = re.fullmatch(r"(?:row ?|第|r)?(\d{1,3})(?:\.0+|,0+)?(?:列目?)?", values.shown(cell), re.IGNORECASE)
            return int(found[1]) if found else mapped(values.shown(cell))

        inverse, names = pd.factorize(piles)
        by_pile = np.array([mapped(name) for name in names], float)[inverse]
        if labels is None:
            return by_pile
        rows = labels.map(labelled, float)
        rows = np.where(np.isnan(rows), by_pile, rows)
        known = ~np.isnan(rows) | labels.map(values.is_missing, bool)
        labels.require(known, "is not a row's number", 'Say which row it is, counted from the sea: rows = { "A" = 1 }.')
        labels.require(rows != 0, "is not a row", "Rows are counted from the sea, from 1.")
        return rows


def names(cells: Cells | None, count: int) -> np.ndarray:
    """A column of names; "" where there is none."""
    if cells is None:
        return np.full(count, "", object)
    return cells.map(lambda cell: "" if values.is_missing(cell) and cell not in ("X", "NA") else values.shown(cell))


def _filled(cells: Cells, gaps: np.ndarray) -> Cells:
    return cells[np.maximum.accumulate(np.where(gaps, 0, np.arange(len(gaps))))] if gaps.any() else cells


def tables_in(grids: list[Grid], words: Vocabulary, source: Source, notes: Notes, site: Site | None) -> Iterator[Table]:
    """Every table of one kind in a file's sheets. A file with none is an error."""
    layouts = [(grid, find_tables(grid, words, notes)) for grid in grids]
    passed_over = [grid for grid, found in layouts if not found and grid.codes.any()]
    if not any(found for _, found in layouts):
        raise _no_header(grids, words, source)
    notes.skip("sheets with no such table", [grid.name for grid in passed_over])
    for grid in passed_over:
        if grid.where(lambda cell: words.field(cell) in words.values).any():
            notes.warn(f"Sheet '{grid.name}' is not used, as its header is incomplete. Check it.")
    labels = {column.label for _, found in layouts for layout in found for column in layout.columns}
    for field, headers in source.columns.items():
        cells = chain(labels, *(grid.cells for grid in grids))
        if not any(words.field(cell) == field and words.is_mapped(cell) for cell in cells):
            remedy = f"Its headers are: {', '.join(sorted(filter(None, labels)))}."
            raise InputError(
                f"no header reads {', '.join(headers)}", file=grids[0].file, place=f"columns.{field}", remedy=remedy
            )
    for grid, found in layouts:
        for layout in found:
            if len(layout.lines):
                _account_for_columns(grid, layout, words, notes)
                yield Table(grid, layout, source, notes, site)


def _account_for_columns(grid: Grid, layout: Layout, words: Vocabulary, notes: Notes) -> None:
    unused = [c.label for c in layout.columns if c.label and c.meaning.field in (None, "unused")]
    if unused:
        notes.assume(f"Columns not used: {', '.join(unused)}.")
    last = max(column.index for column in layout.columns if column.label)
    for before, column in zip(layout.columns, layout.columns[1:], strict=False):
        codes = grid.codes[layout.lines, column.index]
        if column.label or not (before.meaning.field in words.values or (column.index > last and grid.separator)):
            continue
        numbers = [code for code in np.unique(codes) if values.looks_like_value(grid.cells[code])]
        if numbers:
            remedy = "Give the column a header. If this is half of a number with a decimal comma, save with semicolons."
            raise grid.error(
                "a number stands under no header", layout.lines[np.isin(codes, numbers).argmax()], column.index, remedy
            )


def _no_header(grids: list[Grid], words: Vocabulary, source: Source) -> InputError:
    if not any(grid.codes.any() for grid in grids):
        return InputError(
            "is empty", file=grids[0].file if grids else source.file, remedy="Check that it is the right file."
        )
    counts = [grid.where(words.field).sum(axis=1) + grid.codes.any(axis=1) / 2 for grid in grids]
    grid, count = max(zip(grids, counts, strict=True), key=lambda pair: pair[1].max())
    line = int(count.argmax())
    cells = [values.shown(grid.cells[code]) for code in grid.codes[line] if code]
    found = {words.field(cell) for cell in cells}
    field = words.values[0] if found & set(words.anchors) or not found & set(words.values) else words.anchors[0]
    remedy = f'Check the kind of file, or name the header with columns = {{ {field} = "…" }}.'
    return grid.error(f"no header for {field} is found among: {', '.join(cells)[:200]}", line, None, remedy)
