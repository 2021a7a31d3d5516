"""A filled form as the keys of a berth file, remembering the cell of each."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.form.layout import KEY_COLUMN, UNIT_COLUMN, VALUE_COLUMN, Line
from pierrel_bayes.berth.form.naming import label_of, with_labels
from pierrel_bayes.berth.form.values import is_dash, says_no, value_of
from pierrel_bayes.berth.form.workbook import Cell, Sheet, cell_place, is_form, read_sheets
from pierrel_bayes.berth.priors import VARIABLES
from pierrel_bayes.berth.retired import is_retired
from pierrel_bayes.support.errors import Faults, InputError, suggest
from pierrel_bayes.support.messages import LANGUAGES, Message

# Other keys and the records name these entries by number, so a gap would shift them.
_NUMBERED = ("rows[]", f"{layout.DEFAULTS}.rows[]")
_KEY = re.compile(r"[\w.\[\]]+")
_ASIDE = ("memo", "メモ")


@dataclass(frozen=True)
class _Found:
    """A line of the form where it was found, with the cells that are filled, by column."""

    line: Line
    names: tuple[str, ...]
    sheet: str
    number: int
    cells: dict[int, Cell]

    def place(self, column: int) -> str:
        return cell_place(self.sheet, self.number, column)


@dataclass
class Filled:
    """The `keys` of a form, the `faults` of its cells, and the cell of each key such as `rows[2].x_m`."""

    file: Path
    keys: dict[str, Any] = field(default_factory=dict)
    faults: Faults = field(default_factory=Faults)
    places: dict[str, str] = field(default_factory=dict)
    unread: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)

    def refuse(self, place: str, cause: str, remedy: str = "") -> None:
        """Keep an error about a place."""
        self.faults.add(InputError(cause, file=self.file, place=place, remedy=remedy))

    def at_key(self, key: str, cause: str, remedy: str) -> InputError:
        """An error by a key's cell and label. A table is placed at its first cell, and an item at its list's."""
        within = (cell for name, cell in self.places.items() if name.startswith((f"{key}.", f"{key}[")))
        holders = [name for name in self.places if key.startswith(f"{name}[")]
        cell = self.places.get(key) or next(within, None) or self.places.get(max(holders, key=len, default=""))
        place = label_of(key) if _KEY.fullmatch(key) else key
        if cell:
            place = Message("{cell} ({key})", cell=cell, key=place)
        return InputError(with_labels(cause, key), file=self.file, place=place, remedy=with_labels(remedy, key))

    @contextmanager
    def naming_cells(self) -> Iterator[None]:
        """Keep the errors of the block with the form's own, each with its cell."""
        try:
            yield
        except InputError as raised:
            for error in raised.errors:
                if error.file is None or Path(error.file).absolute() != self.file.absolute():
                    self.faults.add(error)
                # A cell that could not be read would be reported again, as missing.
                elif not any(key == error.place or key.startswith(f"{error.place}.") for key in self.unread):
                    self.faults.add(self.at_key(error.place, error.cause, error.remedy))


def read_form(file: Path) -> Filled:
    """The keys of a berth's form. Each record sheet that has lines is listed under `inspections`."""
    sheets = read_sheets(file)
    if all(sheet.cells is None for sheet in sheets):
        remedy = Message(
            "Start one with `pierrel init --excel`. A survey's workbook is named in a berth's form or file."
        )
        raise InputError(Message("is not the form of a berth"), file=file, remedy=remedy)
    filled = _filled(file, sheets, layout.lines())
    _list_record_sheets(filled, [sheet for sheet in sheets if sheet.cells is None])
    return filled


def read_port_form(file: Path) -> Filled:
    """The keys of a port's form, which are those of `port.toml`."""
    sheets = read_sheets(file, layout.PORT_MARK)
    filled = _filled(file, sheets, layout.port_lines())
    for sheet in (x for x in sheets if x.cells is None and x.has_lines and not x.name.casefold().startswith(_ASIDE)):
        cause, remedy = (
            Message("is no sheet of the form, so it would not be read"),
            Message("Start its name with Memo."),
        )
        filled.refuse(Message("sheet '{sheet}'", sheet=sheet.name), cause, remedy)
    return filled


def _filled(file: Path, sheets: list[Sheet], lines: Sequence[Line]) -> Filled:
    filled, by_list = Filled(file), defaultdict(list)
    for sheet in (sheet for sheet in sheets if sheet.cells is not None and sheet.name.casefold().startswith(_ASIDE)):
        filled.warnings.append(
            Message(
                "Sheet '{sheet}' is a sheet of the form, and is set aside for its name. Nothing on it counts.",
                sheet=sheet.name,
            )
        )
    sheets = [sheet for sheet in sheets if not sheet.name.casefold().startswith(_ASIDE)]
    for fault in (fault for sheet in sheets for fault in sheet.faults):
        filled.refuse(*fault)
    filled.faults.raise_any()  # what followed from them would only mislead
    for found in _found_lines(sheets, filled, lines):
        by_list[found.line.entries, _is_planned(found.sheet, found.line)].append(found)
    for found in by_list.pop(("", False), []):
        _put(filled, found, VALUE_COLUMN, filled.keys, found.line.key, "")
        for column in (at for at, cell in found.cells.items() if at != VALUE_COLUMN and not cell.is_merged):
            remedy = Message("Clear this cell. Notes go in column A, or on a sheet named Memo.")
            filled.refuse(found.place(column), Message("this line takes one value, in column D"), remedy)
    for key in sorted(by_list, key=lambda key: (len(key[0]), key[1])):  # a list before the lists within it
        _put_entries(filled, key[0], by_list[key])
    return filled


def _is_planned(sheet: str, line: Line) -> bool:
    """Whether a line is on the sheet of works that a plan wrote. Its entries go after the form's own."""
    titles = tuple(layout.label("other_sheets", "planned", lang).casefold() for lang in LANGUAGES)
    return bool(line.entries) and sheet.casefold().startswith(titles)


def with_cells(error: InputError) -> InputError:
    """An error found after a form was loaded, such as against its records, with the cell of each key it names."""
    forms: dict[str, Filled] = {}

    def placed(each: InputError) -> InputError:
        if each.file is None or not _KEY.fullmatch(each.place) or not is_form(Path(each.file)):
            return each
        try:
            forms[each.file] = forms.get(each.file) or read_form(Path(each.file))
        except InputError:  # it has changed since
            return each
        return forms[each.file].at_key(each.place, each.cause, each.remedy)

    return InputError.of(map(placed, error.errors))


def _found_lines(sheets: list[Sheet], filled: Filled, lines: Sequence[Line]) -> Iterator[_Found]:
    seen: dict[tuple[str, bool], _Found] = {}
    for sheet in sheets:
        for number, cells in (sheet.cells or {}).items():
            key = str(cells[KEY_COLUMN].value).strip() if KEY_COLUMN in cells else ""
            if key.startswith("["):
                _check_heading(filled, sheet.name, number, cells)
                continue
            if is_retired(key):
                continue
            line, names = _line_of(key, lines)
            values = {column: cell for column, cell in cells.items() if column >= VALUE_COLUMN and not is_dash(cell)}
            found = _Found(line or Line(key, "string"), names, sheet.name, number, values)
            if line:
                _check_unit(filled, found, cells.get(UNIT_COLUMN))
            its = key, _is_planned(sheet.name, found.line)
            if line and its not in seen:
                seen[its] = found
                yield found
            elif line and values:
                cause = Message("{key} is also at {place}", key=label_of(key), place=seen[its].place(KEY_COLUMN))
                filled.refuse(found.place(KEY_COLUMN), cause, Message("Keep one."))
            elif key and values:
                known = [each.key for each in lines]
                filled.refuse(found.place(KEY_COLUMN), Message("unknown key"), suggest(key, known))
            elif values:
                remedy = Message("Clear this cell. Notes go in column A, or on a sheet named Memo.")
                filled.refuse(found.place(min(values)), Message("this line has no key in column B"), remedy)


def _check_heading(filled: Filled, sheet: str, number: int, cells: dict[int, Cell]) -> None:
    """A heading holds only the numbers of its entries."""
    for column, cell in cells.items():
        if column >= VALUE_COLUMN and not str(cell.value).isdecimal() and not cell.is_merged:
            remedy = Message("Clear this cell. Notes go in column A, or on a sheet named Memo.")
            filled.refuse(cell_place(sheet, number, column), Message("is on a heading, and would not be read"), remedy)


def _check_unit(filled: Filled, found: _Found, cell: Cell | None) -> None:
    """Anything but the line's own unit there is a changed unit, or a value that has slipped out of its column."""
    units = [layout.unit(found.line, lang) for lang in LANGUAGES]
    if cell is None or layout.plain_unit(str(cell.value)) in map(layout.plain_unit, units):
        return
    if units[0] and isinstance(cell.value, str) and not re.match(r"[-+.]?\d", cell.value):
        if found.cells:
            cause = Message(
                "the unit is changed to {given!r}, and this line is read in {unit}", given=cell.value, unit=units[0]
            )
            filled.refuse(found.place(UNIT_COLUMN), cause, Message("Put the unit back, and convert the figures."))
        return
    cause = Message("column C is for the units, and holds {given!r}, which would not be read", given=str(cell.value))
    filled.refuse(
        found.place(UNIT_COLUMN),
        cause,
        Message("If that column was deleted, insert it again. Values start in column D."),
    )


def _line_of(key: str, lines: Sequence[Line]) -> tuple[Line | None, tuple[str, ...]]:
    """The line that a key is of, and the names that the user has added to it."""
    for line in lines:
        if key == line.key and not line.named:
            return line, ()
        if line.named and key.startswith(f"{line.key}.") and not key.endswith(layout.UNNAMED):
            return line, tuple(key.removeprefix(f"{line.key}.").split(".", _most_names(key, line) - 1))
    return None, ()


def _most_names(key: str, line: Line) -> int:
    """A distribution's key ends in the name of one of its parameters."""
    return line.named + key.removeprefix(f"{layout.DEFAULTS}.").startswith(f"priors.{VARIABLES}.")


def _put(filled: Filled, found: _Found, column: int, table: dict[str, Any], key: str, prefix: str) -> None:
    """Put one cell at `key` below `table`, which is itself at `prefix` in the berth."""
    *steps, last = *key.split("."), *found.names
    whole = prefix + ".".join([*steps, last])
    filled.places[whole] = found.place(column)
    if column in found.cells and not (found.line.kind == "switch" and says_no(found.cells[column])):
        try:
            value = value_of(found.cells[column], found.line)
            _table_at(table, steps).setdefault(last, value)
        except InputError as error:
            filled.unread.add(whole)
            filled.faults.add(filled.at_key(whole, error.cause, error.remedy))


def _table_at(table: dict[str, Any], steps: list[str]) -> dict[str, Any]:
    for step in steps:
        table = table.setdefault(step, {})
        if not isinstance(table, dict):
            raise InputError(Message("is given both by its name and by its figures"), remedy=Message("Keep one."))
    return table


def _put_entries(filled: Filled, entries: str, block: list[_Found]) -> None:
    """Make an entry of a list from each column that has anything in it."""
    columns = sorted({column for found in block for column, cell in found.cells.items() if not cell.is_merged})
    own = [found for found in block if found.line.kind != "owner"]
    if own:
        filled.places[entries.removesuffix("[]")] = own[0].place(VALUE_COLUMN)
    if entries in _NUMBERED and (gaps := set(range(VALUE_COLUMN, max(columns, default=0))) - set(columns)):
        remedy = Message("Fill the columns from the left, with no gap.")
        filled.refuse(block[0].place(min(gaps)), Message("this column is empty, and a later one is not"), remedy)
    for column in columns:
        if owner := _owner(filled, entries, block, column):
            table, prefix = owner
            *steps, name = entries.removesuffix("[]").rpartition("[].")[2].split(".")
            listed = _table_at(table, steps).setdefault(name, [])
            listed.append({})
            where = f"{prefix}{'.'.join([*steps, name])}[{len(listed)}]."
            for found in own:
                _put(filled, found, column, listed[-1], found.line.key.removeprefix(f"{entries}."), where)


def _owner(filled: Filled, entries: str, block: list[_Found], column: int) -> tuple[dict[str, Any], str] | None:
    """The table that holds a list's entry, and its key: the berth, or the entry of an outer list that it names."""
    outer = entries.removesuffix("[]").rpartition("[]")[0]
    if not outer:
        return filled.keys, ""
    owners = _entries_at(filled.keys, f"{outer}[]")
    found = next((each for each in block if each.line.kind == "owner"), replace(block[0], cells={}))
    given = re.sub(r"\.0$", "", str(found.cells[column].value).strip()) if column in found.cells else ""
    if given.isdecimal() and 1 <= int(given) <= len(owners):
        return owners[int(given) - 1]
    cause = Message("should say which of the {count} {key} this belongs to", count=len(owners), key=label_of(outer))
    filled.refuse(found.place(column), cause, Message("Give its number, counting from 1."))
    return None


def _entries_at(keys: dict[str, Any], key: str) -> list[tuple[dict[str, Any], str]]:
    """Every entry of a list, with its place. Those of an inner list are counted on from one owner to the next."""
    found = [(keys, "")]
    for step in key.split("."):
        name = step.removesuffix("[]")
        if name == step:
            found = [(table.get(name, {}), f"{place}{name}.") for table, place in found]
        else:
            found = [
                (x, f"{place}{name}[{n}].") for table, place in found for n, x in enumerate(table.get(name, ()), 1)
            ]
    return found


def _list_record_sheets(filled: Filled, sheets: list[Sheet]) -> None:
    """A sheet is of the kind that its name starts with. One of no kind is refused, or records could go unread."""
    inspections = filled.keys.setdefault("inspections", {})
    named = set()
    for source in (source for name in layout.record_lists() for source in inspections.get(name, ())):
        if source.get("sheets") and source.setdefault("file", filled.file.name) == filled.file.name:
            named |= set(source["sheets"])
    kinds = {layout.label("records", name, lang): name for lang in LANGUAGES for name in layout.record_lists()}
    aside = (*_ASIDE, *(layout.label("sheets", "guide", lang).casefold() for lang in LANGUAGES))
    for sheet in sheets:
        title = sheet.name.casefold()
        if not sheet.has_lines or sheet.name in named or title.startswith(aside):
            continue
        if kind := next((kind for start, kind in kinds.items() if title.startswith(start.casefold())), None):
            inspections.setdefault(kind, []).append({"file": filled.file.name, "sheets": [sheet.name]})
        elif title in (
            layout.label("sheets", x, lang).casefold() for x in layout.wording()["sheets"] for lang in LANGUAGES
        ):
            cause = Message("has lost its column of keys, so it cannot be read")
            remedy = Message("Undo the deletion of column B or of line 1, or copy the values into a new form.")
            filled.refuse(Message("sheet '{sheet}'", sheet=sheet.name), cause, remedy)
        else:
            filled.refuse(
                Message("sheet '{sheet}'", sheet=sheet.name),
                Message("is no sheet of the form, so it would not be read"),
                Message("Start its name with that of a record sheet, such as Thickness, or with Memo to set it aside."),
            )
