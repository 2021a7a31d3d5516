"""What a cell of the form says. A cell that shows one thing and holds another is refused."""

import datetime
import re
import unicodedata
from typing import Any

from pierrel_bayes.berth.form.layout import Line, choice_text
from pierrel_bayes.berth.form.workbook import Cell
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import LANGUAGES, Message

# What a number format may hold without changing the number that is seen: colours, currencies and padding.
_HARMLESS = re.compile(
    r'\[[^\]]*\]|[_*].|"?\\?[¥￥$€£円]"?|General|G/標準|[0#?.%@ "\\]|,(?=[0#?])|E[+-]', re.IGNORECASE
)
_MINUS = re.compile(r"^[−–—ー‐▲△]\s*")


def value_of(cell: Cell, line: Line) -> Any:
    """The cell as the berth file would give it. The InputError that it may raise has no place yet."""
    _refuse_unreadable(cell, line)
    if isinstance(cell.value, datetime.datetime):
        return cell.value.date().isoformat()
    if not line.several:
        return _one(cell.value, line)
    parts = re.split("[,;、，；\n]", cell.value) if isinstance(cell.value, str) else [cell.value]
    return [_one(part, line) for part in parts if str(part).strip()]


def _refuse_unreadable(cell: Cell, line: Line) -> None:
    value = cell.value
    if value is None:
        remedy = Message("Open the file in Excel or LibreOffice, and save it.")
        raise InputError(Message("holds a formula whose result was never saved"), remedy=remedy)
    if cell.is_error:
        raise InputError(Message("shows the error {error}", error=value), remedy=Message("Type the value again."))
    if cell.struck:
        raise InputError(Message("is struck out"), remedy=Message("Clear the cell, or take the line off it."))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        if not (isinstance(value, datetime.datetime) and (line.kind == "date" or line.key.endswith(".date"))):
            cause = Message("holds a date or a time ({value}), where none is wanted", value=value)
            raise InputError(cause, remedy=Message("Set the cell's format to Text, and type it again."))
    elif isinstance(value, int | float) and _shows_otherwise(value, cell.number_format):
        cause = Message(
            "holds {value}, but its number format ({format}) shows a sign, a unit or a scale that the value lacks",
            value=value,
            format=cell.number_format,
        )
        raise InputError(cause, remedy=Message("Set the format to General, and type the number in the line's unit."))


def _shows_otherwise(value: float, number_format: str) -> bool:
    sections = number_format.split(";")
    if value < 0 and len(sections) > 1:
        return _HARMLESS.sub("", sections[1]) not in ("-", "−", "▲", "△", "()") and "[RED]" not in sections[1].upper()
    return value != 0 and _HARMLESS.sub("", sections[0]) not in ("", "+")


def _one(value: Any, line: Line) -> Any:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if line.choices:
        chosen = _choice(value, line)
        return {} if line.kind == "switch" else chosen
    if line.kind in ("string", "date"):
        return str(value).strip()
    if not isinstance(value, str):
        return value
    # Text that is no plain number, such as 300万円, is left for the model to read or refuse.
    text = _MINUS.sub("-", unicodedata.normalize("NFKC", value).strip())
    return int(text) if re.fullmatch(r"-?[0-9]{1,18}", text) else text


def _choice(value: Any, line: Line) -> Any:
    def plain(text: Any) -> str:
        return unicodedata.normalize("NFKC", str(text)).strip().casefold()

    for choice in line.choices:
        if plain(value) in (plain(choice), *(plain(choice_text(choice, lang)) for lang in LANGUAGES)):
            return choice
    raise InputError(
        Message("{given} is not one of the choices", given=repr(value)),
        remedy=Message("Choose from the cell's drop-down list."),
    )
