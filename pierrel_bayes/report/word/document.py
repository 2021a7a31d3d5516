"""Our pages' HTML as a Word document, with real headings, lists, tables, captions and contents."""

import base64
import io
import re
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.shared import Emu, Mm, Pt, RGBColor
from lxml import etree, html

from pierrel_bayes.report.pages import PNG_ADDRESS
from pierrel_bayes.report.word import fields
from pierrel_bayes.report.word.tables import add_table
from pierrel_bayes.report.word.text import add_text
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.sheets import limits

# Each style that is used, with its size in points and whether it is bold. A template's own of that name comes first.
_STYLES = {
    "Normal": (10, False),
    "Title": (24, True),
    "Subtitle": (15, False),
    "Heading 1": (15, True),
    "Heading 2": (12, True),
    "Caption": (9, True),
    "List Bullet": (10, False),
    "toc 1": (10.5, True),
    "toc 2": (10, False),
    "Note": (8.5, False),
    "Table Text": (8, False),
}
_LEVELS = {"h1": 1, "h2": 2}
_TALLEST_CHART = Mm(170)
# A template may have bookmarks of its own, with low numbers.
_FIRST_BOOKMARK = 900_000
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def blank_document(template: Path | None, _: Words) -> Any:
    """The owner's template, or else an A4 page; either with every style that is used."""
    document = docx.Document() if template is None else _opened(template)
    for name, (points, is_bold) in _STYLES.items():
        if name in document.styles and template is not None:
            continue
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles["Normal"]
        _set_style(document.styles[name], points, is_bold=is_bold)
    if template is None:
        section = document.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(20)
        section.different_first_page_header_footer = True
        document.core_properties.author = document.core_properties.comments = ""
        document.core_properties.language = _.lang
    footer = document.sections[-1].footer
    if not footer._element.xpath(".//w:r"):
        footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
        fields.add_field(footer.paragraphs[0], "PAGE", "")
    return document


def _opened(template: Path) -> Any:
    data = limits.read_bytes(template)
    try:
        return docx.Document(io.BytesIO(data))
    except (zipfile.BadZipFile, KeyError, ValueError, etree.XMLSyntaxError):
        raise InputError(
            Message("is not a Word document"), file=template, remedy=Message("Save it as .docx.")
        ) from None


def _set_style(style: Any, points: float, *, is_bold: bool) -> None:
    style.font.size = Pt(points)
    style.font.bold = is_bold
    style.font.italic = False
    style.font.color.rgb = RGBColor(0, 0, 0)
    fields.set_fonts(style, "Arial", "Yu Gothic")
    style.paragraph_format.space_after = Pt(0 if style.name == "Table Text" else 4)
    style.paragraph_format.line_spacing = 1.0
    if style.name.startswith("Heading"):
        style.paragraph_format.keep_with_next = True
        style.paragraph_format.space_before = Pt(12)


def word_bytes(page: str, template: Path | None, _: Words) -> bytes:
    """The document of a page whose `header` is its cover, and whose `nav` stands for its contents."""
    writer = _Writer(blank_document(template, _), _)
    writer.add_children(
        html.fragment_fromstring(_NOT_XML.sub("?", page), "div", parser=html.HTMLParser(huge_tree=True))
    )
    writer.fill_contents()
    data = io.BytesIO()
    writer.document.save(data)
    return data.getvalue()


class _Writer:
    """Adds a page's elements to a document, and numbers them."""

    def __init__(self, document: Any, _: Words) -> None:
        self.document = document
        self._words = _
        section = document.sections[-1]
        self._width = Emu(section.page_width - section.left_margin - section.right_margin)
        self._counts: Counter[str] = Counter()
        self._headings: list[tuple[int, str, str]] = []

    def add_children(self, parent: Any) -> None:
        for child in parent:
            self._add(child)

    def _add(self, element: Any) -> None:
        match element.tag:
            case "header":
                self._cover(element)
            case "nav":
                self._paragraph(element, "Subtitle").paragraph_format.page_break_before = True
                self._contents_end = self.document.add_paragraph()
            case "h1" | "h2":
                self._heading(element)
            case "p" | "b":
                self._paragraph(element, "Note" if "note" in element.classes else "Normal")
            case "li":
                self._paragraph(element, "List Bullet")
            case "figure":
                self._figure(element)
            case "table":
                self._table(element)
            case _:
                self.add_children(element)

    def _paragraph(self, element: Any, style: str) -> Any:
        paragraph = self.document.add_paragraph(style=style)
        add_text(paragraph, element)
        return paragraph

    def _cover(self, header: Any) -> None:
        has_a_front = any(paragraph.text.strip() for paragraph in self.document.paragraphs)
        styles = {"title": "Title", "subject": "Subtitle"}
        paragraphs = [self._paragraph(line, styles.get(line.get("class"), "Normal")) for line in header]
        for paragraph in paragraphs:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraphs[0].paragraph_format.space_before = Mm(70)
        paragraphs[0].paragraph_format.page_break_before = has_a_front

    def _heading(self, element: Any) -> None:
        level = _LEVELS[element.tag]
        self._counts[element.tag] += 1
        if level == 1:
            self._counts["h2"] = 0
        number = ".".join(str(self._counts[tag]) for tag in list(_LEVELS)[:level])
        title = f"{number}\u2002{element.text_content()}"
        paragraph = self.document.add_paragraph(title, f"Heading {level}")
        if level == 1:
            paragraph.paragraph_format.page_break_before = True
        self._headings.append((level, title, fields.bookmark(paragraph, _FIRST_BOOKMARK + len(self._headings))))

    def _caption(self, element: Any, kind: str, label: str) -> Any:
        self._counts[kind] += 1
        before, _, after = label.partition("#")
        paragraph = self.document.add_paragraph(before, "Caption")
        fields.add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(self._counts[kind]))
        text = " ".join(element.text_content().split())
        first = text[:1].upper() if text[:1].isascii() else text[:1]
        paragraph.add_run(f"{after}\u2002{first}{text[1:]}")
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        return paragraph

    def _figure(self, figure: Any) -> None:
        image = figure.find("img")
        paragraph = self.document.add_paragraph()
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = True
        png = base64.b64decode(image.get("src").removeprefix(PNG_ADDRESS))
        picture = paragraph.add_run().add_picture(io.BytesIO(png), width=self._width)
        scale = min(0.9, _TALLEST_CHART / picture.height)
        picture.width, picture.height = round(picture.width * scale), round(picture.height * scale)
        picture._inline.docPr.set("descr", image.get("alt"))
        self._caption(figure.find("figcaption"), "Figure", self._words("Figure {number}", number="#"))

    def _table(self, table: Any) -> None:
        if (caption := table.find("caption")) is not None:
            title = self._caption(caption, "Table", self._words("Table {number}", number="#"))
            title.paragraph_format.keep_with_next = True
        add_table(self.document, table, self._width)
        self.document.add_paragraph(style="Table Text")

    def fill_contents(self) -> None:
        """Only a word processor knows the pages. Word fills them in when it opens the file, and LibreOffice at once."""
        for level, title, mark in self._headings:
            line = self._contents_end.insert_paragraph_before(style=f"toc {level}")
            line.paragraph_format.left_indent = Mm(6 * (level - 1))
            line.paragraph_format.tab_stops.add_tab_stop(self._width, WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
            line.add_run(f"{title}\t")
            fields.open_field(line, f"PAGEREF {mark} \\h", is_stale=True)
            fields.close_field(line)
