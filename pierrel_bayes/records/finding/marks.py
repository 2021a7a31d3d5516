"""What surveyors write in place of a reading, or beside one."""

import re
from dataclasses import dataclass

from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.values import Cell

_NOT_MEASURED = re.compile(
    r"\(?((被覆(防食)?|ライニング|塗装|防食(工|カバー)?|ペトロラタム|モルタル|補修|補強|付着物)"
    r"(部|済み?|あり|有り?|のため.*)?"
    r"|埋没|土中|未実施|未調査|対象外|省略|(測定|計測)(せず|なし)"
    r"|coat(ed|ing)|lin(ed|ing)|wrapped|jacket(ed)?|buried|inaccessible"
    r"|no (access|reading|echo)|not (accessible|taken))\)?",
    re.IGNORECASE,
)
# ※1 and (1) point to a footnote, so a marked reading has a decimal or two digits.
_FIGURE = r"((?:\d+[.,]\d+|\d\d+) ?(?:mm)?)"
_MARKED = re.compile(
    rf"[※*約] ?(\d+[.,]\d+ ?(?:mm)?)|\({_FIGURE}\)|{_FIGURE} ?(?:[※*†]+\d?|\([※*注]\d?\)|\(参考値?\)|\?)"
)
_UNDER = re.compile(r"(?:<=?|[≤≦]) ?(.+)|(.+?) ?(?:未満|以下)")
_OVER = re.compile(r"(?:>=?|[≥≧]) ?(.+)|(.+?) ?(?:以上|超)")


@dataclass(frozen=True)
class Reading:
    """A cell without its marks. `at_most` says that the wall is no more than the figure implies."""

    figure: Cell
    hole: bool = False
    marked: bool = False
    at_most: bool = False


def reading(cell: Cell, *, is_loss: bool) -> Reading:
    """Take a cell of readings apart. Where nothing was measured, the figure is ""."""
    if not isinstance(cell, str):
        return Reading("" if values.is_withdrawn(cell) else cell)
    if values.is_hole(cell):
        return Reading("", hole=True)
    if values.is_missing(cell) or _NOT_MEASURED.fullmatch(cell):
        return Reading("")
    if found := _MARKED.fullmatch(cell):
        return Reading(found[1] or found[2] or found[3], marked=True)
    if found := (_OVER if is_loss else _UNDER).fullmatch(cell):
        return Reading(found[1] or found[2], at_most=True)
    return Reading(without_t(cell))


def without_t(cell: Cell) -> Cell:
    """12, from t=12."""
    return re.sub(r"^t ?= ?(?=\d)", "", cell) if isinstance(cell, str) else cell
