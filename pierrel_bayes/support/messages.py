"""Messages: a wording with its values, put into a language only when it is shown.

The source gives a message's English, with a {field} for each value. Its entry in the catalogue gives its code, its
severity and its Japanese. A stored message keeps the code, so the wording is free to change.
"""

from collections.abc import Iterable
from typing import Any, Self

from pierrel_bayes.support.catalogue import Severity, by_code, by_english, first_code
from pierrel_bayes.support.glossary import glossary_of

LANGUAGES = ("en", "ja")
# Messages speak of piles. This value of one names the members that it is about instead.
PILES, _MEMBERS = "piles", "_members"


class Message(str):
    """Reads as its English, so a program can treat it as plain text. A value may itself be a Message.

    A value is text, a number, or a list of those; a list is joined with the language's comma. One that is named
    `yen` is shown in the language's own unit of money.
    """

    key: str
    values: dict[str, Any]

    def __new__(cls, key: str, /, **values: Any) -> Self:
        plain = {name: _plain(value) for name, value in values.items()}
        message = super().__new__(cls, fill(key, plain, "en"))
        message.key, message.values = key, plain
        return message

    @property
    def code(self) -> str | None:
        """What stays the same when it is worded anew; None for a message that is not in the catalogue."""
        entry = by_english().get(self.key)
        return entry.code if entry else None

    @property
    def severity(self) -> Severity:
        """How much it matters."""
        entry = by_english().get(self.key)
        return entry.severity if entry else "plain"

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.key,), self.values


def _plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    value = value.item() if hasattr(value, "item") else value
    return value if isinstance(value, str | int | float) else str(value)


def fill(key: str, values: dict[str, Any], lang: str) -> str:
    """A key's wording in a language, with its values put in."""

    def shown(value: Any) -> Any:
        if isinstance(value, list):
            return ("、" if lang == "ja" else ", ").join(str(shown(each)) for each in value)
        return show(value, lang) if isinstance(value, Message) else value

    wording = key if lang == "en" else japanese_of(key)
    if _MEMBERS in values and (glossary := glossary_of(values[_MEMBERS])):
        wording = glossary.reworded(key, wording, lang)
    return wording.format(**{name: _yen_text(x, lang) if name == "yen" else shown(x) for name, x in values.items()})


def about_members(message: Any, members: str) -> Any:
    """A message about piles, and each message within it, as one about other `members`. All else is left as it is."""
    if glossary_of(members) is None:
        return message
    if isinstance(message, list):
        return [about_members(each, members) for each in message]
    if not isinstance(message, Message):
        return message
    values = {name: about_members(value, members) for name, value in message.values.items()}
    return Message(message.key, **values | {_MEMBERS: members})


def _yen_text(yen: float, lang: str) -> str:
    """Japanese budgets are written in thousands of yen, whatever their size."""
    if lang == "ja":
        return f"{yen / 1000:,.0f}千円"
    return f"{yen:,.0f} yen" if yen < 1e6 else f"{yen / 1e6:,.1f}".removesuffix(".0") + " million yen"


def japanese_of(english: str) -> str:
    """The Japanese of a wording. One that is not in the catalogue stays in English."""
    entry = by_english().get(english)
    return entry.ja if entry else english


def show(text: str, lang: str) -> str:
    """A message in a language. Plain text is its own key, and text with no translation is never dropped."""
    if lang == "en":
        return str(text)
    if isinstance(text, Message):
        return fill(text.key, text.values, lang)
    return japanese_of(text)


def stored(value: Any) -> Any:
    """Plain data in which each Message has become its code, its severity and its values, ready for JSON."""
    if isinstance(value, Message):
        if value.code is None:
            return {"message": value.key, "values": stored(value.values)}
        return {"code": value.code, "severity": value.severity, "values": stored(value.values), "text": str(value)}
    if isinstance(value, dict):
        return {name: stored(inner) for name, inner in value.items()}
    return [stored(inner) for inner in value] if isinstance(value, list | tuple) else value


def restored(table: dict[str, Any]) -> Any:
    """The `object_hook` for `json.loads` that undoes `stored`. A message comes back in today's wording."""
    if table.keys() == {"message", "values"}:
        as_stored = Message(table["message"], **table["values"])
        return _reworded(first_code(table["message"]), table["values"]) or as_stored
    if table.keys() == {"code", "severity", "values", "text"}:
        return _reworded(table["code"], table["values"]) or table["text"]
    return table


def _reworded(code: str, values: dict[str, Any]) -> Message | None:
    """None if the code is gone, or if today's wording needs a value that was not stored."""
    try:
        return Message(by_code()[code].en, **values)
    except KeyError:
        return None


def sentences(parts: Iterable[str]) -> str:
    """Messages one after another, as one."""
    first, *rest = parts
    return Message("{first} {rest}", first=first, rest=sentences(rest)) if rest else first


def distinct_sentences(parts: Iterable[str]) -> str:
    """The same, where a sentence that several of them have is said only once."""
    return sentences(dict.fromkeys(sentence for part in parts for sentence in _sentences_in(part)))


def _sentences_in(text: str) -> list[str]:
    if isinstance(text, Message) and text.key == "{first} {rest}":
        return [*_sentences_in(text.values["first"]), *_sentences_in(text.values["rest"])]
    return [text]


def lines(parts: Iterable[str]) -> str:
    """Messages on a line each, as one."""
    first, *rest = parts
    return Message("{first}\n{rest}", first=first, rest=lines(rest)) if rest else first


def clauses(parts: Iterable[str]) -> str:
    """Messages with semicolons between them, as one."""
    first, *rest = [*parts] or [""]
    return Message("{first}; {rest}", first=first, rest=clauses(rest)) if rest else first


def listed(*parts: str) -> str:
    """Messages with commas between them, as one."""
    return Message("{parts}", parts=parts)


def phrased(phrase: str, values: dict[str, Any]) -> Message:
    """A template's phrase as a message. The catalogue's test finds such phrases in the templates themselves."""
    return Message(phrase, **values)


def term(name: str) -> str:
    """A name in the data, such as `low_water`, as words that can be translated."""
    return Message(name.replace("_", " ").replace("{", "{{").replace("}", "}}"))


def labelled(*parts: str | None) -> str:
    """`file: place: text`, leaving out the parts that are empty."""
    first, *rest = [part for part in parts if part] or [""]
    return Message("{label}: {text}", label=first, text=labelled(*rest)) if rest else first
