"""A draft's fields, laid out from the lines of the Excel form."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from nicegui import ui

from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.form.layout import Line
from pierrel_bayes.berth.form.naming import label_of, with_labels
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, sentences
from pierrel_bayes.web.draft import Draft, Steps, field_label, filled_keys, place_of, shown_text, typed_value, value_at
from pierrel_bayes.web.screens.frame import button, choice_field, heading, text_field


class Form:
    """A blank field stays blank: an example is only ever its placeholder. `inherited` has the port's defaults."""

    def __init__(
        self,
        draft: Draft,
        _: Words,
        *,
        example: Mapping[str, Any],
        inherited: Mapping[str, Any],
        on_change: Callable[[], Any],
    ) -> None:
        self.draft = draft
        self._words = _
        self._example = example
        self._inherited = inherited
        self._on_change = on_change
        self._fields: dict[str, Any] = {}
        self._touched: set[str] = set()
        self._shows_all = ui.switch(_("Show every entry"), on_change=self._draw_again)
        self._holder = ui.element().classes("form")
        self._draw()

    def _draw(self) -> None:
        self._holder.clear()
        self._fields.clear()
        self._wanted = self.draft.usual | set(filled_keys(self.draft.keys))
        with self._holder:
            self._table("", ())

    def _draw_again(self) -> None:
        self._draw()
        self._on_change()

    def _is_wanted(self, table: str) -> bool:
        return self._shows_all.value or any(f"{key}.".startswith(f"{table}.") for key in self._wanted)

    def _table(self, table: str, steps: Steps) -> None:
        lines = self.draft.lines_in(table)
        # A list that has no usual entries, such as the repairs, shows all of them.
        is_whole = self._shows_all.value or ("[]" in table and not any(x.key in self.draft.usual for x in lines))
        with ui.element().classes("fields"):
            for line in (line for line in lines if is_whole or line.key in self._wanted or line.kind == "switch"):
                self._field(line, steps if line.kind == "switch" else (*steps, line.key.rpartition(".")[2]))
        for inner in filter(self._is_wanted, self.draft.tables_in(table)):
            name = inner.rpartition(".")[2].removesuffix("[]")
            with ui.element("section"):
                self._title(inner)
                if inner.endswith("[]"):
                    self._list(inner, (*steps, name))
                else:
                    self._table(inner, (*steps, name))

    def _title(self, table: str) -> None:
        part = layout.own_part("tables", table, self._words.members)
        heading(layout.label(part, table, self._words.lang), level=3 if "." in table else 2)
        if hint := layout.hint_for_a_screen(part, table, self._words.lang):
            ui.label(hint).classes("note")

    def _list(self, table: str, steps: Steps) -> None:
        _ = self._words
        for index in range(len(value_at(self.draft.keys, steps) or ())):
            with ui.element().classes("entry"):
                ui.label(str(index + 1)).classes("number")
                with ui.element():
                    self._table(table, (*steps, index))
                button(_("Remove"), partial(self._remove, (*steps, index))).props("dense flat")
        if value_at(self._inherited, steps):
            ui.label(_("The port's own list applies, unless one is given here.")).classes("note")
        button(_("Add: {entry}", entry=label_of(table)), partial(self._add, steps)).props("dense")

    def _add(self, steps: Steps) -> None:
        self.draft.add_entry(steps)
        self._draw_again()

    def _remove(self, steps: Steps) -> None:
        self.draft.put(steps, None)
        self._touched.clear()
        self._draw_again()

    def _field(self, line: Line, steps: Steps) -> None:
        _, value = self._words, self.draft.value(steps)
        if line.kind == "switch":
            switch = ui.checkbox(_("Check this"), value=value is not None)
            switch.on_value_change(lambda event: self._switch(steps, is_on=event.value))
            return
        label = field_label(line, _.members, _.lang) + (" *" if line.required else "")
        field: Any
        if line.choices:
            field = self._choices(line, label, value)
            field.on_value_change(lambda event: self._put(steps, None if event.value == [] else event.value))
        else:
            field = text_field(label, shown_text(value)).props("debounce=250")
            field.on_value_change(lambda event: self._put(steps, typed_value(event.value or "", line)))
        field.props["placeholder"] = self._placeholder(line, steps)
        field.props["data-key"] = place_of(steps)
        field.props("hide-bottom-space no-error-icon")
        if hint := layout.hint(layout.own_part("keys", line.key, _.members), line.key, _.lang):
            field.props["hint"] = hint
        self._fields[place_of(steps)] = field

    def _choices(self, line: Line, label: str, value: Any) -> ui.select:
        """A file may name a choice in an older way, such as STK41, and keeps it."""
        given = value if isinstance(value, list) else [] if value is None or isinstance(value, dict) else [value]
        options = {choice: layout.choice_text(choice, self._words.lang) for choice in (*line.choices, *given)}
        if line.several:
            field = ui.select(options, label=label, value=given, multiple=True)
            return field.props("outlined dense stack-label options-dense")
        return choice_field(label, options, given[0] if given else None).props("" if line.required else "clearable")

    def _placeholder(self, line: Line, steps: Steps) -> str:
        _ = self._words
        fallback = value_at(self._inherited, steps)
        fallback = line.default if fallback is None else fallback
        if text := shown_text(fallback):
            return _(
                "if blank, {value}",
                value=layout.choice_text(fallback, _.lang) if line.choices and not line.several else text,
            )
        example = value_at(self._example, steps)
        return _("such as {value}", value=shown_text(example)) if isinstance(example, int | float) else ""

    def _switch(self, steps: Steps, *, is_on: bool) -> None:
        self.draft.put(steps, {} if is_on else None)
        self._draw_again()

    def _put(self, steps: Steps, value: Any) -> None:
        self.draft.put(steps, value)
        self._touched.add(place_of(steps))
        self._on_change()

    def mark(self, error: InputError | None, *, blanks_too: bool) -> list[InputError]:
        """Stand each error at its field, and return those that have none. An untouched blank is not yet an error."""
        by_place = {each.place: each for each in error.errors} if error else {}
        for place, field in self._fields.items():
            fault = by_place.pop(place, None)
            is_shown = fault is not None and (blanks_too or place in self._touched or field.value not in ("", None))
            field.props["error"] = is_shown
            field.props["error-message"] = self._words.message(_said(fault)) if fault and is_shown else ""
            field.update()
        return list(by_place.values())


def _said(error: InputError) -> str:
    cause = error.cause if error.cause.endswith(".") else Message("{cause}.", cause=error.cause)
    return with_labels(sentences(filter(None, (cause, error.remedy))), error.place)
