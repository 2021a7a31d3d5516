"""The names of reference electrodes, against which a potential is read."""

import re

_SILVER = (
    r"(?:sea ?water |海水 ?)?(?:ag ?/ ?agcl|silver(?:/silver)? chloride|(?:銀[/・]?)?塩化銀|\bss[ce]\b)"
    r"(?:[ /]sea ?water|/sw)?"
)
_OTHERS = (
    r"(?<![A-Za-z])(?-i:CSE|SCE|SHE|NHE)(?![A-Za-z])|(?:cu ?/ ?)?cu ?so4|copper.sul\w+|(?:saturated )?calomel|kcl"
    r"|(?:飽和)?(?:硫酸銅|甘こう|甘コウ|甘汞|カロメル)|飽和.{0,3}塩化銀"
)
_ZINC = r"(?:zn|zinc|亜鉛)"
# Zinc is also what anodes are made of, so it counts only where it is called a reference.
_OTHER = re.compile(
    rf"{_OTHERS}|(?:vs\.?|対) ?{_ZINC}|{_ZINC} ?(?:ref|electrode|基準|(?:照合|参照)?電極)"
    rf"|電極 ?[:=は] ?{_ZINC}|v[ ,]+{_ZINC}",
    re.IGNORECASE,
)
# Silver chloride in a filling of its own differs from that in seawater by up to 50 mV.
_FILLED = re.compile(r"(?i:\bsat(?:urated|'?d)?\b|mol(?:ar|/l|e)?\b|nacl)|飽和|モル|\d ?[MN]\b")
_IN_HEADER = re.compile(
    rf",? ?(?:vs\.?|対)? ?(?:{_OTHERS}|{_SILVER}|{_ZINC})(?:照合)?(?:電極)?(?:基準)?", re.IGNORECASE
)
# A label with nothing after it names none.
_SOME_ELECTRODE = re.compile(
    r"(?:electrode|half.?cell|reference cell|電極)(?!\W*$)|\w (?:reference|electrode|half.?cell)\W*$"
    r"|(?<!照合|基準|参照)電極\W*$"
    r"|(?:potential|mv|volt)s?\b.*\b(?:vs|versus|against|w\.?r\.?t|relative to|with respect to)\b",
    re.IGNORECASE,
)


def speaks_of_one(text: str) -> bool:
    """Whether a text speaks of an electrode, known or not."""
    return bool(_SOME_ELECTRODE.search(text) or re.search(_SILVER, text, re.IGNORECASE)) or names_another(text)


def names_another(text: str) -> bool:
    """Whether a text names an electrode that is not seawater silver/silver chloride."""
    return bool(_OTHER.search(text) or (re.search(_SILVER, text, re.IGNORECASE) and _FILLED.search(text)))


def names_silver_chloride(text: str) -> bool:
    """Whether a text names that electrode, and no other."""
    return bool(re.search(_SILVER, text, re.IGNORECASE)) and not names_another(text)


def without_electrode(header: str) -> str:
    """`potential (mV)`, from `potential (mV vs Ag/AgCl)`."""
    filled = _FILLED.search(header) and re.search(_SILVER, header, re.IGNORECASE)
    return _IN_HEADER.sub(
        "", re.sub(r"[\d.]* ?(?:" + _FILLED.pattern + r")\.?", "", header) if filled else header
    ).strip()
