"""An HTML table as a Word table."""

import unicodedata
from itertools import product
from typing import Any, NamedTuple

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu

from pierrel_bayes.report.word import fields
from pierrel_bayes.report.word.text import add_text

_HEADER_FILL = "E8EDF2"
# A column is as wide as its longest text, between these numbers of letters. A header may wrap.
_NARROWEST, _WIDEST = 7, 36
# The letters that a line holds, and those that a cell's margins take.
_LINE, _MARGINS = 105, 3


class _Placed(NamedTuple):
    """A cell with the rows and the columns that it covers."""

    element: Any
    rows: range
    columns: range


def add_table(document: Any, element: Any, width: Emu) -> None:
    """Add it at the end of a document, over this width."""
    rows = element.findall(".//tr")
    cells = _placed(rows)
    table = document.add_table(len(rows), max(cell.columns.stop for cell in cells))
    table.autofit = False
    _rule(table)
    grid = [row.cells for row in table.rows]
    for index, share in enumerate(_width_shares(cells, len(table.columns))):
        table.columns[index].width = Emu(round(width * share))
        for line in grid:
            line[index].width = table.columns[index].width
    for own, row in zip(rows, table.rows, strict=True):
        fields.mark_row(row, is_header=own.getparent().tag == "thead")
    for placed in cells:
        cell = grid[placed.rows[0]][placed.columns[0]]
        if len(placed.rows) * len(placed.columns) > 1:
            cell = cell.merge(grid[placed.rows[-1]][placed.columns[-1]])
        _fill(cell, placed.element)


def _placed(rows: list[Any]) -> list[_Placed]:
    cells = []
    covered: set[tuple[int, int]] = set()
    for line, row in enumerate(rows):
        column = 0
        for element in row:
            while (line, column) in covered:
                column += 1
            lines = range(line, line + int(element.get("rowspan", 1)))
            columns = range(column, column + int(element.get("colspan", 1)))
            covered.update(product(lines, columns))
            cells.append(_Placed(element, lines, columns))
    return cells


def _width_shares(cells: list[_Placed], count: int) -> list[float]:
    letters = [_NARROWEST] * count
    for cell in (cell for cell in cells if len(cell.columns) == 1):
        text = cell.element.text_content().strip()
        is_header = cell.element.tag == "th"
        parts = text.split() if is_header else [x.text_content() for x in cell.element.findall("div")] or [text]
        needed = max(map(_columns_of, parts), default=0)
        letters[cell.columns[0]] = max(letters[cell.columns[0]], min(needed, 2 * _NARROWEST if is_header else _WIDEST))
    # Long texts wrap before a short one is squeezed.
    for widest in range(_WIDEST, 2 * _NARROWEST - 1, -1):
        widths = [min(own, widest) + _MARGINS for own in letters]
        if sum(widths) <= _LINE:
            break
    return [own / sum(widths) for own in widths]


def _columns_of(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _rule(table: Any) -> None:
    """The lines are the table's own, since a template need have no style of table."""
    borders = fields.element("tblBorders")
    for side in ("top", "left", "bottom", "right", "insideH", "insideV"):
        borders.append(fields.element(side, val="single", sz="4", color="999999"))
    table._tbl.tblPr.insert_element_before(borders, "w:tblLayout", "w:tblLook")


def _fill(cell: Any, element: Any) -> None:
    is_heading = element.tag == "th" or "group" in element.classes
    paragraph = cell.paragraphs[0]
    paragraph.style = "Table Text"
    paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if "text" in element.classes else WD_ALIGN_PARAGRAPH.RIGHT
    paragraph.paragraph_format.keep_with_next = is_heading
    add_text(paragraph, element, is_bold=is_heading)
    if is_heading:
        fields.shade(cell, _HEADER_FILL)
