"""A table's columns as numbers in known units, as levels on chart datum, and as dates."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np

from pierrel_bayes.records.finding import dates, wording
from pierrel_bayes.records.finding.cells import FILL_IT, Cells
from pierrel_bayes.records.finding.datum_words import CHART_DATUMS
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.opening import units, values
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.opening.values import BadValue, Cell
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# Assumed: levels and depths in m lie in this range, and in mm mostly over it.
USUAL_LEVEL_M = (0.0, 150.0)


def numbers(
    table: Table,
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
    parsed = np.full(len(cells.codes), np.nan)
    for chosen, unit in wording.units_by_line(table, cells, known):
        if chosen.any():
            stated = unit or _stated_unit(table, cells, known)
            parsed[chosen] = _numbers_in(
                stated, table, cells[chosen], known=known, usual=usual, large=large, prepare=prepare
            )
    return parsed


def _numbers_in(
    stated: str | None,
    table: Table,
    cells: Cells,
    *,
    known: units.Units,
    usual: tuple[float, float] | None,
    large: bool,
    prepare: Callable[[Cell], Cell],
) -> np.ndarray:
    grouped = large or abs(known.get(stated or "", 1)) <= 0.1
    decimal = (table.source.decimal or table.grid.decimal) if grouped else "."
    unstated = []

    def parse(cell: Cell) -> float:
        if values.is_missing(cell) or values.is_missing(cell := prepare(cell)):
            return np.nan
        value, unit = values.number(cell, decimal, grouped=grouped)
        if unit is not None and unit not in known:
            raise BadValue(Message("{unit!r} is not a unit of {field}", unit=unit, field=cells.field))
        if value and not (unit or stated):
            unstated.append(abs(value))
        return round(value * known.get(unit or stated or "", 1), 9) + 0.0

    parsed = cells.map(parse, float, np.nan)
    cells.require(~np.isinf(parsed), Message("is too large a number"))
    if unstated:
        _accept_unstated_unit(table, cells, known, float(np.median(unstated)), usual)
    return np.where(np.isinf(parsed), np.nan, parsed)


def _stated_unit(table: Table, cells: Cells, known: units.Units) -> str | None:
    """The unit that the settings, the header or a note gives for a column."""
    if given := table.source.units.get(cells.field):
        if units.unit_name(plain(given)) not in known:
            raise InputError(
                Message("{unit!r} is not a unit of {field}", unit=given, field=cells.field),
                file=table.grid.file,
                place=f"units.{cells.field}",
                remedy=Message("Use one of: {names}.", names=list(known)),
            )
        return units.unit_name(plain(given))
    unit = cells.meaning.unit or cells.meaning.rest or None
    if unit is not None and unit not in known:
        cause = Message("{unit!r} in the header is not a unit of {field}", unit=unit, field=cells.field)
        raise _unit_error(table, cells, cause, known)
    return wording.noted_unit(table, cells, known, default=next(iter(known)))


def _accept_unstated_unit(
    table: Table, cells: Cells, known: units.Units, median: float, usual: tuple[float, float] | None
) -> None:
    if usual is None or not usual[0] <= median <= usual[1]:
        cause = Message(
            "no unit is given for {field}, and values near {median:g} do not settle it",
            field=cells.field,
            median=median,
        )
        raise _unit_error(table, cells, cause, known)
    if cells.field not in ("dwt", "amplification"):
        table.notes.assume(Message("No unit is given for {field}, so it is taken as it is named.", field=cells.field))


def _unit_error(table: Table, cells: Cells, cause: str, known: units.Units) -> InputError:
    remedy = Message(
        'Put the unit in the header, or set units = {{ {field} = "…" }} to one of: {known}.',
        field=cells.field,
        known=list(known),
    )
    return table.header_error(cause, remedy, int(cells.columns[0]) if len(cells.columns) else None)


def levels_m(table: Table, cells: Cells) -> np.ndarray:
    """Levels on chart datum."""
    noted = wording.noted_datum(table, cells)
    typed_m = numbers(table, cells, units.METRES, USUAL_LEVEL_M, prepare=lambda cell: values.split_datum(cell)[1])
    sign = -1 if table.source.positive == "down" and cells.field != "collar_m" else 1
    zero_m = np.zeros(len(typed_m))
    for chosen, datum in wording.datums_by_line(table, cells):
        zero_m[chosen] = cells[chosen].map(partial(_zero_m, table, datum or noted), float, np.nan)
    with np.errstate(over="ignore"):
        return np.round(sign * typed_m + zero_m, 9) + 0.0


def survey_levels_m(table: Table, cells: Cells) -> np.ndarray:
    """As `levels_m`, from a column that may be headed as depths. Depths that carry their signs are levels."""
    level_m = levels_m(table, cells)
    wording.require_direction(table)
    if cells.field == "depth_m" and table.source.positive is None:
        cells.require(
            ~cells.where(lambda cell: re.match(r"[0.,]*[1-9]", values.shown(cell))),
            Message("may be above the datum or below it"),
            Message('Set positive = "down" for depths, or "up" for levels.'),
        )
    return level_m


def _zero_m(table: Table, otherwise: str | None, cell: Cell) -> float:
    """The level on chart datum of the zero that a cell is counted from."""
    datum = values.split_datum(cell)[0] or otherwise
    offset_m = table.source.datum_offset_m
    if datum in CHART_DATUMS:
        return 0.0
    if datum in ("LWL", "HWL") and table.berth is not None:
        return table.berth.site.lwl_m if datum == "LWL" else table.berth.site.hwl_m
    if offset_m is not None:
        return offset_m
    if datum == "LWL":
        table.notes.warn(Message("L.W.L. is shown as 0 m, as no berth is given. An assessment uses the berth's lwl_m."))
    elif datum is not None:
        raise BadValue(
            Message("the level is measured from {datum}, not from chart datum", datum=datum), wording.SET_OFFSET
        )
    return 0.0


def date_cells(table: Table) -> Cells:
    """Each line's date: from its column, a title, the settings, or the sheet's name."""
    cells, sheet = table.find("date", merged=True), plain(table.grid.name)
    if cells is None and table.source.date:
        return table.constant("date", plain(table.source.date))
    if cells is None and dates.is_date(sheet) and not re.fullmatch(r"[A-Za-z]\d+", sheet):
        table.notes.assume(Message("Each sheet's name is taken as its date."))
        return table.constant("date", sheet)
    return cells or table.need("date", otherwise=Message('Or set date = "2023-04-01".'))


def days(table: Table, cells: Cells) -> np.ndarray:
    """Dates. The order of day and month comes from the settings, the header, or the column's other dates."""
    pattern = re.sub(r"(.)\1*[^dmy]*", r"\1", cells.meaning.rest.lower())
    order = table.source.date_order or (
        pattern if pattern in ("dmy", "mdy", "ymd") else dates.order_shown(cells.distinct)
    )
    cells.require(~cells.where(values.is_missing), Message("is not a date"), FILL_IT)
    if any(re.fullmatch(r"\D{0,2}\d{1,4}年?", values.shown(cell)) for cell in cells.distinct):
        table.notes.assume(Message("A year alone is taken as 1 July."))
    from_1904 = table.grid.counts_from_1904
    parsed = cells.map(lambda cell: dates.parse_date(cell, order, from_1904=from_1904), "datetime64[D]", "NaT")
    if not table.source.future_dates:
        # A year or a month alone is given a day in its middle, which may be yet to come.
        has_day = cells.where(lambda cell: isinstance(cell, date) or len(re.findall(r"\d+", values.shown(cell))) > 2)
        today = np.datetime64(date.today())
        latest = np.where(has_day, today + np.timedelta64(1, "D"), np.datetime64(f"{date.today().year}-12-31"))
        remedy = Message("Correct it. If the date is meant, set future_dates = true.")
        cells.require(~(parsed > latest), Message("is in the future"), remedy)
    return parsed.astype("datetime64[ns]")
