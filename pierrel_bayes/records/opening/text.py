"""From bytes to text, and from text as typed to one plain form."""

import codecs
import re
import unicodedata

from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 100_000
_WIDE = "[\u2100-\u9fff\uff01-\uff60]"
_JAPANESE_WORD = re.compile(f"(?<![A-Za-z]){_WIDE}{{2}}(?![a-z])")
# What accents and signs such as ² turn into when Windows-1252 is read as CP932.
_MANGLED = re.compile(f"[A-Za-z]{_WIDE}|{_WIDE}[a-z]|[\x80\ue000-\uf8ff]|(?<![ｦ-ﾟ])[｡-ﾟ](?![ｦ-ﾟ])")
_PLAIN = str.maketrans(dict.fromkeys("−‐‑‒–—―", "-") | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\x1a"))
_SET_ENCODING = Message('Save it as UTF-8, or name its encoding, such as encoding = "euc-jp".')


def decode(data: bytes, file: str, encoding: str | None, notes: Notes) -> str:
    """The text of a file in UTF-8, UTF-16, CP932 or Windows-1252, or in the encoding given."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:_SAMPLE]
    if encoding is None and head.count(0) > len(head) / 8:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = _attempt(data, encoding or "utf-8")
    if text is None and encoding is None:
        japanese, western = _attempt(data, "cp932"), _attempt(data, "cp1252")
        if japanese and (not western or _JAPANESE_WORD.search(japanese) or not _MANGLED.search(japanese)):
            text, encoding = japanese, "CP932"
        else:
            text, encoding = western, "Windows-1252"
        notes.assume(Message("The text is read as {encoding}.", encoding=encoding))
    if text is None or "\x00" in text:
        raise InputError(Message("is not a workbook, nor text in a known encoding"), file=file, remedy=_SET_ENCODING)
    return text.lstrip("\ufeff")


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def plain(text: str) -> str:
    """Half-width letters and digits, one kind of dash, single spaces, and nothing invisible."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_PLAIN)).split())
