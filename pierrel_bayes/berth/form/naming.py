"""Messages in the form's own words: whoever fills in a form sees its labels, and not the keys of a berth file."""

import re

from pierrel_bayes.berth.form import layout
from pierrel_bayes.support.messages import LANGUAGES, Message, show

_KEY_IN_TEXT = re.compile(
    r"""(?<!\w)'[^']*'|「[^」]*」|\{.*?\}|\[\[?(?P<table>[a-z][a-z_.]*)\]\]?"""
    r"""|(?<![A-Za-z\d_./"-])(?P<name>[a-z][a-z\d_]*)(?![A-Za-z\d/-]|\.[a-z])"""
    r"""(?: = (?:"(?P<choice>[^"]*)"|\[(?P<items>[^]]*)\]|(?P<value>[\w-]+)))?""",
    re.ASCII,
)
# No sentence has these for words of its own.
_ABBREVIATIONS = ("dwt", "gt")


def label_of(key: str) -> str:
    """What the form calls a key such as `rows[2].x_m`, or a table such as `repairs[1]`."""
    return _in_each_language([_label(key, lang) for lang in LANGUAGES])


def with_labels(message: str, key: str) -> str:
    """A message about a key, with the form's label in place of each key that it names."""
    table = _listed(key).rpartition(".")[0] if _is_a_line(key) else _listed(key)
    texts = [_with_labels(show(message, lang), table, lang) for lang in LANGUAGES]
    return message if texts == [show(message, lang) for lang in LANGUAGES] else _in_each_language(texts)


def _in_each_language(texts: list[str]) -> str:
    # Each language's wording shows its own text, and none of the other's.
    return Message("{en}{ja:.0}", **dict(zip(LANGUAGES, texts, strict=True)))


def _listed(key: str) -> str:
    """`rows[].x_m`, from `rows[2].x_m`; an item of a cell's list is that cell."""
    return re.sub(r"\[\d*\]", "[]", key).removesuffix("[]")


def _is_a_line(key: str) -> bool:
    return any(_listed(key) == line.key for line in (*layout.lines(), *layout.port_lines()))


def _label(key: str, lang: str) -> str:
    key = _listed(key)
    for line in (*layout.lines(), *layout.port_lines()):
        if line.named and key.startswith(f"{line.key}."):
            return f"{layout.label('keys', line.key, lang)}: {key.removeprefix(f'{line.key}.')}"
    is_table = not _is_a_line(key) and layout.entry_for("tables", key)
    return layout.label("tables" if is_table else "keys", key, lang)


def _with_labels(text: str, table: str, lang: str) -> str:
    def quoted(label: str) -> str:
        return f"「{label}」" if lang == "ja" else f'"{label}"'

    def replaced(found: re.Match[str]) -> str:
        if found["table"] and layout.entry_for("tables", found["table"]):
            return quoted(layout.label("tables", found["table"], lang))
        name = found["name"] or ""
        key = next((x for x in (f"{table}.{name}", f"{table}[].{name}") if _is_a_line(x)), name)
        value = layout.choice_text(found["choice"], lang) if found["choice"] else found["items"] or found["value"]
        # In English, a key of one word reads as that word.
        is_key = "_" in name or value or name in _ABBREVIATIONS or (lang == "ja" and key != name)
        if not (is_key and layout.entry_for("keys", key)):
            return found[0]
        return quoted(layout.label("keys", key, lang)) + (f" = {value}" if value else "")

    return _KEY_IN_TEXT.sub(replaced, text)
