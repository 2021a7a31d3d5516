"""Logs of berthings, makers' fender curves, and tables of site amplification."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pierrel_bayes.records.finding import quantities
from pierrel_bayes.records.finding.cells import Cells
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.opening import units
from pierrel_bayes.support.messages import Message

# Assumed, and wide of any real berthing.
_FASTEST_M_S, _TONNES = 2.0, (10.0, 1e6)


def read_berthings(table: Table) -> pd.DataFrame:
    """One line for each berthing that has a speed or a displacement."""
    columns = {}
    for field in ("speed_m_s", "dwt", "displacement_t"):
        cells, is_speed = table.find(field), field == "speed_m_s"
        if cells is None:
            columns[field] = np.full(len(table), np.nan)
            continue
        found = (
            quantities.numbers(table, cells, units.SPEED, None)
            if is_speed
            else quantities.numbers(table, cells, units.MASS, _TONNES, large=True)
        )
        least, most = (0.0, _FASTEST_M_S) if is_speed else _TONNES
        cells.require(
            ~((found <= least) | (found > most)),
            Message("is not a possible {field}", field=field),
            Message("Check its unit, or empty the cell."),
        )
        columns[field] = found
    first = table.find("speed_m_s") or table.need("displacement_t")
    used = ~(np.isnan(columns["speed_m_s"]) & np.isnan(columns["displacement_t"]))
    table.skip(Message("lines with neither a speed nor a displacement"), first, ~used)
    return pd.DataFrame(columns | table.places(first))[used]


def read_fender(table: Table) -> pd.DataFrame:
    """The curve from the origin, with the energy under it."""
    along, up = table.need("deflection_mm"), table.need("reaction_kn")
    deflection_mm = quantities.numbers(table, along, units.MILLIMETRES, None, large=True)
    reaction_kn = quantities.numbers(table, up, units.FORCE, None, large=True)
    _require_curve(along, deflection_mm)
    up.require(
        np.where(deflection_mm == 0, reaction_kn == 0, reaction_kn > 0),
        Message("is not a possible reaction at that deflection"),
    )
    curve = pd.DataFrame({"deflection_mm": deflection_mm, "reaction_kn": reaction_kn} | table.places(up))
    if deflection_mm[0] > 0:
        curve = pd.concat([curve[:1].assign(deflection_mm=0.0, reaction_kn=0.0), curve], ignore_index=True)
    slices_knm = curve["deflection_mm"].diff() * curve["reaction_kn"].rolling(2).mean() / 1000
    return curve.assign(energy_knm=slices_knm.fillna(0).cumsum())


def read_amplification(table: Table) -> pd.DataFrame:
    """Site amplification by frequency."""
    along, up = table.need("frequency_hz"), table.need("amplification")
    frequency_hz = quantities.numbers(table, along, units.FREQUENCY, (0, 1000))
    amplification = quantities.numbers(table, up, {"": 1}, (0, np.inf))
    _require_curve(along, frequency_hz)
    up.require(amplification > 0, Message("is not a positive amplification"))
    return pd.DataFrame({"frequency_hz": frequency_hz, "amplification": amplification} | table.places(up))


def _require_curve(cells: Cells, along: NDArray[np.float64]) -> None:
    cells.require(
        np.r_[along[0] >= 0, ~(np.diff(along) <= 0)] & ~np.isnan(along),
        Message("is not above the value before it"),
        Message("List the points in rising order."),
    )
    cells.require(
        np.full(len(along), len(along) > 1), Message("is the curve's only point"), Message("Give the whole curve.")
    )
