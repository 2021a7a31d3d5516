"""One file's records as a tidy table, with its account."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.finding.table import PLACE
from pierrel_bayes.records.opening.faults import to_list
from pierrel_bayes.records.opening.grid import Grid, place_name
from pierrel_bayes.records.opening.notes import FileReport, Notes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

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
    # Its sheets, with what became of each cell. A boring log in a format of its own has none.
    sheets: list[Grid] = field(default_factory=list)
    # The lines of a survey that only remark on a hole, once `set_remarks_aside` has taken them from the readings.
    hole_remarks: pd.DataFrame | None = None

    def set_remarks_aside(self) -> None:
        """Take those lines out of the table. They stay in it until its piles have their full names."""
        if "thickness_mm" not in self.table:
            return
        is_remark = self.table["thickness_mm"].isna()
        self.hole_remarks = self.table[is_remark]
        if is_remark.any():
            self.notes.warn(
                Message(
                    "A remark speaks of a hole ({place}), and is not counted. If it is one, write hole or 孔 as the "
                    "reading.",
                    place=self.place(int(is_remark.argmax())),
                )
            )
        self._remove(is_remark)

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
        for grid in self.sheets:
            own = self.table[np.asarray(at, bool) & (self.table["_sheet"] == grid.name).to_numpy()]
            lines = np.searchsorted(grid.line_number(np.arange(len(grid.codes))), own["_line"])
            grid.marks[lines, own["_column"].to_numpy()] = 0
            grid.mark(reason, lines, own["_column"].to_numpy())
        self._remove(at)

    def _remove(self, at: np.ndarray | pd.Series) -> None:
        if at.any():
            self.table = self.table[~np.asarray(at, bool)].reset_index(drop=True)

    @property
    def report(self) -> FileReport:
        """The account of the file."""
        skipped, assumptions = tuple(self.notes.skipped.values()), tuple(self.notes.assumptions)
        return FileReport(self.source.file, self.kind, self.sha256, len(self.table), skipped, assumptions)
