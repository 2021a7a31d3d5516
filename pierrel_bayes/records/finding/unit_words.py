"""What a sentence says about units: which, and of what."""

import re
from dataclasses import dataclass
from functools import lru_cache

from pierrel_bayes.records.opening.units import unit_name

WALL_FIELDS = ("thickness_mm", "average_mm", "loss_mm", "average_loss_mm", "nominal_mm")
LEVEL_FIELDS = ("level_m", "depth_m", "collar_m")
SLICE_FIELDS = ("depth_mm", "depth_to_mm")
DRIVE_FIELDS = ("penetration_mm", "n", "blows")
# The words for each thing that has a unit, with its fields. The first that fits counts, so those with none lead.
_SUBJECTS = {
    r"(?:coating|film|paint|growth|cover|pit|crack|scour)(?: thickness| depth)?|diameter|length|width|spacing"
    r"|(?:tensile|ultimate)(?: tensile)?(?: strength| stress)?"
    r"|tide(?: level)?|water level"
    r"|塗?膜厚|被覆厚|付着物厚?|かぶり"
    r"|(?:孔食|洗掘|ひび割れ)深さ|[外直杭]径|延長|杭長|長さ|幅|間隔|引張り?(?:強さ|強度|応力)?|潮位": (),
    r"(?:nominal|original|design)(?: wall)?(?: thickness)?|(?:元|初期|設計|公称|当初)[肉板]?厚": ("nominal_mm",),
    r"(?:wall )?thickness|wall|loss|[肉板]厚|厚さ|腐食量|減肉量": WALL_FIELDS,
    r"level|elevation|elev|height|標高|高さ|水深|レベル": LEVEL_FIELDS,
    r"depth|深度|深さ": (*LEVEL_FIELDS, *SLICE_FIELDS),
    r"(?<!silver )chloride(?: ion)?(?: content| concentration)?|全?塩化物(?:イオン)?(?:濃度|量)?|塩分(?:濃度|量)": (
        "chloride_kg_m3",
    ),
    r"penetration|貫入量": DRIVE_FIELDS,
    r"potential|電位": ("potential_mv",),
    r"yield(?: stress| strength| point)?|stress|strength|降伏(?:点|応力度?|強さ|強度)|耐力|応力|強度": ("yield_mpa",),
    r"mass|weight|質量|重量|残存量": ("mass_kg", "initial_mass_kg", "displacement_t", "dwt"),
    r"displacement|排水量|変位量?|deflection": ("displacement_t", "deflection_mm"),
    r"speed|velocity|velocities|(?<!腐食)速度": ("speed_m_s",),
    r"reaction|force|反力": ("reaction_kn",),
    r"frequency|frequencies|周波数|振動数": ("frequency_hz",),
}
_SUBJECT = re.compile("|".join(rf"((?<![a-z])(?:{words})(?:e?s)?(?![a-z]))" for words in _SUBJECTS), re.IGNORECASE)
_JOINED = re.compile(r" ?(?:and|&|/|及び|および|と|・) ?", re.IGNORECASE)
# What may stand between a thing and its unit, or before a unit that is of the whole sheet.
_FILLER = re.compile(
    r"(?:[ :=(\[※*#]|\b(?:all|the|notes?|are|is|in|given|shown|stated|recorded|measured|expressed|reported|decimal"
    r"|units?|values?|figures|readings?|measurements?|dimensions|remaining|berthing|test)\b"
    r"|測定|現有|残存|接岸|注\d?\)?|単位|測定値|数値|寸法|表中|すべて|全て|[値のは])*",
    re.IGNORECASE,
)
_FRAME = r"(?:単位|\bunits?)"
_AFTER_FRAME = re.compile(rf"{_FRAME} ?[:=は(]? ?$", re.IGNORECASE)
# Units, and scales, that no table here converts.
_FOREIGN = (
    r"imperial|(?:us )?customary|english units|fathoms?|yards|(?<![縮標])尺(?!度)|寸(?!法)|ヤード・?ポンド"
    r"|(?:ten|hundred|thousand)ths of (?:an? )?\w+|(?:1/10+|[x×] ?(?:0\.0*1|10+)) ?(?:mm|in|mv)|0\.0*1 ?mm units"
)
_LONG = (
    r"feet|ft|inch(?:es)?|mils|thou|ksi|psi|knots?|kts?|lbs?|pounds|(?:milli|centi)?met(?:er|re)s|(?:milli)?volts|tonnes"
    r"|kg/m3|(?:kgf?|n)/[mc]m2|[mc]?m/s(?:ec)?|mm|cm|μm|-?mv|mpa|kg|kn|tf"
    r"|フィート|インチ|ノット|(?<![ァ-ヶ])(?:ミリボルト|(?:ミリ|センチ)?メートル|ミリ|センチ|トン|ポンド)(?![ァ-ヶ])"
)
# These are also words or letters, so they count only where a unit is expected.
_SHORT = r"in(?! \w)|foot|mil|(?-i:m|t|V)|%|ボルト"
_UNIT = re.compile(
    rf"(?<![a-z/])(?:(?P<foreign>{_FOREIGN})|(?P<long>{_LONG})|(?P<short>{_SHORT}))(?![a-z/\d]|\.[a-z])", re.IGNORECASE
)
_EXPECTS_UNIT = re.compile(rf"(?:[(\[:=は]|\bin|{_FRAME}) ?$", re.IGNORECASE)
_ENDS_UNIT = re.compile(r" ?(?:$|[)\]、。,;.]|単位|表[示記]|と|で)| \w")
_IS_AN_AMOUNT = re.compile(r"(?:\d[ -]?|nearest |per )$", re.IGNORECASE)
_LABELS_A_FIGURE = re.compile(r"[)\]] ?[:=]? ?[-+]?\d{1,3}(?![\d/-])")
_UNKNOWN_UNIT = re.compile(rf"{_FRAME} ?[:=は] ?(?!metric|si\b|[円千年本回度°]|\S*/)[^\s)\]]", re.IGNORECASE)
# Stands for a unit that is not converted, and for a word that may be no unit at all.
FOREIGN, UNKNOWN = "foreign", "unknown"


@dataclass(frozen=True)
class UnitSaid:
    """A unit that a text names. `fields` are those that it is said to be of; None if it names nothing."""

    unit: str
    fields: frozenset[str] | None
    # Every word that leads up to the unit was understood.
    is_plain: bool


def fields_named(text: str) -> frozenset[str] | None:
    """The fields of the things that a text names; None if it names none."""
    return _fields_of(list(_SUBJECT.finditer(text)))


def _fields_of(subjects: list[re.Match[str]]) -> frozenset[str] | None:
    listed = list(_SUBJECTS.values())
    return frozenset(field for each in subjects for field in listed[(each.lastindex or 1) - 1]) if subjects else None


@lru_cache(maxsize=1000)
def units_said(text: str) -> tuple[UnitSaid, ...]:
    """The units that a text gives for other figures than its own: not the m of "20 m", nor of "Depth (m): 7"."""
    said, start = [], 0
    found = [each for each in _UNIT.finditer(text) if not each["short"] or _stands_as_a_unit(each)]
    for each, following in zip(found, [*found[1:], None], strict=False):
        before = re.split(r"[。;]|\. ", text[start : each.start()])[-1]
        start = each.end()
        is_amount = not each["foreign"] and _IS_AN_AMOUNT.search(before)
        is_label = _LABELS_A_FIGURE.match(text, start) and not _AFTER_FRAME.search(before)
        if not (is_amount or is_label):
            unit = FOREIGN if each["foreign"] else unit_name(each[0]) or FOREIGN
            said.append(_of_what(unit, before, after="" if following else text[start:]))
    if not said and _UNKNOWN_UNIT.search(text):
        is_scaled = bool(found)  # as in "unit: 0.1 mm"
        said.append(UnitSaid(FOREIGN if is_scaled else UNKNOWN, None, is_plain=False))
    return tuple(said)


def _stands_as_a_unit(found: re.Match[str]) -> bool:
    before, after = found.string[: found.start()], found.string[found.end() :]
    if not before:
        return after in ("", "単位")
    return bool(_EXPECTS_UNIT.search(before) and _ENDS_UNIT.match(after))


def _of_what(unit: str, before: str, after: str) -> UnitSaid:
    subjects = list(_SUBJECT.finditer(before))
    if subjects and _FILLER.fullmatch(before, subjects[-1].end()):
        run = [subjects.pop()]
        while subjects and _JOINED.fullmatch(before, subjects[-1].end(), run[-1].start()):
            run.append(subjects.pop())
        # Other words before it may make it another thing, as in "crack depth".
        fields = _fields_of(run)
        lead = re.split("[,、(]", before[: run[-1].start()])[-1]
        return UnitSaid(unit, fields, is_plain=not fields or bool(_FILLER.fullmatch(lead)))
    if _AFTER_FRAME.search(before) or (_FILLER.fullmatch(re.split("[,、]", before)[-1]) and not _SUBJECT.search(after)):
        return UnitSaid(unit, None, is_plain=True)
    return UnitSaid(unit, fields_named(f"{before} {after}"), is_plain=False)
