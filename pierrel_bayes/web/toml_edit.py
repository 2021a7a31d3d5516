"""Giving a TOML text new keys, and leaving its comments and the rest of its layout as they are."""

import tomllib
from collections.abc import Mapping
from difflib import SequenceMatcher
from typing import Any

import tomlkit


def rewritten(text: str, keys: Mapping[str, Any]) -> str:
    """The text with exactly these keys."""
    document = tomlkit.parse(text)
    _match_table(document, tomllib.loads(text), keys)
    edited = tomlkit.dumps(document)
    # Where tomlkit cannot place a key among dotted or scattered tables, the layout gives way and the keys do not.
    if not _has_keys(edited, keys):
        edited = tomlkit.dumps(keys)
    # A table that is taken out takes the comments under it along, and they may be about the next one.
    comments = [line.strip() for line in text.splitlines() if line.lstrip().startswith("#")]
    lost = [comment for comment in comments if comment not in edited]
    return "\n".join([edited.rstrip("\n"), *lost]).lstrip("\n") + "\n"


def _has_keys(text: str, keys: Mapping[str, Any]) -> bool:
    try:
        return tomllib.loads(text) == keys
    except tomllib.TOMLDecodeError:
        return False


def _match_table(table: Any, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    for name in (name for name in old if name not in new):
        del table[name]
    for name, value in new.items():
        if name in old:
            _match_value(table, name, old[name], value)
        else:
            table[name] = value


def _match_value(holder: Any, at: str | int, old: Any, new: Any) -> None:
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        _match_table(holder[at], old, new)
    elif isinstance(old, list) and isinstance(new, list) and new:
        _match_list(holder[at], old, new)
    else:
        holder[at] = new


def _match_list(entries: Any, old: list[Any], new: list[Any]) -> None:
    steps = SequenceMatcher(a=list(map(repr, old)), b=list(map(repr, new)), autojunk=False).get_opcodes()
    for _, start, end, new_start, new_end in reversed(steps):
        paired = min(end - start, new_end - new_start)
        for offset in range(paired):
            _match_value(entries, start + offset, old[start + offset], new[new_start + offset])
        for index in reversed(range(start + paired, end)):
            del entries[index]
        for index, entry in enumerate(new[new_start + paired : new_end], start + paired):
            entries.insert(index, entry)
