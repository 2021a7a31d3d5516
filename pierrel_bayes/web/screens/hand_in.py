"""Making the documents, and listing those that have been made."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple
from urllib.parse import quote

from nicegui import ui

from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.web import documents
from pierrel_bayes.web.screens.frame import Screen, choice_field, heading

_USUAL_PILES = 10
_KINDS = {
    "report.html": Message("The port's report"),
    "port.xlsx": Message("The workbook"),
    "plans/*.docx": Message("Maintenance plan, in Word"),
    "*-survey*.html": Message("The divers' order"),
    "*-survey*-sheet.xlsx": Message("The divers' blank sheet"),
}


class Document(NamedTuple):
    """One that has been made. It is stale if a file of the port has been saved since."""

    kind: str
    name: str
    address: str
    made: str
    is_stale: bool


async def show(screen: Screen, _of: str) -> None:
    """Documents are made in the language of the screen."""
    _, port = screen.words, screen.port
    heading(_("Documents"), level=1)

    async def make(function: Callable[..., None], **arguments: Any) -> None:
        if not port.is_current or port.result is None:
            raise InputError(Message("There are no up-to-date figures yet. Wait for them, and press again."))
        await port.work(function, lang=_.lang, **arguments)
        port.version += 1

    async def make_order() -> None:
        if berth.value is None or not piles.value:
            raise InputError(Message("Choose a berth, and the number of piles to measure."))
        await make(documents.divers_order, ranking=port.ranking, name=berth.value, piles=int(piles.value))

    with ui.element().classes("cards"):
        with ui.element().classes("card"):
            heading(_("Report and workbook"))
            ui.label(_("The summary, the ranking, the programme and the forecast. Open it, and print it with Ctrl+P."))
            screen.button(
                _("Make the report"),
                lambda: make(documents.port_report, result=port.result, out=port.out),
                is_main=True,
            )
        with ui.element().classes("card"):
            heading(_("Maintenance plans, in Word"))
            templates = {file.name: file.name for file in sorted(port.folder.glob("[!.~]*.docx"))}
            template = choice_field(_("Your own template"), templates).props("clearable")
            template.props["hint"] = _("Optional: any Word file in the port's folder.")
            screen.button(
                _("Make the plans"),
                lambda: make(
                    documents.word_plans,
                    result=port.result,
                    out=port.out,
                    template=template.value and port.folder / template.value,
                ),
            )
        with ui.element().classes("card"):
            heading(_("The divers' order"))
            berth = choice_field(_("Berth"), {each.name: each.name for each in port.sound_berths.values()})
            piles = ui.number(_("Piles to measure"), value=_USUAL_PILES, min=1, precision=0)
            piles.props("outlined dense stack-label")
            screen.button(_("Make the order"), make_order)
    await screen.live(lambda: screen.html("app_documents.html", documents=_made(screen)))


def _made(screen: Screen) -> list[Document]:
    port = screen.port
    folder = documents.documents_folder(port.out)
    # The folder's own time tells of a file that was deleted.
    changed_ns = max([port.folder.stat().st_mtime_ns, *(at_ns for at_ns, _ in port.contents.stamps.values())])
    return [
        Document(
            kind=kind,
            name=file.name,
            address=f"files/{quote(file.relative_to(folder).as_posix())}",
            made=f"{datetime.fromtimestamp(file.stat().st_mtime):%Y-%m-%d %H:%M}",
            is_stale=file.stat().st_mtime_ns < changed_ns,
        )
        for pattern, kind in _KINDS.items()
        for file in sorted(folder.glob(pattern))
        if not file.name.startswith((".", "~$"))
    ]
