"""Opening a form's workbook, within limits on its size."""

import io
import warnings
import zipfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pierrel_bayes.berth.form.layout import KEY_COLUMN, MARK, UNIT_COLUMN, VALUE_COLUMN
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import read_start
from pierrel_bayes.support.messages import Message

_READABLE, _OTHERS = (".xlsx", ".xlsm"), (".xls", ".ods")
# All assumed, and far above real use. Larger records go in files of their own.
_LARGEST_BYTES, _MOST_UNPACKED_BYTES, _MOST_SHARED_BYTES = 50_000_000, 500_000_000, 20_000_000
_MOST_LINES, _MOST_COLUMNS = 2000, 300
_MARK_LINES, _STRICT = 10, b"purl.oclc.org/ooxml"
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)


@dataclass(frozen=True)
class Cell:
    """A cell that holds something. A formula whose result was never saved has the value None."""

    value: Any
    number_format: str = "General"
    struck: bool = False
    is_error: bool = False
    # It is a further column of a merged cell, and has that cell's value.
    is_merged: bool = False


@dataclass(frozen=True)
class Sheet:
    """A sheet of the form has its `cells` below the mark, by line (from 1) and column (from 0); another has None."""

    name: str
    cells: dict[int, dict[int, Cell]] | None
    has_lines: bool = True
    # What is wrong with the sheet as a whole, as (place, cause, remedy).
    faults: tuple[tuple[str, str, str], ...] = ()


def is_workbook(file: Path) -> bool:
    """Whether a file is named as a spreadsheet."""
    return file.suffix.lower() in (*_READABLE, *_OTHERS)


def is_form(file: Path, mark: str = MARK) -> bool:
    """Whether a file is the form that has this mark. One that cannot be looked into may be a berth's."""
    if not (is_workbook(file) and file.is_file()):
        return False
    try:
        if not zipfile.is_zipfile(file):
            with file.open("rb") as stream:
                data = stream.read(_LARGEST_BYTES)
            locked = "EncryptedPackage".encode("utf-16-le") in data
            cut_short = data.startswith(b"PK")
            return ((locked or cut_short) and mark == MARK) or any(
                mark.encode(encoding) in data for encoding in ("ascii", "utf-16-le")
            )
        with zipfile.ZipFile(file) as archive:
            texts = [name for name in archive.namelist() if name.endswith(("sharedStrings.xml", "content.xml"))]
            texts = texts or [name for name in archive.namelist() if "worksheets/" in name]
            return any(mark.encode() in archive.open(name).read(_MOST_SHARED_BYTES) for name in texts)
    except (OSError, *_DAMAGED):
        return mark == MARK


def read_sheets(file: Path, mark: str = MARK) -> list[Sheet]:
    """Every sheet of a workbook."""
    import openpyxl
    from python_calamine import CalamineWorkbook

    data = _bytes(file)
    try:
        _check_size(data, file)
        struck = _partly_struck(data, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about parts of a workbook that openpyxl would lose on saving
            saved, typed = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            sheets = [_sheet(sheet, typed[sheet.title], file, mark, struck) for sheet in saved.worksheets]
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            x
            if x.cells is None
            else _with_merges(x, book.get_sheet_by_name(x.name, load_merged_cells=True).merged_cell_ranges)
            for x in sheets
        ]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        cause = Message("is not a workbook that can be read ({reason})", reason=error)
        raise InputError(cause, file=file, remedy=Message("Save it as xlsx, with no password.")) from None


def _bytes(file: Path) -> bytes:
    data = read_start(file, _LARGEST_BYTES + 1)
    if file.suffix.lower() in _OTHERS:
        cause = Message("a form is read only as xlsx")
        raise InputError(cause, file=file, remedy=Message("Save it as xlsx, with no password."))
    return data


def _check_size(data: bytes, file: Path) -> None:
    members = zipfile.ZipFile(io.BytesIO(data)).infolist() if len(data) <= _LARGEST_BYTES else []
    # Sheets are read a line at a time; the other XML is held whole.
    held = sum(m.file_size for m in members if m.filename.endswith(".xml") and "worksheets/" not in m.filename)
    if not members or held > _MOST_SHARED_BYTES or sum(m.file_size for m in members) > _MOST_UNPACKED_BYTES:
        remedy = Message("Move the records to files of their own, and name those in the form.")
        raise InputError(Message("is too large for a form"), file=file, remedy=remedy)


def _partly_struck(data: bytes, file: Path) -> set[str]:
    """The texts in which some letters are struck out, which openpyxl does not show while it streams a sheet."""
    from defusedxml.ElementTree import iterparse

    found = set()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if _STRICT in archive.read("_rels/.rels"):
            remedy = Message("In Excel, use Save As and choose the ordinary Excel Workbook (*.xlsx).")
            raise InputError(Message("is saved as Strict Open XML, which cannot be read"), file=file, remedy=remedy)
        for name in (
            x for x in archive.namelist() if x.endswith(".xml") and ("sharedStrings" in x or "worksheets/" in x)
        ):
            part = archive.read(name)
            for _, node in iterparse(io.BytesIO(part)) if b"strike" in part else ():
                strikes = node.findall("{*}r/{*}rPr/{*}strike")
                if any(each.get("val", "1") not in ("0", "false") for each in strikes):
                    found.add("".join(run.text or "" for run in node.findall("{*}r/{*}t")))
    return found


def _sheet(saved: Any, typed: Any, file: Path, mark: str, struck: set[str]) -> Sheet:
    for sheet in (saved, typed):
        sheet.reset_dimensions()  # some programs state a wrong extent
    top = list(saved.iter_rows(max_row=_MARK_LINES, max_col=_MOST_COLUMNS, values_only=True))
    marked = next((number for number, line in enumerate(top, 1) if line[KEY_COLUMN] == mark), None)
    for number, line in enumerate(top, 1):
        if marked is None and mark in line:
            cause = Message("a column has moved: the keys are here, and belong in column B")
            remedy = Message(
                "Undo the column that was inserted or deleted. Notes go in column A, or on a sheet named Memo."
            )
            return Sheet(saved.title, {}, faults=((cell_place(saved.title, number, line.index(mark)), cause, remedy),))
    if marked is None:
        filled = (line for line in typed.iter_rows(values_only=True) if any(value is not None for value in line))
        return Sheet(saved.title, None, has_lines=bool(next(filled, None) and next(filled, None)))
    cells: dict[int, dict[int, Cell]] = {}
    for number, (shown, written) in enumerate(zip(saved.iter_rows(), typed.iter_rows(), strict=True), 1):
        pairs = enumerate(zip(shown, written, strict=True))
        line = {column: cell for column, pair in pairs if (cell := _cell(*pair, struck))}
        if line and (number > _MOST_LINES or max(line) > _MOST_COLUMNS):
            remedy = Message("Delete stray cells far from the table.")
            raise InputError(Message("is too large for a form"), file=file, place=saved.title, remedy=remedy)
        if number <= marked:  # only a stray figure there could be lost
            line = {at: cell for at, cell in line.items() if at >= VALUE_COLUMN and isinstance(cell.value, int | float)}
        if line:
            cells[number] = line
    return Sheet(saved.title, cells)


def cell_place(sheet: str, number: int, column: int) -> str:
    """A cell as a spreadsheet names it. Its line counts from 1, and its column from 0."""
    from openpyxl.utils import get_column_letter

    return Message("sheet '{sheet}', cell {cell}", sheet=sheet, cell=f"{get_column_letter(column + 1)}{number}")


def _with_merges(sheet: Sheet, merged: Any) -> Sheet:
    """A value that is merged across several entries is that of each. One merged over several keys is refused."""
    cells, faults = {number: dict(line) for number, line in (sheet.cells or {}).items()}, list(sheet.faults)
    for (top, left), (bottom, right) in merged or ():
        shown = cells.get(top + 1, {}).get(left)
        keyed = [
            number for number in range(top + 1, min(bottom, _MOST_LINES) + 2) if KEY_COLUMN in cells.get(number, {})
        ]
        if (
            right < VALUE_COLUMN
            or not keyed
            or (
                shown is None
                and left >= VALUE_COLUMN
                and not any(x in cells[n] for n in keyed for x in range(left, right + 1))
            )
        ):
            continue
        if bottom > top or left <= UNIT_COLUMN or shown is None:
            cause = Message("is merged over cells of different meanings")
            faults.append((cell_place(sheet.name, top + 1, left), cause, Message("Unmerge it, and fill in each cell.")))
            continue
        cells[top + 1] |= dict.fromkeys(range(left + 1, min(right, _MOST_COLUMNS) + 1), replace(shown, is_merged=True))
    return replace(sheet, cells=cells, faults=tuple(faults))


def _cell(saved: Any, typed: Any, partly_struck: set[str]) -> Cell | None:
    never_calculated = saved.value is None and typed.data_type == "f" and saved.data_type == "n"
    if not never_calculated and (saved.value is None or not str(saved.value).strip()):
        return None
    struck = bool(saved.font and saved.font.strike) or saved.value in partly_struck
    return Cell(saved.value, saved.number_format, struck, saved.data_type == "e")
