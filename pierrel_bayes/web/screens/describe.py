"""Typing a description: a new berth, a copy, an existing one, or the port's settings."""

import asyncio
import base64
import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from itertools import count
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from nicegui import ui

from pierrel_bayes.assessment.component import components_of
from pierrel_bayes.assessment.forces import forces
from pierrel_bayes.assessment.inputs import Inputs
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.additions import is_named_as_additions
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.model import BERTH_FORMAT, WORKS, structure_of, structures, with_defaults
from pierrel_bayes.berth.port import Economics
from pierrel_bayes.berth.toml import PORT_FILE, berth_of, port_from
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.reading import read_records
from pierrel_bayes.report import pages
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import bundled, file_checksum, safe_stem
from pierrel_bayes.support.messages import Message
from pierrel_bayes.web.description import Description
from pierrel_bayes.web.draft import Draft, filled_keys
from pierrel_bayes.web.journal import Edit, changed_meanwhile
from pierrel_bayes.web.screens.form import Form
from pierrel_bayes.web.screens.frame import Screen, address, heading, in_labels

# Beside the starter's keys, a first description should ask for the berth's size and its history.
_ALSO_USUAL = {"economics.frames", "economics.consequence", "coatings[]", "cathodic_protection[]", "repairs[]"}
_ALSO_USUAL |= {"layers[].qu_kpa", "layers[].cohesion_kpa"}
# What is one berth's own is never copied to another.
_NOT_COPIED = {"name", "built", "note", "inspections", "schemes", "grading", *WORKS}
_PRICES = "cathodic_per_m2", "lining_per_m2", "jacket_per_m2", "setup_cost", "survey_cost", "consequence"
_USUAL_OF_A_PORT = {"name", "budget", "methods[]", "other_works[]", *(f"defaults.economics.{key}" for key in _PRICES)}


async def show_new(screen: Screen, marked_by: str) -> None:
    """A blank form for a wharf or a quay."""
    structure = next((each for each in structures() if each.marked_by == marked_by), structures()[0])
    heading(screen.words("A new {kind}", kind=structure.title), level=1)
    ui.label(screen.words("Type the figures from its drawings. Those marked * are needed.")).classes("note")
    await BerthEditor(screen, structure, {"format": BERTH_FORMAT}).show()


async def show_copy(screen: Screen, file: str) -> None:
    """A form that starts from another berth's structure and loads."""
    if (original := screen.port.sound_berths.get(file)) is None:
        screen.html("app_berth_state.html", file=file)
        return
    heading(screen.words("A new berth, from a copy of {name}", name=original.name), level=1)
    ui.label(screen.words("Its name, year, works and records are not copied.")).classes("note")
    bare = original.without_tests()
    keys = bare.model_dump(mode="json", exclude_defaults=True, exclude=_NOT_COPIED | bare.dated_works().keys())
    for key in ("ruled_out", "retire_year", "no_work_years"):
        keys.get("economics", {}).pop(key, None)
    await BerthEditor(screen, type(original), keys, is_a_copy=True).show()


async def show_berth(screen: Screen, file: str) -> None:
    """A berth file can be edited even while it has errors. A workbook is edited in Excel."""
    berth = screen.berth_heading(file)
    description = Description.of_berth(file, berth) if berth else Description(screen.port.folder / Path(file).name)
    if file in screen.port.contents.berths and description.is_toml and not is_named_as_additions(description.path):
        seen = file_checksum(description.path)
        try:
            keys = description.own_keys()
        except InputError:
            screen.html("app_berth_state.html", file=file)
            return
        await BerthEditor(screen, structure_of(keys), keys, description=description, seen=seen).show()
        return

    async def as_saved() -> None:
        screen.html("app_berth_state.html", file=file)
        _follows_a_workbook(screen, description)
        if saved := screen.port.sound_berths.get(file):
            screen.show(await asyncio.to_thread(_preview, saved, screen.desk.lang))

    await screen.live(as_saved, depends_on=lambda: id(screen.port.contents))
    ui.link(screen.words("Copy it as a new berth"), address("copy", file))


def _follows_a_workbook(screen: Screen, description: Description) -> None:
    text = Message(
        "This is described in {workbook}. Change it in Excel and save: the app follows. "
        "What you add here is kept beside it, in {additions}.",
        workbook=description.path.name,
        additions=description.written.name,
    )
    ui.label(screen.words.message(text)).classes("box")


async def show_port(screen: Screen, _of: str) -> None:
    """The port's name, budget and prices."""
    _, port = screen.words, screen.port
    heading(_("Budget and prices"), level=1)
    try:
        description = Description.of_port(port.folder)
        seen = file_checksum(description.path)
        keys = description.own_keys()
    except InputError as error:
        ui.label(_.message(error.message)).classes("box warn")
        return
    if not description.is_toml:
        _follows_a_workbook(screen, description)
        ui.link(_("The budget can also be changed on the plan."), "plan")
        return
    ui.label(_("Where a price is left blank, an example stands in, and the plan marks it as one.")).classes("note")
    editable = [line for line in layout.port_lines() if line.key != "format"]
    price_keys = {line.key for line in editable if line.table == "defaults.economics"}
    shown_defaults = price_keys | set(filled_keys(keys))
    lines = [line for line in editable if line.key in shown_defaults or "defaults." not in line.key]
    draft = Draft(keys, lines, _USUAL_OF_A_PORT)

    def check(*, blanks_too: bool = False) -> None:
        error = _error_of(lambda: _checked_port(draft.keys, description.path))
        form.mark(error, blanks_too=blanks_too)
        if error and blanks_too:
            raise error

    def save() -> None:
        check(blanks_too=True)
        edits = _edits_if_unchanged(description, draft.keys, seen)
        port.change(Message("the port's settings"), edits, description)
        ui.navigate.to("./")

    form = Form(draft, Words(_.lang, "port"), example={}, inherited={}, on_change=check)
    with ui.element().classes("actions"):
        screen.button(_("Save"), save, is_main=True)


def _checked_port(keys: dict[str, Any], file: Path) -> None:
    """The port's own model takes its defaults on trust, and a bad price among them would stop every berth."""
    port = port_from(keys, file)
    try:
        validate(Economics, port.defaults.get("economics", {}))
    except InputError as error:
        raise InputError.of(
            InputError(each.cause, place=f"defaults.economics.{each.place}", remedy=each.remedy)
            for each in error.errors
        ) from None


def _error_of(check: Callable[[], Any]) -> InputError | None:
    try:
        check()
    except InputError as error:
        return error
    return None


def _edits_if_unchanged(description: Description, keys: Mapping[str, Any], seen: str | None) -> dict[Path, Edit]:
    edits = description.with_keys(keys)
    if edits[description.written].seen != seen:
        raise changed_meanwhile(description.written)
    return edits


class BerthEditor:
    """The form on the left, and what it describes on the right. With no `description`, it saves a new file."""

    def __init__(
        self,
        screen: Screen,
        structure: type[Berth],
        keys: Mapping[str, Any],
        *,
        description: Description | None = None,
        seen: str | None = None,
        is_a_copy: bool = False,
    ) -> None:
        self._screen = screen
        self._description = description
        self._seen = seen
        self._is_a_copy = is_a_copy
        self._structure = structure
        self._example = tomllib.loads(bundled(self._structure.starter).read_text(encoding="utf-8"))
        self._inherited = with_defaults(screen.port.contents.port.defaults, {structure.marked_by: {}})
        lines = [x for x in layout.lines_of(self._structure) if x.key != "format" and "inspections." not in x.key]
        usual = {key for key in filled_keys(self._example) if not key.startswith("methods")} | _ALSO_USUAL
        self._draft = Draft(keys, layout.in_form_order(lines), usual)
        self._draft.start_needed_tables(self._inherited.keys() - {structure.marked_by})
        self._edits = 0
        self._shows_blanks = description is not None

    async def show(self) -> None:
        """Draw it."""
        screen, _ = self._screen, Words(self._screen.desk.lang, self._structure.members)
        with ui.element().classes("split"):
            with ui.element():
                self._form = Form(
                    self._draft, _, example=self._example, inherited=self._inherited, on_change=self._edited
                )
                with ui.element().classes("actions"):
                    screen.button(_("Save"), self._save, is_main=True)
                    self._is_checked = ui.checkbox(_("I have checked each copied figure against its own drawings"))
                    self._is_checked.visible = self._is_a_copy
                    if self._description:
                        ui.link(_("Copy it as a new berth"), address("copy", self._description.path.name))
                        screen.button(_("Delete this berth"), self._delete).props("flat")
            with ui.element().classes("beside"):
                self._preview = ui.html("", sanitize=False)
        self._previewed = -1
        await self._follow()
        ui.timer(0.2, self._follow)

    def _edited(self) -> None:
        self._edits += 1

    def _berth(self) -> Berth:
        port, own_file = self._screen.port, self._description and self._description.path.name
        berth = berth_of(self._draft.keys, port.folder / (own_file or "new.toml"))
        others = (other.name for file, other in port.sound_berths.items() if file != own_file)
        if plain(berth.name).casefold() in (plain(name).casefold() for name in others):
            raise InputError(Message("is the name of another berth"), place="name", remedy=Message("Rename it."))
        return berth

    async def _follow(self) -> None:
        if self._previewed == self._edits:
            return
        self._previewed = self._edits
        lang = self._screen.desk.lang
        try:
            berth = self._berth()
            self._form.mark(None, blanks_too=False)
            self._preview.content = await asyncio.to_thread(_preview, berth, lang)
        except InputError as error:
            others = self._form.mark(error, blanks_too=self._shows_blanks)
            self._preview.content = pages.render(
                "app_unfinished.html",
                lang,
                count=len(error.errors),
                errors=[in_labels(each) for each in others],
                sketch=await asyncio.to_thread(_sketch, self._structure, lang),
            )

    def _save(self) -> None:
        self._shows_blanks = True
        self._edited()
        if error := _error_of(self._berth):
            others = self._form.mark(error, blanks_too=True)
            raise InputError.of(others or [InputError(Message("Some entries are missing or wrong. They are marked."))])
        if self._is_a_copy and not self._is_checked.value:
            raise InputError(Message("Check the copied figures, and then tick the box beside Save."))
        name = self._berth().name
        description = self._description or Description(_free_file(self._screen.port.folder, name))
        edits = _edits_if_unchanged(description, self._draft.keys, self._seen)
        self._screen.port.change(Message("the description of {name}", name=name), edits, description)
        ui.navigate.to(address("berth" if self._description else "records", description.path.name))

    def _delete(self) -> None:
        assert self._description
        file = self._description.path
        self._screen.port.change(Message("deleting {file}", file=file.name), {file: Edit(None, self._seen)})
        ui.navigate.to("./")


def _free_file(folder: Path, name: str) -> Path:
    stem = safe_stem(name)
    taken = {PORT_FILE, *(file.name.casefold() for file in folder.iterdir())}
    names = (f"{stem}.toml" if number == 1 else f"{stem}-{number}.toml" for number in count(1))
    return folder / next(each for each in names if each.casefold() not in taken)


@cache
def _sketch(structure: type[Berth], lang: str) -> str:
    return "data:image/png;base64," + base64.b64encode(resolve_name(structure.sketch)(lang)).decode()


def _preview(berth: Berth, lang: str) -> str:
    """The cross-section, and the code check as built. No record is read."""
    structure, *_ = components_of(berth)
    # A work may name piles that only the records place, and has no part in this.
    as_built = berth.model_copy(update={"repairs": ()})
    no_records = read_records(as_built, **{name: [] for name in layout.record_lists()})
    inputs = Inputs(no_records, {structure.name: None})
    return pages.render(
        "app_preview.html",
        lang,
        members=berth.members,
        section=pages.image(structure.draw(berth, inputs, lang)),
        checks={case.title: forces(berth, case=name).console_table() for name, case in load_cases(berth).items()},
        warnings=structure.input_warnings(berth, inputs),
    )
