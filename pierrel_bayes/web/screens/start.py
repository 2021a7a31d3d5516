"""The first screen: open a port, start a new one, or try the demo."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from nicegui import ui
from platformdirs import user_documents_path

from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import safe_stem, user_path
from pierrel_bayes.support.messages import Message
from pierrel_bayes.web.desk import Desk
from pierrel_bayes.web.new_port import copy_demo, is_a_port, start_port
from pierrel_bayes.web.screens.frame import amount_in, button, guarded, heading, money_field, text_field, top_bar

_DEMO_FOLDER = "pierrel-demo"
_MOST_FOLDERS = 60


def show(desk: Desk) -> None:
    """With a given folder, a port can be started only in that."""
    _ = desk.words
    with ui.header().classes("bars"):
        top_bar(desk, "start")
    heading(_("Start"), level=1)

    def enter(folder: Path) -> None:
        desk.open(folder)
        ui.navigate.to("./")

    def open_existing() -> None:
        if not is_a_port(chosen()):
            remedy = Message("Choose the folder that holds its berths, or start a new port.")
            raise InputError(Message("is not a port's folder"), file=chosen(), remedy=remedy)
        enter(chosen())

    def start_new() -> None:
        if not name.value.strip():
            raise InputError(Message("Give the port a name."))
        folder = desk.given_folder or chosen() / safe_stem(name.value.strip())
        start_port(folder, name=name.value.strip(), budget=amount_in(budget), lang=desk.lang)
        enter(folder)

    def try_demo() -> None:
        folder = desk.given_folder or chosen() / _DEMO_FOLDER
        if not is_a_port(folder):
            copy_demo(folder, desk.lang)
        enter(folder)

    chosen = _folder_chooser(desk)
    with ui.element().classes("cards"):
        with ui.element().classes("card"):
            heading(_("A new port"))
            name = text_field(_("Name of the port"))
            budget = money_field(_, _("Budget for each year"), "JPY")
            budget.props["placeholder"] = _("Such as 150,000,000. It can wait.")
            button(_("Start this port"), guarded(_, start_new), is_main=True)
        with ui.element().classes("card"):
            heading(_("The demo"))
            ui.label(_("Eight synthetic berths, copied for you to change freely."))
            button(_("Open the demo"), guarded(_, try_demo))
        if desk.given_folder is None or is_a_port(desk.given_folder):
            with ui.element().classes("card"):
                heading(_("An existing port"))
                ui.label(_("Choose its folder above."))
                button(_("Open this folder"), guarded(_, open_existing))


def _folder_chooser(desk: Desk) -> Callable[[], Path]:
    _, given = desk.words, desk.given_folder
    if given is not None:
        ui.label(_("The port will be kept in {folder}.", folder=given))
        return lambda: given
    documents = user_documents_path()
    first_folder = documents if documents.is_dir() else Path.home()
    field = text_field(_("Folder"), str(first_folder)).props("debounce=300")
    field.props["hint"] = _("A new port, or the demo, gets a folder of its own within this one.")

    def chosen() -> Path:
        return user_path(field.value.strip().strip('"')).absolute()

    @ui.refreshable
    def folders() -> None:
        with ui.element().classes("buttons"):
            button(_("↑ Up"), partial(field.set_value, str(chosen().parent))).props("dense")
            for folder in _folders_in(chosen())[:_MOST_FOLDERS]:
                button(folder.name, partial(field.set_value, str(folder))).props("dense icon=folder")

    folders()
    field.on_value_change(lambda: folders.refresh())
    return chosen


def _folders_in(folder: Path) -> list[Path]:
    with suppress(OSError, ValueError):  # A path that is half typed has none.
        return sorted(path for path in folder.glob("[!.]*") if path.is_dir())
    return []
