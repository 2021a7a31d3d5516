"""Mill sheets."""

import re

import pandas as pd

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA
from pierrel_bayes.records.finding import quantities
from pierrel_bayes.records.finding.piles import names, read_piles
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.opening import units, values
from pierrel_bayes.records.opening.faults import each_of
from pierrel_bayes.records.opening.values import BadValue, Cell
from pierrel_bayes.support.messages import Message

# Assumed: wide of any pile steel, and clear of the same stress in kgf/mm² or ksi.
_POSSIBLE_MPA = (100.0, 900.0)
# Piles (SKK, JIS A 5525) and structural tubes (STK, JIS G 3444) were graded in kgf/mm² before SI units.
_GRADES = {"400": "SKK400", "41": "SKK400", "490": "SKK490", "50": "SKK490"}


def read_mill(table: Table) -> pd.DataFrame:
    """One line for each yield stress."""
    cells = table.need("yield_mpa")
    used = ~cells.where(values.is_missing)
    table.skip(Message("lines with no yield stress"), cells, ~used)
    heats, grades = table.find("heat"), table.find("steel", merged=True)
    found = each_of(
        yield_mpa=lambda: quantities.numbers(table, cells[used], units.STRESS, _POSSIBLE_MPA),
        piles=lambda: read_piles(table, table.find("pile"), used, merged=False),
    )
    yield_mpa = found["yield_mpa"]
    possible = (yield_mpa >= _POSSIBLE_MPA[0]) & (yield_mpa <= _POSSIBLE_MPA[1])
    cells[used].require(possible, Message("is not a possible yield stress"))
    lines = {
        "yield_mpa": yield_mpa,
        "heat": names(heats and heats[used], int(used.sum())),
        "pile": found["piles"].names,
        "row": pd.array(found["piles"].rows, "Int64"),
        "steel": table.source.steel or ("" if grades is None else grades[used].map(_grade, object, "")),
    }
    return pd.DataFrame(lines | table.places(cells[used]))


def _grade(cell: Cell) -> str:
    if values.is_missing(cell):
        return ""
    if found := re.search(r"S[KT]K[ -]?(400|490|41|50)(?!\d)", values.shown(cell), re.IGNORECASE):
        return _GRADES[found[1]]
    named = re.search(r"S(?:KY|YW?)[ -]?\d{3}(?!\d)", values.shown(cell), re.IGNORECASE)
    if named and (grade := re.sub("[ -]", "", named[0]).upper()) in CHARACTERISTIC_YIELD_MPA:
        return grade
    raise BadValue(
        Message(
            "{cell!r} is none of the grades {grades}", cell=values.shown(cell), grades=list(CHARACTERISTIC_YIELD_MPA)
        ),
        Message('To count it as one, set steel = "SKK400".'),
    )
