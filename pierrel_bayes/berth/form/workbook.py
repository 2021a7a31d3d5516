"""Opening a form's workbook, within limits on its size."""

import datetime
import io
import zipfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth.form.layout import KEY_COLUMN, MARK, UNIT_COLUMN, VALUE_COLUMN
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import read_start
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.support.sheets import book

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
    # Imported here, as its libraries take longer to load than a berth file takes to read.
    from pierrel_bayes.support.sheets.book import Book, refusing_damage

    data = _bytes(file)
    with refusing_damage(str(file), Message("Save it as xlsx, with no password.")):
        _check_size(data, file)
        _refuse_strict_xml(data, file)
        opened = Book(data, str(file), lambda code: code != "General")
        return [_sheet(opened.sheet(name), file, mark) for name in opened.names]


def _bytes(file: Path) -> bytes:
    data = read_start(file, _LARGEST_BYTES + 1)
    if file.suffix.lower() in _OTHERS:
        cause = Message("a form is read only as xlsx")
        raise InputError(cause, file=file, remedy=Message("Save it as xlsx, with no password."))
    return data


def _check_size(data: bytes, file: Path) -> None:
    members = zipfile.ZipFile(io.BytesIO(data)).infolist() if len(data) <= _LARGEST_BYTES else []
    # Only the XML that is not a sheet's is held as a tree.
    held = sum(m.file_size for m in members if m.filename.endswith(".xml") and "worksheets/" not in m.filename)
    if not members or held > _MOST_SHARED_BYTES or sum(m.file_size for m in members) > _MOST_UNPACKED_BYTES:
        remedy = Message("Move the records to files of their own, and name those in the form.")
        raise InputError(Message("is too large for a form"), file=file, remedy=remedy)


def _refuse_strict_xml(data: bytes, file: Path) -> None:
    if _STRICT in zipfile.ZipFile(io.BytesIO(data)).read("_rels/.rels"):
        remedy = Message("In Excel, use Save As and choose the ordinary Excel Workbook (*.xlsx).")
        raise InputError(Message("is saved as Strict Open XML, which cannot be read"), file=file, remedy=remedy)


def _sheet(found: "book.Sheet", file: Path, mark: str) -> Sheet:
    top = found.lines[:_MARK_LINES]
    marked = next((number for number, line in enumerate(top, 1) if mark in line[KEY_COLUMN : KEY_COLUMN + 1]), None)
    for number, line in enumerate(top, 1):
        if marked is None and mark in line:
            cause = Message("a column has moved: the keys are here, and belong in column B")
            remedy = Message(
                "Undo the column that was inserted or deleted. Notes go in column A, or on a sheet named Memo."
            )
            return Sheet(found.name, {}, faults=((cell_place(found.name, number, line.index(mark)), cause, remedy),))
    if marked is None:
        filled = {at for at, line in enumerate(found.lines) if any(value != "" for value in line)}
        filled |= {at for at, _ in (*found.look.uncalculated, *found.look.errors)}
        return Sheet(found.name, None, has_lines=len(filled) > 1)
    cells: dict[int, dict[int, Cell]] = {}
    for (at, column), cell in sorted(_cells(found).items()):
        if at >= _MOST_LINES or column > _MOST_COLUMNS:
            remedy = Message("Delete stray cells far from the table.")
            raise InputError(Message("is too large for a form"), file=file, place=found.name, remedy=remedy)
        # Down to the mark, only a stray figure could be lost.
        if at >= marked or (column >= VALUE_COLUMN and isinstance(cell.value, int | float)):
            cells.setdefault(at + 1, {})[column] = cell
    return _with_merges(Sheet(found.name, cells), found.merged)


def _cells(found: "book.Sheet") -> dict[tuple[int, int], Cell]:
    """Those that hold something, by line and column from 0."""
    look = found.look
    cells = {
        (at, column): Cell(_typed(value), struck=(at, column) in look.corrected)
        for at, line in enumerate(found.lines)
        for column, value in enumerate(line)
        if str(value).strip()
    }
    cells |= {place: Cell(text, is_error=True) for place, text in look.errors.items()}
    cells |= dict.fromkeys(look.uncalculated, Cell(None))
    for style, places in look.styled.items():
        for place in cells.keys() & places:
            struck = style.struck or cells[place].struck
            cells[place] = replace(cells[place], number_format=style.code or "General", struck=struck)
    return cells


def _typed(value: Any) -> Any:
    """A workbook holds a whole number as a real one, and a day as its midnight."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value.date() if isinstance(value, datetime.datetime) else value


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
