"""One file, or one DataFrame, as a tidy table with its account."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.grid import place_name
from pierrel_bayes.records.notes import FileReport, Notes
from pierrel_bayes.records.table import PLACE
from pierrel_bayes.support.errors import InputError

PLACE_TYPES = dict(zip(PLACE, ("object", "int32", "int16"), strict=True))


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
