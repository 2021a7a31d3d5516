"""One file, or one DataFrame, as a tidy table with its account."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.berth.structure import Site
from pierrel_bayes.records import boring, limits, loads, mill, thickness
from pierrel_bayes.records.boring_logs import read_log
from pierrel_bayes.records.grid import file_grids, frame_grid, place_name
from pierrel_bayes.records.notes import FileReport, Notes
from pierrel_bayes.records.table import PLACE, Table, tables_in
from pierrel_bayes.records.vocabulary import Vocabulary
from pierrel_bayes.support.errors import InputError

_TEXT, _REAL = "object", "float64"
# Each kind's reader, and its columns with their types.
KINDS: dict[str, tuple[Callable[[Table], pd.DataFrame], dict[str, str]]] = {
    "thickness": (
        thickness.read_thickness,
        {"date": "datetime64[ns]", "pile": _TEXT, "row": "int64", "level_m": _REAL, "thickness_mm": _REAL}
        | {"position": _TEXT, "nominal_mm": _REAL, "hole": "bool"},
    ),
    "mill": (mill.read_mill, {"yield_mpa": _REAL, "heat": _TEXT, "pile": _TEXT, "row": "Int64", "steel": _TEXT}),
    "boring": (
        boring.read_boring,
        {"hole": _TEXT}
        | dict.fromkeys(("n", "level_m", "depth_m", "collar_m", "blows", "penetration_mm"), _REAL)
        | {"refusal": "bool"},
    ),
    "berthings": (loads.read_berthings, dict.fromkeys(("speed_m_s", "dwt", "displacement_t"), _REAL)),
    "fender": (loads.read_fender, dict.fromkeys(("deflection_mm", "reaction_kn", "energy_knm"), _REAL)),
    "amplification": (loads.read_amplification, dict.fromkeys(("frequency_hz", "amplification"), _REAL)),
}


def joined(kind: str, tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Tables of one kind end to end, with its columns and the `PLACE` columns; empty if there are none."""
    types = KINDS[kind][1] | dict(zip(PLACE, (_TEXT, "int32", "int16"), strict=True))
    filled = [table[list(types)].astype(types) for table in tables if len(table)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=list(types)).astype(types)


def place_of(sheet: str, line: int, column: int) -> str:
    """A record's place, from its `PLACE` columns. A log's test has its own name in place of a sheet."""
    return sheet if column < 0 else place_name(sheet, line, column)


@dataclass
class Tidy:
    """A file's records. `file` is what errors call it."""

    kind: str
    file: str
    source: Source
    sha256: str
    table: pd.DataFrame
    notes: Notes = field(default_factory=Notes)

    @cached_property
    def identities(self) -> pd.Index:
        """A number for each record; equal records within a file are told apart by their count."""
        content = pd.util.hash_pandas_object(self.table.drop(columns=PLACE), index=False)
        return pd.Index(content + content.groupby(content).cumcount().astype("uint64"))

    def place(self, index: int) -> str:
        """Where the record at that position was typed."""
        return place_of(*self.table[PLACE].iloc[index])

    def refuse(self, wrong: np.ndarray | pd.Series, cause: Callable[[pd.Series], str], remedy: str) -> None:
        """Raise an error at the first record that is `wrong`, if any is."""
        if count := int(wrong.sum()):
            first = int(np.argmax(wrong))
            others = f" (and {count - 1} more)" * (count > 1)
            raise InputError(
                cause(self.table.iloc[first]) + others, file=self.file, place=self.place(first), remedy=remedy
            )

    def drop(self, reason: str, at: np.ndarray | pd.Series) -> None:
        """Leave records out, and count them."""
        self.notes.skip(reason, np.flatnonzero(at), self.place)
        self.table = self.table[~np.asarray(at)].reset_index(drop=True)
        self.__dict__.pop("identities", None)  # they were of the longer table

    @property
    def report(self) -> FileReport:
        """The account of the file."""
        notes = self.notes
        return FileReport(
            self.source.file,
            self.kind,
            self.sha256,
            len(self.table),
            tuple(notes.skipped.values()),
            tuple(notes.assumptions),
        )


def read_tidy(kind: str, given: Path | pd.DataFrame, source: Source, site: Site | None = None) -> Tidy:
    """Read a file or a DataFrame by the source's settings."""
    notes, words = Notes(), Vocabulary(kind, source)
    if isinstance(given, pd.DataFrame):
        file, grids = source.file, [frame_grid(given, source.file)]
        data = repr(grids[0].cells).encode() + grids[0].codes.tobytes()
    else:
        file, data = str(given), limits.read_bytes(given)
        if kind == "boring" and (log := read_log(data, file, source, notes)) is not None:
            return Tidy(kind, file, source, hashlib.sha256(data).hexdigest(), joined(kind, [log]), notes)
        grids = file_grids(data, file, source, notes, words.field)
    tables = [KINDS[kind][0](table) for table in tables_in(grids, words, source, notes, site)]
    if kind in ("fender", "amplification") and len(tables) != 1:
        raise InputError(f"holds {len(tables)} curves", file=file, remedy="Keep one curve in the file.")
    tidy = Tidy(kind, file, source, hashlib.sha256(data).hexdigest(), joined(kind, tables), notes)
    if tidy.table.empty:
        (notes.warn if notes.skipped else notes.assume)("It has a header, but no records.")
    return tidy
