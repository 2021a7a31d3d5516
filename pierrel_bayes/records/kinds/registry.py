"""The kinds of record. Reading, checking and the cache key all follow from these entries.

A new kind takes an entry here, its headers in `headers.toml`, and its list in `Inspections` and table in `Records`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pierrel_bayes.berth import Berth, Wharf
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.finding import core_tables, grade_tables, subject
from pierrel_bayes.records.finding.table import PLACE_TYPES, Table
from pierrel_bayes.records.finding.tables import tables_in
from pierrel_bayes.records.kinds import (
    against_berth,
    boring,
    boring_logs,
    chloride,
    grades,
    loads,
    mill,
    protection,
    same_pile,
    thickness,
)
from pierrel_bayes.records.kinds.tidy import Tidy
from pierrel_bayes.records.opening.notes import Notes

_TEXT, _REAL, _DATE, _FLAG = "object", "float64", "datetime64[ns]", "bool"


@dataclass(frozen=True)
class Kind:
    """One kind of record. `name` is also that of its headers in `headers.toml`."""

    name: str
    # The tidy table's columns, with their types.
    columns: Mapping[str, str]
    read: Callable[[Table], pd.DataFrame]
    # Its list under [inspections], and its table in `Records`. A kind with neither is a single curve.
    listed_as: str = ""
    held_as: str = ""
    # Checks one file against the berth, given the tables of the kinds before it.
    check: Callable[[Tidy, Berth, Mapping[str, pd.DataFrame]], None] | None = None
    # The columns that say what a record is of, and what was found there: two files that share both overlap.
    about: tuple[str, ...] = ()
    finding: tuple[str, ...] = ()
    # A cell that, like a header, shows where a text file's columns part. A grid of grades may have no known header.
    is_telling: Callable[[str], bool] = lambda cell: False
    # Finds the tables on a file's sheets.
    find: Callable[..., list[Table]] = tables_in
    # Which of a file's tables to read; and what becomes of those that speak of the same things.
    choose: Callable[[list[Table]], list[Table]] = lambda tables: tables
    reconcile: Callable[[list[Table], list[pd.DataFrame]], list[pd.DataFrame]] = lambda tables, frames: frames
    # Reads a format of its own, and gives None for a file that is an ordinary table.
    read_exchange: Callable[[bytes, str, Source, Notes], pd.DataFrame | None] | None = None

    def sources(self, berth: Berth) -> tuple[Source, ...]:
        """The files of this kind that a berth lists."""
        return getattr(berth.inspections, self.listed_as) if self.listed_as else ()

    def joined(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        """Tables end to end, with this kind's columns and each record's place; empty if there are none."""
        types = {**self.columns, **PLACE_TYPES}
        filled = [table[list(types)].astype(types) for table in tables if len(table)]
        return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=list(types)).astype(types)


def _reals(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, _REAL)


# In the order of reading: surveys come first, as they tell the rows of the piles that other records name.
_ENTRIES = (
    Kind(
        "thickness",
        {"date": _DATE, "pile": _TEXT, "row": "int64", "level_m": _REAL, "thickness_mm": _REAL}
        | {"position": _TEXT, "nominal_mm": _REAL, "hole": _FLAG, "at_most": _FLAG},
        thickness.read_thickness,
        listed_as="thickness",
        held_as="thickness",
        check=against_berth.check_thickness,
        about=("date", "pile", "row", "level_m"),
        finding=("thickness_mm",),
        choose=subject.choose_tables,
        reconcile=same_pile.refuse_if_tables_share_piles,
    ),
    Kind(
        "mill",
        {"yield_mpa": _REAL, "heat": _TEXT, "pile": _TEXT, "row": "Int64", "steel": _TEXT},
        mill.read_mill,
        listed_as="mill_sheets",
        held_as="mill",
        check=against_berth.check_mill,
        about=("heat", "pile"),
        finding=("yield_mpa",),
    ),
    Kind(
        "boring",
        {"hole": _TEXT, **_reals("n", "level_m", "depth_m", "collar_m", "blows", "penetration_mm"), "refusal": _FLAG},
        boring.read_boring,
        listed_as="borings",
        held_as="boring",
        check=against_berth.check_boring,
        about=("hole", "level_m"),
        finding=("n",),
        read_exchange=boring_logs.read_log,
    ),
    Kind(
        "berthings",
        _reals("speed_m_s", "dwt", "displacement_t"),
        loads.read_berthings,
        listed_as="berthings",
        held_as="berthings",
    ),
    Kind(
        "potential",
        {"date": _DATE, "potential_mv": _REAL, "pile": _TEXT, "row": "Int64", "level_m": _REAL},
        protection.read_potentials,
        listed_as="potentials",
        held_as="potentials",
        check=against_berth.check_potentials,
        about=("date", "pile", "level_m"),
        finding=("potential_mv",),
    ),
    Kind(
        "anode",
        {"date": _DATE, "mass_kg": _REAL, "initial_mass_kg": _REAL, "anode": _TEXT},
        protection.read_anodes,
        listed_as="anodes",
        held_as="anodes",
        check=against_berth.check_only_dates,
        about=("date", "anode"),
        finding=("mass_kg",),
    ),
    Kind(
        "grade",
        {"date": _DATE, "item": _TEXT, "grade": _TEXT, "block": _TEXT, "pile": _TEXT, "row": "Int64", "member": _TEXT},
        grades.read_grades,
        listed_as="grades",
        held_as="grades",
        check=against_berth.check_grades,
        about=("date", "item", "block", "pile", "member"),
        finding=("grade",),
        is_telling=grade_tables.is_grade,
        find=grade_tables.grade_tables,
    ),
    Kind(
        "chloride",
        {"date": _DATE, "core": _TEXT, **_reals("depth_mm", "chloride_kg_m3")}
        | {"block": _TEXT, "member": _TEXT, "level_m": _REAL, "cracked": _FLAG},
        chloride.read_chloride,
        listed_as="chloride",
        held_as="chloride",
        check=against_berth.check_only_dates,
        about=("date", "core", "block", "member", "depth_mm"),
        finding=("chloride_kg_m3",),
        find=core_tables.core_tables,
    ),
    Kind("fender", _reals("deflection_mm", "reaction_kn", "energy_knm"), loads.read_fender),
    Kind("amplification", _reals("frequency_hz", "amplification"), loads.read_amplification),
)
KINDS = {kind.name: kind for kind in _ENTRIES}
LISTED = tuple(kind for kind in _ENTRIES if kind.listed_as)


def fender_file(berth: Berth) -> str | None:
    """The maker's curve that a wharf names, if any."""
    return berth.fender.curve if isinstance(berth, Wharf) else None


def record_files(berth: Berth) -> list[Path]:
    """Every file that `read_records` would read for a berth. None is opened."""
    names = [fender_file(berth), *(source.file for kind in LISTED for source in kind.sources(berth))]
    return [berth.locate(name) for name in names if name]
