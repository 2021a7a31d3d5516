"""Messages: a key with its values, put into a language only when it is shown.

The key is the English wording, with a {field} for each value. The files in `locale/ja` give each key's Japanese.
"""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, Self

LANGUAGES = ("en", "ja")
LOCALE = Path(__file__).parent.parent / "locale"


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

    wording = key if lang == "en" else japanese().get(key, key)
    return wording.format(**{name: _yen_text(x, lang) if name == "yen" else shown(x) for name, x in values.items()})


def _yen_text(yen: float, lang: str) -> str:
    """Japanese budgets are written in thousands of yen, whatever their size."""
    if lang == "ja":
        return f"{yen / 1000:,.0f}千円"
    return f"{yen:,.0f} yen" if yen < 1e6 else f"{yen / 1e6:,.1f}".removesuffix(".0") + " million yen"


@cache
def japanese() -> dict[str, str]:
    """The Japanese of every key."""
    tables = (tomllib.loads(file.read_text(encoding="utf-8")) for file in sorted((LOCALE / "ja").glob("*.toml")))
    return {key: wording for table in tables for key, wording in table.items()}


def show(text: str, lang: str) -> str:
    """A message in a language. Plain text is its own key, and text with no translation is never dropped."""
    if lang == "en":
        return str(text)
    if isinstance(text, Message):
        return fill(text.key, text.values, lang)
    return japanese().get(text, text)


def stored(value: Any) -> Any:
    """Plain data in which each Message has become its key and values, ready for JSON."""
    if isinstance(value, Message):
        return {"message": value.key, "values": stored(value.values)}
    if isinstance(value, dict):
        return {name: stored(inner) for name, inner in value.items()}
    return [stored(inner) for inner in value] if isinstance(value, list | tuple) else value


def restored(table: dict[str, Any]) -> Any:
    """The `object_hook` for `json.loads` that undoes `stored`."""
    return Message(table["message"], **table["values"]) if table.keys() == {"message", "values"} else table


def sentences(parts: Iterable[str]) -> str:
    """Messages one after another, as one."""
    first, *rest = parts
    return Message("{first} {rest}", first=first, rest=sentences(rest)) if rest else first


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


def term(name: str) -> str:
    """A name in the data, such as `low_water`, as words that can be translated."""
    return Message(name.replace("_", " ").replace("{", "{{").replace("}", "}}"))


def labelled(*parts: str | None) -> str:
    """`file: place: text`, leaving out the parts that are empty."""
    first, *rest = [part for part in parts if part] or [""]
    return Message("{label}: {text}", label=first, text=labelled(*rest)) if rest else first
