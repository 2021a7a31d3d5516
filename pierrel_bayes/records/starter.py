"""A new berth's folder: a commented berth file, and blank sheets in both languages."""

import io
from os import PathLike
from pathlib import Path

from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import bundled, write_bytes

_SHEETS = {
    "thickness": (
        ["date", "pile", "row", "level_m", "position", "thickness_mm"],
        ["測定日", "杭番号", "列", "標高(m)", "測定位置", "現有肉厚(mm)"],
    ),
    "mill": (["heat", "yield_mpa", "pile", "row"], ["溶鋼番号", "降伏点(N/mm²)", "杭番号", "列"]),
    "borings": (["hole", "level_m", "n"], ["孔名", "標高(m)", "N値"]),
}
# Held as text, or a spreadsheet would turn pile 1-2 and N 5/30 into dates.
_TEXT_COLUMNS = ("pile", "heat", "hole", "n")


def init(folder: str | PathLike[str]) -> list[Path]:
    """Write `berth.toml` and blank sheets into a folder, and return their paths. Nothing is overwritten."""
    files = {Path(folder) / "berth.toml": bundled("models/starter.toml").read_bytes()}
    for name, (english, japanese) in _SHEETS.items():
        for suffix, headers in (("", english), ("-ja", japanese)):
            files[Path(folder) / "records" / f"{name}{suffix}.xlsx"] = _workbook(headers, english)
    for file in files:
        if file.exists():
            raise InputError("is already there, and nothing was written", file=file, remedy="Choose a new folder.")
    return [write_bytes(file, data) for file, data in files.items()]


def _workbook(headers: list[str], fields: list[str]) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet, text = book.add_worksheet(), book.add_format({"num_format": "@"})
        for column, field in enumerate(fields):
            sheet.set_column(column, column, 16, text if field in _TEXT_COLUMNS else None)
        sheet.write_row(0, 0, headers, book.add_format({"bold": True, "bottom": 1}))
        sheet.freeze_panes(1, 0)
    return data.getvalue()
