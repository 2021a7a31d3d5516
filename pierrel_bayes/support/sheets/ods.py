"""What the reader of values misses in an ods workbook: error cells, raised digits, text boxes and comments."""

import zipfile
from itertools import product
from typing import Any

from defusedxml import ElementTree

from pierrel_bayes.support.sheets import limits
from pierrel_bayes.support.sheets.appearance import RAISED, Appearance

_ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def appearances(archive: zipfile.ZipFile, file: str) -> dict[str, Appearance]:
    """Each sheet's, by its name. Another kind of archive has none."""
    if "content.xml" not in archive.namelist():
        return {}
    looks: dict[str, Appearance] = {}
    raised_styles: set[str] = set()
    look, line = Appearance(), 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            match element.tag.rpartition("}")[2]:
                case "style" if any(map(_raises_text, element)):
                    raised_styles.add(_attribute(element, "name"))
                case "annotation" | "text-box" | "custom-shape":
                    look.asides.extend("".join(each.itertext()) for each in element.findall(".//{*}p"))
                case "table-row":
                    lines = range(line, line + int(_attribute(element, "number-rows-repeated") or 1))
                    _look_at_row(element, lines, look, raised_styles=raised_styles, file=file)
                    line = lines.stop
                    element.clear()
                case "table":
                    looks[_attribute(element, "name")] = look
                    look, line = Appearance(), 0
    return looks


def _attribute(element: Any, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith(f"}}{name}")), "")


def _raises_text(properties: Any) -> bool:
    position = _attribute(properties, "text-position")
    return bool(position) and not position.startswith("0")


def _look_at_row(row: Any, lines: range, look: Appearance, *, raised_styles: set[str], file: str) -> None:
    column = 0
    for cell in row:
        columns = range(column, column + int(_attribute(cell, "number-columns-repeated") or 1))
        column = columns.stop
        raised = [x for x in cell.findall("{*}p/{*}span") if _attribute(x, "style-name") in raised_styles]
        for span in raised:
            span.text = (span.text or "").translate(RAISED)
        is_error = cell.get(_ERROR_TYPE) == "error"
        if is_error or raised:
            limits.check_extent(lines.stop, columns.stop, file)
            text = "\n".join("".join(each.itertext()) for each in cell.findall("{*}p"))
            (look.errors if is_error else look.raised).update(dict.fromkeys(product(lines, columns), text))
