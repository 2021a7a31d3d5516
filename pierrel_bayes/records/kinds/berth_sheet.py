"""Berths as the lines of a spreadsheet, whose headers are keys of the berth file."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.additions import additions_file, extended, override_warnings
from pierrel_bayes.berth.model import BERTH_FORMAT, with_defaults
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.berth.toml import read_additions, read_keys
from pierrel_bayes.records.finding.dates import parse_date
from pierrel_bayes.records.kinds.registry import LISTED
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import Cell, Grid, file_grids
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, listed
from pierrel_bayes.support.sheets import limits

_STEP = re.compile(r"[^.\[\]]+")
_FILES = re.compile(rf"inspections\.({'|'.join(kind.listed_as for kind in LISTED)})")
_LISTS = re.compile(rf"{_FILES.pattern}|.+\.(zones|rows|piles)")
_TEXTS = re.compile(r"(.+\.)?(name|note|file|curve|layer)")


def sheet_berths(folder: Path, name: str, defaults: Mapping[str, Any]) -> Iterator[tuple[str, Berth | InputError]]:
    """Each line's berth: its cells, laid over its `template` file if it names one, laid over the port's defaults."""
    path = folder / name
    grids = file_grids(limits.read_bytes(path), str(path), Source(file=name), Notes(), lambda cell: cell == "name")
    headed = [
        (grid, lines[0])
        for grid in grids
        if len(lines := np.flatnonzero(grid.where(lambda c: c == "name").any(axis=1)))
    ]
    if not headed:
        raise InputError(
            Message("has no column headed name"),
            file=path,
            remedy=Message("Head each column with a key of the berth file."),
        )
    additions = read_additions(path)
    unclaimed = set(additions)
    for grid, header in headed:
        for line in header + 1 + np.flatnonzero(grid.codes[header + 1 :].any(axis=1)):
            label = f"{name}, {grid.place(line)}"
            try:
                keys = _keys(grid, header, line, path, defaults)
                own = additions.get(keys.get("name", ""), {})
                unclaimed.discard(keys.get("name", ""))
                warnings = override_warnings(keys, own, additions_file(path))
                yield label, Berth.from_dict(extended(keys, own), path, warnings)
            except InputError as error:
                yield label, InputError.of(_on_line(each, path, grid.place(line)) for each in error.errors)
    if unclaimed:
        cause = Message("has additions for {names}, which {sheet} does not list", names=sorted(unclaimed), sheet=name)
        remedy = Message("If a berth was renamed, rename it here too.")
        yield additions_file(path).name, InputError(cause, file=additions_file(path), remedy=remedy)


def _on_line(error: InputError, path: Path, line: str) -> InputError:
    place = listed(line, error.place) if error.place else line
    return InputError(error.cause, file=error.file or path, place=place, remedy=error.remedy)


def _keys(grid: Grid, header: int, line: int, path: Path, defaults: Mapping[str, Any]) -> dict[str, Any]:
    for column in np.flatnonzero(grid.codes[line]).tolist():
        for cell in (grid.at(header, column), grid.at(line, column)):
            if isinstance(cell, values.Unreadable):
                raise InputError(cell.cause, place=values.shown(grid.at(header, column)), remedy=cell.remedy)
    cells = {values.shown(grid.at(header, c)): grid.at(line, c) for c in np.flatnonzero(grid.codes[line]).tolist()}
    if len(cells) < np.count_nonzero(grid.codes[line]) or "" in cells:
        raise InputError(Message("a value stands under no header, or under one that is used twice"))
    cells = {"note" if key == "備考" else key: cell for key, cell in cells.items()}
    template = values.shown(cells.pop("template", "")).replace("\\", "/")
    lent = read_keys(path.parent / template) if template else {}
    keys = deepcopy(with_defaults({"format": BERTH_FORMAT, **defaults}, lent))
    # A template lends its structure; another berth's records and name are never inherited.
    keys = {key: value for key, value in keys.items() if key not in ("name", "inspections")}
    if "inspections" in defaults:
        keys["inspections"] = deepcopy(defaults["inspections"])
    for key, cell in cells.items():
        _set(keys, key, _value(key, cell))
    return keys


def _value(key: str, cell: Cell) -> Any:
    text = values.shown(cell)
    if _LISTS.fullmatch(key):
        return [part.strip() for part in re.split(";" if _FILES.fullmatch(key) else "[;,、]", text) if part.strip()]
    if _TEXTS.fullmatch(key):
        return text
    if key == "built" and not isinstance(cell, float) and not text.isdigit():
        with suppress(values.BadValue):
            return parse_date(cell).year
    try:
        number, unit = values.number(cell, None if re.search(r",\d{3}$", text) else ".", grouped=True)
    except values.BadValue:
        return {"true": True, "false": False}.get(text.lower(), text)
    return text if unit else int(number) if number.is_integer() else number


def _set(keys: dict[str, Any], key: str, value: Any) -> None:
    """Set `rows[2].thickness_mm` or `rows.2.thickness_mm`, with entries counted from 1."""
    steps = _STEP.findall(key)
    holder: Any = keys
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        fresh: Any = None if following is None else [] if following.isdigit() else {}
        index: Any = step
        if isinstance(holder, list) and step.isdigit() and 1 <= int(step) <= len(holder) + 1:
            index = int(step) - 1
            holder += [fresh] * (index == len(holder))
        elif isinstance(holder, dict):
            holder.setdefault(step, fresh)
        else:
            raise InputError(
                Message("is not a key of the berth file"),
                place=key,
                remedy=Message("Write such as rows[1].thickness_mm, counting in order from 1."),
            )
        if following is None:
            holder[index] = value
        holder = holder[index]
