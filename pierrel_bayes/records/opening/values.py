"""Numbers, levels and blow counts as they are typed."""

import datetime
import math
import re
from dataclasses import dataclass
from functools import cache

from pierrel_bayes.records.opening.units import unit_name
from pierrel_bayes.support.messages import Message


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no value to read. It is an error only where its value is needed."""

    text: str
    cause: str
    remedy: str
    # It is struck out, or not shown: as a reading it is left out.
    withdrawn: bool = False
    was_value: bool = True

    def __str__(self) -> str:
        return self.text


# A blank cell is "".
Cell = str | float | datetime.date | Unreadable
_CORRECT_IT = Message("Correct the cell, or empty it.")


class BadValue(ValueError):
    """A cell that cannot be read. Its reader adds the place."""

    def __init__(self, cause: str, remedy: str = _CORRECT_IT) -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy


_MISSING = re.compile(
    r"|[-ー─・*/?×x.]+|n[./]?[ad]\.?|#n/a|nan|null|none|<na>|nat|missing|not measured|no data"
    r"|欠測|未測定?|(測定|計測)(不能|不可)|不明|なし|無し",
    re.IGNORECASE,
)
_HOLE = re.compile(r"(貫通|開|腐食)?[孔穴](あき|開き|明き|あり|有り?)?|貫通|hole[ds]?|perforat(ed|ion)", re.IGNORECASE)
_DITTO = {"〃", "同上", "々", "′′", '"', "''", "↑", "ditto", "同"}
_SUMMARY = re.compile(
    r"(全体?|総|杭)?(平均|合計|小計|計|最[小大]|標準偏差|規格|基準|個数|件数)値?"
    r"|((grand|sub) ?)?totals?|sum|average|avg|ave|mean|min(imum)?|max(imum)?|median|std ?(dev)?|sd|count"
    r"|(m(in|ax)(imum)? ?)?(spec(ification|ified)?|required|requirements?)( ?(m(in|ax)(imum)?|limits?|values?))*"
    r"|(jis)? ?(規格|規定|基準)値?([下上]限値?|min|max)?|[下上]限値?"
    r"|(防食)?(管理|判定|目標|許容)(基準)?(電位|値)|(防食|判定|管理)基準(電位)?|(防食|基準)電位|設計値"
    r"|((cp|protection|acceptance) )?(criteri(on|a)|limit|threshold|target)|protect(ion|ive) potential",
    re.IGNORECASE,
)
_YES = {"1", "true", "yes", "y", "有", "有り", "あり", "○", "〇", "◯", "●", "✓", "はい", "refusal"}
_NO = {"0", "false", "no", "n", "無", "いいえ"}
_NUMBER = re.compile(r"([-+±▲△ー]?) ?(\d[\d.,' ]*?|[.,]\d+)(e[-+]?\d+)? ?([^\d\s.,'].*)?", re.IGNORECASE)
_LONGEST_VALUE = 100
_DATUM = re.compile(
    r"(c\.?d\.?l|a?c\.?d|d\.?l|[lh]\.?w\.?l|m\.?s\.?l|[toaykn]\.?p|[eg]\.?l|a?od|nap|nhn|ngf)\.?", re.IGNORECASE
)
_SINKING = re.compile(r"(ハンマー?|モンケン|ロッド)?自沈|w\.?o?\.?[hr]\.?|self.?weight", re.IGNORECASE)
_COUNT = re.compile(r"(?:n ?= ?)?(\d+) ?(?:回|blows)? ?(?:/|for) ?(.+)", re.IGNORECASE)
_AT_LEAST = re.compile(r"(?:>=?|[≥≧]) ?(\d+)|(\d+) ?(?:\+|<|以上|超)")

_NO_PENETRATION = re.compile(
    r"貫入不[能可]|貫入(せず|しない|な[しく])|反[発撥]|跳ね|バウン[ドス]|(?<!no )refus(al|ed)|bounc|no penetration",
    re.IGNORECASE,
)
ERROR_VALUE = re.compile(r"#(REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#{2,})|Err:\d{3}")


def error_value(text: str) -> Cell:
    """A spreadsheet's error value. #N/A is its mark for "not available", and is a gap like any other."""
    if text == "#N/A":
        return text
    cause = Message("shows the error {text}", text=text)
    return Unreadable(text, cause, Message("Mend the formula, or type the value."))


def uncalculated(formula: str) -> Unreadable:
    """A formula that no spreadsheet program has worked out."""
    remedy = Message("Open the file in a spreadsheet program, recalculate it, and save it.")
    return Unreadable(formula, Message("holds a formula with no saved value"), remedy)


def footnoted(text: str) -> Unreadable:
    """A text such as A-2¹, whose last digit may be a footnote's mark or a power."""
    cause = Message("{cell!r} has a raised or circled digit beside its own", cell=text)
    return Unreadable(text, cause, Message("Put the mark in a column of remarks."), was_value=looks_like_value(text))


def struck_out(was: Cell) -> Unreadable:
    """A cell whose text is struck through."""
    cause = Message("is struck out, but its line's value is not")
    remedy = Message("Type the right value, or strike out the whole line.")
    return Unreadable("", cause, remedy, withdrawn=True, was_value=was == "" or looks_like_value(was))


@cache
def veiled() -> Unreadable:
    """A value that its format shows as a blank."""
    remedy = Message("Type the value as it is meant, and set the cell's format to General.")
    return Unreadable("", Message("holds a value that the sheet does not show"), remedy, withdrawn=True)


def is_withdrawn(cell: Cell) -> bool:
    """Struck out, or not shown."""
    return isinstance(cell, Unreadable) and cell.withdrawn


def readable(cell: Cell) -> Cell:
    """The cell, if it has a value."""
    if isinstance(cell, Unreadable):
        raise BadValue(cell.cause, cell.remedy)
    return cell


def shown(cell: Cell) -> str:
    """A cell as text; a whole number has no decimals."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def is_missing(cell: Cell) -> bool:
    """Blank, or a mark that says that nothing was measured."""
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def is_hole(cell: Cell) -> bool:
    """A word for a hole through the wall."""
    return isinstance(cell, str) and bool(_HOLE.fullmatch(cell))


def is_zero(cell: Cell) -> bool:
    """The number 0, however it is written."""
    return cell == 0 or (isinstance(cell, str) and bool(re.fullmatch(r"[-+]?(0+[.,]?0*|[.,]0+) ?[a-z]{0,2}", cell)))


def is_ditto(cell: Cell) -> bool:
    """A mark for "as above"."""
    return cell in _DITTO


def is_summary(cell: Cell) -> bool:
    """A label such as "average" or "total"."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_VALUE:
        return False
    return bool(_SUMMARY.fullmatch(re.sub(r"\(.*\)|[:.]| (?=[^a-z])", "", cell).strip()))


def looks_like_value(cell: Cell) -> bool:
    """Whether a cell is meant as a measurement, even a mistyped one."""
    if not isinstance(cell, str):
        return not isinstance(cell, Unreadable) or cell.was_value
    numbered = re.match(r"[-+±▲△<>≥≧≤≦(=. ]*\d|[※*約] ?\d+[.,]\d+ ?(mm)?$", _DATUM.sub("", cell, 1))
    return bool(numbered or is_hole(cell) or _SINKING.match(cell) or _NO_PENETRATION.match(cell))


def says_sank(text: str) -> bool:
    """Whether a remark says that the rods sank under their own weight."""
    return "自沈" in text or bool(_SINKING.fullmatch(text))


def says_no_penetration(text: str) -> bool:
    """Whether a remark says that the sampler would not go in."""
    return bool(_NO_PENETRATION.search(text))


def flag(cell: Cell) -> bool:
    """Yes or no; blank is no."""
    word = shown(cell).lower()
    if word in _YES or is_hole(cell):
        return True
    if word in _NO or (is_missing(cell) and word != "x"):
        return False
    raise BadValue(Message("{cell!r} is neither yes nor no", cell=word), Message("Write true or false."))


def number(cell: Cell, decimal: str | None = ".", *, grouped: bool = False) -> tuple[float, str | None]:
    """A number, and its unit if the cell has one.

    Only a `grouped` quantity can run to thousands, so only there does "1,234" need the `decimal` sign.
    """
    if isinstance(cell := readable(cell), float) and math.isfinite(cell):
        return cell, None
    found = _NUMBER.fullmatch(cell) if isinstance(cell, str) and len(cell) <= _LONGEST_VALUE else None
    if found is None or (found[4] and unit_name(found[4]) is None):
        raise BadValue(Message("{cell!r} is not a number", cell=shown(cell)[:_LONGEST_VALUE]))
    digits = _digits(found[2], decimal, grouped)
    if digits is None or not math.isfinite(value := float(digits + (found[3] or ""))):
        raise BadValue(Message("{cell!r} is not a number", cell=cell))
    return (-value if found[1] in ("-", "▲", "△", "ー") else value), found[4] and unit_name(found[4])


def _digits(text: str, decimal: str | None, grouped: bool) -> str | None:
    if grouped and (either := re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", text)):
        if decimal is None:
            raise BadValue(
                Message("in {cell!r}, {sign!r} may mark decimals or thousands", cell=text, sign=either[1]),
                Message('Set decimal = "." or ",".'),
            )
        return text.replace(either[1], "." if either[1] == decimal else "")
    if re.fullmatch(r"\d*[.,]?\d*", text):
        return text.replace(",", ".")
    thousands = re.fullmatch(r"([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", text)
    return thousands and f"{thousands[1].replace(thousands[2], '')}.{thousands[3] or 0}"


def datum_name(text: str) -> str | None:
    """Such as "DL" for "D.L."; None if the text names no datum."""
    return text.upper().replace(".", "") if _DATUM.fullmatch(text) else None


def split_datum(cell: Cell) -> tuple[str | None, Cell]:
    """The datum that a level names before or after its number, and the rest."""
    if not isinstance(cell, str):
        return None, cell
    if found := _DATUM.match(cell):
        return datum_name(found[0]), cell[found.end() :].strip(" =:") or "0"
    if found := re.fullmatch(rf"(.*[\dm]) ?\(?({_DATUM.pattern})\)?", cell, re.IGNORECASE):
        return datum_name(found[2]), found[1]
    return None, cell


@dataclass(frozen=True)
class BlowCount:
    """A penetration test as typed. `penetration` is in `unit`, which the cell may leave open."""

    blows: float
    penetration: float = math.nan
    unit: str | None = None
    refusal: bool = False


def blow_count(cell: Cell) -> BlowCount:
    """From `12`, `50/20`, `50 for 261 mm`, `>50`, or a word for sinking under the hammer's weight, or for refusal."""
    text = shown(cell)
    if _SINKING.match(text):
        return BlowCount(0.0)
    if _NO_PENETRATION.match(text):
        return BlowCount(0.0, 0.0, "mm", refusal=True)
    if found := _COUNT.fullmatch(text):
        return BlowCount(float(found[1]), *number(found[2]))
    if found := _AT_LEAST.fullmatch(text):
        return BlowCount(float(found[1] or found[2]), refusal=True)
    if isinstance(cell, datetime.date):
        raise BadValue(
            Message("holds a date: the spreadsheet has taken blows/penetration for one"), Message("Type it as text.")
        )
    return BlowCount(number(re.sub(r"^[Nn] ?= ?", "", text))[0])
