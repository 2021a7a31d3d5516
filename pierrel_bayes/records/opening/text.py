"""From bytes to text, and from text as typed to one plain form."""

import re
import unicodedata

import chardet

from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "cp1252")
_PLAIN = str.maketrans(dict.fromkeys("−‐‑‒–—―", "-") | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\x1a"))
_SET_ENCODING = Message('Save it as UTF-8, or name its encoding, such as encoding = "euc-jp".')


def decode(data: bytes, file: str, encoding: str | None, notes: Notes) -> str:
    """The text of a file in the encoding given, or else in the one that `chardet` finds."""
    name = encoding or _detected(data)
    try:
        text = data.decode(name)
    except UnicodeError:
        text = None
    if text is None or "\x00" in text:
        raise InputError(Message("is not a workbook, nor text in a known encoding"), file=file, remedy=_SET_ENCODING)
    if not encoding and name == "cp932":
        notes.assume(Message("The text is read as {encoding}.", encoding="CP932"))
    # A few Japanese words among English headers can pass for this, so the user is shown one.
    if not encoding and name == "cp1252" and (word := re.search(r"\w{0,8}[^\x00-\x7f][^,;\s]{0,12}", text, re.ASCII)):
        notes.warn(
            Message(
                'The text is read as Windows-1252, which gives {word!r}. If that is wrong, set encoding = "cp932".',
                word=word[0],
            )
        )
    return text.lstrip("\ufeff")


def _detected(data: bytes) -> str:
    found = chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS, no_match_encoding="cp932", compat_names=False
    )
    return found["encoding"] or "utf-8"


def plain(text: str) -> str:
    """Half-width letters and digits, one kind of dash, single spaces, and nothing invisible."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_PLAIN)).split())
