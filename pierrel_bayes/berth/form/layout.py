"""The form's lines, worked out from the berth's models so that the form and the TOML cannot differ.

A line has a label, a key, a unit and then its value. A key under a list, such as `rows[].x_m`, has a value for
each entry, running to the right. A list within a list starts with a line that says whose each entry is.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pierrel_bayes.berth.model import Berth, structures
from pierrel_bayes.berth.port import Port
from pierrel_bayes.berth.sources import Inspections
from pierrel_bayes.support.messages import LANGUAGES

# Counted from 0.
LABEL_COLUMN, KEY_COLUMN, UNIT_COLUMN, VALUE_COLUMN = range(4)
# One of these heads the column of keys, and tells a sheet of a berth's form, or of a port's, from any other.
MARK, PORT_MARK = "pierrel-form-key", "pierrel-port-key"
DEFAULTS = "defaults"
# Stands in a key for the name that the user is to give.
UNNAMED = "…"

Schema = dict[str, Any]
Kind = Literal["number", "integer", "boolean", "string", "date", "owner", "switch"]


@dataclass(frozen=True)
class Line:
    """One key. With `several`, a cell holds a list; with `named`, the user adds a name to the key, as for a prior."""

    key: str
    kind: Kind
    several: bool = False
    named: int = 0
    required: bool = False
    default: Any = None
    choices: tuple[Any, ...] = ()
    low: float | None = None
    high: float | None = None

    @property
    def table(self) -> str:
        """The key of the table or the list that holds it."""
        return self.key if self.kind in ("owner", "switch") else self.key.rpartition(".")[0]

    @property
    def entries(self) -> str:
        """The key of the innermost list that it is under, such as `rows[]`; empty if there is none."""
        return self.key[: self.key.rfind("[]") + 2] if "[]" in self.key else ""


@cache
def lines_of(structure: type[Berth]) -> tuple[Line, ...]:
    """Every key of one kind of berth, in the models' order, with a table's own keys before the tables within it."""
    schema = structure.model_json_schema()
    unused = tuple(f"{key}{end}" for key in structure.unused_keys for end in (".", "[]"))
    every = _table_lines(schema, "", schema["$defs"], needed=True)
    return tuple(line for line in every if not f"{line.key}.".startswith(unused))


@cache
def lines() -> tuple[Line, ...]:
    """Every key of any kind of berth, each once."""
    by_key: dict[str, Line] = {}
    for line in (line for structure in structures() for line in lines_of(structure)):
        by_key.setdefault(line.key, line)
    return tuple(by_key.values())


@cache
def port_lines() -> tuple[Line, ...]:
    """Every key of `port.toml`. Its defaults are the keys of a berth, of which none is then needed."""
    schema = Port.model_json_schema()
    del schema["properties"][DEFAULTS]
    shared = (line for line in lines() if not line.key.startswith("methods[]"))  # the port has its own table of these
    defaults = (replace(line, key=f"{DEFAULTS}.{line.key}", required=False) for line in shared)
    return (*_table_lines(schema, "", schema["$defs"], needed=True), *defaults)


def _resolved(schema: Schema, models: dict[str, Schema]) -> Schema:
    """A key's own schema, without its references and its choice of being left out."""
    options = [each for each in schema.get("anyOf") or schema.get("allOf") or () if each.get("type") != "null"]
    if options:
        return schema | _resolved(options[0], models)
    return models[schema["$ref"].rpartition("/")[2]] | schema if "$ref" in schema else schema


def _table_lines(table: Schema, prefix: str, models: dict[str, Schema], *, needed: bool) -> Iterator[Line]:
    within: list[Line] = []
    for name, given in table["properties"].items():
        key, schema = prefix + name, _resolved(given, models)
        entry = _resolved(schema.get("items", {}), models)
        required = needed and name in table.get("required", ())
        if "properties" in schema:
            # An optional table that needs no key could not otherwise be asked for.
            if "anyOf" in given and not schema.get("required"):
                within.append(Line(key, "switch", choices=(True,)))
            within += _table_lines(schema, f"{key}.", models, needed=required)
        elif "properties" in entry:
            within += [Line(f"{key}[]", "owner", low=1)] * ("[]" in prefix)
            within += _table_lines(entry, f"{key}[].", models, needed=required)
        else:
            # A key may take a name, or else a table of figures.
            tables = [x for each in given.get("anyOf", ()) if "properties" in (x := _resolved(each, models))]
            yield _value_line(key, schema, required, models)
            within += [line for each in tables for line in _table_lines(each, f"{key}.", models, needed=False)]
    yield from within


def _value_line(key: str, schema: Schema, required: bool, models: dict[str, Schema]) -> Line:
    default, named = schema.get("default"), 0
    while isinstance(schema.get("additionalProperties"), dict):
        schema, named = _resolved(schema["additionalProperties"], models), named + 1
    several = schema.get("type") == "array"
    one = _resolved(schema.get("items", {}), models) if several else schema
    kind: Any = "date" if one.get("format") == "date" else one.get("type", "string")
    choices = (True, False) if kind == "boolean" else tuple(one.get("enum", ()))
    low = next((one[name] for name in ("minimum", "exclusiveMinimum", "ge", "gt") if name in one), None)
    high = next((one[name] for name in ("maximum", "exclusiveMaximum", "le", "lt") if name in one), None)
    return Line(key, kind, several, named, required, default, choices, low, high)


def record_lists() -> list[str]:
    """The lists of files under `inspections`. Each has a sheet of the form to type its records in."""
    return [name for name in Inspections.model_fields if any(x.key == f"inspections.{name}[].file" for x in lines())]


@cache
def wording() -> dict[str, dict[str, Any]]:
    """The tables of `labels.toml`, with those that the components add."""
    here = Path(__file__)
    tables: dict[str, dict[str, Any]] = {}
    for file in (here.with_name("labels.toml"), *sorted(here.parents[2].glob("components/*/labels.toml"))):
        for name, entries in tomllib.loads(file.read_text(encoding="utf-8")).items():
            # A component's own units come first, since the first that fits is taken.
            tables[name] = entries | tables.get(name, {}) if name == "units" else tables.get(name, {}) | entries
    return tables


def own_part(part: str, key: str, members: str) -> str:
    """The table that words a key for a structure with these members: its own, if it has the key, or else `part`."""
    own = f"{members}_{part}"
    return own if own in wording() and entry_for(own, key) else part


def entry_for(part: str, key: str) -> list[str] | None:
    """A key's entry in one table of `labels.toml`: that of the longest ending of the key that has one."""
    steps = key.replace("[]", "").split(".")
    endings = (".".join(steps[start:]) for start in range(len(steps)))
    return next((wording()[part][ending] for ending in endings if ending in wording()[part]), None)


def label(part: str, key: str, lang: str) -> str:
    """What the form calls a key. One that has no label yet goes by its own name."""
    entry = entry_for(part, key)
    return entry[LANGUAGES.index(lang)] if entry else key.replace("[]", "").rpartition(".")[2]


def hint(part: str, key: str, lang: str) -> str:
    """The note beside a label, if it has one."""
    notes = (entry_for(part, key) or [])[len(LANGUAGES) :]
    return notes[LANGUAGES.index(lang)] if notes else ""


def unit(line: Line, lang: str) -> str:
    """The unit that a key carries, or else the one that its table's key does."""
    names = [f"_{step}" for step in line.key.split(".")[:-3:-1]] if line.kind in ("number", "integer") else []
    units = (shown for name in names for ending, shown in wording()["units"].items() if name.endswith(ending))
    return next(units, [""] * len(LANGUAGES))[LANGUAGES.index(lang)]


def plain_unit(text: str) -> str:
    """A unit without what may differ in how it is typed."""
    return re.sub(r"[\s·・.^*]", "", unicodedata.normalize("NFKC", text)).casefold()


def choice_text(choice: Any, lang: str) -> str:
    """A choice as its drop-down list shows it."""
    name = str(choice).lower() if isinstance(choice, bool) else str(choice)
    return wording()["choices"].get(name, [name] * len(LANGUAGES))[LANGUAGES.index(lang)]


def record_headers(name: str, members: str) -> list[list[str]]:
    """A record sheet's headers in English and in Japanese, and a made-up line."""
    return list(wording()[own_part("headers", name, members)][name])


def hint_for_a_screen(part: str, key: str, lang: str) -> str:
    """The note, without any sentence about how a sheet is laid out."""
    sentences = re.findall(r".+?(?:。|\.(?: |$)|$)", hint(part, key, lang))
    return "".join(text for text in sentences if not re.search("[Cc]olumn|右へ|B列", text)).strip()


def column_title(name: str, lang: str) -> str:
    """The header that the form's own sheets give a column of records. Any other name stays as it is."""
    headers = (own for own in wording()["headers"].values() if name in own[0])
    return next((own[LANGUAGES.index(lang)][own[0].index(name)] for own in headers), name)


def top_table(line: Line) -> str:
    return (line.key if line.named else line.table).partition(".")[0].removesuffix("[]")


def home_sheet(line: Line) -> str:
    """The sheet that a line is on."""
    listed = (name for name, tables in wording()["homes"].items() if top_table(line) in tables)
    return wording()["own_homes"].get(top_table(line)) or next(listed, "settings")


def place_on_its_sheet(line: Line) -> int:
    """A component's tables come after the first two of their sheet, which on the first are the berth and its site."""
    tables = wording()["homes"].get(home_sheet(line), [])
    table = top_table(line)
    if table in tables:
        return tables.index(table)
    return min(len(tables), 2)


def in_form_order(lines: Iterable[Line]) -> list[Line]:
    """The lines, sheet by sheet as the form has them."""
    sheets = list(wording()["sheets"])
    return sorted(lines, key=lambda line: (sheets.index(home_sheet(line)), place_on_its_sheet(line)))
