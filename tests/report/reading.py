"""Reading a report as its reader would: the text of a page, of its tables and of its charts."""

import html
import re
import shutil
import subprocess
from urllib.parse import unquote

import pytest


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


def pdf_pages(file):
    if not shutil.which("pdftotext"):
        pytest.skip("Poppler is not installed")
    return subprocess.check_output(["pdftotext", "-layout", file, "-"], encoding="utf-8").split("\f")[:-1]


def sections_off_their_pages(pages):
    """The sections in the contents, on the second page, that do not start on the page that it gives."""
    listed = re.findall(r"^\s*(\d\.\d+)\s+(\S\S).*?(\d+)$", pages[1], re.MULTILINE)
    assert len(listed) >= 8
    return [
        number
        for number, start, page in listed
        if not re.search(rf"^\s*{re.escape(number)}\s+{re.escape(start)}", pages[int(page) - 1], re.MULTILINE)
    ]
