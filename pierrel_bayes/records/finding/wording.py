"""The one check that no default overrules the sheet's words.

A unit, a datum or an electrode is assumed only where nothing on the sheet speaks of one. What is said plainly is
obeyed. What is not understood, or is at odds with a header, is an error that names the setting to settle it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pierrel_bayes.records.finding import electrodes
from pierrel_bayes.records.finding.cells import FILL_IT, Cells
from pierrel_bayes.records.finding.datum_words import CHART_DATUMS, datum_named, datums_said, says_downward
from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.sayings import Saying
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.unit_words import (
    DRIVE_FIELDS,
    FOREIGN,
    LEVEL_FIELDS,
    SLICE_FIELDS,
    UNKNOWN,
    WALL_FIELDS,
    UnitSaid,
    fields_named,
    units_said,
)
from pierrel_bayes.records.opening import units, values
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

SET_OFFSET = Message("Set datum_offset_m to the level of that datum's zero on chart datum; 0 if they are the same.")
_NOT_THE_ELECTRODE = Message("is not the seawater silver/silver chloride electrode")
_SET_ELECTRODE = Message("Set electrode_offset_mv to what must be added to a reading to put it on that scale.")
# Where a sheet does not say what a length's unit is of, these are of its levels, and the others of its walls.
_LEVEL_UNITS = ("m", "ft")
# On a metric sheet, these are hardly named but as the unit of its figures.
_NOT_METRIC = (FOREIGN, "in", "ft", "mil", "ksi", "psi", "lb", "kt")


def _question(table: Table, saying: Saying, cause: str, remedy: str) -> InputError:
    quoted = Message("{cell!r} {cause}", cell=saying.text[:120], cause=cause)
    return InputError(quoted, file=table.grid.file, place=saying.place, remedy=remedy)


def _beside(table: Table, cells: Cells, column: Column) -> Cells:
    """What another column holds on the lines of some cells."""
    return table.cells_of(column)[np.searchsorted(table.lines, cells.lines).clip(max=len(table) - 1)]


def noted_unit(table: Table, cells: Cells, known: units.Units, default: str | None) -> str | None:
    """The unit of a column by its header, or else by the notes. None leaves it to the `default`."""
    own, field = cells.meaning.unit, cells.field
    said = [(x, each) for x in table.sayings for each in units_said(x.text) if _may_be_of(table, each, field, known)]
    obeyed = (each.unit for x, each in said if x.is_note and each.unit in known and _is_surely_of(each, field))
    unit = own or next(obeyed, None)
    for saying, each in said:
        if each.unit != (unit or default) and (not own or _is_at_odds_with_headers(table, each, field)):
            cause = Message("may give {field} another unit than it would be read in", field=field)
            remedy = Message('Set units = {{ {field} = "…" }} to one of: {known}.', field=field, known=list(known))
            raise _question(table, saying, cause, remedy)
    return unit


def _suits(unit: str | None, field: str) -> bool:
    """Whether a unit is a likely one for a field, among the units of its quantity."""
    if field in LEVEL_FIELDS:
        return unit in _LEVEL_UNITS
    return unit not in _LEVEL_UNITS or field not in (*WALL_FIELDS, *DRIVE_FIELDS, *SLICE_FIELDS)


def _is_surely_of(said: UnitSaid, field: str) -> bool:
    return said.is_plain and (said.fields is not None or _suits(said.unit, field))


def _may_be_of(table: Table, said: UnitSaid, field: str, known: units.Units) -> bool:
    if said.fields is not None and field not in said.fields and (said.is_plain or said.unit not in _NOT_METRIC):
        return False
    if said.unit not in known:
        return said.unit in (FOREIGN, UNKNOWN) or (said.unit == "%" and "loss" in field)
    if _is_surely_of(said, field) or _suits(said.unit, field):
        return True
    # Levels are seldom in metres beside walls in inches; and centimetres that nothing else takes may be theirs.
    lengths = _header_units(table, (*WALL_FIELDS, *DRIVE_FIELDS, *SLICE_FIELDS))
    is_spare = said.unit == "cm" and not lengths & {None, "cm"}
    return field in LEVEL_FIELDS and (is_spare or (said.unit == "in" and None in _header_units(table, LEVEL_FIELDS)))


def _header_units(table: Table, fields: tuple[str, ...] | frozenset[str]) -> set[str | None]:
    return {column.meaning.unit for column in table.layout.columns if column.meaning.field in fields}


def _is_at_odds_with_headers(table: Table, said: UnitSaid, field: str) -> bool:
    """Whether no column is left that the unit could be of. Micrometres are those of a coating."""
    if said.unit in (UNKNOWN, "%", "μm") or not (said.is_plain or said.fields or said.unit in _NOT_METRIC):
        return False
    if said.unit == FOREIGN:
        return True
    if said.fields is None and any(x.meaning.field and x.meaning.unit == said.unit for x in table.layout.columns):
        return False
    alike = WALL_FIELDS if field in WALL_FIELDS else LEVEL_FIELDS if field in LEVEL_FIELDS else (field,)
    return not _header_units(table, alike) & {None, said.unit}


def units_by_line(table: Table, cells: Cells, known: units.Units) -> Iterator[tuple[np.ndarray, str | None]]:
    """Which cells have each unit by a column of units; None for those that it leaves to the header."""
    column = next((column for column, fields in table.unit_columns if cells.field in fields), None)
    if column is None or not table.columns(cells.field):
        yield np.ones(len(cells.codes), bool), None
        return
    given = ~cells.where(values.is_missing)
    stated = replace(_beside(table, cells, column), field=column.label or "unit")
    named = stated.map(lambda cell: units.unit_name(values.shown(cell)), object, None)
    blank = stated.where(values.is_missing)
    is_for_it = fields_named(column.label) is not None
    fits = np.array([unit in known and (is_for_it or _suits(unit, cells.field)) for unit in named], bool)
    stated.require(fits | blank | ~given, Message("is not a unit of {field}", field=cells.field), FILL_IT)
    other = fits & (named != (cells.meaning.unit or next(iter(known))))
    if cells.field not in table.source.units:
        cause = Message("is another unit than that in the header of {field}", field=cells.field)
        stated.require(~(other & bool(cells.meaning.unit)), cause, Message("Take the unit out of the header."))
        stated.require(~(blank & given & other.any()), Message("is not a unit of {field}", field=cells.field), FILL_IT)
    yield from ((fits & (named == unit), unit) for unit in set(named[fits]))
    yield ~fits, None


def datums_by_line(table: Table, cells: Cells) -> Iterator[tuple[np.ndarray, str | None]]:
    """Which cells are on each datum by a column of datums, or else by their header; None if neither says."""
    if not (table.datum_columns and table.columns(cells.field)):
        yield np.ones(len(cells.codes), bool), cells.meaning.datum
        return
    stated = _beside(table, cells, table.datum_columns[0])
    named = stated.map(lambda cell: "" if values.is_missing(cell) else datum_named(str(cell)) or str(cell), object, "")
    if set(named) - {"", *CHART_DATUMS}:
        replace(stated, field=table.datum_columns[0].label).require(
            (named != "") | cells.where(values.is_missing), Message("is not a level"), FILL_IT
        )
    yield from ((named == name, name or cells.meaning.datum) for name in set(named))


def noted_datum(table: Table, cells: Cells) -> str | None:
    """The datum of the levels that name none: "LWL" if a note says so, and None for chart datum."""
    if table.source.datum_offset_m is not None:
        return None
    place = table.grid.place(table.layout.header)
    labels = [Saying(f"level: {x.label}", place) for x in table.columns(cells.field) if not x.meaning.datum]
    said = [(saying, each) for saying in (*table.sayings, *labels) for each in datums_said(saying.text)]
    if table.columns("depth_m") and (table.columns("n") or table.columns("blows")):
        said = [(saying, each) for saying, each in said if not each.is_of_depths]
    declared = [(saying, each.name) for saying, each in said if each.is_declared]
    all_named = cells.meaning.datum or cells.where(lambda x: values.split_datum(x)[0] or values.is_missing(x)).all()
    if declared and all(name == "LWL" and saying.is_note for saying, name in declared) and not all_named:
        return "LWL"
    own = {cells.meaning.datum, *(values.split_datum(cell)[0] for cell in cells.distinct)}
    for saying, name in declared:
        if name not in (*CHART_DATUMS, *own):
            raise _other_datum(table, saying, name)
    named = [(saying, each.name) for saying, each in said if saying.is_note and not all_named]
    for saying, name in [(saying, name) for saying, name in named if name not in CHART_DATUMS][:1]:
        if not any(other in CHART_DATUMS for _, other in named):
            raise _other_datum(table, saying, name)
        table.notes.warn(
            Message(
                "A note names {datum} beside chart datum. The levels are taken as on chart datum; if not, "
                "set datum_offset_m.",
                datum=name,
            )
        )
    return None


def _other_datum(table: Table, saying: Saying, name: str) -> InputError:
    if not name:
        return _question(table, saying, Message("may put the levels on another datum than chart datum"), SET_OFFSET)
    cause = Message("a note on the sheet puts the levels on {datum}, not on chart datum", datum=name)
    return InputError(cause, file=table.grid.file, place=saying.place, remedy=SET_OFFSET)


def require_direction(table: Table) -> None:
    """Levels are taken as upward unless the settings say otherwise, so a note that they are not is a question."""
    for saying in table.sayings if table.source.positive is None else ():
        if says_downward(saying.text):
            remedy = Message('Set positive = "down" for depths, or "up" for levels.')
            raise _question(table, saying, Message("may say that the levels are counted downward"), remedy)


def electrode_offset_mv(table: Table, used: np.ndarray) -> float:
    """How electrodes differ depends on the water and the temperature, so only the user can say."""
    stated = table.find("electrode", merged=True)
    if table.source.electrode_offset_mv is not None:
        if stated is not None and len(kinds := stated[used].distinct) > 1:
            cause, remedy = Message("is another electrode than the first"), Message("Give each electrode its own file.")
            stated[used].require(stated[used].where(lambda cell: cell == kinds[0]), cause, remedy)
        return table.source.electrode_offset_mv
    if stated is not None:
        is_silver = stated[used].where(lambda cell: cell == "" or electrodes.names_silver_chloride(values.shown(cell)))
        stated[used].require(is_silver, _NOT_THE_ELECTRODE, _SET_ELECTRODE)
    grid = table.grid
    for line, column in np.argwhere(grid.where(lambda c: electrodes.names_another(values.shown(c))))[:1].tolist():
        if grid.refused[line, column]:
            return 0.0
        cause = Message("{cell!r} {cause}", cell=grid.at(line, column), cause=_NOT_THE_ELECTRODE)
        raise grid.error(cause, line, column, _SET_ELECTRODE)
    texts = (*map(values.shown, grid.cells), *(saying.text for saying in table.sayings))
    names_silver = any(map(electrodes.names_silver_chloride, texts))
    for saying in table.sayings:
        if electrodes.names_another(saying.text):
            raise _question(table, saying, _NOT_THE_ELECTRODE, _SET_ELECTRODE)
        if saying.is_note and electrodes.speaks_of_one(saying.text) and not names_silver and stated is None:
            cause = Message("may name another electrode than seawater silver/silver chloride")
            raise _question(table, saying, cause, _SET_ELECTRODE)
    if not names_silver:
        table.notes.assume(
            Message("No electrode is named, so the potentials are taken as against seawater silver/silver chloride.")
        )
    return 0.0
