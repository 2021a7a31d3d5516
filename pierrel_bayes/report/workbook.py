"""Writing tables as a workbook that prints on A4, and as CSV files."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pierrel_bayes.assessment.component import Lines, Tables
from pierrel_bayes.report.words import Words, japanese
from pierrel_bayes.report.work_words import METHOD_TITLES, WORK_TITLES
from pierrel_bayes.support.files import as_text, write_bytes
from pierrel_bayes.support.messages import Message

THOUSAND_YEN = "_kyen"  # ends the key of a column in that unit
# In the widths of a digit. A page that is wider than the last would print too small to read.
_NARROWEST, _WIDEST, _PADDING, _PAGE_WIDTH = 8, 56, 2, 200
_A4, _LINE_HEIGHT_PT = 9, 15
_TALLEST_ROW_PT = 409  # Excel's limit
# The columns of the widest tables that are shown and printed. The rest are folded away, under a + sign.
_PRINTED = {
    "ranking": r"rank|name|limit_year|years_left|governing_check|margin|rests_on|code_ratio|grades_facility|reason",
    "plan": r"name|work|year|(setup_)?cost|rows|piles|blocks|pile_count|levels_m|area_m2|plate_mm|renewal|provisional",
    "curve": r"name|age|year|beta|beta_low|beta_high|design|row_\d+|governing_\w+|chance_under|loss_\w+",
    "restrictions": r"name|from_year|to_year|open_ended|posted_\w+|note",
}
_BY_PLAN_YEAR = ("plan", "forecast", "policy_costs", "policy_beta")


@dataclass(frozen=True)
class Formula:
    """A live formula, and the value that it gives. In its text, `[key]` is that column's cell on the same line, and
    `[above]` is all the cells over it."""

    text: str
    value: float


def without_formulas(tables: Tables) -> Tables:
    """The tables as plain data, in which each Formula has become its fields."""
    return _each_cell(tables, lambda cell: vars(cell) if isinstance(cell, Formula) else cell)


def with_formulas(tables: Tables) -> Tables:
    """The tables that `without_formulas` was given."""
    return _each_cell(tables, lambda cell: Formula(**cell) if isinstance(cell, dict) else cell)


def _each_cell(tables: Tables, change: Callable[[Any], Any]) -> Tables:
    return {name: [{key: change(line[key]) for key in line} for line in lines] for name, lines in tables.items()}


def write_tables(tables: Tables, out: Path, stem: str, _: Words, pictures: Mapping[str, Path] | None = None) -> None:
    """Write `stem.xlsx`, and `stem-table.csv` for each table that has a line. A picture goes under its table."""
    import xlsxwriter

    grids = {name: _grid(name, lines, _) for name, lines in tables.items() if lines}
    workbook = io.BytesIO()
    plain_text = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
    with xlsxwriter.Workbook(workbook, {"in_memory": True, **plain_text}) as book:
        for name, (keys, grid) in grids.items():
            sheet = book.add_worksheet(_(name))
            _write_cells(book, sheet, keys, grid)
            _lay_out(sheet, name, keys, grid)
            if picture := (pictures or {}).get(name):
                image = {"image_data": io.BytesIO(picture.read_bytes()), "object_position": 3}
                # The first column is repeated on every printed page, and a picture in it would be too.
                sheet.insert_image(len(grid) + 1, 1, picture.name, image)
    write_bytes(out / f"{stem}.xlsx", workbook.getvalue())
    for name, (_keys, grid) in grids.items():
        text = io.StringIO()
        csv.writer(text).writerows([_csv_cell(value) for value in line] for line in grid)
        # Without the byte-order mark, Japanese Excel would read the file as CP932.
        write_bytes(out / f"{stem}-{name}.csv", text.getvalue().encode("utf-8-sig"))


def _write_cells(book: Any, sheet: Any, keys: list[str], grid: list[list[Any]]) -> None:
    from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

    ruled = {"border": 1, "border_color": "#BFC5CE", "valign": "top", "text_wrap": True}
    header, looks = book.add_format(ruled | {"bold": True, "bg_color": "#DDE7F0"}), {}
    for column, (title, *cells) in enumerate(zip(*grid, strict=True)):
        sheet.write_string(0, column, title, header)
        if (digits := _number_format(keys[column], cells)) not in looks:
            looks[digits] = book.add_format(ruled | {"num_format": digits})
        for row, value in enumerate(cells, 1):
            if isinstance(value, Formula):
                places = {key: xl_rowcol_to_cell(row, at) for at, key in enumerate(map(_bare, keys))}
                places["above"] = xl_range(1, column, row - 1, column)
                text = re.sub(r"\[(\w+)\]", r"{\1}", value.text).format(**places)
                sheet.write_formula(row, column, text, looks[digits], value.value)
            elif isinstance(value, str):  # `write` would still take "{=…}" for a formula
                sheet.write_string(row, column, value, looks[digits])
            else:
                sheet.write(row, column, value, looks[digits])


def _lay_out(sheet: Any, name: str, keys: list[str], grid: list[list[Any]]) -> None:
    """Size the columns and lines, and set the page: A4 on its side, with the header and first column repeated."""
    printed_width, line_counts = 0, [1] * len(grid)
    for column, (title, *cells) in enumerate(zip(*grid, strict=True)):
        digits = _number_format(keys[column], cells)
        widths = [_width(cell, digits) for cell in (title, *cells)]
        # A header may break into lines, but for an English key, which has no space to break at.
        width = min(max(_NARROWEST, *widths[not title.isascii() :]), _WIDEST)
        is_printed = re.fullmatch(_PRINTED.get(name, ".*"), _bare(keys[column]))
        sheet.set_column(column, column, width + _PADDING, None, {} if is_printed else {"level": 1, "hidden": True})
        if is_printed:
            printed_width += width + _PADDING
            line_counts = [max(count, math.ceil(own / width)) for count, own in zip(line_counts, widths, strict=True)]
    for row, count in enumerate(line_counts):
        if count > 1:  # LibreOffice would otherwise show only the first line
            sheet.set_row(row, min(count * _LINE_HEIGHT_PT, _TALLEST_ROW_PT))
    sheet.freeze_panes(1, 1)
    if name != "costs":  # sorting would move its line of sums
        sheet.autofilter(0, 0, len(grid) - 1, len(keys) - 1)
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.set_margins(left=0.4, right=0.4, top=0.8, bottom=0.7)
    sheet.fit_to_pages(math.ceil(printed_width / _PAGE_WIDTH), 0)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    sheet.set_header("&L&A")
    sheet.set_footer("&C&P / &N")


def _bare(key: str) -> str:
    return key.removesuffix(THOUSAND_YEN)


def _plain(value: Any) -> Any:
    return value.value if isinstance(value, Formula) else value


def _number_format(key: str, cells: Sequence[Any]) -> str:
    """One format for a whole column, by the size of its figures."""
    figures = [abs(value) for value in map(_plain, cells) if isinstance(value, float)]
    if not figures:
        return "General"
    if key.endswith(THOUSAND_YEN) or max(figures) >= 1e4 or all(value.is_integer() for value in figures):
        return "#,##0"
    return "#,##0.0" if max(figures) >= 100 else "0.00" if max(figures) >= 10 else "0.000"


def _width(value: Any, number_format: str) -> int:
    """A cell's width in digits. XlsxWriter's own `autofit` gives Japanese text half of what it needs."""
    value, places = _plain(value), len(number_format.partition(".")[2])
    text = "" if value is None else f"{value:,.{places}f}" if isinstance(value, float) else str(value)
    return max(sum(1 + (unicodedata.east_asian_width(x) in "WFA") for x in line) for line in text.split("\n"))


def _grid(name: str, lines: Lines, _: Words) -> tuple[list[str], list[list[Any]]]:
    """A table's keys, and its cells under their headers. English keeps the keys and values of the JSON."""
    keys = max((list(line) for line in lines), key=len)
    if _.lang == "en":
        return keys, [keys, *([line.get(key) for key in keys] for line in lines)]
    headers = [_("Plan year") if key == "year" and name in _BY_PLAN_YEAR else _japanese_header(key) for key in keys]
    return keys, [headers, *([_in_words(key, line.get(key), _) for key in keys] for line in lines)]


def _japanese_header(key: str) -> str:
    columns = japanese()["columns"]
    for pattern, wording in japanese()["column_patterns"].items() if key not in columns else ():
        if found := re.fullmatch(pattern, key):
            return wording.format(_japanese_header(found[1]))
    return columns.get(key, key)


def _in_words(column: str, value: Any, _: Words) -> Any:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if column in ("work", "inspection", "method"):
        value = (METHOD_TITLES if column == "method" else WORK_TITLES).get(value, value)
    elif value and re.fullmatch(r"(\w+_)?(zone|case|check)|rests_on|calls_for", column):
        return _.term(value)
    return _.message(value) if isinstance(value, Message) else value


def _csv_cell(value: Any) -> Any:
    if isinstance(value := _plain(value), float):
        return f"{value:.10g}" if abs(value) >= 1e3 else f"{value:.5g}"
    return as_text(value) if isinstance(value, str) else value
