"""Reading a report as its reader would: the text of a page, of its tables and of its charts."""

import html
import re
from urllib.parse import unquote


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def tables(page, name):
    """The cells of each table of that class, line by line."""
    return [
        [
            list(map(text_of, re.findall(r"<td.*?</td>", line, re.DOTALL)))
            for line in body.split("</tr>")
            if "<td" in line
        ]
        for body in re.findall(rf'<table (?:class|id)="{name}".*?</table>', page, re.DOTALL)
    ]


def table(page, name):
    return tables(page, name)[0]


def chart_texts(page):
    charts = map(unquote, re.findall(r'src="data:image/svg\+xml,([^"]+)"', page))
    return [html.unescape(text) for chart in charts for text in re.findall(r"<text[^>]*>([^<]*)", chart)]


def number(text):
    return float(text.replace(",", "").replace("−", "-"))
