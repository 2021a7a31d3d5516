"""The parts of Word's XML for which python-docx has no call: fields, bookmarks and a few properties."""

from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn


def element(tag: str, **attributes: str) -> Any:
    """An element of Word's own namespace."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def open_field(paragraph: Any, instruction: str, *, is_stale: bool = False) -> None:
    """Start a field. What follows, up to `close_field`, is its result until Word works it out again."""
    begin = element("fldChar", fldCharType="begin", **({"dirty": "true"} if is_stale else {}))
    code = element("instrText")
    code.set(qn("xml:space"), "preserve")
    code.text = f" {instruction} "
    for part in (begin, code, element("fldChar", fldCharType="separate")):
        paragraph.add_run()._r.append(part)


def close_field(paragraph: Any) -> None:
    """End the field that was opened last."""
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))


def add_field(paragraph: Any, instruction: str, result: str) -> None:
    """A whole field."""
    open_field(paragraph, instruction)
    paragraph.add_run(result)
    close_field(paragraph)


def bookmark(paragraph: Any, number: int) -> str:
    """Mark a heading for the contents, and return the mark's name."""
    name = f"_Toc{number}"
    paragraph._p.append(element("bookmarkStart", id=str(number), name=name))
    paragraph._p.append(element("bookmarkEnd", id=str(number)))
    return name


def mark_row(row: Any, *, is_header: bool) -> None:
    """Keep a table's row on one page; a header comes again on each."""
    row._tr.get_or_add_trPr().append(element("cantSplit"))
    if is_header:
        row._tr.get_or_add_trPr().append(element("tblHeader"))


def shade(cell: Any, colour: str) -> None:
    """Fill a cell."""
    cell._tc.get_or_add_tcPr().append(element("shd", val="clear", color="auto", fill=colour))


def set_fonts(style: Any, latin: str, japanese: str) -> None:
    """A style's fonts, in place of its theme's."""
    properties = style.element.get_or_add_rPr()
    properties._remove_rFonts()
    properties._insert_rFonts(element("rFonts", ascii=latin, hAnsi=latin, eastAsia=japanese))
