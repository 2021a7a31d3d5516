"""The page of keys, from the models that check the files and from the Excel form's labels."""

import json
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pierrel_bayes import Quay, Wharf
from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.port import Port
from pierrel_bayes.support.files import bundled
from tools.reference.markdown import table

Schema = dict[str, Any]

_INTRODUCTION = """\
Every key of a berth file and of `port.toml`. [The berth file](berth-file.md) explains them with examples. In the Excel
form, column B holds the same keys. A key marked **needed** must be given wherever its table is. A heading in double
brackets is written once for each entry. Levels are on chart datum, upward positive.
The ranges are there to catch a wrong unit."""
_OF_A_QUAY = (
    "[A quay](quays.md) has these in place of the deck, the rows, the blocks, the layers, the ship and the fender."
)
_KINDS = {"string": "text", "boolean": "true or false", "integer": "a whole number", "number": "a number"}


@dataclass(frozen=True)
class Table:
    """A TOML table: its dotted path, whether it is one of a list, and its model's JSON schema."""

    path: str
    repeated: bool
    schema: Schema

    @property
    def heading(self) -> str:
        """As it is written in the file."""
        return f"`[[{self.path}]]`" if self.repeated else f"`[{self.path}]`"

    def key(self, name: str) -> str:
        """The dotted path of one of its keys."""
        return f"{self.path}.{name}".lstrip(".")


def page() -> Iterator[str]:
    """The page, block by block."""
    yield from ("# Keys reference", _INTRODUCTION, "## The berth file")
    yield from _file(Wharf.model_json_schema(), "berth")
    yield from ("## A sheet-pile quay", _OF_A_QUAY)
    of_a_quay = Quay.model_json_schema()
    own_tables = {name: of_a_quay["properties"][name] for name in ("sheet_piles", "ties", "layers")}
    yield from _file(of_a_quay | {"properties": own_tables}, "berth")
    # A section is a name or else this table, and the list above has only the name.
    by_figures = {"title": "Wall", "properties": {"section": {"$ref": "#/$defs/Section"}}}
    yield from _file(of_a_quay | {"properties": {"sheet_piles": by_figures}}, "berth")
    yield "## The port file"
    yield from _file(Port.model_json_schema(), "port")
    yield from _priors()


@cache
def _own_words() -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name("meanings.toml").read_text(encoding="utf-8"))


def _file(schema: Schema, file: str) -> Iterator[str]:
    """Each table of a file. Tables of one model, such as the lists of record files, are shown once."""
    alike: dict[str, list[Table]] = {}
    for each in _tables(Table("", False, _inlined(schema, schema["$defs"]))):
        alike.setdefault(each.schema["title"], []).append(each)
    for first, *others in alike.values():
        if lines := [_line(first, name, file) for name, key in first.schema["properties"].items() if _is_value(key)]:
            yield f"### {first.heading}" if first.path else "### At the top of the file"
            if others:
                yield f"Also {', '.join(other.heading for other in others)}."
            yield table(("Key", "Meaning", "Unit", "Accepts", "Default"), lines)


def _inlined(schema: Any, models: dict[str, Schema]) -> Any:
    """A schema with its references followed, and without the choice of leaving a key out."""
    if not isinstance(schema, dict):
        return schema
    if "$ref" in schema:
        schema = schema | models[schema["$ref"].rpartition("/")[2]]
    elif "anyOf" in schema:
        schema = _inlined(schema["anyOf"][0], models) | {"default": schema.get("default")}
    return {name: _inlined(inner, models) for name, inner in schema.items() if name not in ("$defs", "$ref")}


def _is_value(key: Schema) -> bool:
    return "properties" not in key.get("items", key)


def _tables(outer: Table) -> Iterator[Table]:
    yield outer
    for name, key in outer.schema["properties"].items():
        if not _is_value(key):
            yield from _tables(Table(outer.key(name), "items" in key, key.get("items", key)))


def _line(within: Table, name: str, file: str) -> tuple[str, ...]:
    path, key = within.key(name), within.schema["properties"][name]
    unit = layout.unit(layout.Line(path, key.get("items", key).get("type", "string")), "en")
    if name in within.schema.get("required", ()):
        default = "**needed**"
    else:
        default = "" if key.get("default") in (None, "", [], {}) else f"`{json.dumps(key['default'])}`"
    return f"`{name}`", _meaning(path, file), unit, _accepted(key), default


def _meaning(path: str, file: str) -> str:
    """The manual's own words for the key, or else the form's."""
    if own := next((text for end, text in _own_words()[file].items() if f".{path}".endswith(f".{end}")), None):
        return own
    if file != "berth" or not layout.entry_for("keys", path):
        raise KeyError(f"Nothing describes the key {path}. Add it to the form's labels.toml, or to meanings.toml.")
    note = layout.hint("keys", path, "en").replace("Blank:", "Left out:")
    return f"{layout.label('keys', path, 'en')}. {note}"


def _accepted(key: Schema) -> str:
    if choices := key.get("enum") or ([key["const"]] if "const" in key else None):
        return ", ".join(f"`{json.dumps(choice)}`" for choice in choices)
    if key["type"] == "array":
        return f"a list, each: {_accepted(key['items'])}"
    if key["type"] == "object":
        return "a table"
    return "a date" if key.get("format") == "date" else _range(key) or _KINDS[key["type"]]


def _range(key: Schema) -> str:
    def bound(*names: str) -> str | None:
        value = next((key[name] for name in names if name in key), None)
        return None if value is None else f"{value:{',' * (abs(value) >= 10_000)}.15g}"

    least, over = bound("minimum", "ge"), bound("exclusiveMinimum", "gt")
    most, under = bound("maximum", "le"), bound("exclusiveMaximum", "lt")
    if least and most:
        return f"{least} to {most}"
    parts = {"{} or more": least, "over {}": over, "up to {}": most, "under {}": under}
    return ", ".join(words.format(value) for words, value in parts.items() if value)


def _priors() -> Iterator[str]:
    yield "## Priors"
    yield "What is taken to be true before any record is read. A berth file may replace any of these figures."
    for group, priors in tomllib.loads(bundled("models/priors/default.toml").read_text(encoding="utf-8")).items():
        yield f"### `[priors.{group}]`"
        lines = (
            (f"`{name}`", it["meaning"], f"{it['low']:g} to {it['high']:g}", f"`{it['value']:g}`", it["source"])
            for name, it in priors.items()
        )
        yield table(("Key", "Meaning", "Accepts", "Default", "Source"), lines)
