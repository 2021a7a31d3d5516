"""The files of records that lie in a port's folder, and that no berth lists."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.form import is_form
from pierrel_bayes.berth.form.layout import PORT_MARK
from pierrel_bayes.berth.sources import Source
from pierrel_bayes.berth.toml import berth_files, load_port
from pierrel_bayes.records.finding.grade_tables import GRADE_FIELDS, is_grade
from pierrel_bayes.records.finding.vocabulary import Vocabulary
from pierrel_bayes.records.folder import Listed
from pierrel_bayes.records.kinds.registry import LISTED, Kind, record_files
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import Grid, file_grids
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.sheets import limits
from pierrel_bayes.support.unlisted import looks_like_ours

_LOGS = (".ags", ".xml")
RECORD_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", *_LOGS)
_LOG_MARKS = (b'"GROUP"', *("<ボーリング情報".encode(encoding) for encoding in ("cp932", "utf-8", "euc-jp")))


def unlisted_records(folder: Path, listed: Sequence[Listed]) -> list[str]:
    """Their paths within the folder. While a berth's file has errors, what it lists is not known, so none is named."""
    berths = [berth for _, berth in listed if isinstance(berth, Berth)]
    if len(berths) < len(listed):
        return []
    named = [file for berth in berths for file in record_files(berth)]
    named += [folder / name for name in load_port(folder).berth_sheets]
    known = {file.resolve() for file in named}
    others = (file for file in _files_under(folder) if file.resolve() not in known)
    return [file.relative_to(folder).as_posix() for file in others if kind_of_records(file)]


def unlisted_warning(files: Sequence[str]) -> list[str]:
    """What is said of them, if there are any."""
    text = Message(
        "No berth lists these files of records, so they are not used: {names}. List each in its berth's file or form, "
        "or move it out of the folder.",
        names=list(files),
    )
    return [text] if files else []


def _files_under(folder: Path) -> Iterator[Path]:
    """A folder within that has berths of its own is another port's."""
    for path in sorted(folder.glob("[!.~]*")):
        if path.is_file():
            yield path
        elif path.is_dir() and not path.is_symlink() and not _has_berths(path):
            yield from _files_under(path)


def _has_berths(folder: Path) -> bool:
    try:
        return bool(berth_files(folder))
    except OSError:  # It may not be looked into, and then shows no files either.
        return False


def kind_of_records(file: Path) -> str | None:
    """The list under `[inspections]` that a file seems to belong in; None if it holds no records."""
    suffix = file.suffix.lower()
    if suffix not in RECORD_SUFFIXES or is_form(file) or is_form(file, PORT_MARK) or looks_like_ours(file):
        return None
    vocabularies = [Vocabulary(kind.name, Source(file=file.name)) for kind in LISTED]
    try:
        data = limits.read_bytes(file)
        if suffix in _LOGS:
            return "borings" if any(mark in data for mark in _LOG_MARKS) else None
        source = Source(file=file.name)
        grids = file_grids(data, str(file), source, Notes(), lambda cell: any(x.field(cell) for x in vocabularies))
    except InputError:  # It is no table.
        return None
    kinds = (kind for kind, words in zip(LISTED, vocabularies, strict=True) if _has_values(kind, words, grids))
    return next((kind.listed_as for kind in kinds), None)


def _has_values(kind: Kind, words: Vocabulary, grids: list[Grid]) -> bool:
    """Whether a table of some kind has anything filled in where its values go, right or wrong."""
    try:
        tables = kind.find(grids, words, Source(file="any"), Notes(), None)
    except InputError:  # It has no such table.
        return False
    fields = (*words.values, *GRADE_FIELDS)
    columns = (table.cells_of(x) for table in tables for x in table.layout.columns if x.meaning.field in fields)
    is_value = is_grade if kind.name == "grade" else values.looks_like_value
    return any(cells.where(is_value).any() for cells in columns)
