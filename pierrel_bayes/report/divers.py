"""The divers' order: a page with the plan view, and a blank sheet that the reader takes back as it is."""

import io
from itertools import count, groupby
from pathlib import Path
from typing import TYPE_CHECKING

from pierrel_bayes.berth.form import layout
from pierrel_bayes.report import pages
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.files import claim_stem, write_bytes
from pierrel_bayes.support.messages import LANGUAGES, Message
from pierrel_bayes.support.outputs import Outputs

if TYPE_CHECKING:
    from pierrel_bayes.steelwork.survey_order import SurveyOrder

REASONS = {
    "graded": Message("its steel is graded a"),
    "finding": Message("it has a finding that stands"),
    "again": Message("read before, so it shows the rate"),
    "coating": Message("its coating is suspect"),
    "unread_row": Message("its row was never read"),
    "weakest": Message("where the weakest pile may be"),
}


def sheet_of(page: Path) -> Path:
    """The blank sheet that goes with an order's page."""
    return page.with_name(f"{page.stem}-sheet.xlsx")


def write_order(order: "SurveyOrder", folder: Path, _: Words) -> Path:
    """Write both, and return the page. A sheet that has been filled in is never written over."""
    from pierrel_bayes.steelwork.chapter.plan_view import plot_order

    page = _free_page(folder, f"{claim_stem(folder, order.result.name)}-survey")
    piles = [list(spots) for _key, spots in groupby(order.spots, lambda spot: (spot.row, spot.pile))]
    values = {"order": order, "piles": piles, "reasons": REASONS}
    chart = pages.image(plot_order(order, lang=_.lang))
    article = pages.render(
        "survey.html", _.lang, members=order.result.berth.members, **values, chart=chart, sheet=sheet_of(page).name
    )
    with Outputs(folder, page.name).replacing() as draft:
        write_bytes(draft / sheet_of(page).name, _blank_sheet(order, _.lang))
        write_bytes(draft / page.name, pages.document(order.result.name, _.lang, [article]).encode())
    return page


def _free_page(folder: Path, stem: str) -> Path:
    """The first of the numbered pages that can be written with its sheet. A filled sheet so keeps its own order."""
    names = (f"{stem}.html" if number == 1 else f"{stem}-{number}.html" for number in count(1))
    return next(folder / name for name in names if Outputs(folder, name).are_free([name, sheet_of(Path(name)).name]))


def _blank_sheet(order: "SurveyOrder", lang: str) -> bytes:
    import xlsxwriter

    from pierrel_bayes.berth.form.writing import rule_record_sheet

    members = order.result.berth.members
    data, headers = io.BytesIO(), layout.record_headers("thickness", members)
    sides = layout.wording()["spots"][members][LANGUAGES.index(lang)]
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet(layout.label("records", "thickness", lang))
        rule_record_sheet(book, sheet, headers[LANGUAGES.index(lang)], headers[0])
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        ruled, text = book.add_format({"border": 1}), book.add_format({"border": 1, "num_format": "@"})
        day = book.add_format({"border": 1, "num_format": "yyyy-mm-dd", "bg_color": "#FFF4CC"})
        reading = book.add_format({"border": 1, "bg_color": "#FFF4CC"})
        for line, (spot, side) in enumerate(((spot, side) for spot in order.spots for side in sides), 1):
            sheet.write_blank(line, 0, None, day)
            sheet.write_string(line, 1, spot.pile, text)
            place = {"row": spot.row, "level_m": spot.level_m, "position": side}
            sheet.write_row(line, 2, [place[field] for field in headers[0][2:-1]], ruled)
            sheet.write_blank(line, len(headers[0]) - 1, None, reading)
    return data.getvalue()
