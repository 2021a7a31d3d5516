"""Reading records: one file, or all of a berth's."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.seismic import MotionFile
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.finding.table import PLACE
from pierrel_bayes.records.kinds import against_berth, blocks, guards, same_pile
from pierrel_bayes.records.kinds.motion import read_motion
from pierrel_bayes.records.kinds.one_file import read_tidy
from pierrel_bayes.records.kinds.registry import KINDS, LISTED, Kind, fender_file
from pierrel_bayes.records.kinds.repeats import Repeats
from pierrel_bayes.records.kinds.tidy import Tidy, place_of
from pierrel_bayes.records.opening.notes import FileReport, Notes
from pierrel_bayes.support.errors import Faults, InputError, suggest
from pierrel_bayes.support.files import file_checksum, user_path
from pierrel_bayes.support.memo import Memo
from pierrel_bayes.support.messages import Message

_FRAME = "DataFrame"
_OF_A_REMARK = ["date", "pile", "row", "level_m", "position"]


def _empty(kind: str) -> pd.DataFrame:
    return KINDS[kind].joined([]).drop(columns=PLACE)


@dataclass(frozen=True, eq=False)
class Records:
    """A berth's tidy tables, with the account of each file. A kind with no files has an empty table.

    Attributes:
        thickness: One line for each reading of a wall. Where `at_most` is true, `thickness_mm` is an upper bound.
        mill: One line for each yield stress, in MPa.
        boring: One line for each penetration test; `n` is per 300 mm.
        berthings: One line for each berthing.
        fender_curve: The maker's curve, if the berth names one.
        files: What was used, skipped and assumed in each file.
        warnings: What must stand beside the results.
        places: Where each line of `thickness` was typed.
        potentials: One line for each potential, in mV against seawater silver/silver chloride.
        anodes: One line for each anode that was weighed, in kg.
        grades: One line for each visual grade.
        chloride: One line for each slice of a core, at its middle, in kg/m³.
        hole_remarks: The lines of the surveys whose remark speaks of a hole that no reading shows.
    """

    thickness: pd.DataFrame
    mill: pd.DataFrame
    boring: pd.DataFrame
    berthings: pd.DataFrame
    fender_curve: pd.DataFrame | None
    files: tuple[FileReport, ...]
    warnings: tuple[str, ...]
    places: pd.DataFrame
    potentials: pd.DataFrame = field(default_factory=lambda: _empty("potential"))
    anodes: pd.DataFrame = field(default_factory=lambda: _empty("anode"))
    grades: pd.DataFrame = field(default_factory=lambda: _empty("grade"))
    hole_remarks: pd.DataFrame = field(default_factory=lambda: _empty("thickness")[_OF_A_REMARK])
    chloride: pd.DataFrame = field(default_factory=lambda: _empty("chloride"))

    def place_of(self, index: int) -> str:
        """The file and cell of a reading.

        Args:
            index: The position of its line in `thickness`, from 0.

        Returns:
            Such as `survey.csv, line 3, column E`.
        """
        file, *place = self.places.iloc[index]
        return Message("{file}, {place}", file=file, place=place_of(*place))


def read_table(
    kind: str, file: str | PathLike[str] | pd.DataFrame, *, berth: Berth | None = None, **settings: Any
) -> pd.DataFrame:
    """Read one file, or a DataFrame, as a tidy table. It is not checked against a berth.

    Args:
        kind: thickness, mill, boring, berthings, potential, anode, grade, chloride, fender, amplification or motion.
        file: A path, or a DataFrame.
        berth: Gives the tide levels, the nominal walls, the piles' rows, and its own settings for that file.
        **settings: Those that a file takes in the berth file, such as `date_order="dmy"`.

    Returns:
        The table, in the units that its columns name, with levels on chart datum. Its `attrs` has the `skipped`
        lines, the `assumptions` and the `warnings`.

    Raises:
        InputError: The file cannot be read, or leaves something open. It lists every error that was found.

    Example:
        >>> import pierrel_bayes as pb
        >>> import pandas as pd
        >>> sheet = pd.DataFrame({"溶鋼番号": ["H1", "H2"], "降伏点 (kgf/mm²)": [30.0, 31.5]})
        >>> pb.read_table("mill", sheet)["yield_mpa"].round().tolist()
        [294.0, 309.0]
    """
    if kind not in (kinds := (*KINDS, "motion")):
        raise InputError(
            Message("{kind!r} is not a kind of record", kind=kind), place="kind", remedy=suggest(kind, kinds)
        )
    given = file if isinstance(file, pd.DataFrame) else user_path(file)
    settings["file"] = _FRAME if isinstance(given, pd.DataFrame) else str(given)
    if kind == "motion":
        notes = Notes()
        table = read_motion(given, validate(MotionFile, settings), notes).table
    else:
        source = validate(Source, _listed_settings(KINDS[kind], berth, given) | settings)
        tidy = _read(KINDS[kind], given, source, berth)
        tidy.set_remarks_aside()
        table, notes = tidy.table.drop(columns=PLACE), tidy.notes
        notes.faults.raise_any()
        if kind == "boring" and table["level_m"].isna().any():
            notes.warn(
                Message("level_m is left blank, as the log's datum is not known. Give datum_offset_m to get it.")
            )
    skipped = [vars(each) for each in notes.skipped.values()]
    table.attrs = {"skipped": skipped, "assumptions": notes.assumptions, "warnings": notes.warnings}
    return table


def _listed_settings(kind: Kind, berth: Berth | None, given: Path | pd.DataFrame) -> dict[str, Any]:
    if berth is None or isinstance(given, pd.DataFrame):
        return {}
    return next((s.model_dump() for s in kind.sources(berth) if berth.locate(s.file).resolve() == given.resolve()), {})


def _read(kind: Kind, given: Path | pd.DataFrame, source: Source, berth: Berth | None) -> Tidy:
    if berth is not None:
        source = source.model_copy(
            update={
                "rows": berth.inspections.rows | source.rows,
                "future_dates": source.future_dates or berth.inspections.future_dates,
            }
        )
    return read_tidy(kind, given, source, berth)


def read_records(
    berth: Berth,
    *,
    thickness: Any = None,
    mill_sheets: Any = None,
    borings: Any = None,
    berthings: Any = None,
    potentials: Any = None,
    anodes: Any = None,
    grades: Any = None,
    chloride: Any = None,
) -> Records:
    """Read a berth's records, and check them against it.

    Each keyword takes a DataFrame, a path, a dict of a file's settings, or a list of those, in place of the
    berth file's own list.

    Args:
        berth: The berth that the records are of.
        thickness: Surveys of the walls.
        mill_sheets: Yield stresses of the steel.
        borings: Penetration tests.
        berthings: Logs of ships' speeds and displacements.
        potentials: Potentials of the steel.
        anodes: Masses of the anodes.
        grades: Visual grades.
        chloride: Chloride in cores from the deck.

    Returns:
        The tidy tables, with the account of each file.

    Raises:
        InputError: A file cannot be read, or cannot be of this berth. It lists the errors of all the files.
    """
    given = {"thickness": thickness, "mill_sheets": mill_sheets, "borings": borings, "berthings": berthings}
    given |= {"potentials": potentials, "anodes": anodes, "grades": grades, "chloride": chloride}
    return checked_records(berth, given)


def checked_records(berth: Berth, given: Mapping[str, Any], memo: Memo | None = None) -> Records:
    """What `read_records` gives, from its keywords. A file that the `memo` has is not read again."""
    faults, curve = Faults(), _fender(berth)
    files = _read_all(berth, given, faults, memo)
    tables = _checked_tables(berth, files)
    files += [curve] if curve else []
    for tidy in files:
        faults.errors += tidy.notes.faults.errors
    against_berth.check_repairs(berth, tables["thickness"], tables["mill"], faults)
    with faults.caught():
        if berth.blocks:
            blocks.require_room(berth, [tables[name] for name in ("thickness", "mill", "grades")])
    if faults.errors:
        raise InputError.of(faults.errors).worded(berth.worded)
    warnings = [*berth.form_warnings] + [
        Message("In {file}: {warning}", file=tidy.source.file, warning=warning)
        for tidy in files
        for warning in tidy.notes.warnings
    ]
    return Records(
        **{name: table.drop(columns=PLACE) for name, table in tables.items()},
        fender_curve=curve.table.drop(columns=PLACE) if curve else None,
        files=tuple(tidy.report for tidy in files),
        warnings=(*warnings, *guards.growth_warnings(tables["thickness"], berth)),
        places=_places(files, tables["thickness"]),
        hole_remarks=_hole_remarks(files),
    )


def marked_files(berth: Berth) -> list[Tidy]:
    """Each of a berth's files of records as it was read, with its marked sheets, whether or not it has errors."""
    files = _read_all(berth, {}, Faults())
    _checked_tables(berth, files)
    return files


def _read_all(berth: Berth, given: Mapping[str, Any], faults: Faults, memo: Memo | None = None) -> list[Tidy]:
    files: list[Tidy] = []
    for kind in LISTED:
        for data, source in _sources(berth, kind, given.get(kind.listed_as)):
            tidy = _read_once(kind, data, source, berth, memo)
            if berth.blocks and "pile" in kind.columns:
                blocks.place_in_blocks(tidy, berth)
            else:
                same_pile.match_block_names(tidy, files)
            files.append(tidy)
    with faults.caught():
        same_pile.match_short_names([] if berth.blocks else files, berth)
    for tidy in (tidy for tidy in files if tidy.kind == "thickness"):
        _refuse_remarks_on_no_row(tidy, berth)
        tidy.set_remarks_aside()
    return files


def _read_once(kind: Kind, given: Path | pd.DataFrame, source: Source, berth: Berth, memo: Memo | None) -> Tidy:
    read = partial(_read, kind, given, source, berth)
    if memo is None or isinstance(given, pd.DataFrame) or (checksum := file_checksum(given)) is None:
        return read()
    # The day is among the inputs, since a date in the future is refused.
    inputs = kind.name, str(given), checksum, source, berth.standing_keys(), date.today()
    tidy = memo.get(read, *inputs)
    if tidy.sha256 != checksum:  # it was saved as it was being read
        memo.forget(*inputs)
    return tidy


def _refuse_remarks_on_no_row(tidy: Tidy, berth: Berth) -> None:
    count = len(berth.rows)
    tidy.refuse(
        tidy.table["thickness_mm"].isna() & (tidy.table["row"] > count),
        lambda line: Message("there is no row {row}: the berth has {count}", row=line["row"], count=count),
        "",
    )


def _checked_tables(berth: Berth, files: list[Tidy]) -> dict[str, pd.DataFrame]:
    """Each kind's files, checked and joined, by the name of its table in `Records`."""
    tables: dict[str, pd.DataFrame] = {}
    for kind in LISTED:
        own, repeats = [tidy for tidy in files if tidy.kind == kind.name], Repeats(kind.about, kind.finding)
        for tidy in own:
            if kind.check:
                kind.check(tidy, berth, tables)
            repeats.drop_from(tidy)
        tables[kind.held_as] = kind.joined([tidy.table for tidy in own])
    return tables


def _hole_remarks(files: list[Tidy]) -> pd.DataFrame:
    remarks = KINDS["thickness"].joined([tidy.hole_remarks for tidy in files if tidy.hole_remarks is not None])
    return remarks[_OF_A_REMARK]


def _places(files: list[Tidy], thickness: pd.DataFrame) -> pd.DataFrame:
    surveys = [tidy for tidy in files if tidy.kind == "thickness"]
    names = pd.Series([tidy.source.file for tidy in surveys], dtype="category")
    places = thickness[PLACE].astype({"_sheet": "category"})
    places.insert(0, "file", names.repeat([len(tidy.table) for tidy in surveys]).array)
    return places


def read_fender_curve(berth: Berth) -> pd.DataFrame | None:
    """The maker's curve that the berth names, if it names one."""
    if (curve := _fender(berth)) is None:
        return None
    curve.notes.faults.raise_any()
    return curve.table.drop(columns=PLACE)


def _fender(berth: Berth) -> Tidy | None:
    name = fender_file(berth)
    return read_tidy(KINDS["fender"], berth.locate(name), Source(file=name)) if name else None


def _sources(berth: Berth, kind: Kind, given: Any) -> Iterator[tuple[Path | pd.DataFrame, Source]]:
    if given is None:
        yield from ((berth.locate(source.file), source) for source in kind.sources(berth))
        return
    for entry in given if isinstance(given, list | tuple) else [given]:
        settings = dict(entry) if isinstance(entry, dict) else {"file": entry}
        data = settings.get("file")
        if not isinstance(data, pd.DataFrame | str | PathLike):
            cause = Message("takes a DataFrame or a path, not {type}", type=type(data).__name__)
            raise InputError(cause, place=kind.listed_as)
        is_frame = isinstance(data, pd.DataFrame)
        source = validate(Source, settings | {"file": f"{kind.listed_as} {_FRAME}" if is_frame else str(data)})
        yield (data if isinstance(data, pd.DataFrame) else user_path(data)), source
