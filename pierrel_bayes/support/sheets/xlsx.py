"""What an xlsx workbook shows beyond its values: formats, errors, struck-out cells, hidden lines.

Loading every cell with openpyxl takes many times as long as reading the values. So the sheet's XML is searched for
the few cells that matter, and a test holds what is found to what openpyxl finds.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cached_property
from html import unescape
from typing import Any
from xml.etree.ElementTree import Element, tostring

from defusedxml import ElementTree
from openpyxl.styles.numbers import builtin_format_code, is_date_format
from openpyxl.utils import column_index_from_string, get_column_letter

from pierrel_bayes.support.sheets import limits
from pierrel_bayes.support.sheets.appearance import RAISED, Appearance, SheetPosition, Style

# ECMA-376, part 1, 18.8.30: the built-in formats that are dates in East Asian editions of Excel.
_EAST_ASIAN_DATES = {*range(27, 32), *range(34, 37), *range(50, 59)}
_TRUE = ("1", "true")
_CELL = rb'<c r="([A-Z]{1,3})(\d+)"'
_ERROR = re.compile(_CELL + rb'[^>]*? t="e"[^>]*(?<!/)>(?:(?!</c>).)*?<v>([^<]*)', re.DOTALL)
_FORMULA = re.compile(_CELL + rb"([^>]*)>\s*<f(?: [^>]*)?(?:/>|>([^<]*)</f>)\s*(?:<v>([^<]*))?")
_INLINE_TEXT = re.compile(_CELL + rb"[^>]*>\s*(<is>.*?</is>)", re.DOTALL)
_SHARED_TEXT = re.compile(_CELL + rb'[^>]*? t="s"[^>]*>\s*<v>(\d+)')
_HIDDEN_LINE = re.compile(rb'<row r="(\d+)"[^>]*? (?:hidden="(?:1|true)"|ht="0")')
_PAGE_TEXT = re.compile(rb"<(?:odd|even|first)(?:Header|Footer)(?: [^>]*)?>([^<]*)")
# In a page's header, these choose its part, font or size, or stand for the page's number.
_PAGE_CODE = re.compile(r'&(?:"[^"]*"|K[0-9A-F]{6}|\d+|[A-Z])')


class Package:
    """The parts of an xlsx file."""

    def __init__(self, archive: zipfile.ZipFile, file: str, format_matters: Callable[[str], bool]) -> None:
        self._archive, self._file = archive, file
        self._format_matters = format_matters
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._book = self._tree("xl/workbook.xml")
        self._styles = self._tree("xl/styles.xml")

    @property
    def is_xlsx(self) -> bool:
        """An ods or xlsb file is an archive too."""
        return len(self._book) > 0

    def appearance(self, sheet: str) -> Appearance:
        """How a sheet is shown. One that is over the limits is refused here, before its values are loaded."""
        part = self._part_of(sheet)
        xml = self._bytes(part)
        asides = [*_page_texts(xml), *self._floating_texts(part)]
        xml = xml if _is_usual(xml) else b"".join(_in_usual_form(xml))
        limits.check_sheet_xml(xml, self._file)
        head = xml[: max(xml.find(b"<row "), 0)]
        errors = _ERROR.findall(xml) if b't="e"' in xml else []
        return Appearance(
            styled=self._styled(xml),
            errors={_place(letters, line): text.decode() for letters, line, text in errors},
            uncalculated=dict(self._uncalculated(xml)),
            corrected=dict(self._rich_texts(xml, b"strike", _unstruck_text)),
            raised=dict(self._rich_texts(xml, b"vertAlign", _raised_text)),
            asides=[text for text in asides if text.strip()],
            # Day 0 is then 1 January 1904, as in old Excel for the Mac.
            counts_from_1904=any(each.get("date1904") in _TRUE for each in self._book.findall("{*}workbookPr")),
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
                code=code if not is_date_format(code) and self._format_matters(code) else "",
                east_asian_date=format_id in _EAST_ASIAN_DATES and format_id not in codes,
            )
            if style.struck or style.code or style.east_asian_date:
                notable[b"%d" % number] = style
        return notable

    def _styled(self, xml: bytes) -> dict[Style, list[SheetPosition]]:
        styled: dict[Style, list[SheetPosition]] = {}
        if notable := self._notable_styles:
            by_number = {number: styled.setdefault(style, []) for number, style in notable.items()}
            for letters, line, number in re.findall(_CELL + rb'[^>]*? s="(%s)"' % b"|".join(notable), xml):
                by_number[number].append(_place(letters, line))
        return styled

    def _uncalculated(self, xml: bytes) -> Iterator[tuple[SheetPosition, str]]:
        """A program that writes formulas saves no value, or saves 0 and asks for a calculation on opening."""
        asks = any(each.get("fullCalcOnLoad") in _TRUE for each in self._book.findall("{*}calcPr"))
        for letters, line, attributes, formula, value in _FORMULA.findall(xml) if re.search(b"<f[ >]", xml) else ():
            if (not value and b't="str"' not in attributes) or (asks and value == b"0"):
                yield _place(letters, line), "=" + unescape(formula.decode())

    @cached_property
    def _shared_xml(self) -> bytes:
        return self._bytes("xl/sharedStrings.xml")

    @cached_property
    def _shared_texts(self) -> Any:
        return self._tree("xl/sharedStrings.xml")

    def _rich_texts(
        self, xml: bytes, tag: bytes, rewrite: Callable[[Any], str | None]
    ) -> Iterator[tuple[SheetPosition, str]]:
        """The texts with a run that has some tag, as `rewrite` gives them."""
        has_tag = re.compile(rb"[<:]%s\b" % tag).search
        texts = map(rewrite, self._shared_texts) if has_tag(self._shared_xml) else ()
        shared = {b"%d" % number: text for number, text in enumerate(texts) if text is not None}
        for letters, line, number in _SHARED_TEXT.findall(xml) if shared else ():
            if number in shared:
                yield _place(letters, line), shared[number]
        for letters, line, inline in _INLINE_TEXT.findall(xml) if tag in xml else ():
            if (text := rewrite(ElementTree.fromstring(inline))) is not None:
                yield _place(letters, line), text

    def _floating_texts(self, sheet_part: str) -> Iterator[str]:
        """Each paragraph of a sheet's text boxes, and each of its comments."""
        folder, name = posixpath.split(sheet_part)
        for link in self._tree(f"{folder}/_rels/{name}.rels"):
            if link.get("Type", "").endswith(("/drawing", "/comments")):
                part = self._tree(posixpath.normpath(posixpath.join("/", folder, link.get("Target"))).lstrip("/"))
                for text in (*part.findall(".//{*}p"), *part.findall(".//{*}comment")):
                    yield "".join(run.text or "" for run in text.findall(".//{*}t"))

    def _has_conditional_meaning(self, xml: bytes) -> bool:
        return any(
            b'dxfId="%d"' % number in xml
            for number, rule in enumerate(self._styles.findall("{*}dxfs/{*}dxf"))
            if any(map(_is_struck, rule.findall("{*}font")))
            or any(self._format_matters(each.get("formatCode", "0")) for each in rule.findall("{*}numFmt"))
        )


def _place(letters: bytes, line: bytes) -> SheetPosition:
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


def _raised_text(text: Any) -> str | None:
    """A rich text with the digits of its raised or lowered runs as ¹ and the like; None if it has no such run."""
    runs = text.findall("{*}r")
    raised = [run for run in runs if any(x.get("val") != "baseline" for x in run.findall("{*}rPr/{*}vertAlign"))]
    if not raised:
        return None
    pieces = []
    for part in (text, *runs):
        piece = part.findtext("{*}t") or ""
        pieces.append(piece.translate(RAISED) if part in raised else piece)
    return "".join(pieces)


def _page_texts(xml: bytes) -> Iterator[str]:
    for text in _PAGE_TEXT.findall(xml, max(xml.rfind(b"</sheetData>"), 0)):
        yield _PAGE_CODE.sub(" ", unescape(text.decode()))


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
