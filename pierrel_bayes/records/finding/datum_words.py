"""What a sentence says about the zero of the levels, and about their direction."""

import re
from dataclasses import dataclass
from functools import lru_cache

from pierrel_bayes.records.opening.values import datum_name

CHART_DATUMS = ("DL", "CDL", "CD", "ACD")
# Nothing but a datum has these names. A tide or a part of the wharf is more often named for other reasons.
_LAND_DATUMS = {"TP", "AP", "OP", "YP", "KP", "NP", "OD", "AOD", "NAP", "NHN", "NGF"}
_IN_WORDS = {
    "chart": r"chart datum|(?:港湾管理|工事)用?基準面|基本水準面|最低水面|海図基準面",
    "land": r"東京湾(?:平均海[面水]面?|中等潮位)|(?:荒川|大阪湾)[\w]{0,4}(?:基準面|最低潮位)|海抜"
    r"|tokyo peil|tokyo bay mean sea level"
    r"|(?:ordnance|australian height|north american vertical) datum|(?:NAVD|NGVD|CGVD|NZVD|IGLD) ?\d*|(?-i:AHD|ODN)",
    "low_water": r"朔望平均干潮[面位]",
    "tide": r"mean (?:sea|tide|water) level|mean (?:lower |higher )?(?:low|high) water"
    r"|lowest astronomical tide|sea level"
    r"|(?-i:M\.?(?:LL|HH|L|H)W\.?S?|LAT|M\.?W\.?L\.?)|平均[海水]{1,2}面|平均潮位|朔望平均満潮[面位]",
    "part": r"(?:(?:top|underside) of (?:the )?)?(?:deck|pile|cap|cope|coping)(?: top| head| soffit| level)?"
    r"|soffit|mud ?line"
    r"|sea ?bed|(?:water|sea) ?(?:surface|line)|(?:上部工|床版|桟橋)?(?:天端|下端|下面)|梁下|杭頭|海底面?|[海水]面",
}
_NAME = re.compile(
    "|".join(rf"(?<![a-z])(?P<{sort}>{words})(?![a-z])" for sort, words in _IN_WORDS.items())
    # "TP-1" is a name, and no level.
    + r"|(?<![a-z.])m?(?P<letters>(?-i:[A-Z][A-Z.]+))(?![a-z]|-\d+(?![\d.m]))",
    re.IGNORECASE,
)
_LEVELS = (
    r"(?:(?<![a-z])(?<!water )(?<!tide )(?<!pit )(?:level|elevation|elev|height|depth)s?(?![a-z])"
    r"|標高|高さ|水深|深度|(?<!孔食)深さ|レベル)"
)
_DATUM_WORD = re.compile(r"\bdatum\b(?!\W*(?:$|\d+[-/.]\d+[-/.]))|基準(?:面|高さ?)(?!\W*$)", re.IGNORECASE)
_COUNTED_FROM = (
    r"(?:relative to|refer(?:enced|red|s)? to|reduced to|with respect to|(?:measured|counted) (?:\w+ )?from)"
)
_LEADS_TO_A_NAME = re.compile(
    rf"(?:{_LEVELS}(?:[ :=(,_はの]|\b(?:are|is|given|shown|taken|in|m|ft|feet|met(?:er|re)s"
    rf"|to|on|above|below|from|down|up|the)\b|すべて|全て)*|{_COUNTED_FROM}(?: the)? |^\W*from (?:the )?)$",
    re.IGNORECASE,
)
_FOLLOWS_A_NAME = re.compile(r"\)? ?(?:を?基準|表[示記]|起算|を(?:±?0|ゼロ)|からの(?:深さ|高さ|深度|距離))")
_OF_SOME_ZERO = re.compile(
    rf"{_LEVELS}[^,、]{{0,24}}{_COUNTED_FROM}|{_LEVELS} (?:are|in \w+) (?:above|below|from|to)\b"
    rf"|{_LEVELS}[は:].{{1,20}}(?:基準(?!値|書|に[よ準])|起算|からの|を(?:±?0|ゼロ))",
    re.IGNORECASE,
)
_ITS_OWN_LEVEL = re.compile(r"(?:[ :=(は]|is|at|level|高さ?|基準面上)*[-+]?[0.]*[1-9]\d?(?!\d\d)", re.IGNORECASE)
_DOWNWARD = re.compile(
    r"positive (?:is )?down|down(?:wards?)? (?:is |as )?positive|下(?:向き|方向?)を?が?(?:正|プラス|\+)", re.IGNORECASE
)


@dataclass(frozen=True)
class DatumSaid:
    """A datum that a text names: as `datum_name` gives it, or in the text's own words; "" if it is none we know."""

    name: str
    # The text says that the levels are counted from it. Otherwise it only names it.
    is_declared: bool
    # It is a part of the wharf or the ground, from which a boring's depths are counted as a matter of course.
    is_of_depths: bool = False


def datum_named(text: str) -> str | None:
    """The datum, if a text is just the name of one."""
    bare = re.sub(r"^(?:from|above|below) (?:the )?|(?:基準|表示|から)$", "", text, flags=re.IGNORECASE)
    found = _NAME.fullmatch(bare)
    if found and not found["letters"] and (bare != text or not found["part"]):
        return _name_of(found)
    return datum_name(bare)


def _name_of(found: re.Match[str]) -> str | None:
    if found["letters"]:
        return datum_name(found["letters"])
    return "DL" if found["chart"] else "LWL" if found["low_water"] else found[0]


def says_downward(text: str) -> bool:
    """Whether a text says that figures are positive downward."""
    return bool(_DOWNWARD.search(text))


@lru_cache(maxsize=1000)
def datums_said(text: str) -> tuple[DatumSaid, ...]:
    """The datum that each sentence puts the levels on, and every chart or land datum that it names."""
    return tuple(said for sentence in re.split("[。;]", text) for said in _in_sentence(sentence))


def _in_sentence(sentence: str) -> list[DatumSaid]:
    names = [(found, name) for found in _NAME.finditer(sentence) if (name := _name_of(found))]
    of_depths = bool(re.search("depth|深", sentence, re.IGNORECASE))
    said = [DatumSaid(name, is_declared=False) for found, name in names if name in CHART_DATUMS or _is_land(found)]
    for found, name in names:
        if _is_declared(found):
            return [DatumSaid(name, is_declared=True, is_of_depths=of_depths and not _is_land(found)), *said]
    is_explained = said or any(_ITS_OWN_LEVEL.match(sentence, found.end()) for found, _ in names)
    if not is_explained and (_DATUM_WORD.search(sentence) or _OF_SOME_ZERO.search(sentence)):
        return [DatumSaid("", is_declared=True, is_of_depths=of_depths)]
    return said


def _is_land(found: re.Match[str]) -> bool:
    return bool(found["land"]) or _name_of(found) in _LAND_DATUMS


def _is_declared(found: re.Match[str]) -> bool:
    before, after = found.string[: found.start()], found.string[found.end() :]
    if _ITS_OWN_LEVEL.match(after):
        return False
    # Alone in a cell, two letters with no stops may be someone's initials.
    if _is_land(found) and not re.search(r"\w", before + after) and len(found[0]) > 2:
        return True
    return bool(_LEADS_TO_A_NAME.search(before) or _FOLLOWS_A_NAME.match(after) or _DATUM_WORD.search(f"{before}?x"))
