"""A new berth's folder: the Excel form, or a commented berth file with blank sheets in both languages."""

import io
import tomllib
from os import PathLike
from pathlib import Path

from pierrel_bayes.berth.form.layout import record_headers
from pierrel_bayes.berth.model import Berth, structure_of
from pierrel_bayes.support.errors import InputError, check_language
from pierrel_bayes.support.files import bundled, user_path, write_bytes
from pierrel_bayes.support.messages import Message, show

# The blank sheets that the starter names, with their lists under [inspections].
_SHEETS = {"thickness": "thickness", "mill": "mill_sheets", "borings": "borings"}
_EXAMPLE_NAMES = {
    name: name for name in (Message("Example berth"), Message("rubble"), Message("sand"), Message("fill"))
}


def init(
    folder: str | PathLike[str], *, excel: bool = False, sheet_piles: bool = False, port: bool = False, lang: str = "en"
) -> list[Path]:
    """Start a berth from an example. Nothing is overwritten.

    Args:
        folder: Where to write; it is made if it is not there.
        excel: Write the one workbook `berth.xlsx`, in place of `berth.toml` and blank sheets.
        sheet_piles: Start a sheet-pile quay, in place of an open wharf.
        port: Write the form of a port, `port-form.xlsx`, which takes the place of `port.toml`; and no berth.
        lang: The language of the workbook, "en" or "ja".

    Returns:
        The files written, the berth's first.

    Raises:
        InputError: If one of them is already there, or cannot be written.
    """
    check_language(lang)
    structure = structure_of({"sheet_piles": {}} if sheet_piles else {})
    if port:
        contents = _port_form(lang)
    elif excel:
        contents = _form(structure, lang)
    else:
        contents = _toml_and_sheets(structure)
    files = {user_path(folder) / name: data for name, data in contents.items()}
    for file in files:
        if file.exists():
            cause = Message("is already there, and nothing was written")
            raise InputError(cause, file=file, remedy=Message("Choose a new folder."))
    return [write_bytes(file, data) for file, data in files.items()]


def _form(structure: type[Berth], lang: str) -> dict[str, bytes]:
    from pierrel_bayes.berth.form.writing import form_bytes

    keys = tomllib.loads(bundled(structure.starter).read_text(encoding="utf-8"))
    del keys["inspections"]  # the form has its own sheets
    for table in (keys, *keys["layers"]):
        table["name"] = show(_EXAMPLE_NAMES.get(table["name"], table["name"]), lang)
    return {"berth.xlsx": form_bytes(keys, lang)}


def _port_form(lang: str) -> dict[str, bytes]:
    from pierrel_bayes.berth.form.writing import port_form_bytes

    return {"port-form.xlsx": port_form_bytes({"format": 1}, lang)}


def _toml_and_sheets(structure: type[Berth]) -> dict[str, bytes]:
    files = {"berth.toml": bundled(structure.starter).read_bytes()}
    for name, listed_as in _SHEETS.items():
        if f"inspections.{listed_as}" in structure.unused_keys:
            continue
        english, japanese, _ = record_headers(listed_as, structure.members)
        for suffix, headers in (("", english), ("-ja", japanese)):
            files[f"records/{name}{suffix}.xlsx"] = _workbook(headers, english)
    return files


def _workbook(headers: list[str], fields: list[str]) -> bytes:
    import xlsxwriter

    from pierrel_bayes.berth.form.writing import rule_record_sheet

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        rule_record_sheet(book, book.add_worksheet(), headers, fields)
    return data.getvalue()
