"""The largest files that are read. All are assumed, and far above real use."""

import io
import re
import zipfile
from pathlib import Path

from pierrel_bayes.support.errors import InputError

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 1_000_000_000
XML_BYTES = 20_000_000
LINES = 3_000_000
COLUMNS = 1000
CELLS = 30_000_000
XML_DEPTH = 50

SPLIT_IT = "Delete stray cells far from the table, or split the file."
_CHUNK_BYTES, _OVERLAP_BYTES = 1 << 22, 200
_FILLED_CELL = rb'<(?:\w+:)?c [^>]*?\br="%s"[^>]*(?<!/)>'
_WIDE_CELL = re.compile(_FILLED_CELL % rb"([A-Z]{2,3})\d+")
_DEEP_CELL = re.compile(_FILLED_CELL % rb"A?[A-Z]{1,3}(\d{5,})")


def read_bytes(path: Path) -> bytes:
    """A file's bytes, if it is an ordinary file within the limit."""
    try:
        if not path.is_file():
            cause = "is not a file" if path.exists() else "there is no such file"
            raise InputError(cause, file=path, remedy="Check the path; in a berth file it is relative to that file.")
        if path.stat().st_size > FILE_BYTES:
            raise InputError(f"is over the limit of {FILE_BYTES // 10**6} MB", file=path, remedy="Split it.")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = f"cannot be read ({getattr(error, 'strerror', error)})"
        raise InputError(cause, file=path, remedy="Close it if it is open in another program.") from None


def check_extent(lines: int, columns: int, file: str) -> None:
    """Refuse a sheet that is too long or too wide."""
    for count, most, what in (
        (lines, LINES, "lines"),
        (columns, COLUMNS, "columns"),
        (lines * columns, CELLS, "cells"),
    ):
        if count > most:
            raise InputError(f"has more than the limit of {most:,} {what}", file=file, remedy=SPLIT_IT)


def check_archive(data: bytes, file: str) -> None:
    """Refuse an xlsx or ods workbook that would not fit in memory, before any of it is parsed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > UNPACKED_BYTES:
            cause = f"unpacks to more than the limit of {UNPACKED_BYTES // 10**6} MB"
            raise InputError(cause, file=file, remedy=SPLIT_IT)
        for name in archive.namelist():
            if name.endswith(".xml") and "worksheets/" in name:
                check_extent(*_far_corner(archive, name), file)


def _far_corner(archive: zipfile.ZipFile, name: str) -> tuple[int, int]:
    """A sheet is loaded as a full rectangle, so one far cell in a small file can ask for gigabytes."""
    lines, columns, tail = 1, 1, b""
    with archive.open(name) as sheet:
        while chunk := sheet.read(_CHUNK_BYTES):
            text, tail = tail + chunk, chunk[-_OVERLAP_BYTES:]
            columns = max([columns, *map(_column_number, set(_WIDE_CELL.findall(text)))])
            lines = max([lines, *map(int, set(_DEEP_CELL.findall(text)))])
    return lines, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
