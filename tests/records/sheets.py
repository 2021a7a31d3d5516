"""Small files, written as people write them."""

import csv
import io

import xlsxwriter

HEADER = ["測定日", "杭番号", "列", "標高(m)", "肉厚(mm)"]
DAY = "2023-06-01"


def line(pile="A-1", level=-0.5, wall=9.1):
    return [DAY, pile, 1, level, wall]


def write_csv(path, lines, encoding="utf-8", separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(lines)
    path.write_bytes((lines if isinstance(lines, str) else text.getvalue()).encode(encoding))
    return path


def write_xlsx(path, sheets, finish=None, **options):
    """A cell may be (value, its format's properties). `finish` takes the workbook and its last sheet."""
    with xlsxwriter.Workbook(path, {"in_memory": True} | options) as book:
        for name, lines in (sheets if isinstance(sheets, dict) else {"調査": sheets}).items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(lines):
                for column, cell in enumerate(cells):
                    value, look = cell if isinstance(cell, tuple) else (cell, None)
                    sheet.write(row, column, value, look and book.add_format(look))
        if finish:
            finish(book, sheet)
    return path


def listed(table, *columns):
    return [tuple(each) for each in table[list(columns)].to_numpy(object).tolist()]


def skipped(table):
    return {each["reason"]: each["count"] for each in table.attrs["skipped"]}
