"""What a spreadsheet's number format adds to a value: a sign, a unit, a datum, or part of a name.

The codes are those of ECMA-376, part 1, 18.8.31. A value keeps all its digits, however many are shown.
"""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache

from pierrel_bayes.records.opening.values import Unreadable, shown, veiled
from pierrel_bayes.support.messages import Message

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*!].|general|g/標準|e[-+]|.', re.IGNORECASE | re.DOTALL)
_DIGITS = re.compile(r"[0#?.,@]|general|g/標準|e[-+]", re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?\d+\.?\d*)\]")
_COMPARE = {"<=": operator.le, ">=": operator.ge, "<>": operator.ne, "<": operator.lt, ">": operator.gt}
_MINUS = re.compile("[-−－▲△]")
_SIGN = re.compile("[-−－▲△+＋]")
_CURRENCY = str.maketrans("", "", "¥￥$€£")


@dataclass(frozen=True)
class _Section:
    """One of a format's parts between semicolons: the text before its digits, and after."""

    before: str
    digits: str
    after: str
    # Text stands among the digits, as in 00-00.
    broken: bool
    coloured: bool
    condition: tuple[str, float] | None

    @property
    def text(self) -> str:
        return self.before + self.after

    def holds_for(self, value: float) -> bool:
        return self.condition is None or _COMPARE.get(self.condition[0], operator.eq)(value, self.condition[1])


def changes_meaning(code: str) -> bool:
    """Whether a format can show anything but the plain value."""
    return any(as_shown(value, code) != value for value in (1.5, -1.5, 0.0, "a")) or bool(_CONDITION.search(code))


def as_shown(value: float | str, code: str) -> float | str | Unreadable:
    """A value with what its format adds; the value itself where the format adds nothing."""
    sections = _sections(code)
    if isinstance(value, str):
        last = sections[-1]
        return last.before + value + last.after if "@" in last.digits else value
    numeric = [section for section in sections[:3] if "@" not in section.digits]
    if not numeric:
        return value
    section, carries_sign = _section_for(value, numeric)
    if not section.digits:
        return section.text.strip() or veiled()
    if section.broken:
        return _unclear(value, code)
    size = abs(value) * (100 if "%" in section.text else 1) / 1000 ** _trailing_commas(section.digits)
    if value >= 0 or (carries_sign and _MINUS.search(section.text)):
        return _written(section.before, size, section.after, section.digits)
    if carries_sign and not (section.coloured or "(" in section.before):
        return _unclear(value, code)
    if _SIGN.search(section.before):
        return _unclear(value, code)
    # Brackets and red are an accountant's minus sign.
    return _written(section.before.replace("(", ""), -size, section.after.replace(")", ""), section.digits)


def _section_for(value: float, sections: list[_Section]) -> tuple[_Section, bool]:
    """The section that shows a value, and whether it stands in for the minus sign."""
    if any(section.condition for section in sections):
        chosen = next((section for section in sections if section.holds_for(value)), sections[-1])
        return chosen, bool(_MINUS.search(chosen.text))
    if value < 0 and len(sections) > 1:
        return sections[1], True
    return sections[2 if value == 0 and len(sections) > 2 else 0], False


def _trailing_commas(digits: str) -> int:
    """Each shows the value in thousands."""
    return len(digits) - len(digits.rstrip(","))


def _written(before: str, value: float, after: str, digits: str) -> float | str:
    if not (before + after).strip():
        return value
    return before + shown(value).zfill(len(digits) if set(digits) == {"0"} else 0) + after


def _unclear(value: float, code: str) -> Unreadable:
    return Unreadable(
        shown(value),
        Message("holds {value}, which its number format {code} shows as something else", value=shown(value), code=code),
        Message("Type the value as it is meant, and set the cell's format to General."),
    )


@lru_cache(maxsize=1000)
def _sections(code: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts]


def _section(tokens: list[str]) -> _Section:
    places = [index for index, token in enumerate(tokens) if _DIGITS.fullmatch(token) and token not in ".,"]
    first, stop = (places[0], places[-1] + 1) if places else (len(tokens), len(tokens))
    while tokens[stop : stop + 1] in ([","], ["."]):
        stop += 1
    among = "".join(_literal(token) for token in tokens[first:stop] if not _DIGITS.fullmatch(token))
    brackets = [token for token in tokens if token.startswith("[")]
    conditions = [(found[1], float(found[2])) for found in map(_CONDITION.fullmatch, brackets) if found]
    return _Section(
        before="".join(map(_literal, tokens[:first])).removesuffix("." if tokens[first - 1 : first] == ["."] else ""),
        digits="".join(tokens[first:stop]),
        after="".join(map(_literal, tokens[stop:])),
        # A fraction, such as # ?/?, is still the value.
        broken=bool(among.strip()) and "?" not in tokens,
        coloured=any(token[1].isalpha() for token in brackets if len(token) > 2),
        condition=conditions[0] if conditions else None,
    )


def _literal(token: str) -> str:
    """Colours, conditions and padding show nothing."""
    if token[0] in "[_*":
        return ""
    return (token[1:-1] if token[0] == '"' else token[-1]).translate(_CURRENCY)
