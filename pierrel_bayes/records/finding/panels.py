"""On a quay, a survey may name a place by its distance along the wall, or by the number of its sheet."""

import re
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth import Berth
from pierrel_bayes.records.finding import quantities
from pierrel_bayes.records.finding.cells import FILL_IT, Cells
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.opening import units, values
from pierrel_bayes.records.opening.values import Cell
from pierrel_bayes.support.messages import Message

_SHEET_NUMBER = re.compile(r"(?:no\.?|#|第)? ?(\d{1,5})(?:\.0+)?(?:枚目|番)?", re.IGNORECASE)
_DISTANCE = re.compile(r"(?:起点(?:から|より)? ?)?\+?(\d+(?:\.\d+)?) ?m(?:地点|付近)?", re.IGNORECASE)


class Panels(NamedTuple):
    """Each line's panel, and its place within that."""

    names: np.ndarray
    spots: np.ndarray


def place_cells(table: Table) -> Cells | None:
    """The cells that place each line along a wall; None if the berth has no wall, or the table names its panels."""
    if not table.is_of_a_wall:
        return None
    names = table.find("pile", merged=True)
    if names is None and (along := table.find("distance_m", merged=True) or table.find("sheet", merged=True)):
        return along
    if names is None and len(locations := table.columns("location")) == 1:
        names = table.cells_of(locations[0], merged=True)
    written = [values.shown(cell) for cell in names.distinct if not values.is_missing(cell)] if names else []
    return names if written and all(map(_DISTANCE.fullmatch, written)) else None


def panels_at(table: Table, cells: Cells) -> Panels:
    """The panels in which some of those cells lie."""
    berth = table.berth
    assert berth is not None
    distance_m = _distances_m(table, berth, cells)
    cells.require(np.isfinite(distance_m), Message("is not a place along the wall"), FILL_IT)
    by_distance = {metres: berth.member_along(metres) for metres in np.unique(distance_m[np.isfinite(distance_m)])}
    names = np.array([by_distance.get(metres) or "" for metres in distance_m], object)
    remedy = Message("Count from the start of this berth, and check length_m in the berth file.")
    cells.require((names != "") | np.isnan(distance_m), Message("lies beyond an end of the wall"), remedy)
    table.notes.assume(Message("Each place is taken into its panel. P1 is the one at the start of the wall."))
    return Panels(names, np.array([f"{metres:g} m" for metres in distance_m.round(2)], object))


def _distances_m(table: Table, berth: Berth, cells: Cells) -> np.ndarray:
    if cells.field == "distance_m":
        return quantities.numbers(table, cells, units.METRES, None)
    if cells.field != "sheet":
        return cells.map(lambda cell: _figure_in(_DISTANCE, cell), float, np.nan)
    if berth.sheet_width_m is None:
        cause = Message("the sheets are numbered, and the berth file does not say how wide they are")
        raise table.header_error(cause, Message("Add width_mm to the wall's section."))
    return np.asarray(
        (cells.map(lambda cell: _figure_in(_SHEET_NUMBER, cell), float, np.nan) - 0.5) * berth.sheet_width_m
    )


def _figure_in(pattern: re.Pattern[str], cell: Cell) -> float:
    found = pattern.fullmatch(values.shown(cell))
    return float(found[1]) if found else np.nan
