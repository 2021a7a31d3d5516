"""Visual grades: a (worst) to d (no defect) for a member; and A to D, where an engineer grades a whole item."""

import numpy as np
import pandas as pd

from pierrel_bayes.berth.grading import FACILITY, ITEMS
from pierrel_bayes.records.finding import quantities
from pierrel_bayes.records.finding.cells import FILL_IT, Cells
from pierrel_bayes.records.finding.grade_tables import GRADE_FIELDS, GRID_LABEL, OF_FRAME, frame_number, row_letter
from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.piles import Piles, names, piles_named, read_piles
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.titles import block_in
from pierrel_bayes.records.finding.vocabulary import items_named
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.opening.values import BadValue, Cell
from pierrel_bayes.support.messages import Message

_WHICH_ITEM = Message("Give one of {items}.", items=[*ITEMS, FACILITY])


def read_grades(table: Table) -> pd.DataFrame:
    """One line for each grade."""
    columns = [column for column in table.layout.columns if column.meaning.field in GRADE_FIELDS]
    if len(plain_ones := [c for c in columns if c.meaning.field == "grade" and not c.meaning.rest]) > 1:
        raise table.two_columns_error("grade", plain_ones)
    frame = pd.concat([_of_column(table, column) for column in columns], ignore_index=True)
    of_member = (frame[["pile", "member", "block"]] != "").any(axis=1)
    if (of_member & frame["grade"].str.isupper()).any():
        table.notes.assume(Message("A capital letter for a pile, a member or a block is taken as its a to d."))
    frame.loc[of_member, "grade"] = frame["grade"].str.lower()
    frame.loc[frame["item"] == FACILITY, "grade"] = frame["grade"].str.upper()
    return frame.dropna(subset="date")


def _of_column(table: Table, column: Column) -> pd.DataFrame:
    cells = table.cells_of(column)
    used = ~cells.where(values.is_missing)
    table.skip(Message("cells with no grade"), cells, ~used)
    in_list, count = column.meaning.field == "grade", int(used.sum())
    piles = read_piles(table, table.find("pile", merged=False), used) if in_list else _grid_piles(table, column, used)
    members, blocks = (table.find(field, merged=field == "block") for field in ("member", "block"))
    if blocks is None and (block := block_in(plain(table.grid.name))):
        blocks = table.constant("block", block)
    found = {
        "date": quantities.days(table, quantities.date_cells(table)[used]),
        "item": _items(table, column)[used].map(_item, object, ""),
        "grade": cells[used].map(_grade, object, ""),
        "block": names(blocks and blocks[used], count),
        "pile": piles.names,
        "row": pd.array(piles.rows, "Int64"),
        "member": names(members and members[used], count),
    }
    return pd.DataFrame(found | table.places(cells[used]))


def _grade(cell: Cell) -> str:
    if (text := values.shown(cell)).lower() not in tuple("abcd"):
        raise BadValue(Message("{cell!r} is not a grade", cell=text), Message("Give a, b, c or d, or leave it blank."))
    return text


def _item(cell: Cell) -> str:
    if not (found := items_named(values.shown(cell))):
        raise BadValue(Message("{cell!r} is not an item that is graded", cell=values.shown(cell)), _WHICH_ITEM)
    return found[0]


def _items(table: Table, column: Column) -> Cells:
    """From the header, a column, a title, the heading or the sheet's name."""
    if column.meaning.rest:
        return table.constant("item", column.meaning.rest)
    if cells := table.find("item", merged=True):
        return cells
    for text in filter(items_named, (table.layout.heading, plain(table.grid.name))):
        table.notes.assume(Message("{label!r} is taken as {field}.", label=text, field=items_named(text)[0]))
        return table.constant("item", text)
    remedy = Message("Add a column item, or a title such as item: pile_steel.")
    raise table.header_error(Message("the table does not say which item is graded"), remedy)


def _grid_piles(table: Table, column: Column, used: np.ndarray) -> Piles:
    """A pile is named by its row and its frame, as A-3 is. A row that is labelled by a number is that row."""
    labels = table.cells_of(table.columns(GRID_LABEL)[0])[used]

    def of_line(cell: Cell) -> str:
        number = frame_number(
            values.shown(cell).removesuffix("目").removesuffix("列").lower().removeprefix("row").strip()
        )
        if not (label := number or (column.meaning.field == OF_FRAME and row_letter(cell))):
            raise BadValue(Message("{cell!r} is not a row's letter or a number", cell=values.shown(cell)), FILL_IT)
        return label

    own = labels.map(of_line, object, "")
    by_frame = column.meaning.field == OF_FRAME
    piles = piles_named(table, own + f"-{column.label}" if by_frame else f"{column.label}-" + own, used)
    numbered = np.array([float(label) if by_frame and label.isdigit() else np.nan for label in own])
    return Piles(piles.names, np.where(np.isnan(piles.rows), numbered, piles.rows))
