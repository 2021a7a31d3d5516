"""Dates as they are typed. Day and month are never guessed."""

import calendar
import re
from collections.abc import Iterable
from datetime import date, timedelta

from pierrel_bayes.records.opening.values import BadValue, Cell, readable, shown
from pierrel_bayes.support.eras import with_western_year
from pierrel_bayes.support.messages import Message

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME_OR_WEEKDAY = re.compile(
    r"[ T]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|jst|[-+]\d\d:?\d\d)?$|\([月火水木金土日]\)"
    r"|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ",
    re.IGNORECASE,
)
_SEPARATED = re.compile(r"(\d{1,2}) ?[-/.] ?(\d{1,2}) ?[-/.] ?(\d{4}|\d{1,2})")
_YEAR_FIRST = re.compile(r"(\d{4})(?: ?[-/.年] ?(\d{1,2})(?: ?[-/.月] ?(\d{1,2}))?)? ?[年月日]?")
_YEARS, _SERIALS = (1850, 2200), (10_000, 80_000)
_EXCEL_DAY_0, _EXCEL_1904_DAY_0 = date(1899, 12, 30), date(1904, 1, 1)
_SET_ORDER = Message('Set date_order = "dmy", "mdy" or "ymd", or write dates as 2023-04-01.')


def order_shown(cells: Iterable[Cell]) -> str | None:
    """The order of day and month, if some dates can be read only one way and none only the other."""
    found = filter(None, (_SEPARATED.fullmatch(_TIME_OR_WEEKDAY.sub("", shown(cell))) for cell in cells))
    orders = {
        order
        for parts in found
        for order, day in (("dmy", parts[1]), ("mdy", parts[2]))
        if int(day) > 12 and len(parts[3]) == 4
    }
    return orders.pop() if len(orders) == 1 else None


def parse_date(cell: Cell, order: str | None = None, *, from_1904: bool = False) -> date:
    """A year alone is taken as 1 July, a fiscal year (年度) as 1 October, and a month as its 15th.

    A count of days is Excel's, which some workbooks count `from_1904`.
    """
    if isinstance(cell := readable(cell), date):
        return _checked(cell.year, cell.month, cell.day, cell)
    text = _western(_TIME_OR_WEEKDAY.sub("", shown(cell)).strip())
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and _SERIALS[0] <= int(text[:5]) <= _SERIALS[1]:
        return (_EXCEL_1904_DAY_0 if from_1904 else _EXCEL_DAY_0) + timedelta(int(text[:5]))
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text) or _YEAR_FIRST.fullmatch(text.removesuffix(".0")):
        # In a cell that holds a number, 2015.1 may once have been 2015.10.
        if not (isinstance(cell, float) and cell % 1):
            return _checked(int(found[1]), int(found[2] or 7), int(found[3] or (15 if found[2] else 1)), cell)
    elif found := re.fullmatch(r"(\d{4}) ?年度", text):
        return _checked(int(found[1]), 10, 1, cell)
    elif found := re.fullmatch(r"(\d{1,2})[-/.](\d{4})", text):
        return _checked(int(found[2]), int(found[1]), 15, cell)
    elif found := _SEPARATED.fullmatch(text):
        return _checked(*_in_order(found, order), cell)
    elif named := _with_month_name(text):
        return _checked(*named, cell)
    raise BadValue(Message("{cell!r} is not a date", cell=shown(cell)), Message("Write it as 2023-04-01."))


def is_date(cell: Cell) -> bool:
    """Whether a cell can be read as a date."""
    if cell == "":
        return False
    try:
        parse_date(cell)
    except BadValue:
        return bool(_SEPARATED.fullmatch(shown(cell)))
    return True


def _western(text: str) -> str:
    try:
        return with_western_year(text)
    except ValueError:
        raise BadValue(Message("{cell!r} is not a year of that era", cell=text)) from None


def _in_order(parts: re.Match[str], order: str | None) -> tuple[int, int, int]:
    first, second, third = map(int, parts.groups())
    short_year = len(parts[3]) < 4
    if order is None and not short_year and first == second:
        order = "dmy"
    if order is None or (order == "ymd" and not short_year):
        if short_year:
            raise BadValue(
                Message("{cell!r} does not show which number is the year, or of which era", cell=parts[0]), _SET_ORDER
            )
        raise BadValue(
            Message("{cell!r} does not show which is the day and which the month", cell=parts[0]), _SET_ORDER
        )
    year, month, day = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}[
        order
    ]
    return _full_year(year), month, day


def _full_year(year: int) -> int:
    """A two-digit year is the latest such year that is not in the future."""
    now = date.today().year
    return year if year >= 100 else now - (now - year) % 100


def _with_month_name(text: str) -> tuple[int, int, int] | None:
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    numbers, names = [word for word in words if word.isdigit()], [word for word in words if word.isalpha()]
    if len(names) != 1 or names[0][:3] not in _MONTHS or not 1 <= len(numbers) <= 2 or max(map(len, numbers)) > 4:
        return None
    month = _MONTHS.index(names[0][:3]) + 1
    if len(numbers) == 1:
        return (int(numbers[0]), month, 15) if len(numbers[0]) == 4 else None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _full_year(int(year)), month, int(day)


def _checked(year: int, month: int, day: int, cell: Cell) -> date:
    if not (_YEARS[0] <= year <= _YEARS[1] and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]):
        raise BadValue(
            Message("{cell!r} is not a possible date", cell=shown(cell)), Message("Correct it, or check date_order.")
        )
    return date(year, month, day)
