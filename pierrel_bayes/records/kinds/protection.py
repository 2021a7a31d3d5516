"""Inspections of cathodic protection: the steel's potential, and what is left of the anodes."""

import numpy as np
import pandas as pd

from pierrel_bayes.records.finding import quantities, wording
from pierrel_bayes.records.finding.cells import Cells
from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.piles import names, read_piles
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.opening import units, values
from pierrel_bayes.records.opening.faults import each_of
from pierrel_bayes.support.messages import Message

# Assumed, and wide of steel in the sea, from bare (about -650 mV) to next to a magnesium anode (about -1,500 mV).
_POSSIBLE_MV = (-2000.0, -200.0)
# Assumed: wide of the anodes that are fixed to piles, and a new one may be this much over its stated mass.
_USUAL_ANODE_KG, _HEAVIEST_RATIO = (1.0, 1000.0), 1.1


def read_potentials(table: Table) -> pd.DataFrame:
    """One line for each potential, in mV against seawater silver/silver chloride."""
    columns = _columns_that_count(table)
    if (
        len(columns) > 1
        and "potential_mv" not in table.source.columns
        and not all(x.meaning.is_across for x in columns)
    ):
        raise table.two_columns_error("potential_mv", columns)
    frames = [_read_column(table, table.cells_of(column)) for column in columns]
    return pd.concat(frames).sort_values(["_line", "_column"], kind="stable")


def _columns_that_count(table: Table) -> list[Column]:
    """With the current on, a reading includes the drop through the water, and so flatters the steel."""
    columns = table.columns("potential_mv")
    off = [column for column in columns if column.meaning.current == "off"]
    on = [column for column in columns if column not in off]
    if not (off and on):
        return columns
    has_off, has_on = (
        np.any([~table.cells_of(column).where(values.is_missing) for column in each], axis=0) for each in (off, on)
    )
    if not has_off.any():
        return on
    table.cells_of(off[0]).refuse(
        has_on & ~has_off,
        Message("the line has a potential with the current on, and none with it off"),
        Message('Fill it in, or name the column to read with columns = {{ potential_mv = "…" }}.'),
    )
    table.notes.assume(Message("The off potentials are read, and not {labels}.", labels=[x.label for x in on]))
    return off


def _read_column(table: Table, cells: Cells) -> pd.DataFrame:
    used = ~cells.where(values.is_missing)
    table.skip(Message("lines with no potential"), cells, ~used)
    levels = table.find("level_m", merged=True) or table.find("depth_m", merged=True)
    found = each_of(
        potential_mv=lambda: _potentials_mv(table, cells[used], wording.electrode_offset_mv(table, used)),
        date=lambda: quantities.days(table, quantities.date_cells(table)[used]),
        piles=lambda: read_piles(table, table.find("pile", merged=True), used),
        level_m=lambda: np.nan if levels is None else quantities.survey_levels_m(table, levels[used]),
    )
    piles = found.pop("piles")
    return pd.DataFrame(found | {"pile": piles.names, "row": pd.array(piles.rows, "Int64")} | table.places(cells[used]))


def _potentials_mv(table: Table, cells: Cells, offset_mv: float) -> np.ndarray:
    usual_mv = (0.0 if offset_mv else -_POSSIBLE_MV[1], -_POSSIBLE_MV[0])
    in_volts = units.unit_name(table.source.units.get(cells.field, "") or cells.meaning.unit or "") in ("v", "-v")
    potential_mv = quantities.numbers(table, cells, units.POTENTIAL, usual_mv, large=not in_volts) + offset_mv
    cells.require(
        ~(potential_mv > 0),
        Message("gives a positive potential, which steel in the sea does not have"),
        Message('If the minus signs were left out, set units = {{ potential_mv = "-mV" }}.'),
    )
    possible = (potential_mv >= _POSSIBLE_MV[0]) & (potential_mv <= _POSSIBLE_MV[1])
    cells.require(possible, Message("is not a possible potential"))
    return potential_mv


def read_anodes(table: Table) -> pd.DataFrame:
    """One line for each anode that was weighed."""
    cells, initial, labels = table.need("mass_kg"), table.need("initial_mass_kg", merged=True), table.find("anode")
    used = ~cells.where(values.is_missing)
    table.skip(Message("lines with no mass"), cells, ~used)
    found = each_of(
        date=lambda: quantities.days(table, quantities.date_cells(table)[used]),
        mass_kg=lambda: quantities.numbers(table, cells[used], units.KILOGRAMS, _USUAL_ANODE_KG),
        initial_mass_kg=lambda: quantities.numbers(table, initial[used], units.KILOGRAMS, _USUAL_ANODE_KG),
        anode=lambda: names(labels and labels[used], int(used.sum())),
    )
    mass_kg, initial_kg = found["mass_kg"], found["initial_mass_kg"]
    initial[used].require(initial_kg > 0, Message("is not a possible mass"))
    cells[used].require(mass_kg >= 0, Message("is not a possible mass"))
    cells[used].require(~(mass_kg > _HEAVIEST_RATIO * initial_kg), Message("is more than the anode's initial mass"))
    return pd.DataFrame(found | table.places(cells[used]))
