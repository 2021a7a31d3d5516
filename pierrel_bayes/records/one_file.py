"""Reading one file, or one DataFrame, of a known kind."""

import hashlib
from pathlib import Path

import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.berth.structure import Site
from pierrel_bayes.records import limits
from pierrel_bayes.records.grid import file_grids, frame_grid
from pierrel_bayes.records.kinds import KINDS
from pierrel_bayes.records.notes import Notes
from pierrel_bayes.records.table import tables_in
from pierrel_bayes.records.tidy import Tidy
from pierrel_bayes.records.vocabulary import Vocabulary
from pierrel_bayes.support.errors import InputError


def read_tidy(name: str, given: Path | pd.DataFrame, source: Source, site: Site | None = None) -> Tidy:
    """Read a file or a DataFrame by the source's settings."""
    kind, notes, words = KINDS[name], Notes(), Vocabulary(name, source)
    if isinstance(given, pd.DataFrame):
        file, grids = source.file, [frame_grid(given, source.file)]
        data = repr(grids[0].cells).encode() + grids[0].codes.tobytes()
    else:
        file, data = str(given), limits.read_bytes(given)
        if kind.read_exchange and (log := kind.read_exchange(data, file, source, notes)) is not None:
            return Tidy(name, file, source, hashlib.sha256(data).hexdigest(), kind.joined([log]), notes)
        grids = file_grids(data, file, source, notes, words.field)
    tables = [kind.read(table) for table in tables_in(grids, words, source, notes, site)]
    if not kind.listed_as and len(tables) != 1:
        raise InputError(f"holds {len(tables)} curves", file=file, remedy="Keep one curve in the file.")
    tidy = Tidy(name, file, source, hashlib.sha256(data).hexdigest(), kind.joined(tables), notes)
    if tidy.table.empty:
        (notes.warn if notes.skipped else notes.assume)("It has a header, but no records.")
    return tidy
