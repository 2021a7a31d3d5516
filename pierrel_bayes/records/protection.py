"""Inspections of cathodic protection: the steel's potential, and what is left of the anodes."""

import re

import numpy as np
import pandas as pd

from pierrel_bayes.records import units, values
from pierrel_bayes.records.table import Table, names
from pierrel_bayes.support.messages import Message

# Assumed, and wide of steel in the sea, from bare (about -650 mV) to next to a magnesium anode (about -1,500 mV).
_POSSIBLE_MV = (-2000.0, -200.0)
# Assumed: wide of the anodes that are fixed to piles, and a new one may be this much over its stated mass.
_USUAL_ANODE_KG, _HEAVIEST_RATIO = (1.0, 1000.0), 1.1
_OTHER_ELECTRODE = re.compile(
    r"(?<![A-Za-z])(?-i:CSE|SCE|SHE|NHE)(?![A-Za-z])|cu ?so4|copper.sul|calomel|kcl"
    r"|硫酸銅|甘[こコ汞]|カロメル|飽和.{0,3}塩化銀"
    r"|(vs\.?|対) ?(zn|zinc|亜鉛)|(zn|zinc|亜鉛) ?(ref|electrode|基準|(照合|参照)?電極)|電極 ?[:=は] ?(zn|亜鉛)",
    re.IGNORECASE,
)


def read_potentials(table: Table) -> pd.DataFrame:
    """One line for each potential, in mV against seawater silver/silver chloride."""
    cells, count = table.need("potential_mv"), len(table.layout.lines)
    as_read_mv = table.numbers(cells, units.POTENTIAL, (200, 2000))
    potential_mv = as_read_mv + _electrode_offset_mv(table)
    used = ~np.isnan(potential_mv)
    table.skip(Message("lines with no potential"), cells, ~used)
    cells.require(
        ~(potential_mv > 0),
        Message("gives a positive potential, which steel in the sea does not have"),
        Message('If the minus signs were left out, set units = {{ potential_mv = "-mV" }}.'),
    )
    cells.require(
        ~((potential_mv < _POSSIBLE_MV[0]) | (potential_mv > _POSSIBLE_MV[1])),
        Message("is not a possible potential"),
    )
    piles, levels = names(table.find("pile", merged=True), count), table.find("level_m", merged=True)
    lines = {
        "potential_mv": potential_mv,
        "pile": piles,
        "row": pd.array(table.rows(piles, table.find("row", merged=True)), "Int64"),
        "level_m": np.nan if levels is None else table.levels(levels),
    }
    return pd.DataFrame(lines | table.places(cells))[used].assign(date=_dates(table, used))


def _electrode_offset_mv(table: Table) -> float:
    if table.source.electrode_offset_mv is not None:
        return table.source.electrode_offset_mv
    other = table.grid.where(lambda cell: _OTHER_ELECTRODE.search(values.shown(cell)))
    if other.any():
        line, column = np.argwhere(other)[0].tolist()
        raise table.grid.error(
            Message("{cell!r} is not the seawater silver/silver chloride electrode", cell=table.grid.at(line, column)),
            line,
            column,
            Message("Set electrode_offset_mv to what must be added to a reading to put it on that scale."),
        )
    return 0.0


def read_anodes(table: Table) -> pd.DataFrame:
    """One line for each anode that was weighed."""
    cells, initial = table.need("mass_kg"), table.need("initial_mass_kg", merged=True)
    mass_kg = table.numbers(cells, units.KILOGRAMS, _USUAL_ANODE_KG)
    initial_kg = table.numbers(initial, units.KILOGRAMS, _USUAL_ANODE_KG)
    used = ~np.isnan(mass_kg)
    table.skip(Message("lines with no mass"), cells, ~used)
    initial.require(~used | (initial_kg > 0), Message("is not a possible mass"))
    cells.require(~(mass_kg < 0), Message("is not a possible mass"))
    cells.require(~(mass_kg > _HEAVIEST_RATIO * initial_kg), Message("is more than the anode's initial mass"))
    lines = {"mass_kg": mass_kg, "initial_mass_kg": initial_kg, "anode": names(table.find("anode"), len(used))}
    return pd.DataFrame(lines | table.places(cells))[used].assign(date=_dates(table, used))


def _dates(table: Table, used: np.ndarray) -> np.ndarray:
    cells = table.find("date", merged=True)
    if cells is None and table.source.date:
        cells = table.constant("date", table.source.date)
    return table.dates((cells or table.need("date"))[used])
