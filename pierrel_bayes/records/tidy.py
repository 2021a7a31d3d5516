"""One file's records as a tidy table, with its account."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.faults import to_list
from pierrel_bayes.records.grid import place_name
from pierrel_bayes.records.notes import FileReport, Notes
from pierrel_bayes.records.table import PLACE
from pierrel_bayes.support.errors import InputError

# In place of a column, for a test of a boring log, which has a name of its own in place of a sheet.
IN_A_LOG = -1


def place_of(sheet: str, line: int, column: int) -> str:
    """A record's place, from its `PLACE` columns."""
    return sheet if column == IN_A_LOG else place_name(sheet, line, column)


@dataclass
class Tidy:
    """A file's records. `file` is what errors call it."""

    kind: str
    file: str
    source: Source
    sha256: str
    table: pd.DataFrame
    notes: Notes

    def place(self, index: int) -> str:
        """Where the record at that position was typed."""
        return place_of(*(self.table[column].iloc[index] for column in PLACE))

    def refuse(self, wrong: np.ndarray | pd.Series, cause: Callable[[pd.Series], str], remedy: str) -> None:
        """Note an error for the records that are `wrong`, and take them out so that the rest can be checked."""
        for index, said in to_list(np.flatnonzero(wrong), lambda index: cause(self.table.iloc[index])):
            self.notes.faults.add(InputError(said, file=self.file, place=self.place(index), remedy=remedy))
        self._remove(wrong)

    def drop(self, reason: str, at: np.ndarray | pd.Series) -> None:
        """Leave records out, and count them."""
        self.notes.skip(reason, np.flatnonzero(at), self.place)
        self._remove(at)

    def _remove(self, at: np.ndarray | pd.Series) -> None:
        if at.any():
            self.table = self.table[~np.asarray(at, bool)].reset_index(drop=True)

    @property
    def report(self) -> FileReport:
        """The account of the file."""
        skipped, assumptions = tuple(self.notes.skipped.values()), tuple(self.notes.assumptions)
        return FileReport(self.source.file, self.kind, self.sha256, len(self.table), skipped, assumptions)
