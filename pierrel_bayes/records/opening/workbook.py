"""A workbook's sheets, with each cell as it is shown."""

import datetime
import io
import zipfile
import zlib
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import python_calamine as calamine
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.opening import limits, values
from pierrel_bayes.records.opening.notes import NOT_CHOSEN, Notes
from pierrel_bayes.records.opening.number_format import as_shown
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.opening.xlsx import Appearance, Package, Place, Style
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message

# What the libraries raise for a damaged archive, or for damaged XML in it.
_DAMAGE = (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)
_BAD_XML = (SyntaxError, ValueError, LookupError, TypeError, OverflowError)
_LAST_SERIAL = 2_958_465  # 31 December 9999


@dataclass
class Sheet:
    """A sheet's cells by line. A merged range is its top left and bottom right."""

    name: str
    lines: list[list[Any]]
    merged: list[tuple[Place, Place]]
    hidden_lines: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    counts_from_1904: bool = False


def read_workbook(data: bytes, file: str, source: Source, notes: Notes) -> list[Sheet]:
    """The sheets that the source names, or else those that are not hidden."""
    try:
        return _sheets(data, file, source, notes)
    except InputError:
        raise
    except (*_DAMAGE, *_BAD_XML) as error:
        reason = str(error)
    except BaseException as error:
        # The reader of values is compiled from Rust, and a panic there is not an Exception.
        if type(error).__name__ != "PanicException":
            raise
        reason = str(error)
    raise InputError(
        Message("is not a workbook that can be read ({reason})", reason=reason),
        file=file,
        remedy=Message("Open it in a spreadsheet program, remove any password, and save it again as xlsx or CSV."),
    )


def _sheets(data: bytes, file: str, source: Source, notes: Notes) -> list[Sheet]:
    package = None
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        limits.check_archive(archive, file)
        package = Package(archive, file)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = _chosen(book, file, source, notes)
    if package is not None and package.is_xlsx:
        return [_shown_sheet(book, name, package, file, notes) for name in names]
    notes.warn(
        Message(
            "Only the values of this kind of workbook can be seen: not its error cells, number formats, struck-out "
            "cells or hidden lines. Save it as xlsx to have those checked."
        )
    )
    return [_sheet_of_values(book, name, file) for name in names]


def _chosen(book: Any, file: str, source: Source, notes: Notes) -> list[str]:
    names = {plain(name): name for name in book.sheet_names}
    for wanted in source.sheets:
        if plain(wanted) not in names:
            cause = Message("has no sheet named {name!r}", name=wanted)
            raise InputError(cause, file=file, remedy=suggest(wanted, names))
    chosen = [names[plain(wanted)] for wanted in source.sheets] or [
        sheet.name for sheet in book.sheets_metadata if sheet.visible == calamine.SheetVisibleEnum.Visible
    ]
    notes.skip(NOT_CHOSEN, [n for n in book.sheet_names if n not in chosen])
    return list(dict.fromkeys(chosen))


def _sheet_of_values(book: Any, name: str, file: str) -> Sheet:
    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
        merged = sheet.merged_cell_ranges
    except calamine.MergedCellsNotSupported:  # The reader does not see the merged cells of an ods file.
        sheet = book.get_sheet_by_name(name, load_merged_cells=False)
        merged = []
    limits.check_extent(sheet.total_height + 1, sheet.total_width + 1, file)
    return Sheet(name, sheet.to_python(skip_empty_area=False), merged)


def _shown_sheet(book: Any, name: str, package: Package, file: str, notes: Notes) -> Sheet:
    look = package.appearance(name)
    sheet = _sheet_of_values(book, name, file)
    sheet.hidden_lines, sheet.hidden_columns = look.hidden_lines, look.hidden_columns
    sheet.counts_from_1904 = package.counts_from_1904
    _put_what_values_miss(sheet, look)
    for style, places in look.styled.items():
        _apply_style(sheet, style, places)
    if look.hides_zeros:
        sheet.lines = [[values.veiled() if cell == 0 else cell for cell in line] for line in sheet.lines]
    if look.has_conditional_meaning:
        notes.warn(
            Message(
                "Sheet '{sheet}' has a conditional format that strikes cells out or changes how numbers are shown. "
                "It is not applied. Check that the values read are those that you see.",
                sheet=name,
            )
        )
    return sheet


def _put_what_values_miss(sheet: Sheet, look: Appearance) -> None:
    cells = {place: values.error_value(text) for place, text in look.errors.items()}
    cells |= {place: values.uncalculated(formula) for place, formula in look.uncalculated.items()}
    cells |= {place: text if text.strip() else values.struck_out("") for place, text in look.corrected.items()}
    for (line, column), cell in cells.items():
        sheet.lines += [[] for _ in range(line + 1 - len(sheet.lines))]
        sheet.lines[line] += [""] * (column + 1 - len(sheet.lines[line]))
        sheet.lines[line][column] = cell


def _apply_style(sheet: Sheet, style: Style, places: list[Place]) -> None:
    @cache
    def styled(value: Any) -> Any:
        if style.struck:
            return values.struck_out(value)
        if style.east_asian_date and isinstance(value, int | float) and 1 <= value <= _LAST_SERIAL:
            return from_excel(value, MAC_EPOCH if sheet.counts_from_1904 else WINDOWS_EPOCH)
        if not style.code or isinstance(value, datetime.date | datetime.time | datetime.timedelta | values.Unreadable):
            return value
        return as_shown(value if isinstance(value, str) else float(value), style.code)

    for line, column in places:
        if line < len(sheet.lines) and column < len(cells := sheet.lines[line]) and cells[column] != "":
            cells[column] = styled(cells[column])
