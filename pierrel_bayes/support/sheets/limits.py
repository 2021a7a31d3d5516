"""The largest files that are read. All are assumed, and far above real use."""

import re
import zipfile
from pathlib import Path

from pierrel_bayes.support.confinement import may_read, outside_error
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 1_000_000_000
XML_BYTES = 20_000_000
LINES = 3_000_000
COLUMNS = 1000
CELLS = 30_000_000
XML_DEPTH = 50

SPLIT_IT = Message("Delete stray cells far from the table, or split the file.")
_FILLED_CELL = rb'<c r="%s"[^>]*(?<!/)>'
_WIDE_CELL = re.compile(_FILLED_CELL % rb"([A-Z]{2,9})\d+")
_DEEP_CELL = re.compile(_FILLED_CELL % rb"[A-Z]+(\d{5,})")


def read_bytes(path: Path) -> bytes:
    """A file's bytes, if it is an ordinary file within the limit."""
    try:
        if not may_read(path):
            raise outside_error(path)
        if not path.is_file():
            cause = Message("is not a file") if path.exists() else Message("there is no such file")
            remedy = Message("Check the path; in a berth file it is relative to that file.")
            raise InputError(cause, file=path, remedy=remedy)
        if path.stat().st_size > FILE_BYTES:
            cause = Message("is over the limit of {most} MB", most=FILE_BYTES // 10**6)
            raise InputError(cause, file=path, remedy=Message("Split it."))
        return path.read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = Message("cannot be read ({reason})", reason=getattr(error, "strerror", error))
        raise InputError(cause, file=path, remedy=Message("Close it if it is open in another program.")) from None


def check_extent(lines: int, columns: int, file: str) -> None:
    """Refuse a sheet that is too long or too wide."""
    if lines > LINES:
        cause = Message("has more than the limit of {most:,} lines", most=LINES)
    elif columns > COLUMNS:
        cause = Message("has more than the limit of {most:,} columns", most=COLUMNS)
    elif lines * columns > CELLS:
        cause = Message("has more than the limit of {most:,} cells", most=CELLS)
    else:
        return
    raise InputError(cause, file=file, remedy=SPLIT_IT)


def check_archive(archive: zipfile.ZipFile, file: str) -> None:
    """Refuse an xlsx or ods workbook that would not fit in memory, before any of it is parsed."""
    if sum(member.file_size for member in archive.infolist()) > UNPACKED_BYTES:
        cause = Message("unpacks to more than the limit of {most} MB", most=UNPACKED_BYTES // 10**6)
        raise InputError(cause, file=file, remedy=SPLIT_IT)


def check_xml(data: bytes, file: str) -> None:
    """Refuse XML that is too large to be held as a tree."""
    if len(data) > XML_BYTES:
        raise InputError(Message("is over the limit of {most} MB for XML", most=XML_BYTES // 10**6), file=file)


def check_sheet_xml(xml: bytes, file: str) -> None:
    """A sheet is loaded as a full rectangle, so one far cell in a small file can ask for gigabytes."""
    lines = max(map(int, set(_DEEP_CELL.findall(xml))), default=1)
    check_extent(lines, max(map(_column_number, set(_WIDE_CELL.findall(xml))), default=1), file)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
