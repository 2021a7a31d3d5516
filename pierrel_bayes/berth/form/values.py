"""What a cell of the form says. A cell that shows one thing and holds another is refused."""

import datetime
import re
import unicodedata
from contextlib import suppress
from typing import Any

from pierrel_bayes.berth.form.layout import Line, choice_text, plain_unit, unit
from pierrel_bayes.berth.form.workbook import Cell
from pierrel_bayes.berth.structure import todays_grade
from pierrel_bayes.support.eras import with_western_year
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import LANGUAGES, Message
from pierrel_bayes.support.sheets.appearance import has_mark_by_a_digit

# What a number format may hold without changing the number that is seen: colours, currencies and padding.
_HARMLESS = re.compile(
    r'\[[^\]]*\]|[_*].|"?\\?[¥￥$€£円]"?|General|G/標準|[0#?.%@ "\\]|,(?=[0#?])|E[+-]', re.IGNORECASE
)
_MINUS = re.compile(r"^[−–—ー‐▲△]\s*")
_CHART_DATUM = re.compile(r"^(?:C\.?)?D\.?L\.? *|^C\.?D\.? *", re.IGNORECASE)
_SIZE_MARK = re.compile(r"^(?:[φΦøØ]|t *=?) *")
_POWER_OF_TEN = re.compile(r"(\d+(?:\.\d+)?) *(?:[×xX*] *10 *\^|[eE])\+?(\d{1,2})")
_NUMBER = re.compile(r"([-+±]?) *([1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|\d*\.?\d+) *([^\d\s.,].*)?")


def is_dash(cell: Cell) -> bool:
    """Whether a cell holds only the dash that people put for a blank."""
    return isinstance(cell.value, str) and bool(re.fullmatch(r"\s*[-−–—―ー‐－─]+\s*", cell.value))


def says_no(cell: Cell) -> bool:
    """Whether a cell answers no."""
    return _plain(cell.value) in ("false", "no", "n", "いいえ", "無", "なし", "しない")


def value_of(cell: Cell, line: Line) -> Any:
    """The cell as the berth file would give it. The InputError that it may raise has no place yet."""
    _refuse_unreadable(cell, line)
    if isinstance(cell.value, datetime.date):
        return cell.value.isoformat()
    if not line.several:
        return _one(cell.value, line)
    if line.high is not None and line.high >= 1000 and re.search(r"\d,\d{3}(?!\d)", str(cell.value)):
        raise InputError(
            Message("has a comma that may mark thousands, or part two values"),
            remedy=Message("Leave out the commas of thousands."),
        )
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
        raise InputError(
            Message("is struck out, in whole or in part"),
            remedy=Message("Delete what is struck out, or take the line off it."),
        )
    if isinstance(value, str) and line.kind != "string" and has_mark_by_a_digit(value):
        cause = Message("{cell!r} has a raised or circled digit beside its own", cell=value)
        raise InputError(cause, remedy=Message("Type the value again."))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        if not (isinstance(value, datetime.date) and (line.kind == "date" or line.key.endswith(".date"))):
            cause = Message("holds a date or a time ({value}), where none is wanted", value=value)
            raise InputError(cause, remedy=Message("Set the cell's format to Text, and type it again."))
    elif isinstance(value, int | float) and _shows_otherwise(value, _without_own_unit(cell.number_format, line)):
        cause = Message(
            "holds {value}, but its number format ({format}) shows a sign, a unit or a scale that the value lacks",
            value=value,
            format=cell.number_format,
        )
        raise InputError(cause, remedy=Message("Set the format to General, and type the number in the line's unit."))


def _own_units(line: Line) -> set[str]:
    """The line's unit in each language, and as it is written after a number."""
    units = {plain_unit(unit(line, lang)) for lang in LANGUAGES}
    return (
        units | {"年", "years"} if units & {"year", "years"} else units | {"dwt"} if line.key.endswith("dwt") else units
    )


def _without_own_unit(number_format: str, line: Line) -> str:
    """A format that only adds the line's unit, or the chart datum, shows the value as it is."""

    def kept(found: re.Match[str]) -> str:
        is_datum = line.key.endswith("_m") and not _CHART_DATUM.sub("", found[1])
        return "" if plain_unit(found[1]) in _own_units(line) or is_datum else found[0]

    return re.sub(r'"([^"]+)"', kept, number_format)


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
    text = unicodedata.normalize("NFKC", value).strip()
    with suppress(ValueError):  # a year that its era never had is left for the model to refuse
        text = with_western_year(text) if unit(line, "en") == "year" else text
    text = _SIZE_MARK.sub("", text) if line.key.endswith("_mm") else text
    if power := _POWER_OF_TEN.fullmatch(text):
        return float(f"{power[1]}e{power[2]}")
    found = _NUMBER.fullmatch(_MINUS.sub("-", _CHART_DATUM.sub("", text) if line.key.endswith("_m") else text))
    if (
        not found
        or (found[3] and plain_unit(found[3]) not in _own_units(line))
        or (found[1] == "±" and float(found[2].replace(",", "")))
    ):
        return text  # such as 300万円, which the model reads or refuses
    number = float(found[1].strip("±") + found[2].replace(",", ""))
    return int(number) if number.is_integer() and abs(number) < 1e18 else number


def _plain(text: Any) -> str:
    return unicodedata.normalize("NFKC", str(text)).strip().casefold()


def _choice(value: Any, line: Line) -> Any:
    for choice in line.choices:
        names = _plain(choice), *(_plain(choice_text(choice, lang)) for lang in LANGUAGES)
        if _plain(todays_grade(_plain(value).upper())) in names or (choice is False and says_no(Cell(value))):
            return choice
    raise InputError(
        Message("{given} is not one of the choices", given=repr(value)),
        remedy=Message("Choose from the cell's drop-down list."),
    )
