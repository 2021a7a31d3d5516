"""The text of an HTML element, as the runs of a Word paragraph."""

import re
from collections.abc import Iterator
from typing import Any

from docx.enum.text import WD_COLOR_INDEX

_SPACE = re.compile(r"[ \t\r\n]+")


def add_text(paragraph: Any, element: Any, *, is_bold: bool = False) -> None:
    """What is `mark`ed is for the engineer to fill in, and is highlighted."""
    at_start = True
    for text, tags in _pieces(element, {element.tag}):
        shown = text.lstrip(" \n") if at_start else text
        if not shown:
            continue
        at_start = False
        run = paragraph.add_run(shown)
        run.bold = True if is_bold or "b" in tags else None
        if "mark" in tags:
            run.font.highlight_color = WD_COLOR_INDEX.YELLOW


def _pieces(element: Any, tags: set[str]) -> Iterator[tuple[str, set[str]]]:
    """Each stretch of text, with the tags that it is within."""
    is_a_tag = "tag" in element.classes
    if element.tag in ("br", "div"):
        yield "\n", tags
    if is_a_tag:
        yield "[", tags
    yield _SPACE.sub(" ", element.text or ""), tags
    for child in element:
        yield from _pieces(child, tags | {child.tag})
        yield _SPACE.sub(" ", child.tail or ""), tags
    if is_a_tag:
        yield "]", tags
