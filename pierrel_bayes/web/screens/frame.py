"""What every screen has: the header, the line that says how the figures stand, and the means to act."""

import inspect
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import urlencode

from nicegui import ui

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.form import with_cells
from pierrel_bayes.berth.form.naming import label_of, with_labels
from pierrel_bayes.berth.money import how_to_write_money, read_amount
from pierrel_bayes.report import class_words, pages, port_sentences, work_words
from pierrel_bayes.report.change_words import change_text
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, lines
from pierrel_bayes.web.desk import Desk
from pierrel_bayes.web.open_port import OpenPort
from pierrel_bayes.web.worker import Stopped, WorkError

_REFRESH_EVERY_S = 0.2
_SECTIONS = {
    "": Message("The port"),
    "plan": Message("Plan"),
    "what-if": Message("What if"),
    "documents": Message("Documents"),
    "settings": Message("Budget and prices"),
}
_OF_A_BERTH = {"berth": Message("Condition"), "records": Message("Survey files"), "describe": Message("Description")}
# A click anywhere in a block of HTML is sent as the `data-` attributes of its button.
_BUTTON_DATA = "(event) => { const button = event.target.closest('button'); if (button) emit({...button.dataset}); }"


def address(screen: str, of: str) -> str:
    """That of a screen about one berth."""
    return f"{screen}?{urlencode({'of': of})}"


def button(text: str, action: Callable[[], Any], *, is_main: bool = False) -> ui.button:
    """A button in the house style."""
    return ui.button(text, on_click=action).props("no-caps " + ("unelevated" if is_main else "outline"))


def text_field(label: str, value: str = "") -> ui.input:
    """A field in the house style. The framework's own validation would wipe the error that we stand at it."""
    return ui.input(label, value=value).without_auto_validation().props("outlined dense stack-label")


def choice_field(label: str, options: dict[Any, str], value: Any = None) -> ui.select:
    """A drop-down list in the house style."""
    field = ui.select(options, label=label, value=value).without_auto_validation()
    return field.props("outlined dense stack-label options-dense")


def heading(text: str, level: int = 2) -> None:
    """A heading of plain text."""
    with ui.element(f"h{level}"):
        ui.label(text)


def money_field(_: Words, label: str, currency: str, amount: float | None = None) -> ui.input:
    """A field that says how it has read its text, since a plan shows thousands of yen and this takes yen."""
    unit = _("yen") if currency == "JPY" else currency
    field = text_field(_("{title} ({unit})", title=label, unit=unit), "" if amount is None else f"{amount:,.15g}")

    def echo() -> None:
        typed = read_amount(field.value or "")
        is_an_amount = typed is not None and 0 <= typed < float("inf")
        field.props["hint"] = "= " + _.message(work_words.money_text(typed or 0, currency)) if is_an_amount else " "
        field.update()

    echo()
    return field.on_value_change(echo)


def amount_in(field: ui.input) -> float | None:
    """The money in a field; None if it is blank."""
    text = (field.value or "").strip()
    amount = read_amount(text)
    if text and (amount is None or not 0 <= amount < float("inf")):
        raise InputError(Message("{text!r} is not an amount of money", text=text), remedy=how_to_write_money())
    return amount


def in_labels(error: InputError) -> str:
    """An error in the words of the form, since the app shows no key."""

    def worded(each: InputError) -> str:
        is_a_key = type(each.place) is str and each.place.isascii() and " " not in each.place
        place = label_of(each.place) if each.place and is_a_key else each.place
        cause, remedy = (with_labels(text, each.place) for text in (each.cause, each.remedy))
        return InputError(cause, file=None if place else each.file, place=place, remedy=remedy).message

    return lines(map(worded, with_cells(error).errors))


def guarded(_: Words, action: Callable[..., Any]) -> Callable[..., Awaitable[None]]:
    """An action whose error is shown until it is dismissed."""

    async def run(*arguments: Any) -> None:
        client = ui.context.client
        try:
            outcome = action(*arguments)
            if inspect.isawaitable(outcome):
                await outcome
        except Stopped:
            pass
        except (InputError, WorkError) as error:
            text = in_labels(error) if isinstance(error, InputError) else error.args[0]
            with client:
                ui.notify(_.message(text), type="negative", multi_line=True, timeout=0, close_button=_("Close"))

    return run


def top_bar(desk: Desk, current: str) -> None:
    """The styles, the name of the port, its sections and the other language."""
    _ = desk.words
    ui.add_css(pages.render("app.css", desk.lang))
    ui.colors(primary="#0063a0", negative="#b84400")
    ui.query("html").props(f"lang={desk.lang}")

    def change_language() -> None:
        desk.lang = "ja" if desk.lang == "en" else "en"
        ui.navigate.reload()

    with ui.element("nav").classes("top"):
        name = desk.port and (desk.port.contents.port.name or desk.port.folder.name)
        ui.label(name or "Pierrel Bayes").classes("port-name")
        for screen, title in _SECTIONS.items() if desk.port else ():
            _tab(_.message(title), screen or "./", is_current=screen == current)
        ui.space()
        if desk.port and desk.given_folder is None:
            ui.link(_("Another port"), "start")
        other = "日本語" if desk.lang == "en" else "English"
        ui.button(other, on_click=change_language, color=None).props("flat no-caps dense")


def _tab(title: str, target: str, *, is_current: bool) -> None:
    ui.link(title, target).props("aria-current=page" if is_current else "")


@dataclass
class Screen:
    """One tab's view of the open port."""

    desk: Desk
    port: OpenPort
    name: str

    def __post_init__(self) -> None:
        self.words = self.desk.words
        self._dialogs = ui.element()
        with ui.header().classes("bars"):
            top_bar(self.desk, self.name)
            self._status_line()

    def _status_line(self) -> None:
        _, port = self.words, self.port
        with ui.element().classes("status"):
            stale = ui.label(_("Figures out of date")).classes("tag strong")
            spinner = ui.spinner(size="sm")
            state = ui.label().props("role=status")
            cancel = button(_("Cancel"), port.cancel).props("dense")
            again = button(_("Calculate again"), port.run_again).props("dense")
            ui.space()
            undo = button("", self.guarded(self._undo)).props("dense").classes("undo")
        seen_version = None

        def update() -> None:
            nonlocal seen_version
            if self.desk.port is not port:
                ui.navigate.to("./")
            has_stopped = port.step is None and not port.is_current and bool(port.is_cancelled or port.error)
            stale.visible = not port.is_current and port.result is not None
            spinner.visible = cancel.visible = port.step is not None
            again.visible = has_stopped
            state.text = _.message(port.step or self._resting_text(has_stopped=has_stopped))
            if seen_version != port.version:
                seen_version = port.version
                title = port.journal.last_title()
                undo.visible = title is not None
                undo.props["data-version"] = port.version
                undo.text = _("Undo: {change}", change=title or "")

        update()
        ui.timer(_REFRESH_EVERY_S, update)

    def _resting_text(self, *, has_stopped: bool) -> str:
        if self.port.is_current:
            return Message("Up to date with the folder")
        return Message("The calculation has stopped.") if has_stopped else Message("Working")

    async def _undo(self) -> None:
        self.port.undo()
        if self.name in ("describe", "settings"):
            ui.navigate.reload()

    def guarded(self, action: Callable[..., Any]) -> Callable[..., Awaitable[None]]:
        """An action whose error is shown."""
        return guarded(self.words, action)

    def button(self, text: str, action: Callable[[], Any], *, is_main: bool = False) -> ui.button:
        """A button whose action's error is shown."""
        return button(text, self.guarded(action), is_main=is_main)

    async def live(self, draw: Callable[[], Any], depends_on: Callable[[], Any] | None = None) -> Any:
        """Draw something, and again whenever the port changes, or else whatever it `depends_on`."""
        state_of = depends_on or (lambda: self.port.version)
        drawn_for = state_of()

        @ui.refreshable
        async def content() -> None:
            outcome = draw()
            if inspect.isawaitable(outcome):
                await outcome

        async def follow() -> None:
            nonlocal drawn_for
            if drawn_for != state_of():
                drawn_for = state_of()
                await content.refresh()

        with ui.element().classes("live"):
            await content()
        ui.timer(_REFRESH_EVERY_S, follow)
        return content

    def render(self, template: str, **values: Any) -> str:
        """A template, with the words and the figures that any of them may use."""
        port = self.port
        currency = port.contents.port.currency
        return pages.render(
            template,
            self.desk.lang,
            port=port,
            plan=port.plan,
            ranking=port.ranking,
            address=address,
            money=lambda amount: self.words.message(work_words.money_text(amount, currency)),
            change_text=partial(change_text, currency=currency),
            class_words=class_words,
            port_sentences=port_sentences,
            work_words=work_words,
            **values,
        )

    def html(self, template: str, on_click: Callable[[dict[str, str]], Any] | None = None, **values: Any) -> None:
        """Show a template. `on_click` is given the `data-` attributes of whichever of its buttons is pressed."""
        self.show(self.render(template, **values), on_click)

    def show(self, html: str, on_click: Callable[[dict[str, str]], Any] | None = None) -> None:
        """Show what a template made. Users' text in it is already escaped."""
        block = ui.html(html, sanitize=False)
        if on_click is not None:
            block.on("click", lambda event: self.guarded(on_click)(event.args), js_handler=_BUTTON_DATA)

    @contextmanager
    def dialog(self, title: str) -> Iterator[ui.dialog]:
        """Open a dialog, which stays when the screen under it is drawn again."""
        self._dialogs.clear()
        with self._dialogs, ui.dialog(value=True) as dialog, ui.card().classes("dialog"):
            heading(title)
            yield dialog
            button(self.words("Close"), dialog.close)

    def berth_heading(self, file: str) -> Berth | None:
        """A berth's name and its tabs. The berth is returned if its description loads."""
        berth = self.port.sound_berths.get(file)
        heading(berth.name if berth else file, level=1)
        with ui.element("nav").classes("tabs"):
            for screen, title in _OF_A_BERTH.items():
                _tab(self.words.message(title), address(screen, file), is_current=screen == self.name)
        return berth
