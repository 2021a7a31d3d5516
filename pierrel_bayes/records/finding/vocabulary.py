"""What a header means."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.finding.dates import is_date
from pierrel_bayes.records.finding.datum_words import datum_named
from pierrel_bayes.records.finding.electrodes import without_electrode
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.opening.units import POTENTIAL, unit_name
from pierrel_bayes.records.opening.values import Cell, shown
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message

_BRACKETS = re.compile(r"[(\[{【〔<]([^)\]}】〕>]{0,80})[)\]}】〕>]")
_SIDE = re.compile(
    r"(?:[北南東西]{1,2}|[海陸沖岸左右前背後上下]|[上下]流|[起終]点)[側面]?|[nsew]|[ns][ew]|[a-d]|(?:north|south)(?:east|west)?"
    r"|east|west|(?:sea|land)(?:ward|side)?|left|right|front|back|\d{1,3}(?:°|度|deg|時|oclock|h)"
    r"|[凸凹][部面]?|側部|ウ[ェエ]ブ|(?:out|outer|in|inner)(?:flange|pan)|outer|inner|web"
)
_REPEAT = re.compile(r"(?:no|p|r|pt|point|第|測点|点)?\d{1,2}(?:回目?|点目?|st|nd|rd|th)?")
_THIS_SURVEY = re.compile(r"今回|最新|(?<![a-z])(current|latest|this survey)(?![a-z])", re.IGNORECASE)
_LAST_SURVEY = re.compile(r"前々?回|[前過]年度?|既往|(?<![a-z])(previous|prev|last|prior)(?![a-z])", re.IGNORECASE)
# What may stand beside those words, or in brackets, and changes nothing.
_FILLER = re.compile(r"(調査|測定|点検|実測|計測|試験|超音波)?(時|値|結果)?|survey|value|measured|actual|result|ut")
_SPECIFIED = re.compile(r"(規格|規定|基準)値?|下限値?|spec(ified)?|min(imum)?|required")
_CURRENT = re.compile(
    r"(?<![a-z])(?:(?P<off>(?:instant(?:aneous)?[ -]?)?off|ir[ -]?free)|on)(?![a-z])"
    r"|(?P<japanese_off>(?:インスタント)?オフ|(?:通電)?遮断時?)|オン|通電時?",
    re.IGNORECASE,
)
_NOMINAL_SYMBOL = re.compile(r"t[01o]?")  # as in 元厚 T1
_SYMBOL = re.compile(r"(?:[δ⊿]?t[\do]?=?)+")  # as in T1-T2
_WALL = re.compile(r"厚|thick|wall|^t\b", re.IGNORECASE)
_PERCENT = re.compile(r"[(\[]? ?(?:%|percent(?:age)?|pct) ?[)\]]?", re.IGNORECASE)
_CERTIFICATE_CODE = re.compile(r"^[A-DZ]\d\d[ .:]+")  # of EN 10168, as in "C11 Yield strength"
# R1, R2 and R3 are left out, since they more often number the readings.
_DATE_IN_HEADER = re.compile(
    r"(?<![\dA-Za-z.])(?:(?:19|20)\d\d|(?:昭和|平成|令和)(?:元|\d\d?)|[SH]\d\d|R\d\d?(?=[.年]))"
    r"(?:年度|(?:[-/.年]\d\d?){0,2}[年月日]?)(?![\d.])"
)
_CLOCK = re.compile(r"(?:1[0-2]|0?\d):[03]0(?::00)?")
_HEIGHT = re.compile(r"[上中下](?:部|段|層)?|top|upper|mid(?:dle)?|bottom|lower", re.IGNORECASE)
_JAPANESE = re.compile(r"[\u3040-\u9fff]")
READINGS, AVERAGES = ("thickness_mm", "loss_mm"), ("average_mm", "average_loss_mm")
# The fields that may have several columns, one for each place on the pile.
ACROSS = (*READINGS, "potential_mv")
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
    # "this" or "last", where a sheet sets one survey beside the other.
    survey: str = ""
    # It is in two languages, and only one half is a known name.
    half_known: bool = False
    # The date of the survey that it names, as in "Thickness 2017".
    date: str = ""
    # "on" or "off", for a potential that says whether the protective current was flowing.
    current: str = ""

    def __bool__(self) -> bool:
        return bool(self.field or self.unit or self.datum or self.is_across or self.survey or self.current)

    @property
    def is_across(self) -> bool:
        """Whether it is one of several columns of readings."""
        return bool(self.side or self.numbered)

    @property
    def is_past(self) -> bool:
        """Whether it is of the survey before."""
        return self.survey == "last"

    def overlaid(self, other: "Meaning") -> "Meaning":
        """With whatever another meaning states."""
        return replace(self, **{name: value for name, value in vars(other).items() if value})


def _ends_as_a_number(text: str) -> bool:
    """Whether it ends in digits that are no year."""
    return text[-2:].isdigit() and not (text[:1].isalpha() and len(text) > 4 and _DATE_IN_HEADER.search(text))


def names_a_wall(label: str) -> bool:
    """Whether a header says that it is a thickness, as "reading" does not."""
    return bool(_WALL.search(label))


def is_harmless(label: str) -> bool:
    """Whether a header is of the circumstances of a reading, and so names no pile."""
    return key(_BRACKETS.sub("", label)) in map(key, _tables()["thickness"]["harmless"].split(","))


def is_side(text: str) -> bool:
    """Whether a text is a place round a pile, or one of several readings there: north, 海側, 2回目."""
    return bool(_SIDE.fullmatch(key(text)) or re.fullmatch(r"\d回目", text)) and key(text) not in tuple("abcd")


def key(text: str) -> str:
    """A header without its case, spaces and punctuation."""
    return re.sub(r"[\s_\-.:#/・'()\[\]]", "", text.casefold())


def items_named(text: str) -> list[str]:
    """The items of a visual inspection that a text names."""
    words = _tables()["grade"]["items"]
    return [item for item, names in words.items() if any(key(name) in key(text) for name in names.split(","))]


@cache
def _tables() -> dict:
    return tomllib.loads(Path(__file__).with_name("headers.toml").read_text(encoding="utf-8"))


class Vocabulary:
    """The headers of one kind of table, with the source's own `columns` laid over them."""

    def __init__(self, kind: str, source: Source) -> None:
        table = _tables()[kind]
        names = (
            {"unused": ""} | table["names"] | {field: _tables()["shared"][field] for field in table.get("shared", ())}
        )
        self.kind = kind
        self.anchors: list[str] = table["anchors"]
        self.values: list[str] = table["values"]
        self.titles: list[str] = table["titles"]
        for setting, given in (("columns", source.columns), ("units", source.units)):
            for field in given.keys() - names.keys():
                raise InputError(
                    Message("unknown column"),
                    file=source.file,
                    place=f"{setting}.{field}",
                    remedy=suggest(field, names),
                )
        self._fields = {key(name): field for field, listed in names.items() for name in listed.split(",") if name}
        self._vague = {key(name) for name in table.get("vague", "").split(",")} - {""}
        self._is_dated = "date" in names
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
            self._meanings[cell] = self.read(text) if 0 < len(text) <= _LONGEST_HEADER else Meaning()
        return self._meanings[cell]

    def field(self, cell: Cell) -> str | None:
        """The column that a cell names, if any. It is quick on numbers, which most cells are."""
        return (
            None
            if not isinstance(cell, str) or (_ends_as_a_number(cell) and not self._own)
            else self.meaning(cell).field
        )

    def labels_other_figures(self, cell: Cell) -> bool:
        """Whether a cell, as the label of a line, says that the line holds no walls of this survey."""
        if self.kind != "thickness" or not isinstance(cell, str) or cell[:1].isdigit():
            return False
        meaning = self.meaning(cell)
        return meaning.is_past or meaning.field in ("loss_mm", "nominal_mm")

    def read(self, text: str) -> Meaning:
        """What a text means as a header."""
        if self.kind == "thickness" and (dated := self._dated(text)):
            return dated
        if self.is_mapped(text):
            return self._mapped(text)
        if self.kind == "mill":
            text = _CERTIFICATE_CODE.sub("", text)
        if self.kind == "thickness" and "%" in text and (share := self._header(_PERCENT.sub(" ", text).strip())).field:
            return replace(share, unit="%")
        if self.kind == "potential":
            text = without_electrode(text)
            if switched := self._switched(text):
                return switched
        for survey, pattern in (("last", _LAST_SURVEY), ("this", _THIS_SURVEY)) if self._is_dated else ():
            if pattern.search(text):
                return self._of_survey(pattern.sub(" ", text).strip(" _の"), survey)
        return self._header(text)

    def _dated(self, text: str) -> Meaning:
        """A column of readings whose header holds its survey's date."""
        if not (found := _DATE_IN_HEADER.search(text)) or not is_date(found[0]):
            return Meaning()
        rest = re.sub(r"[(\[] *[)\]]", "", text.replace(found[0], " ")).strip(" _-の")
        meaning = self._mapped(text) if self.is_mapped(text) else self.read(rest) if rest else Meaning()
        is_reading = meaning.field in (*READINGS, *AVERAGES) and not meaning.survey
        return replace(meaning, date=found[0]) if is_reading else Meaning()

    def _switched(self, text: str) -> Meaning:
        """A potential with the current on or off; or that word alone, as it stands under such a header."""
        if not (found := _CURRENT.search(text)):
            return Meaning()
        rest = re.sub(r"[(\[] *[)\]]", "", text.replace(found[0], " ")).strip(" _-の")
        meaning = self._header(rest)
        if rest and meaning.field != "potential_mv" and (meaning.field or meaning.unit not in POTENTIAL):
            return Meaning()
        current = "off" if found["off"] or found["japanese_off"] else "on"
        return replace(meaning, field="potential_mv" if rest else None, current=current)

    def joined(self, upper: str, lower: str) -> str | None:
        """The field that two labels name together, one under the other: "Original" and "thickness", in either order."""
        top, bottom = (key(_BRACKETS.sub("", label)) for label in (upper, lower))
        if not (top and bottom) or top == bottom:
            return None
        if field := self._fields.get(top + bottom) or self._fields.get(bottom + top):
            return field
        above = self.meaning(upper)
        is_measured = above.field in (*self.values, "unused") or bool(_BRACKETS.search(upper) and not above.field)
        if is_measured and _SPECIFIED.fullmatch(bottom):
            return "unused"
        adds_nothing = _FILLER.fullmatch(bottom) or (_SYMBOL.fullmatch(bottom) and self.field(lower) != "nominal_mm")
        return above.field if adds_nothing and above.field in (*self.values, "nominal_mm", "unused") else None

    def _mapped(self, text: str) -> Meaning:
        bracketed, words = self._brackets(text)
        field = self._own.get(key(text)) or self._own[key(words)]
        meaning = bracketed.overlaid(self._name(words) or self._unit_at_end(words))
        return replace(meaning, field=field, rest="", unit="%" if _PERCENT.search(text) else meaning.unit)

    def _of_survey(self, text: str, survey: str) -> Meaning:
        """A header that says which survey it is of. A date in its brackets says no more than that."""
        text = _BRACKETS.sub(lambda found: "" if is_date(found[1]) else found[0], text).strip()
        bracketed, words = self._brackets(text)
        if _FILLER.fullmatch(key(words)) or is_date(words):
            return replace(bracketed, survey=survey)
        meaning = self._header(text) or self._header(re.sub(r"^(調査|測定|点検|survey)時?の? ?", "", text))
        return replace(meaning, survey=survey) if meaning else meaning

    def _brackets(self, text: str) -> tuple[Meaning, str]:
        """What a header's brackets mean, and its other words."""
        meaning = Meaning()
        for inside in _BRACKETS.findall(text):
            if not _FILLER.fullmatch(key(inside)) or unit_name(inside):
                meaning = meaning.overlaid(self._qualifier(inside.strip()) or Meaning(rest=inside))
        return meaning, _BRACKETS.sub(" ", text).strip()

    def _header(self, text: str) -> Meaning:
        bracketed, words = self._brackets(text)
        if not words:
            return bracketed
        if key(words) in self._vague and bracketed.unit in POTENTIAL:
            return replace(bracketed, field=self.values[0])
        named = self._name(words) or self._in_two_languages(words)
        if bracketed.rest and (field := self._with_bracket(words, named, bracketed.rest)):
            return replace(bracketed, field=field, rest="")
        return bracketed.overlaid(named) if named else Meaning()

    def _with_bracket(self, words: str, named: Meaning, inside: str) -> str | None:
        """The field of a name whose bracket finishes it, translates it, or makes it another."""
        other = self._fields.get(key(inside))
        if field := self._fields.get(key(words + inside)):
            return field
        if named.field in self.values and _SPECIFIED.fullmatch(key(inside)):
            return "unused"
        if named.field == "loss_mm" and other in ("average_mm", "unused"):
            return "average_loss_mm" if other == "average_mm" else other
        return other if named.field in ("thickness_mm", other) else None

    def _name(self, words: str) -> Meaning:
        """The longest start that is a known name, if what follows it can qualify it."""
        for end in range(len(words), 0, -1):
            field, tail = self._fields.get(key(words[:end])), words[end:].strip(" _-,:/")
            joined = tail and words[end - 1 : end + 1].isalpha() and words[end - 1 : end + 1].isascii()
            if field and (not tail or (field == "nominal_mm" and _NOMINAL_SYMBOL.fullmatch(key(tail)))):
                return Meaning(field)
            after = self._qualifier(tail) if field else Meaning()
            if after and (field in ACROSS or not after.is_across) and (not joined or after.unit in ("mm", "mpa", "m")):
                return replace(after, field=field)
            if field in READINGS and (other := self._fields.get(key(tail))) in ("average_mm", "unused"):
                return Meaning("average_loss_mm" if (field, other) == ("loss_mm", "average_mm") else other)
        return self._qualifier(words)

    def _in_two_languages(self, words: str) -> Meaning:
        """Such as 製鋼番号 HEAT No. Halves that name different things are not understood."""
        found = Meaning()
        for cut in range(1, len(words)) if _JAPANESE.search(words) else ():
            halves = words[:cut].strip(" /"), words[cut:].strip(" /")
            japanese, latin = halves if halves[1].isascii() else halves[::-1]
            is_break = words[cut] in " /" or words[cut].isascii() != words[cut - 1].isascii()
            if not (is_break and latin.isascii() and re.match("[A-Za-z]", latin) and _JAPANESE.search(japanese)):
                continue
            first, second = self._name(japanese), self._name(latin)
            if first and second and first.field == second.field:
                return second.overlaid(first)
            if first.field and not second and len(japanese) > 1 and re.fullmatch("[A-Za-z .]{3,}", latin):
                # What is measured must be wholly understood, so the other half stays as a doubt.
                found = replace(first, half_known=True, rest=latin if first.field in self.values else "")
        return found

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
                    return first.overlaid(second)
        return Meaning()

    def _single(self, text: str) -> Meaning:
        if self.kind == "potential" and (_HEIGHT.fullmatch(text) or is_side(text)):
            return Meaning(side=text)
        if self.kind == "thickness" and (_SIDE.fullmatch(key(text)) or _CLOCK.fullmatch(text)):
            return Meaning(side=text)
        if self.kind == "thickness" and _REPEAT.fullmatch(key(text)) and not re.search(r"^-|\d\.\d", text):
            return Meaning(numbered=True)
        return Meaning(
            unit=unit_name(text.removeprefix("単位").removeprefix("in ").strip(": ")), datum=datum_named(text)
        )

    def _unit_at_end(self, words: str) -> Meaning:
        return Meaning(unit=unit_name(re.split(r"[ _]", words)[-1]) if re.search(r"[ _]", words) else None)


@cache
def _vocabularies() -> list[Vocabulary]:
    return [Vocabulary(kind, Source(file="any")) for kind in _tables() if kind not in ("shared", "grade", "chloride")]


def heads_another_kind(cells: list[Cell], kind: str) -> bool:
    """Whether a line is the header of another kind of table."""
    texts = [cell for cell in cells if isinstance(cell, str) and 0 < len(cell) <= _LONGEST_HEADER]
    for words in _vocabularies():
        # Not through the cache of meanings, which would then grow for as long as the program runs.
        fields = {words.read(text).field for text in texts} - {None, "unused"} if words.kind != kind else set()
        if len(fields) > 1 and fields & set(words.values):
            return True
    return False
