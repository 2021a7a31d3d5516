"""What a header means."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.grid import Cell
from pierrel_bayes.records.text import plain
from pierrel_bayes.records.units import unit_name
from pierrel_bayes.records.values import datum_name, shown
from pierrel_bayes.support.errors import InputError, suggest

_BRACKETS = re.compile(r"[(\[{【〔<]([^)\]}】〕>]*)[)\]}】〕>]")
_SIDE = re.compile(
    r"(?:[北南東西]{1,2}|[海陸沖岸左右前背後上下]|[上下]流|[起終]点)[側面]?|[nsew]|[ns][ew]|[a-d]|(?:north|south)(?:east|west)?"
    r"|east|west|(?:sea|land)(?:ward|side)?|left|right|front|back|\d{1,3}(?:°|度|deg|時|oclock|h)"
)
_REPEAT = re.compile(r"(?:no|p|r|pt|point|第|測点|点)?\d{1,2}(?:回目?|点目?|st|nd|rd|th)?")
_LONGEST_HEADER, _LONGEST_QUALIFIER = 80, 24


@dataclass(frozen=True)
class Meaning:
    """A header taken apart. `side` is a place round the pile; `numbered` marks one of several readings."""

    field: str | None = None
    unit: str | None = None
    datum: str | None = None
    side: str | None = None
    numbered: bool = False
    # What stood in brackets, and is none of the above.
    rest: str = ""

    def __bool__(self) -> bool:
        return bool(self.field or self.unit or self.datum or self.side or self.numbered)


def key(text: str) -> str:
    """A header without its case, spaces and punctuation."""
    return re.sub(r"[\s_\-.:#/・'()\[\]]", "", text.casefold())


@cache
def _tables() -> dict:
    return tomllib.loads(Path(__file__).with_name("headers.toml").read_text(encoding="utf-8"))


class Vocabulary:
    """The headers of one kind of table, with the source's own `columns` laid over them."""

    def __init__(self, kind: str, source: Source) -> None:
        table = _tables()[kind]
        names = table["names"] | {field: _tables()["shared"][field] for field in table.get("shared", ())}
        self.kind = kind
        self.anchors: list[str] = table["anchors"]
        self.values: list[str] = table["values"]
        self.titles: list[str] = table["titles"]
        for setting, given in (("columns", source.columns), ("units", source.units)):
            for field in given.keys() - names.keys():
                raise InputError(
                    "unknown column", file=source.file, place=f"{setting}.{field}", remedy=suggest(field, names)
                )
        self._fields = {key(name): field for field, listed in names.items() for name in listed.split(",")}
        self.mapped: Mapping[str, tuple[str, ...]] = source.columns
        self._own = {key(plain(name)): field for field, listed in source.columns.items() for name in listed}
        self._meanings: dict[Cell, Meaning] = {}

    def is_mapped(self, cell: Cell) -> bool:
        """Whether the source's `columns` names this header."""
        return any(key(text) in self._own for text in (shown(cell), _BRACKETS.sub("", shown(cell))))

    def meaning(self, cell: Cell) -> Meaning:
        """What a cell would mean as a header."""
        if cell not in self._meanings:
            text = shown(cell)
            self._meanings[cell] = self._read(text) if 0 < len(text) <= _LONGEST_HEADER else Meaning()
        return self._meanings[cell]

    def field(self, cell: Cell) -> str | None:
        """The column that a cell names, if any. It is quick on numbers, which most cells are."""
        return (
            None if not isinstance(cell, str) or (cell[-2:].isdigit() and not self._own) else self.meaning(cell).field
        )

    def _read(self, text: str) -> Meaning:
        meaning, words = Meaning(), _BRACKETS.sub(" ", text).strip()
        for inside in _BRACKETS.findall(text):
            qualifier = self._qualifier(inside.strip())
            meaning = _merged(meaning, qualifier or Meaning(rest=inside))
        named = self._name(words) if words else Meaning()
        if field := self._own.get(key(text)) or self._own.get(key(words)):
            return replace(_merged(meaning, named or self._unit_at_end(words)), field=field, rest="")
        if meaning.rest and (field := self._fields.get(key(words + meaning.rest))):
            return replace(meaning, field=field, rest="")
        if named.field == "thickness_mm" and (field := self._fields.get(key(meaning.rest))):
            return replace(meaning, field=field, rest="")
        return _merged(meaning, named) if named or not words else Meaning()

    def _name(self, words: str) -> Meaning:
        """The longest start that is a known name, if what follows it can qualify it."""
        for end in range(len(words), 0, -1):
            field, tail = self._fields.get(key(words[:end])), words[end:].strip(" _-,:/")
            joined = tail and words[end - 1 : end + 1].isalpha() and words[end - 1 : end + 1].isascii()
            if field and not tail:
                return Meaning(field)
            if field and (after := self._qualifier(tail)):
                across = after.side or after.numbered
                if (field == "thickness_mm" or not across) and not (joined and after.unit not in ("mm", "mpa", "m")):
                    return replace(after, field=field)
            if field == "thickness_mm" and (other := self._fields.get(key(tail))) in ("average_mm", "unused"):
                return Meaning(other)
        return self._qualifier(words)

    def _qualifier(self, text: str) -> Meaning:
        """A unit, a datum, a side or a number, or two of them."""
        if len(text) > _LONGEST_QUALIFIER:
            return Meaning()
        if single := self._single(text):
            return single
        for cut in range(1, len(text)):
            apart = not (text[cut - 1 : cut + 1].isalpha() and text[cut - 1 : cut + 1].isascii())
            if apart and (first := self._single(text[:cut].strip(" _,"))):
                second = self._single(text[cut:].strip(" _,"))
                if second and bool(first.unit) != bool(second.unit):
                    return _merged(first, second)
        return Meaning()

    def _single(self, text: str) -> Meaning:
        if self.kind == "thickness" and _SIDE.fullmatch(key(text)):
            return Meaning(side=text)
        if self.kind == "thickness" and _REPEAT.fullmatch(key(text)) and not re.search(r"^-|\d\.\d", text):
            return Meaning(numbered=True)
        return Meaning(
            unit=unit_name(text.removeprefix("単位").removeprefix("in ").strip(": ")), datum=datum_name(text)
        )

    def _unit_at_end(self, words: str) -> Meaning:
        return Meaning(unit=unit_name(re.split(r"[ _]", words)[-1]) if re.search(r"[ _]", words) else None)


def _merged(first: Meaning, second: Meaning) -> Meaning:
    return Meaning(*(b or a for a, b in zip(vars(first).values(), vars(second).values(), strict=True)))
