"""One field's cells down a table. A bad cell is noted and passed over, so that one run finds them all."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.records.finding.vocabulary import Meaning
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.faults import to_list
from pierrel_bayes.records.opening.grid import USED, Grid
from pierrel_bayes.records.opening.values import BadValue, Cell, Unreadable
from pierrel_bayes.support.messages import Message

CHECK_IT = Message("Check the value and its unit.")
FILL_IT = Message("Fill it in.")


@dataclass(frozen=True)
class Cells:
    """One field's cell on each line of a table, as codes into `cells`, with the place where each was typed."""

    field: str
    meaning: Meaning
    grid: Grid
    cells: list[Cell]
    codes: np.ndarray
    lines: np.ndarray
    columns: np.ndarray

    def __getitem__(self, chosen: np.ndarray | slice) -> "Cells":
        return replace(self, codes=self.codes[chosen], lines=self.lines[chosen], columns=self.columns[chosen])

    @property
    def distinct(self) -> list[Cell]:
        """Each different cell once."""
        return [self.cells[code] for code in pd.unique(self.codes)]

    @property
    def refused(self) -> np.ndarray:
        """Which cells have been found wrong."""
        return self.grid.refused[self.lines, self.columns]

    def place(self, index: int) -> str:
        """Where the cell at that position was typed."""
        return self.grid.place(self.lines[index], self.columns[index])

    def filled(self, gaps: np.ndarray) -> "Cells":
        """With each gap taking the cell above it."""
        return self[np.maximum.accumulate(np.where(gaps, 0, np.arange(len(gaps))))] if gaps.any() else self

    def where(self, test: Callable[[Cell], Any]) -> np.ndarray:
        """Which cells pass a test."""
        inverse, codes = pd.factorize(self.codes)
        return np.array([bool(test(self.cells[code])) for code in codes], bool)[inverse]

    def map(self, parse: Callable[[Cell], Any], dtype: Any, if_bad: Any) -> np.ndarray:
        """Parse each different cell once. A bad one is refused, and `if_bad` stands in until the errors are raised."""
        self.grid.mark(USED, self.lines, self.columns)
        inverse, codes = pd.factorize(self.codes)
        parsed, faults = np.empty(len(codes), dtype), {}
        for index, code in enumerate(codes.tolist()):
            try:
                parsed[index] = parse(values.readable(self.cells[code]))
            except BadValue as fault:
                parsed[index], faults[code] = if_bad, fault
        if faults:
            self._refuse(np.isin(self.codes, list(faults)), faults.__getitem__)
        return parsed[inverse]

    def flags(self) -> np.ndarray:
        """A column of yes and no."""
        return self.map(values.flag, bool, False)

    def require(self, holds: np.ndarray, cause: str, remedy: str = CHECK_IT) -> None:
        """Refuse each cell where `holds` does not. The error quotes the cell, and then gives the cause."""

        def fault_of(code: int) -> BadValue:
            cell = self.cells[code]
            if isinstance(cell, Unreadable):
                return BadValue(cell.cause, cell.remedy)
            if cell == "":
                return BadValue(Message("{field} is blank", field=self.field), remedy)
            return BadValue(Message("{cell!r} {cause}", cell=values.shown(cell), cause=cause), remedy)

        if not holds.all():
            self._refuse(~holds, fault_of)

    def refuse(self, wrong: np.ndarray, cause: str, remedy: str) -> None:
        """Refuse each cell that is `wrong`, without quoting it."""
        if wrong.any():
            self._refuse(wrong, lambda _: BadValue(cause, remedy))

    def _refuse(self, wrong: np.ndarray, fault_of: Callable[[int], BadValue]) -> None:
        """A cell is named once, for the first thing that is wrong with it."""
        grid = self.grid
        at = np.flatnonzero(wrong & ~self.refused)
        at = at[np.unique(self.lines[at] * grid.codes.shape[1] + self.columns[at], return_index=True)[1]]
        grid.refused[self.lines[at], self.columns[at]] = True
        for index, cause in to_list(at, lambda index: fault_of(self.codes[index]).cause):
            line, column = int(self.lines[index]), int(self.columns[index])
            grid.faults[line, column] = grid.error(cause, line, column, fault_of(self.codes[index]).remedy)
