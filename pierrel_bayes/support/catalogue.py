"""The catalogue of messages: each one's code, severity, English and Japanese."""

import re
import tomllib
import zlib
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

# A `warning` could change a verdict, and a `forecast` could if its year comes first. A `note` says what the method
# assumes. All else, such as a label or a part of a sentence, is `plain`.
Severity = Literal["warning", "forecast", "note", "plain"]
_PACKAGE = Path(__file__).parent.parent
_CODE_WORDS = 4


class Entry(NamedTuple):
    """One message."""

    code: str
    en: str
    ja: str
    severity: Severity = "plain"


def catalogue_files() -> list[Path]:
    """The package's own, and each component's."""
    return sorted([*_PACKAGE.glob("locale/*.toml"), *_PACKAGE.glob("**/chapter/locale/*.toml")])


@cache
def by_code() -> dict[str, Entry]:
    """Every entry, by its code."""
    tables = (tomllib.loads(file.read_text(encoding="utf-8")) for file in catalogue_files())
    return {code: Entry(code, **keys) for table in tables for code, keys in table.items()}


@cache
def by_english() -> dict[str, Entry]:
    """Every entry, by its English."""
    return {entry.en: entry for entry in by_code().values()}


def first_code(english: str) -> str:
    """The code that a message gets from its first wording. Results before format 4 stored only that wording."""
    words = re.findall(r"[a-z]+", re.sub(r"\{.*?\}", " ", english).lower())
    return "-".join([*words[:_CODE_WORDS], f"{zlib.crc32(english.encode()):08x}"[:6]])
