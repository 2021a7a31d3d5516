"""The report's words. English is written in place, and `locale/ja` gives the Japanese for each phrase."""

import re
import tomllib
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context
from functools import cache
from pathlib import Path
from typing import Any

from pierrel_bayes.support.eras import era_year
from pierrel_bayes.support.errors import check_language
from pierrel_bayes.support.messages import PILES, Message, about_members, fill, phrased, show, term

_FIELD = re.compile(r"\\\{(\w+)\\\}")
# Names in the data, as they are shown.
_TERMS = {
    "survey": "thickness survey",
    "tracing": "tracing the mill sheets",
    "crane": "crane work",
}


@cache
def japanese() -> dict[str, dict[str, str]]:
    """The tables `columns` and `column_patterns`, for headers; and `messages`, for the notes of format-1 results."""
    return tomllib.loads(Path(__file__).with_name("ja.toml").read_text(encoding="utf-8"))


@cache
def _message_patterns() -> list[tuple[re.Pattern[str], str]]:
    messages = sorted(japanese()["messages"].items(), key=lambda pair: -len(pair[0]))
    return [(re.compile(_FIELD.sub(r"(?P<\1>.*?)", re.escape(english)), re.DOTALL), text) for english, text in messages]


@dataclass(frozen=True)
class Words:
    """Call it with an English phrase and the values of its {fields}. What it says of piles, it says of `members`."""

    lang: str
    members: str = PILES
    # A Japanese page gives each year in its era too. A chart or a sheet has no room for that.
    with_eras: bool = False

    def __post_init__(self) -> None:
        check_language(self.lang)

    def __call__(self, phrase: str, /, **values: Any) -> str:
        if self.members == PILES and not self.with_eras:
            return fill(phrase, values, self.lang)
        return self.message(phrased(phrase, values))

    def term(self, name: str) -> str:
        """A zone, a work or the like, from its name in the data."""
        return show(term(_TERMS.get(name, name)), self.lang)

    def message(self, english: str) -> str:
        """A stored warning or note. One that is not in the catalogue stays in English, and is never dropped.

        A field whose name starts with `part` is itself a message; the others are left as they are.
        """
        if isinstance(english, Message):
            dated = _in_both_calendars(english) if self.with_eras and self.lang == "ja" else english
            return show(about_members(dated, self.members), self.lang)
        for pattern, text in _message_patterns() if self.lang == "ja" else ():
            if found := pattern.fullmatch(english):
                fields = found.groupdict()
                return text.format(**{k: self.message(v) if k.startswith("part") else v for k, v in fields.items()})
        return english

    def era(self, year: int) -> str:
        """A year in its era, in Japanese; in English, nothing."""
        return era_year(year) if self.lang == "ja" else ""

    def year(self, year: int | None, last_year: int) -> str:
        """A year that may not come by the last one that was computed."""
        return self("not by {year}", year=last_year) if year is None else self("{year}", year=year)


def _in_both_calendars(value: Any, name: str = "") -> Any:
    """A message in which each year reads such as 2027（令和9）."""
    if isinstance(value, Message):
        return phrased(value.key, {key: _in_both_calendars(inner, key) for key, inner in value.values.items()})
    if isinstance(value, list):
        return [_in_both_calendars(inner) for inner in value]
    is_a_year = name in ("year", "built") and isinstance(value, int) and era_year(value)
    return f"{value}（{era_year(value)}）" if is_a_year else value


def amount_text(amount: float, *, at_least: bool = False) -> str:
    """Money to four significant digits; `at_least` rounds up, for a sum that must be enough."""
    rounded = float(Context(4, ROUND_CEILING if at_least else ROUND_HALF_EVEN).create_decimal(f"{amount:.12g}"))
    return f"{rounded:,.0f}" if abs(rounded) >= 1000 else f"{rounded:.4g}"
