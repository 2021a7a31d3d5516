"""Reading records: one file, or all of a berth's."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.seismic import MotionFile
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records import against_berth
from pierrel_bayes.records.kinds import KINDS, LISTED
from pierrel_bayes.records.motion import read_motion
from pierrel_bayes.records.notes import FileReport, Notes
from pierrel_bayes.records.one_file import read_tidy
from pierrel_bayes.records.table import PLACE
from pierrel_bayes.records.tidy import Tidy, place_of
from pierrel_bayes.support.errors import InputError, suggest

_FRAME = "DataFrame"


@dataclass(frozen=True, eq=False)
class Records:
    """A berth's tidy tables, with the account of each file. `places` says where each reading was typed."""

    thickness: pd.DataFrame
    mill: pd.DataFrame
    boring: pd.DataFrame
    berthings: pd.DataFrame
    fender_curve: pd.DataFrame | None
    files: tuple[FileReport, ...]
    warnings: tuple[str, ...]
    places: pd.DataFrame
    potentials: pd.DataFrame = field(default_factory=lambda: KINDS["potential"].joined([]).drop(columns=PLACE))
    anodes: pd.DataFrame = field(default_factory=lambda: KINDS["anode"].joined([]).drop(columns=PLACE))

    def place_of(self, index: int) -> str:
        """The file and cell of a line of `thickness`."""
        file, *place = self.places.iloc[index]
        return f"{file}, {place_of(*place)}"


def read_table(
    kind: str, file: str | PathLike[str] | pd.DataFrame, *, berth: Berth | None = None, **settings: Any
) -> pd.DataFrame:
    """One file, or a DataFrame, as a tidy table.

    `kind` is thickness, mill, boring, berthings, fender, amplification or motion. `settings` are those that a file
    takes in the berth file. A `berth` gives the tide levels, the piles' rows and its settings for that file.
    The table's `attrs` has the `skipped` lines, the `assumptions` and the `warnings`.
    """
    if kind not in (*KINDS, "motion"):
        raise InputError(f"{kind!r} is not a kind of record", place="kind", remedy=suggest(kind, (*KINDS, "motion")))
    given = file if isinstance(file, pd.DataFrame) else Path(file)
    settings["file"] = _FRAME if isinstance(given, pd.DataFrame) else str(given)
    if kind == "motion":
        notes = Notes()
        table = read_motion(given, validate(MotionFile, settings), notes).table
    else:
        tidy = _read(kind, given, validate(Source, _listed_settings(berth, given) | settings), berth)
        table, notes = tidy.table.drop(columns=PLACE), tidy.notes
        if kind == "boring" and table["level_m"].isna().any():
            notes.warn("level_m is left blank, as the log's datum is not known. Give datum_offset_m to get it.")
    skipped = [vars(each) for each in notes.skipped.values()]
    table.attrs = {"skipped": skipped, "assumptions": notes.assumptions, "warnings": notes.warnings}
    return table


def _listed_settings(berth: Berth | None, given: Path | pd.DataFrame) -> dict[str, Any]:
    if berth is None or isinstance(given, pd.DataFrame):
        return {}
    sources = (source for kind in LISTED for source in kind.sources(berth))
    return next((s.model_dump() for s in sources if berth.locate(s.file).resolve() == given.resolve()), {})


def _read(kind: str, given: Path | pd.DataFrame, source: Source, berth: Berth | None) -> Tidy:
    if berth is None:
        return read_tidy(kind, given, source)
    return read_tidy(kind, given, source.model_copy(update={"rows": berth.inspections.rows | source.rows}), berth.site)


def read_records(
    berth: Berth,
    *,
    thickness: Any = None,
    mill_sheets: Any = None,
    borings: Any = None,
    berthings: Any = None,
    potentials: Any = None,
    anodes: Any = None,
) -> Records:
    """Read a berth's records, and check them against it.

    Each keyword takes a DataFrame, a path, a dict of a file's settings, or a list of those, in place of the
    berth file's own list.
    """
    given = {
        "thickness": thickness,
        "mill_sheets": mill_sheets,
        "borings": borings,
        "berthings": berthings,
        "potentials": potentials,
        "anodes": anodes,
    }
    tables: dict[str, pd.DataFrame] = {}
    read: list[Tidy] = []
    for kind in LISTED:
        for data, source in _sources(berth, kind.listed_as, given[kind.listed_as]):
            tidy = _read(kind.name, data, source, berth)
            if kind.check:
                kind.check(tidy, berth, tables)
            _drop_if_repeated(tidy, read)
            read.append(tidy)
        tables[kind.held_as] = kind.joined([tidy.table for tidy in read if tidy.kind == kind.name])
    against_berth.check_repairs(berth, tables["thickness"], tables["mill"])
    surveys = [tidy for tidy in read if tidy.kind == "thickness"]
    files = pd.Series([tidy.source.file for tidy in surveys], dtype="category").repeat(
        [len(tidy.table) for tidy in surveys]
    )
    places = tables["thickness"][PLACE].astype({PLACE[0]: "category"})
    places.insert(0, "file", files.array)
    curve = _fender(berth)
    read += [curve] if curve else []
    return Records(
        **{kind: table.drop(columns=PLACE) for kind, table in tables.items()},
        fender_curve=curve.table.drop(columns=PLACE) if curve else None,
        files=tuple(tidy.report for tidy in read),
        warnings=tuple(f"In {tidy.source.file}: {warning}" for tidy in read for warning in tidy.notes.warnings),
        places=places,
    )


def read_fender_curve(berth: Berth) -> pd.DataFrame | None:
    """The maker's curve that the berth names, if it names one."""
    curve = _fender(berth)
    return curve.table.drop(columns=PLACE) if curve else None


def _fender(berth: Berth) -> Tidy | None:
    name = berth.fender.curve
    return read_tidy("fender", berth.locate(name), Source(file=name)) if name else None


def _sources(berth: Berth, name: str, given: Any) -> Iterator[tuple[Path | pd.DataFrame, Source]]:
    if given is None:
        yield from ((berth.locate(source.file), source) for source in getattr(berth.inspections, name))
        return
    for entry in given if isinstance(given, list | tuple) else [given]:
        settings = dict(entry) if isinstance(entry, dict) else {"file": entry}
        data = settings.get("file")
        if not isinstance(data, pd.DataFrame | str | PathLike):
            raise InputError(f"takes a DataFrame or a path, not {type(data).__name__}", place=name)
        is_frame = isinstance(data, pd.DataFrame)
        source = validate(Source, settings | {"file": f"{name} {_FRAME}" if is_frame else str(data)})
        yield (data if isinstance(data, pd.DataFrame) else Path(data)), source


def _drop_if_repeated(tidy: Tidy, earlier: list[Tidy]) -> None:
    """The same records under another name, in another order, or within a longer file, are no more evidence."""
    for other in earlier:
        if other.kind == tidy.kind and len(tidy.table) and len(other.table):
            shared = pd.Series(tidy.identities.isin(other.identities), tidy.table.index)
            if shared.sum() == min(len(tidy.table), len(other.table)):
                tidy.notes.warn(
                    f"It is listed twice: it has {shared.sum()} of the same records as {other.source.file}. "
                    "They count once."
                )
                tidy.drop("records that another file has", shared)
