"""What an xlsx workbook shows beyond its values: formats, errors, struck-out cells, hidden lines.

Loading every cell with openpyxl takes many times as long as reading the values. So the sheet's XML is searched for
the few cells that matter, and a test holds what is found to what openpyxl finds.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from html import unescape
from typing import Any
from xml.etree.ElementTree import Element, tostring

from defusedxml import ElementTree
from openpyxl.styles.numbers import builtin_format_code, is_date_format
from openpyxl.utils import column_index_from_string, get_column_letter

from pierrel_bayes.records.opening import limits
from pierrel_bayes.records.opening.number_format import changes_meaning

# Counted from 0, as (line, column).
Place = tuple[int, int]
# ECMA-376, part 1, 18.8.30: the built-in formats that are dates in East Asian editions of Excel.
_EAST_ASIAN_DATES = {*range(27, 32), *range(34, 37), *range(50, 59)}
_TRUE = ("1", "true")
_CELL = rb'<c r="([A-Z]{1,3})(\d+)"'
_ERROR = re.compile(_CELL + rb'[^>]*? t="e"[^>]*(?<!/)>(?:(?!</c>).)*?<v>([^<]*)', re.DOTALL)
_FORMULA = re.compile(_CELL + rb"([^>]*)>\s*<f(?: [^>]*)?(?:/>|>([^<]*)</f>)\s*(?:<v>([^<]*))?")
_INLINE_TEXT = re.compile(_CELL + rb"[^>]*>\s*(<is>.*?</is>)", re.DOTALL)
_SHARED_TEXT = re.compile(_CELL + rb'[^>]*? t="s"[^>]*>\s*<v>(\d+)')
_HIDDEN_LINE = re.compile(rb'<row r="(\d+)"[^>]*? (?:hidden="(?:1|true)"|ht="0")')


@dataclass(frozen=True)
class Style:
    """What matters of a cell's style. `code` is its number format, if that can change its meaning."""

    struck: bool
    code: str
    # A date format that the reader of values does not know.
    east_asian_date: bool


@dataclass(frozen=True)
class Appearance:
    """How one sheet is shown."""

    styled: dict[Style, list[Place]]
    errors: dict[Place, str]
    # Formulas with no saved value.
    uncalculated: dict[Place, str]
    # What is left of each text that has struck-out parts.
    corrected: dict[Place, str]
    hidden_lines: list[int]
    hidden_columns: list[int]
    hides_zeros: bool
    # A conditional format can strike cells out or change their number format.
    has_conditional_meaning: bool


class Package:
    """The parts of an xlsx file."""

    def __init__(self, archive: zipfile.ZipFile, file: str) -> None:
        self._archive, self._file = archive, file
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._book = self._tree("xl/workbook.xml")
        self._styles = self._tree("xl/styles.xml")

    @property
    def is_xlsx(self) -> bool:
        """An ods or xlsb file is an archive too."""
        return len(self._book) > 0

    @property
    def counts_from_1904(self) -> bool:
        """Whether day 0 is 1 January 1904, as in old Excel for the Mac."""
        return any(each.get("date1904") in _TRUE for each in self._book.findall("{*}workbookPr"))

    def appearance(self, sheet: str) -> Appearance:
        """How a sheet is shown. One that is over the limits is refused here, before its values are loaded."""
        xml = self._bytes(self._part_of(sheet))
        xml = xml if _is_usual(xml) else b"".join(_in_usual_form(xml))
        limits.check_sheet_xml(xml, self._file)
        head = xml[: max(xml.find(b"<row "), 0)]
        errors = _ERROR.findall(xml) if b't="e"' in xml else []
        return Appearance(
            styled=self._styled(xml),
            errors={_place(letters, line): text.decode() for letters, line, text in errors},
            uncalculated=dict(self._uncalculated(xml)),
            corrected=dict(self._corrected(xml)),
            hidden_lines=[int(line) - 1 for line in _HIDDEN_LINE.findall(xml)],
            hidden_columns=list(_hidden_columns(head)),
            hides_zeros=bool(re.search(rb'showZeros="(0|false)"', head)),
            has_conditional_meaning=self._has_conditional_meaning(xml),
        )

    def _bytes(self, part: str) -> bytes:
        name = self._names.get(part.lower())
        return self._archive.read(name) if name else b""

    def _tree(self, part: str) -> Any:
        data = self._bytes(part)
        limits.check_xml(data, self._file)
        return ElementTree.fromstring(data) if data else Element("none")

    def _part_of(self, sheet: str) -> str:
        entry = {each.get("name"): each for each in self._book.findall("{*}sheets/{*}sheet")}[sheet]
        links = {link.get("Id"): link.get("Target", "") for link in self._tree("xl/_rels/workbook.xml.rels")}
        target = links[{name.rpartition("}")[2]: value for name, value in entry.items()}["id"]]
        return posixpath.normpath(posixpath.join("/xl", target.removeprefix("xl/"))).lstrip("/")

    @cached_property
    def _notable_styles(self) -> dict[bytes, Style]:
        """By their number, as a cell gives it."""
        struck = [_is_struck(font) for font in self._styles.findall("{*}fonts/{*}font")]
        codes = {int(f.get("numFmtId")): f.get("formatCode", "") for f in self._styles.findall("{*}numFmts/{*}numFmt")}
        notable = {}
        for number, entry in enumerate(self._styles.findall("{*}cellXfs/{*}xf")):
            font, format_id = int(entry.get("fontId", 0)), int(entry.get("numFmtId", 0))
            code = codes.get(format_id) or builtin_format_code(format_id) or "General"
            style = Style(
                struck=font < len(struck) and struck[font],
                code=code if not is_date_format(code) and changes_meaning(code) else "",
                east_asian_date=format_id in _EAST_ASIAN_DATES and format_id not in codes,
            )
            if style.struck or style.code or style.east_asian_date:
                notable[b"%d" % number] = style
        return notable

    def _styled(self, xml: bytes) -> dict[Style, list[Place]]:
        styled: dict[Style, list[Place]] = {}
        if notable := self._notable_styles:
            by_number = {number: styled.setdefault(style, []) for number, style in notable.items()}
            for letters, line, number in re.findall(_CELL + rb'[^>]*? s="(%s)"' % b"|".join(notable), xml):
                by_number[number].append(_place(letters, line))
        return styled

    def _uncalculated(self, xml: bytes) -> Iterator[tuple[Place, str]]:
        """A program that writes formulas saves no value, or saves 0 and asks for a calculation on opening."""
        asks = any(each.get("fullCalcOnLoad") in _TRUE for each in self._book.findall("{*}calcPr"))
        for letters, line, attributes, formula, value in _FORMULA.findall(xml) if re.search(b"<f[ >]", xml) else ():
            if (not value and b't="str"' not in attributes) or (asks and value == b"0"):
                yield _place(letters, line), "=" + unescape(formula.decode())

    @cached_property
    def _corrected_texts(self) -> dict[bytes, str]:
        data = self._bytes("xl/sharedStrings.xml")
        has_strikes = re.search(rb"[<:]strike\b", data)
        texts = map(_unstruck_text, self._tree("xl/sharedStrings.xml")) if has_strikes else ()
        return {b"%d" % number: text for number, text in enumerate(texts) if text is not None}

    def _corrected(self, xml: bytes) -> Iterator[tuple[Place, str]]:
        for letters, line, number in _SHARED_TEXT.findall(xml) if self._corrected_texts else ():
            if number in self._corrected_texts:
                yield _place(letters, line), self._corrected_texts[number]
        for letters, line, inline in _INLINE_TEXT.findall(xml) if b"<strike" in xml else ():
            if (text := _unstruck_text(ElementTree.fromstring(inline))) is not None:
                yield _place(letters, line), text

    def _has_conditional_meaning(self, xml: bytes) -> bool:
        return any(
            b'dxfId="%d"' % number in xml
            for number, rule in enumerate(self._styles.findall("{*}dxfs/{*}dxf"))
            if any(map(_is_struck, rule.findall("{*}font")))
            or any(changes_meaning(each.get("formatCode", "0")) for each in rule.findall("{*}numFmt"))
        )


def _place(letters: bytes, line: bytes) -> Place:
    return int(line) - 1, column_index_from_string(letters.decode()) - 1


def _is_struck(font: Any) -> bool:
    return any(each.get("val", "1") in _TRUE for each in font.findall("{*}strike"))


def _unstruck_text(text: Any) -> str | None:
    """The runs of a rich text that are not struck out; None if none is."""
    runs = text.findall("{*}r")
    kept = [run for run in runs if not any(map(_is_struck, run.findall("{*}rPr")))]
    if len(kept) == len(runs):
        return None
    return "".join(part.findtext("{*}t") or "" for part in (text, *kept))


def _hidden_columns(head: bytes) -> Iterator[int]:
    for tag in re.findall(rb"<col [^>]*>", head):
        given = dict(re.findall(r'(\w+)="([^"]*)"', tag.decode()))
        if given.get("hidden") in _TRUE or given.get("width") == "0":
            yield from range(int(given["min"]) - 1, min(int(given["max"]), limits.COLUMNS))


def _is_usual(xml: bytes) -> bool:
    """Whether each line and cell starts with its address, as spreadsheet programs write them."""
    return b'<c r="' in xml and not re.search(rb'<(?:c|row)(?! r=")[\s>]', xml)


def _in_usual_form(xml: bytes) -> Iterator[bytes]:
    """The format also allows prefixes, any order of attributes, and cells with no address."""
    line = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        element.tag = element.tag.rpartition("}")[2]
        if element.tag == "row":
            line, column = int(element.get("r", line + 1)), 0
            element.attrib = {"r": str(line)} | element.attrib
            for cell in element.findall("c"):
                letters = cell.attrib.pop("r", "").rstrip("0123456789").upper()
                column = column_index_from_string(letters) if letters else column + 1
                cell.attrib = {"r": f"{get_column_letter(column)}{line}"} | cell.attrib
        if element.tag in ("row", "col", "sheetView", "cfRule"):
            yield tostring(element)
            element.clear()
