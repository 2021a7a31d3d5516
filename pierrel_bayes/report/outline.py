"""The numbers of a report's chapters, sections, figures and tables, and its contents.

They are put in last, since a berth's chapter is drawn and cached before its place in the report is known.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pierrel_bayes.report.words import Words

# Users' text is escaped, so these tags can come only from our templates.
_NUMBERED = re.compile(r"<(h1|h2|figcaption|caption)>(.*?)</\1>", re.DOTALL)


class Entry(NamedTuple):
    """A line of the contents. `title` is HTML, and `sections` are the entries under a chapter."""

    number: str
    title: str
    anchor: str
    sections: list["Entry"]


def numbered(articles: Sequence[str], _: Words) -> tuple[list[str], list[Entry]]:
    """The articles, each as a chapter, and the contents."""
    contents: list[Entry] = []
    counts: Counter[str] = Counter()

    def with_number(found: re.Match[str]) -> str:
        tag, title = found.groups()
        if tag == "h1":
            counts.clear()
            contents.append(Entry(str(len(contents) + 1), title, f"part-{len(contents)}", []))
            return f'<h1 data-number="{contents[-1].number}">{title}</h1>'
        counts[tag] += 1
        number = f"{len(contents)}.{counts[tag]}"
        if tag == "h2":
            contents[-1].sections.append(Entry(number, title, f"section-{number}", []))
            return f'<h2 id="section-{number}" data-number="{number}">{title}</h2>'
        label = _("Figure {number}", number=number) if tag == "figcaption" else _("Table {number}", number=number)
        return f"<{tag}><b>{label}</b> {title[:1].upper() if title[:1].isascii() else title[:1]}{title[1:]}</{tag}>"

    return [_NUMBERED.sub(with_number, article) for article in articles], contents
