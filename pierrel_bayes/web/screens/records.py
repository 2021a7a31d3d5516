"""A berth's files of records: dropping one in, seeing how it is read, answering the reader, and what it changed."""

import asyncio
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any

from nicegui import events, ui

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.additions import extended, identity_of
from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.form.naming import with_labels
from pierrel_bayes.records.kinds.registry import LISTED
from pierrel_bayes.records.kinds.tidy import Tidy
from pierrel_bayes.records.reading import marked_files
from pierrel_bayes.records.strays import RECORD_SUFFIXES, kind_of_records
from pierrel_bayes.report import pages
from pierrel_bayes.report.marked_sheets import marked_sheet
from pierrel_bayes.steelwork.chapter.pile_charts import plot_readings
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import file_checksum, read_cached, safe_stem
from pierrel_bayes.support.messages import Message, labelled
from pierrel_bayes.support.sheets.limits import FILE_BYTES
from pierrel_bayes.web import choices
from pierrel_bayes.web.description import Description
from pierrel_bayes.web.draft import field_label, shown_text, typed_value
from pierrel_bayes.web.journal import Edit
from pierrel_bayes.web.questions import Question, errors_to_show, questions_of, setting_lines
from pierrel_bayes.web.screens.berth import result_file, stored_result
from pierrel_bayes.web.screens.frame import Screen, choice_field, heading, text_field

_RECORDS_FOLDER = "records"


@dataclass(frozen=True)
class Shown:
    """A file that is being looked at, as an entry of one of the berth's lists. It may not be listed yet."""

    listed_as: str
    source: dict[str, Any]
    is_listed: bool


async def show(screen: Screen, file: str) -> None:
    """A file counts only once the planner has seen how it is read, and has taken it in."""
    berth = screen.berth_heading(file)
    await screen.live(lambda: screen.html("app_berth_state.html", file=file))
    if berth is not None:
        await RecordsScreen(screen, file).show()


def kept_name(folder: Path, sent_name: str, data: bytes, spare: Path | None = None) -> Path:
    """Where an upload goes. Its name gives only a safe stem and a known suffix, and replaces no file but `spare`."""
    sent = PureWindowsPath(sent_name)
    suffix, stem = sent.suffix.lower(), safe_stem(sent.stem)
    if suffix not in RECORD_SUFFIXES:
        remedy = Message("Use one of: {names}.", names=RECORD_SUFFIXES)
        raise InputError(Message("is not a kind of file that can be read"), file=sent.name, remedy=remedy)
    if len(data) > FILE_BYTES:
        raise InputError(Message("is over the limit of {most} MB", most=FILE_BYTES // 10**6), file=sent.name)

    def can_be_taken(file: Path) -> bool:
        if file == spare or not file.exists():
            return True
        return read_cached(file) == data

    stems = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    files = (folder / _RECORDS_FOLDER / f"{each}{suffix}" for each in stems)
    return next(filter(can_be_taken, files))


class RecordsScreen:
    """The list of files, and under it the one that is shown."""

    def __init__(self, screen: Screen, file: str) -> None:
        self._screen = screen
        self._file = file
        self._shown: Shown | None = None
        self._uploads = 0

    @property
    def _berth(self) -> Berth:
        if self._file not in self._screen.port.sound_berths:
            raise InputError(Message("This berth's description has errors. Mend them first."))
        return self._screen.port.sound_berths[self._file]

    @property
    def _description(self) -> Description:
        return Description.of_berth(self._file, self._berth)

    async def show(self) -> None:
        """Draw it."""
        screen, _ = self._screen, self._screen.words
        with ui.element().classes("split"):
            await screen.live(self._list)
            too_large = _("A file may have at most {most} MB.", most=FILE_BYTES // 10**6)
            with ui.element():
                upload = ui.upload(
                    label=_("Drop a surveyor's file here"),
                    auto_upload=True,
                    max_file_size=FILE_BYTES,
                    on_upload=lambda event: screen.guarded(self._receive)(event),
                    on_rejected=lambda: ui.notify(too_large, type="negative"),
                )
                upload.props("flat bordered").classes("drop")
                # A browser opens its chooser only within the click itself.
                choose = ui.button(_("Choose a file")).props("no-caps outline")
                choose.on("click", js_handler=f"() => getHtmlElement({upload.id}).querySelector('input').click()")
        await screen.live(self._read, depends_on=lambda: (self._shown, self._uploads))

    def _listed(self) -> list[Shown]:
        return [
            Shown(kind.listed_as, source.model_dump(mode="json", exclude_defaults=True), is_listed=True)
            for kind in LISTED
            for source in kind.sources(self._berth)
        ]

    def _list(self) -> None:
        if self._file not in self._screen.port.sound_berths:
            return
        ranking, listed = self._screen.port.ranking, self._listed()
        known = {each.source["file"] for each in listed}
        unlisted = [
            name
            for name in (ranking.unlisted if ranking else ())
            if name not in known and (self._screen.port.folder / name).is_file()
        ]

        async def look(data: dict[str, str]) -> None:
            if "listed" in data:
                self._shown = listed[int(data["listed"])]
            else:
                await self._stage(self._screen.port.folder / unlisted[int(data["unlisted"])])

        self._screen.html("app_files.html", look, listed=listed, unlisted=unlisted, label=layout.label)

    async def _receive(self, event: events.UploadEventArguments) -> None:
        data = await event.file.read()
        event.sender.run_method("reset")
        port, shown = self._screen.port, self._shown
        # A corrected file takes the place of the one that is being looked at, and keeps the answers.
        staged = port.folder / shown.source["file"] if shown and not shown.is_listed else None
        spare = None if staged in port.contents.record_files else staged
        file = kept_name(port.folder, event.file.name, data, spare)
        if read_cached(file) != data or not file.exists():
            port.change(Message("copying in {file}", file=file.name), {file: Edit(data, file_checksum(file))})
        self._uploads += 1
        if file != staged:
            await self._stage(file)

    async def _stage(self, file: Path) -> None:
        name = file.relative_to(self._screen.port.folder).as_posix()
        listed_as = await asyncio.to_thread(kind_of_records, file)
        new = Shown(listed_as if listed_as in self._kinds() else "thickness", {"file": name}, is_listed=False)
        self._shown = next((each for each in self._listed() if each.source["file"] == name), new)

    def _kinds(self) -> dict[str, str]:
        names = [name for name in layout.record_lists() if f"inspections.{name}" not in self._berth.unused_keys]
        return {name: layout.label("records", name, self._screen.desk.lang) for name in names}

    def _tidy(self, shown: Shown) -> Tidy:
        keys = extended(self._berth.to_dict(), {"inspections": {shown.listed_as: [shown.source]}})
        kind = next(kind for kind in LISTED if kind.listed_as == shown.listed_as)
        files = marked_files(Berth.from_dict(keys, self._berth.path))
        own = (tidy for tidy in files if tidy.kind == kind.name)
        return next(tidy for tidy in own if identity_of(tidy.source.model_dump()) == identity_of(shown.source))

    async def _read(self) -> None:
        screen, _, shown = self._screen, self._screen.words, self._shown
        if shown is None:
            return
        heading(shown.source["file"])
        try:
            tidy = await asyncio.to_thread(self._tidy, shown)
        except InputError as error:
            ui.label(_.message(error.message)).classes("box warn")
            self._settings(shown)
            return
        self._decisions(shown, tidy)
        key = f"inspections.{shown.listed_as}[].file"
        screen.html(
            "app_reading.html",
            report=tidy.report,
            errors=errors_to_show(tidy, shown.listed_as, _.lang),
            warnings=[with_labels(text, key) for text in tidy.notes.warnings],
        )
        for question in questions_of(tidy, shown.listed_as, len(self._berth.rows)):
            self._ask(shown, question)
        self._settings(shown)
        screen.show(await asyncio.to_thread(self._sheets, tidy))

    def _decisions(self, shown: Shown, tidy: Tidy) -> None:
        screen, _ = self._screen, self._screen.words
        with ui.element().classes("buttons"):
            if shown.is_listed:
                screen.button(_("Stop using this file"), partial(self._unlist, shown))
                return
            kind = choice_field(_("Kind of record"), self._kinds(), shown.listed_as)
            kind.on_value_change(lambda event: self._reconsider(Shown(event.value, shown.source, is_listed=False)))
            take = screen.button(_("Use this file"), partial(self._list_file, shown), is_main=True)
            take.enabled = not tidy.notes.faults.errors
            ui.label(_("It does not count until you press this.")).classes("note")
            if screen.port.folder / shown.source["file"] not in screen.port.contents.record_files:
                screen.button(_("Delete this file"), partial(self._delete, shown)).props("flat")

    def _delete(self, shown: Shown) -> None:
        port = self._screen.port
        file = port.folder / shown.source["file"]
        port.change(Message("deleting {file}", file=file.name), {file: Edit(None, file_checksum(file))})
        self._shown = None

    def _reconsider(self, shown: Shown) -> None:
        self._shown = shown

    def _sheets(self, tidy: Tidy) -> str:
        lang, chart = self._screen.desk.lang, None
        if tidy.kind == "thickness" and len(tidy.table):
            stored = result_file(self._screen, self._file)
            required = stored_result(stored, self._screen.port.year).required_walls if stored else []
            chart = pages.image(plot_readings(self._berth, tidy.table, required, lang=lang))
        return pages.render("app_sheets.html", lang, chart=chart, sheets=list(map(marked_sheet, tidy.sheets)))

    def _ask(self, shown: Shown, question: Question) -> None:
        screen, _ = self._screen, self._screen.words
        title = field_label(question.line, self._berth.members, _.lang)
        with ui.element().classes("question buttons"):
            ui.label(_.message(_asked(question, title, _.lang)))
            answer = partial(self._answer, shown, question)
            if question.takes_several:
                several = ui.select(list(question.choices), multiple=True).props("outlined dense")
                screen.button(_("Set"), lambda: answer(several.value or None))
            elif question.choices:
                for choice in question.choices:
                    text = str(choice) if question.name else layout.choice_text(choice, _.lang)
                    screen.button(text, partial(answer, choice)).props("dense")
            else:
                field = text_field(title)
                screen.button(_("Set"), lambda: answer(typed_value(field.value, question.line)))

    async def _answer(self, shown: Shown, question: Question, answer: Any) -> None:
        if answer is None:
            raise InputError(Message("Fill it in."))
        await self._set(shown, question.answered(shown.source, answer))

    async def _set(self, shown: Shown, source: dict[str, Any]) -> None:
        changed = Shown(shown.listed_as, source, shown.is_listed)
        if shown.is_listed:
            edits = choices.list_file(self._description, shown.listed_as, source)
            self._screen.port.change(Message("a setting of {file}", file=source["file"]), edits, self._description)
            await self._screen.port.settled()
        self._shown = changed

    def _settings(self, shown: Shown) -> None:
        screen, _ = self._screen, self._screen.words
        lines = {name: line for name, line in setting_lines(shown.listed_as).items() if name != "sheets"}
        for name in (name for name in shown.source if name in lines):
            title = field_label(lines[name], self._berth.members, _.lang)
            without = {key: value for key, value in shown.source.items() if key != name}
            with ui.element().classes("buttons"):
                ui.label(_.message(labelled(title, _setting_text(shown.source[name], _.lang))))
                screen.button(_("Remove"), partial(self._set, shown, without)).props("dense flat")
        with ui.expansion(_("Other settings of this file")).props("dense"):
            for line in (line for line in lines.values() if not line.named):
                self._ask(shown, Question(line, choices=line.choices))

    def _list_file(self, shown: Shown) -> None:
        edits = choices.list_file(self._description, shown.listed_as, shown.source)
        self._screen.port.change(Message("using {file}", file=shown.source["file"]), edits, self._description)
        self._shown = None

    def _unlist(self, shown: Shown) -> None:
        edits = choices.unlist_file(self._description, shown.listed_as, shown.source)
        self._screen.port.change(Message("no longer using {file}", file=shown.source["file"]), edits, self._description)
        self._shown = None


def _asked(question: Question, title: str, lang: str) -> str:
    if question.setting == "rows":
        return Message("Counted from the sea, in which row is {name}?", name=question.name)
    if question.name == "unused":
        return labelled(title, Message("a column that is not used"))
    return labelled(title, layout.column_title(question.name or "", lang))


def _setting_text(value: Any, lang: str) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{layout.column_title(name, lang)} → {shown_text(each)}" for name, each in value.items())
    return layout.choice_text(value, lang)
