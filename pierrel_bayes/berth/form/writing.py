"""Writing the form: a guide, a sheet for each group of keys, and a sheet for each kind of record."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from pkgutil import resolve_name
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.form.layout import KEY_COLUMN, LABEL_COLUMN, MARK, UNIT_COLUMN, VALUE_COLUMN, Line
from pierrel_bayes.berth.model import structure_of
from pierrel_bayes.support.messages import LANGUAGES, PILES, Message, about_members, show

_ENTRIES = 8  # columns that are ruled for a list; the user may go on to the right
_NEEDED, _OPTIONAL, _HEADING, _GREY = "#FFF4CC", "#F3F8FC", "#1F4E79", "#666666"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bg_color": _HEADING, "font_color": "white"},
    "heading key": {"bg_color": _HEADING, "font_color": "#D6E4F0", "font_size": 8, "shrink": True},
    "number": {"bg_color": _HEADING, "font_color": "white", "align": "center"},
    "input": {"border": 1, "border_color": "#AAAAAA", "align": "center", "shrink": True},
    "label": {"text_wrap": True, "bottom": 4, "bottom_color": "#BBBBBB"},
    "key": {"font_color": _GREY, "font_size": 8, "shrink": True, "bottom": 4, "bottom_color": "#BBBBBB"},
    "unit": {"align": "right", "bottom": 4, "bottom_color": "#BBBBBB", "shrink": True},
    "note": {"font_color": _GREY, "font_size": 8},
    "header": {"bold": True, "bg_color": "#DDE7F0", "border": 1, "border_color": "#AAAAAA", "shrink": True},
    "example": {"font_color": _GREY, "border": 1, "border_color": "#AAAAAA"},
    "text": {"num_format": "@"},
}
# Held as text, or a spreadsheet would turn pile 1-2 and N 5/30 into dates.
_TEXT_COLUMNS = ("pile", "panel", "heat", "hole", "n", "anode", "position", "member", "block")
_USUAL_SETTINGS = ("file", "sheets", "date", "datum_offset_m")
_GUIDE = (
    Message("1. The figures in this form are an example. Replace them with your own, from the sheet Structure on."),
    Message("2. Yellow cells are needed. Blue ones may be left blank; the dark line above says what a part is for."),
    Message(
        "3. Type or paste records under the headers of the green sheets, or name your own files on the sheet Files."
    ),
    Message("4. Save it as xlsx, and run: pierrel check berth.xlsx --out checked"),
    Message("Leave column B as it is. For your own workings, add a sheet whose name starts with Memo."),
)


@dataclass(frozen=True)
class _Book:
    """The workbook being written, with its language and its cell formats by name."""

    workbook: Any
    lang: str
    mark: str
    members: str

    def style(self, name: str, **changes: Any) -> Any:
        return self.workbook.add_format({"valign": "vcenter"} | _STYLES[name] | changes)

    def say(self, message: str) -> str:
        return show(about_members(message, self.members), self.lang)


@contextmanager
def _new_book(data: io.BytesIO, lang: str, mark: str = MARK, members: str = PILES) -> Iterator[_Book]:
    font = {"font_name": "Meiryo UI" if lang == "ja" else "Calibri", "font_size": 10}
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options | {"default_format_properties": font}) as workbook:
        yield _Book(workbook, lang, mark=mark, members=members)


def form_bytes(keys: Mapping[str, Any], lang: str) -> bytes:
    """A berth's form as an xlsx file, filled in with the keys of a berth file."""
    structure = structure_of(keys)
    lines = sorted(layout.lines_of(structure), key=layout.place_on_its_sheet)
    records = [name for name in layout.record_lists() if f"inspections.{name}" not in structure.unused_keys]
    with _new_book(data := io.BytesIO(), lang, members=structure.members) as book:
        _write_guide(book, resolve_name(structure.sketch)(lang), records)
        homes = [name for name in layout.wording()["sheets"] if name != "guide"]
        by_home = {name: [line for line in lines if layout.home_sheet(line) == name] for name in homes}
        for name in homes[:-2]:
            _write_keys(book, _new_sheet(book, "sheets", name), by_home[name], keys)
        for name in sorted(records, key=lambda name: name != "thickness"):
            _write_record_sheet(book, name)
        for name in homes[-2:]:  # those that few users need
            _write_keys(book, _new_sheet(book, "sheets", name), by_home[name], keys)
    return data.getvalue()


def port_form_bytes(keys: Mapping[str, Any], lang: str) -> bytes:
    """A port's form as an xlsx file, filled in with the keys of `port.toml`."""

    def home(line: Line) -> str:
        if line.key.startswith((f"{layout.DEFAULTS}.economics.", "methods[]")):
            return "prices"
        return "defaults" if line.key.startswith(layout.DEFAULTS) else "port"

    with _new_book(data := io.BytesIO(), lang, layout.PORT_MARK) as book:
        for name in ("port", "prices", "defaults"):
            own = [line for line in layout.port_lines() if home(line) == name]
            _write_keys(book, _new_sheet(book, "other_sheets", name), own, keys)
    return data.getvalue()


def works_sheet_bytes(keys: Mapping[str, Any], lang: str) -> bytes:
    """A workbook with one sheet of repairs and anodes, which a berth's form takes beside its own."""
    with _new_book(data := io.BytesIO(), lang) as book:
        own = [line for line in layout.lines() if line.entries in ("cathodic_protection[]", "repairs[]")]
        _write_keys(book, _new_sheet(book, "other_sheets", "planned"), own, keys)
    return data.getvalue()


def _new_sheet(book: _Book, part: str, name: str) -> Any:
    sheet = book.workbook.add_worksheet(layout.label(part, name, book.lang))
    sheet.set_paper(9)  # A4
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet


def _write_guide(book: _Book, sketch_png: bytes, records: Sequence[str]) -> None:
    sheet = _new_sheet(book, "sheets", "guide")
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    sheet.set_column(0, 7, 16)
    sheet.write(0, 0, book.say(Message("Pierrel Bayes: the form for one berth")), book.style("title"))
    sheet.write_column(2, 0, [book.say(step) for step in _GUIDE])
    sketch = {"image_data": io.BytesIO(sketch_png), "description": book.say(Message("the frame"))}
    sketch["object_position"] = 3  # keeps its shape, whatever the widths of the columns
    sheet.insert_image(8, 0, "sketch.png", sketch)
    sheet.set_row(8, 385)
    sheet.write(9, 0, book.say(Message("A made-up line of each record sheet")), book.style("title", font_size=11))
    for index, name in enumerate(x for x in layout.wording()["headers"] if x in records):
        *headers, example = layout.record_headers(name, book.members)
        line = 10 + 3 * index
        sheet.write(line, 0, layout.label("records", name, book.lang))
        sheet.write_row(line, 1, headers[LANGUAGES.index(book.lang)], book.style("header"))
        sheet.write_row(line + 1, 1, example, book.style("example"))
    sheet.ignore_errors({"number_stored_as_text": "A1:Z99"})


def _write_record_sheet(book: _Book, name: str) -> None:
    sheet, headers = _new_sheet(book, "records", name), layout.record_headers(name, book.members)
    sheet.set_tab_color("#009E73")
    rule_record_sheet(book.workbook, sheet, headers[LANGUAGES.index(book.lang)], headers[0])


def rule_record_sheet(workbook: Any, sheet: Any, headers: list[str], fields: list[str]) -> None:
    """Head a blank sheet of records. `fields` names the same columns in English."""
    for column, field in enumerate(fields):
        sheet.set_column(column, column, 18, workbook.add_format(_STYLES["text"]) if field in _TEXT_COLUMNS else None)
    sheet.write_row(0, 0, headers, workbook.add_format(_STYLES["header"]))
    sheet.freeze_panes(1, 0)


def _folded(line: Line) -> bool:
    """Whether it is one of a file's rarer settings, which stay folded away until they are asked for."""
    return "inspections." in line.entries and line.key.rpartition(".")[2] not in _USUAL_SETTINGS


def _write_keys(book: _Book, sheet: Any, lines: Sequence[Line], keys: Mapping[str, Any]) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(LABEL_COLUMN, LABEL_COLUMN, 50)
    sheet.set_column(KEY_COLUMN, KEY_COLUMN, 27)
    sheet.set_column(UNIT_COLUMN, UNIT_COLUMN, 10)
    sheet.set_column(VALUE_COLUMN, VALUE_COLUMN + _ENTRIES - 1, 15)
    sheet.write(0, LABEL_COLUMN, sheet.name, book.style("title"))
    sheet.write(0, KEY_COLUMN, book.mark, book.style("note"))
    sheet.freeze_panes(1, 0)
    lines = sorted(lines, key=lambda line: bool(line.named))
    number = 1
    for table, group in groupby(lines, key=lambda line: "named" if line.named else line.table):
        block = list(group)
        cells = [(line, key, values) for line in block for key, values in _values(line, keys)]
        listed = bool(block[0].entries) and not block[0].named
        width = max(_ENTRIES, *(len(values) for *_, values in cells)) if listed else 1
        _write_heading(book, sheet, number, table, width)
        for offset, (line, key, values) in enumerate(cells, 1):
            _write_label(book, sheet, number + offset, line, key)
            if _folded(line) and all(value in (None, []) for value in values):
                sheet.set_row(number + offset, 30, None, {"level": 1, "hidden": True})
            ruled = max(len(values), _ENTRIES) if line.named and line.entries else width
            _write_values(book, sheet, number + offset, line, [*values, *[None] * (ruled - len(values))])
        number += len(cells) + 2


def _values(line: Line, keys: Mapping[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    """A line's key and its value in each column. One that takes names gives a line for each name, and a spare."""
    found: list[tuple[int, Any]] = [(0, keys)]  # each with the number of the entry that it lies in
    owners = []
    for step in line.key.split("."):
        found = [(number, _value_in(table, step.removesuffix("[]"))) for number, table in found]
        if step.endswith("[]"):
            owners = [number for number, entries in found for _ in entries or ()]
            found = list(enumerate((entry for _, entries in found for entry in entries or ()), 1))
    values = [value for _, value in found]
    if not line.named:
        if line.kind == "switch":
            values = [None if value is None else True for value in values]
        values = [None if isinstance(value, Mapping) else value for value in values]
        yield line.key, owners if line.kind == "owner" else values
        return
    flat = [dict(_flat(value or {})) for value in values]
    for name in dict.fromkeys(name for each in flat for name in each):
        yield f"{line.key}.{name}", [each.get(name) for each in flat]
    yield f"{line.key}.{layout.UNNAMED}", []


def _value_in(table: Any, name: str) -> Any:
    return table.get(name) if isinstance(table, Mapping) else None


def _flat(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        inner = _flat(value) if isinstance(value, Mapping) else None
        yield from ((f"{name}.{key}", each) for key, each in inner) if inner else [(name, value)]


def _write_noted(book: _Book, sheet: Any, number: int, text: str, note: str, style: str) -> None:
    """A label, with a note in small letters under it."""
    cell = book.style(style, text_wrap=True)
    if note:
        small = book.style("note", font_color="#D6E4F0" if style == "heading" else _GREY)
        sheet.write_rich_string(number, LABEL_COLUMN, book.style(style), text, small, f"\n{note}", cell)
    else:
        sheet.write(number, LABEL_COLUMN, text, cell)
    long = len(note) * (2 if book.lang == "ja" else 1) > 74
    sheet.set_row(number, 18 + 12 * (bool(note) + long))


def _write_heading(book: _Book, sheet: Any, number: int, table: str, width: int) -> None:
    named = f"port.{table}".rstrip(".") if book.mark == layout.PORT_MARK else table
    part = layout.own_part("tables", named, book.members)
    title, note = layout.label(part, named, book.lang), layout.hint(part, named, book.lang)
    _write_noted(book, sheet, number, title, note, "heading")
    sheet.write_row(number, KEY_COLUMN, [f"[{table.replace('[]', '')}]", None], book.style("heading key"))
    sheet.write_row(number, VALUE_COLUMN, range(1, width + 1) if width > 1 else [None], book.style("number"))


def _write_label(book: _Book, sheet: Any, number: int, line: Line, key: str) -> None:
    own = layout.own_part("keys", line.key, book.members)
    notes = [layout.hint(own, line.key, book.lang)]
    if line.several:
        notes.append(book.say(Message("Put commas between several.")))
    if line.default not in (None, "", [], {}):
        notes.append(book.say(Message("Blank: {value}", value=_shown(line.default, line, book.lang))))
    note = " ".join(filter(None, notes))
    part = "port_keys" if book.mark == layout.PORT_MARK and line.key in layout.wording()["port_keys"] else own
    _write_noted(book, sheet, number, layout.label(part, line.key, book.lang), note, "label")
    sheet.write(number, KEY_COLUMN, key, book.style("key"))
    sheet.write(number, UNIT_COLUMN, layout.unit(line, book.lang), book.style("unit"))


def _shown(value: Any, line: Line, lang: str) -> Any:
    if isinstance(value, list | tuple):
        return ", ".join(str(_shown(each, line, lang)) for each in value)
    return layout.choice_text(value, lang) if line.choices and value is not None else value


def _write_values(book: _Book, sheet: Any, number: int, line: Line, values: list[Any]) -> None:
    text = line.several or line.kind == "string"
    money = (line.high or 0) >= 1e9
    shape = "@" if text else "yyyy-mm-dd" if line.kind == "date" else "#,##0" if money else "General"
    for index, value in enumerate(values):
        colour = _NEEDED if line.required and (index == 0 or value is not None) else _OPTIONAL
        style = book.style("input", bg_color=colour, num_format=shape)
        sheet.write(number, VALUE_COLUMN + index, _shown(value, line, book.lang), style)
    if rule := _rule(book, line, xl_rowcol_to_cell(number, VALUE_COLUMN)):
        sheet.data_validation(number, VALUE_COLUMN, number, VALUE_COLUMN + len(values) - 1, rule)


def _rule(book: _Book, line: Line, cell: str) -> dict[str, Any] | None:
    """What Excel checks as the user types, written for a line's first `cell`.

    Only what is surely wrong is stopped. Text such as 10.6mm, 平成12年 or STK41 is judged when the form is read.
    """
    if line.choices:
        shown = [layout.choice_text(choice, book.lang) for choice in line.choices]
        return {"validate": "list", "source": shown, "show_error": not line.several, "error_type": "warning"}
    if line.several or line.low is None or line.high is None or line.high >= 1e12:
        return None
    span = Message("From {low} to {high}. Check the unit.", low=f"{line.low:,.15g}", high=f"{line.high:,.15g}")
    tests = [f"{cell}>={line.low:.15g}", f"{cell}<={line.high:.15g}"]
    if line.kind == "integer":
        tests.append(f"{cell}=INT({cell})")
    formula = f"=IF(ISNUMBER({cell}),AND({','.join(tests)}),TRUE)"
    return {"validate": "custom", "value": formula, "error_message": book.say(span)}
