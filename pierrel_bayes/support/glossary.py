"""The words that a structure has in place of a wharf's. They change a message's wording, and never its values."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

_FIELD = re.compile(r"(\{[^{}]*\})")


class Glossary(NamedTuple):
    """`words` has each language's replacements. `sentences` has whole wordings by language, under their English."""

    words: dict[str, dict[str, str]]
    sentences: dict[str, dict[str, str]]

    def reworded(self, english: str, wording: str, lang: str) -> str:
        """One language's wording of a message, in these words."""
        if english in self.sentences:
            return self.sentences[english][lang]
        words = self.words[lang]
        longest_first = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
        # A key of the berth file, such as survey_per_pile, is no word.
        pattern = re.compile(rf"(?<![A-Za-z_-])(?:{longest_first})(?![A-Za-z_])" if lang == "en" else longest_first)
        pieces = _FIELD.split(wording)
        pieces[::2] = [pattern.sub(lambda found: words[found[0]], text) for text in pieces[::2]]
        return "".join(pieces)


@cache
def glossary_of(members: str) -> Glossary | None:
    """That of the component whose members have this name; None where the messages need no other words."""
    files = {file.stem: file for file in Path(__file__).parent.parent.glob("components/*/chapter/*.toml")}
    return Glossary(**tomllib.loads(files[members].read_text(encoding="utf-8"))) if members in files else None
