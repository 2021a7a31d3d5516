"""Knowing an output by its content, where no ledger lists it: an earlier version wrote it, or `.names` was lost."""

import csv
import io
import re
import zipfile
import zlib
from pathlib import Path
from xml.sax.saxutils import escape

from pierrel_bayes.support.files import read_cached

_PAGE_HEAD = b"""content="default-src 'none'; img-src data:; style-src 'unsafe-inline';"""
_AT_150_DPI = b"pHYs\x00\x00\x17\x12"
_HEADER_FILL = "DDE7F0"
_MOST_XML_BYTES = 50_000_000


def looks_like_ours(file: Path) -> bool:
    """Whether a file bears the marks of one of our outputs. A workbook that has been saved again does not."""
    data = read_cached(file)
    match file.suffix:
        case ".nc":
            return data.startswith(b"\x89HDF") and b"Pierrel Bayes assessment" in data
        case ".json":
            return data.startswith(b'{"format_version": ') and b'"berths": ' in data
        case ".html":
            return _PAGE_HEAD in data[:1000]
        case ".png":
            return b"Matplotlib" in data[:200] and _AT_150_DPI in data[:200]
        case ".xlsx":
            return (_has_our_tables(file) or file.match("works/*-works.xlsx")) and _is_as_first_written(file)
        case ".csv":
            return _is_a_motion(file, data) or _is_a_table_of_our_workbook(file, data)
    return False


def _has_our_tables(workbook: Path) -> bool:
    return _HEADER_FILL in _xml(workbook, "xl/styles.xml")


def _is_as_first_written(workbook: Path) -> bool:
    """XlsxWriter names no author and gives Excel 2007 as its version. A program that saves the file gives its own."""
    has_no_author = "<dc:creator></dc:creator><cp:lastModifiedBy></cp:" in _xml(workbook, "docProps/core.xml")
    return has_no_author and "<AppVersion>12.0000<" in _xml(workbook, "docProps/app.xml")


def _is_a_motion(file: Path, data: bytes) -> bool:
    """A user's own motion has the same header, but not our chart beside it."""
    chart = file.with_name(re.sub(r"-motion-\w+\.csv$", "-seismic.png", file.name))
    return data.startswith(b"time_s,acceleration_m_s2\n") and chart != file and looks_like_ours(chart)


def _is_a_table_of_our_workbook(file: Path, data: bytes) -> bool:
    workbook = file.with_name(f"{file.name.rpartition('-')[0]}.xlsx")
    if not (data.startswith(b"\xef\xbb\xbf") and _has_our_tables(workbook)):
        return False
    opening = data[:10_000].decode("utf-8-sig", "replace")
    lines = csv.reader(io.StringIO(opening, newline=""))
    headers = next(lines, [])
    texts = _xml(workbook, "xl/")
    return len(headers) > 1 and all(f">{escape(header)}<" in texts for header in headers)


def _xml(workbook: Path, start: str) -> str:
    """The parts of a workbook whose names start so; nothing if the file is no workbook."""
    try:
        with zipfile.ZipFile(workbook) as archive:
            names = [name for name in archive.namelist() if name.startswith(start) and name.endswith(".xml")]
            return "".join(archive.open(name).read(_MOST_XML_BYTES).decode(errors="replace") for name in names)
    except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return ""
