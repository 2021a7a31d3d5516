"""Chloride in the slices of cores from the deck."""

import re

import numpy as np
import pandas as pd

from pierrel_bayes.records.finding import quantities
from pierrel_bayes.records.finding.cells import FILL_IT, Cells
from pierrel_bayes.records.finding.core_tables import CHLORIDE, slice_middle
from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.piles import names
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.opening import units, values
from pierrel_bayes.records.opening.faults import each_of
from pierrel_bayes.records.opening.values import Cell
from pierrel_bayes.support.messages import Message

# Assumed: with no unit given, only figures that reach these can be mm, and not cm; or kg/m³, and not a percentage.
_USUAL_DEPTH_MM, _USUAL_KG_M3 = (12.0, 200.0), (1.0, 40.0)
# Assumed, and wide of any core.
_MOST_DEPTH_MM, _MOST_KG_M3, _DENSITIES_KG_M3 = 500.0, 60.0, (1400.0, 3200.0)
_UNDER = re.compile(r"[<≤≦] ?(\d*\.?\d+)|(\d*\.?\d+) ?(?:未満|以下)")
_CRACK = re.compile(r"ひび割れ|クラック|crack", re.IGNORECASE)
_OF_CEMENT = re.compile(
    r"(?:%|mass|weight|wt)\.? ?(?:of|by|/)? ?(?:cement|binder)|対?(?:セメント|結合材)(?:質量|重量|量?比)|c ?× ?%"
)


def read_chloride(table: Table) -> pd.DataFrame:
    """One line for each slice, at its middle, in kg/m³ of concrete."""
    columns = _columns_that_count(table)
    if len(columns) > 1 and not all(column.meaning.side for column in columns):
        raise table.two_columns_error(CHLORIDE, columns)
    if unused := [x.label for x in table.layout.columns if x.label and x.meaning.field in (None, "unused")]:
        table.notes.assume(Message("Columns not used: {labels}.", labels=unused))
    if _CRACK.search(_remarks(table)) and table.find("cracked") is None:
        table.notes.warn(
            Message("A remark speaks of a crack, and every core is fitted. Mark any on a crack in a column cracked.")
        )
    frames = [_of_column(table, column) for column in columns]
    return pd.concat(frames).sort_values(["core", "depth_mm"], kind="stable")


def _columns_that_count(table: Table) -> list[Column]:
    """A laboratory may give the percentage that it measured beside the kg/m³ that it worked out."""
    columns = table.columns(CHLORIDE)
    worked_out = [column for column in columns if column.meaning.unit == "kg/m3"]
    measured = [column for column in columns if column.meaning.unit == "%"]
    return worked_out if len(worked_out) == len(measured) == 1 and not worked_out[0].meaning.side else columns


def _remarks(table: Table) -> str:
    unread = [column for column in table.layout.columns if column.meaning.field in (None, "unused")]
    cells = (cell for column in unread for cell in table.cells_of(column).distinct)
    return "\n".join([table.layout.sheet_text, *map(values.shown, cells)])


def _of_column(table: Table, column: Column) -> pd.DataFrame:
    cells = table.cells_of(column)
    used = ~cells.where(values.is_missing)
    table.skip(Message("cells with no chloride"), cells, ~used)
    count, side = int(used.sum()), column.meaning.side
    is_a_slice = side is not None and not table.columns("depth_mm")
    cores = table.constant("core", side) if side and not is_a_slice else table.need("core", merged=True)
    cores[used].require(~cores[used].where(values.is_missing), Message("is missing"), FILL_IT)
    depths = table.constant("depth_mm", side) if side and is_a_slice else table.need("depth_mm")
    blocks, members, levels = (table.find(field, merged=True) for field in ("block", "member", "level_m"))
    cracks = table.find("cracked")
    found = each_of(
        date=lambda: quantities.days(table, quantities.date_cells(table)[used]),
        core=lambda: names(cores[used], count),
        depth_mm=lambda: _depths_mm(table, depths, used),
        chloride_kg_m3=lambda: _chloride_kg_m3(table, column, cells, used),
        block=lambda: names(blocks and blocks[used], count),
        member=lambda: names(members and members[used], count),
        level_m=lambda: np.nan if levels is None else quantities.levels_m(table, levels[used]),
        cracked=lambda: False if cracks is None else cracks[used].flags(),
    )
    return pd.DataFrame(found | table.places(cells[used]))


def _depths_mm(table: Table, cells: Cells, used: np.ndarray) -> np.ndarray:
    def in_mm(own: Cells) -> np.ndarray:
        return quantities.numbers(table, own[used], units.MILLIMETRES, _usual_depth_mm(table), prepare=slice_middle)

    ends = table.find("depth_to_mm")
    depth_mm = in_mm(cells) if ends is None else (in_mm(cells) + in_mm(ends)) / 2
    cells[used].require((depth_mm >= 0) & (depth_mm <= _MOST_DEPTH_MM), Message("is not a depth in a core"))
    return depth_mm


def _usual_depth_mm(table: Table) -> tuple[float, float]:
    """Slices that head columns are read one at a time, so it is the deepest that must show them to be in mm."""
    if table.columns("depth_mm"):
        return _USUAL_DEPTH_MM
    figures = re.findall(r"\d+(?:\.\d+)?", " ".join(column.label for column in table.columns(CHLORIDE)))
    return (0.0, _MOST_DEPTH_MM) if max(map(float, figures)) >= 2 * _USUAL_DEPTH_MM[0] else (np.inf, np.inf)


def _half_of_a_limit(cell: Cell) -> Cell:
    """A slice under the limit of detection is taken at half of it (assumed)."""
    found = _UNDER.fullmatch(values.shown(cell))
    return float(found[1] or found[2]) / 2 if found else cell


def _chloride_kg_m3(table: Table, column: Column, cells: Cells, used: np.ndarray) -> np.ndarray:
    if _OF_CEMENT.search(f"{column.label}\n{table.layout.sheet_text}".lower()) and column.meaning.unit != "kg/m3":
        remedy = Message("Give it in kg/m³ of concrete: the percentage, times the cement in a cubic metre, over 100.")
        raise table.header_error(Message("the chloride may be a share of the cement"), remedy, column.index)
    densities = _densities_kg_m3(table)
    found = np.full(len(used), np.nan)
    for density in np.unique(densities[used]):
        own = used & np.isclose(densities, density, equal_nan=True)
        known = {"kg/m3": 1.0, "%": density / 100}
        found[own] = quantities.numbers(table, cells[own], known, _usual_kg_m3(table), prepare=_half_of_a_limit)
    if (np.isnan(found) & np.isnan(densities) & used & ~cells.refused).any():
        cause = Message("the chloride is a percentage, and the concrete's density is not given")
        raise table.header_error(cause, Message("Add a column for it, or set density_kg_m3."), column.index)
    cells[used].require((found[used] >= 0) & (found[used] <= _MOST_KG_M3), Message("is not a possible chloride"))
    return found[used]


def _usual_kg_m3(table: Table) -> tuple[float, float]:
    """A deep slice holds next to nothing in any unit, so it is the table's greatest figure that must show kg/m³."""
    cells = (cell for column in table.columns(CHLORIDE) for cell in table.cells_of(column).distinct)
    figures = [float(found[0]) for cell in cells if (found := re.match(r"\d+(?:\.\d+)?", values.shown(cell)))]
    return (0.0, _USUAL_KG_M3[1]) if max(figures, default=0.0) >= 2 * _USUAL_KG_M3[0] else (np.inf, np.inf)


def _densities_kg_m3(table: Table) -> np.ndarray:
    """Each line's, or NaN."""
    cells = table.find("density_kg_m3", merged=True)
    if cells is None or table.source.density_kg_m3:
        return np.full(len(table), table.source.density_kg_m3 or np.nan)
    densities = quantities.numbers(table, cells, units.DENSITY, _DENSITIES_KG_M3, large=True)
    is_impossible = (densities < _DENSITIES_KG_M3[0]) | (densities > _DENSITIES_KG_M3[1])
    cells.require(~is_impossible, Message("is not the density of a concrete"))
    return densities
