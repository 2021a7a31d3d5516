"""A workbook's sheets, with each cell as it is shown."""

import datetime
from functools import cache
from typing import Any

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.notes import NOT_CHOSEN, Notes
from pierrel_bayes.records.opening.number_format import as_shown, changes_meaning
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.sheets.appearance import SheetPosition, Style
from pierrel_bayes.support.sheets.book import Book, Sheet, refusing_damage


def read_workbook(data: bytes, file: str, source: Source, notes: Notes) -> list[Sheet]:
    """The sheets that the source names, or else those that are not hidden."""
    remedy = Message("Open it in a spreadsheet program, remove any password, and save it again as xlsx or CSV.")
    with refusing_damage(file, remedy):
        book = Book(data, file, changes_meaning)
        names = _chosen(book, file, source, notes)
        if not book.is_xlsx:
            notes.warn(
                Message(
                    "Only the values of this kind of workbook can be seen: not its number formats, struck-out cells "
                    "or hidden lines, nor, in xls, its error cells and text boxes. Save it as xlsx to have those "
                    "checked."
                )
            )
        return [_as_shown(book.sheet(name), notes) for name in names]


def _chosen(book: Book, file: str, source: Source, notes: Notes) -> list[str]:
    names = {plain(name): name for name in book.names}
    for wanted in source.sheets:
        if plain(wanted) not in names:
            cause = Message("has no sheet named {name!r}", name=wanted)
            raise InputError(cause, file=file, remedy=suggest(wanted, names))
    chosen = [names[plain(wanted)] for wanted in source.sheets] or [x for x in book.names if not book.is_hidden(x)]
    notes.skip(NOT_CHOSEN, [name for name in book.names if name not in chosen])
    return list(dict.fromkeys(chosen))


def _as_shown(sheet: Sheet, notes: Notes) -> Sheet:
    look = sheet.look
    cells = {place: values.error_value(text) for place, text in look.errors.items()}
    cells |= {place: values.uncalculated(formula) for place, formula in look.uncalculated.items()}
    cells |= {place: text if text.strip() else values.struck_out("") for place, text in look.corrected.items()}
    for place, cell in cells.items():
        sheet.put(place, cell)
    for style, places in look.styled.items():
        _apply_style(sheet, style, places)
    if look.hides_zeros:
        sheet.lines = [[values.veiled() if cell == 0 else cell for cell in line] for line in sheet.lines]
    if look.has_conditional_meaning:
        notes.warn(
            Message(
                "Sheet '{sheet}' has a conditional format that strikes cells out or changes how numbers are shown. "
                "It is not applied. Check that the values read are those that you see.",
                sheet=sheet.name,
            )
        )
    return sheet


def _apply_style(sheet: Sheet, style: Style, places: list[SheetPosition]) -> None:
    @cache
    def styled(value: Any) -> Any:
        if style.struck:
            return values.struck_out(value)
        if not style.code or isinstance(value, datetime.date | datetime.time | datetime.timedelta | values.Unreadable):
            return value
        return as_shown(value if isinstance(value, str) else float(value), style.code)

    for place in places:
        if (value := sheet.at(place)) != "":
            sheet.put(place, styled(value))
