"""A description as it is being typed. Its entries are the lines of the Excel form."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any

from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.form.layout import Line
from pierrel_bayes.berth.form.values import value_of
from pierrel_bayes.berth.form.workbook import Cell
from pierrel_bayes.records.finding.dates import parse_date
from pierrel_bayes.records.opening.values import BadValue
from pierrel_bayes.support.errors import InputError

# The way to one value: the names of tables, and the places in lists from 0.
Steps = tuple[str | int, ...]


def place_of(steps: Steps) -> str:
    """Such as `rows[2].x_m`, as errors name it."""
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")


def key_of(steps: Steps) -> str:
    """Such as `rows[].x_m`, as the form names it."""
    return re.sub(r"\[\d+\]", "[]", place_of(steps))


def value_at(keys: Any, steps: Steps) -> Any:
    """None if there is none."""
    for step in steps:
        if isinstance(step, int):
            keys = keys[step] if isinstance(keys, list) and step < len(keys) else None
        else:
            keys = keys.get(step) if isinstance(keys, Mapping) else None
    return keys


def filled_keys(keys: Any, steps: Steps = ()) -> Iterator[str]:
    """The form's key of each table, entry and value within."""
    yield key_of(steps)
    inner = keys.items() if isinstance(keys, Mapping) else enumerate(keys) if isinstance(keys, list) else ()
    for step, value in inner:
        yield from filled_keys(value, (*steps, step))


def typed_value(text: str, line: Line) -> Any:
    """What a field says, read as a cell of the form is. A text that cannot be read is left for the model to refuse."""
    if not text.strip():
        return None
    _, slash, per = layout.unit(line, "ja").partition("円/")
    if slash:  # A price may be typed with what it is for, as in 9万円/m2.
        text = unicodedata.normalize("NFKC", text).strip().removesuffix(unicodedata.normalize("NFKC", f"/{per}"))
    try:
        if line.kind == "date":
            day = parse_date(text.strip())
            return day.isoformat()[:10]
        return value_of(Cell(text), line)
    except (InputError, BadValue):
        return text


def shown_text(value: Any) -> str:
    """A value as its field shows it."""
    if value is None or isinstance(value, Mapping):
        return ""
    if isinstance(value, list | tuple):
        return ", ".join(map(shown_text, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


class Draft:
    """`keys` keeps whatever the file had that no field shows. The `usual` keys are shown from the start."""

    def __init__(self, keys: Mapping[str, Any], lines: Sequence[Line], usual: set[str]) -> None:
        self.keys = deepcopy(dict(keys))
        self.lines = [line for line in lines if not line.named and line.kind != "owner"]
        self.usual = usual | {line.key for line in self.lines if line.required}
        self._switches = {line.key for line in self.lines if line.kind == "switch"}
        self._needed_tables = {line.table for line in self.lines if line.required}

    def lines_in(self, table: str) -> list[Line]:
        """Those of a table, or of one entry of a list."""
        return [line for line in self.lines if line.table == table]

    def tables_in(self, table: str) -> list[str]:
        """The tables and lists directly within one, in the form's order."""
        prefix = f"{table}." if table else ""
        inner = (line.table.removeprefix(prefix) for line in self.lines if line.table.startswith(prefix))
        return list(dict.fromkeys(prefix + rest.partition(".")[0] for rest in inner if rest))

    def start_needed_tables(self, inherited: Collection[str]) -> None:
        """Start each table that is needed, so that an error names its missing entries and not the whole of it."""
        for table in self.tables_in(""):
            name = table.removesuffix("[]")
            if table in self._needed_tables and name not in inherited:
                self.keys.setdefault(name, [{}] if table.endswith("[]") else {})

    def put(self, steps: Steps, value: Any) -> None:
        """Set a value. None takes it out, with any optional table that it leaves empty."""
        holder = self._holder(steps[:-1])
        if value is not None:
            holder[steps[-1]] = value
            return
        if isinstance(steps[-1], int) or steps[-1] in holder:
            del holder[steps[-1]]
        table = key_of(steps[:-1])
        stays = table.endswith("[]") or table in self._switches or table in self._needed_tables
        if steps[:-1] and not holder and not stays:
            self.put(steps[:-1], None)

    def add_entry(self, steps: Steps) -> None:
        """Add a blank entry to a list."""
        self.put(steps, [*(value_at(self.keys, steps) or []), {}])

    def _holder(self, steps: Steps) -> Any:
        holder: Any = self.keys
        for depth, step in enumerate(steps, 1):
            if isinstance(step, str) and not isinstance(holder.get(step), dict | list):
                holder[step] = self._spread(holder.get(step), key_of(steps[:depth]))
            holder = holder[step]
        return holder

    def _spread(self, value: Any, table: str) -> dict[str, Any]:
        """One number may stand for a whole table, as one rate of corrosion does for every zone."""
        names = [line.key.rpartition(".")[2] for line in self.lines_in(table)]
        return dict.fromkeys(names, value) if isinstance(value, int | float) else {}

    def value(self, steps: Steps) -> Any:
        """What a field shows."""
        of_the_table = value_at(self.keys, steps[:-1])
        return of_the_table if isinstance(of_the_table, int | float) else value_at(self.keys, steps)


def field_label(line: Line, members: str, lang: str) -> str:
    """A field's label, with its unit."""
    # The port's own label for `name` is not for the names within its tables.
    part = "keys" if members == "port" and line.table else layout.own_part("keys", line.key, members)
    label = layout.label(part, line.key, lang)
    unit = layout.unit(line, lang)
    return f"{label} [{unit}]" if unit else label
