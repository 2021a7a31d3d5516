"""The one reader of workbooks: each sheet's values, with how they are shown."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import python_calamine as calamine
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.sheets import limits, ods
from pierrel_bayes.support.sheets.appearance import Appearance, SheetPosition
from pierrel_bayes.support.sheets.xlsx import Package

# What the libraries raise for a damaged archive, or for damaged XML in it.
_DAMAGE = (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)
_BAD_XML = (SyntaxError, ValueError, LookupError, TypeError, OverflowError)
_LAST_SERIAL = 2_958_465  # 31 December 9999


@dataclass
class Sheet:
    """A sheet's values by line; a blank is "". A merged range is its top left and bottom right."""

    name: str
    lines: list[list[Any]]
    merged: list[tuple[SheetPosition, SheetPosition]]
    look: Appearance

    def at(self, place: SheetPosition) -> Any:
        """One value."""
        line, column = place
        return self.lines[line][column] if line < len(self.lines) and column < len(self.lines[line]) else ""

    def put(self, place: SheetPosition, value: Any) -> None:
        """Set one value, which may lie beyond the others."""
        line, column = place
        self.lines += [[] for _ in range(line + 1 - len(self.lines))]
        self.lines[line] += [""] * (column + 1 - len(self.lines[line]))
        self.lines[line][column] = value


@contextmanager
def refusing_damage(file: str, remedy: str) -> Iterator[None]:
    """Raise InputError for a workbook that turns out, within the block, to be damaged."""
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # The reader of values is compiled from Rust, and a panic there is not an Exception.
        if not isinstance(error, (*_DAMAGE, *_BAD_XML)) and type(error).__name__ != "PanicException":
            raise
        cause = Message("is not a workbook that can be read ({reason})", reason=str(error))
        raise InputError(cause, file=file, remedy=remedy) from None


class Book:
    """An xlsx, xls or ods workbook. `format_matters` chooses the number formats whose cells are looked up."""

    def __init__(self, data: bytes, file: str, format_matters: Callable[[str], bool]) -> None:
        self._file = file
        self._package: Package | None = None
        self._ods_looks: dict[str, Appearance] = {}
        if data.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            limits.check_archive(archive, file)
            package = Package(archive, file, format_matters)
            if package.is_xlsx:
                self._package = package
            else:
                self._ods_looks = ods.appearances(archive, file)
        self._values = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))

    @property
    def is_xlsx(self) -> bool:
        """Only then are formats, struck-out cells and hidden lines seen."""
        return self._package is not None

    @property
    def names(self) -> list[str]:
        """Those of the sheets that hold cells, as a chart's does not."""
        return [x.name for x in self._values.sheets_metadata if x.typ == calamine.SheetTypeEnum.WorkSheet]

    def is_hidden(self, name: str) -> bool:
        """Whether a sheet is."""
        return any(
            x.name == name and x.visible != calamine.SheetVisibleEnum.Visible for x in self._values.sheets_metadata
        )

    def sheet(self, name: str) -> Sheet:
        """One sheet, with dates as dates and with raised digits as such."""
        look = self._package.appearance(name) if self._package else self._ods_looks.get(name, Appearance())
        try:
            found = self._values.get_sheet_by_name(name, load_merged_cells=True)
            merged = found.merged_cell_ranges or []
        except calamine.MergedCellsNotSupported:  # The reader does not see the merged cells of an ods file.
            found = self._values.get_sheet_by_name(name, load_merged_cells=False)
            merged = []
        limits.check_extent(found.total_height + 1, found.total_width + 1, self._file)
        sheet = Sheet(name, found.to_python(skip_empty_area=False), merged, look)
        for place, text in look.raised.items():
            sheet.put(place, text)
        _mend_east_asian_dates(sheet)
        return sheet


def _mend_east_asian_dates(sheet: Sheet) -> None:
    epoch = MAC_EPOCH if sheet.look.counts_from_1904 else WINDOWS_EPOCH
    for style, places in sheet.look.styled.items():
        for place in places if style.east_asian_date else ():
            if isinstance(value := sheet.at(place), int | float) and 1 <= value <= _LAST_SERIAL:
                sheet.put(place, from_excel(value, epoch))
