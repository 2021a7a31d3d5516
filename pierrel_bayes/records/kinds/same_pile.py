"""One name for each pile, and one pile for each name."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.blocks import block_key
from pierrel_bayes.records.finding.cells import Cells
from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.vocabulary import is_harmless, is_side
from pierrel_bayes.records.kinds.tidy import Tidy
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.notes import BlockPile
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_SPOT = ["date", "pile", "row", "level_m", "position"]
# Assumed: a column with another text on each of this many lines names the lines, as a photograph's number does.
_FEWEST_SERIALS = 8


def refuse_if_a_column_tells_apart(table: Table, frame: pd.DataFrame, line: np.ndarray) -> None:
    """A column that is not understood may be all that tells two piles apart. `line` is each record's in the table."""
    has_pile = bool(table.find("pile"))
    others = [*table.columns(None), *(table.columns("location") if has_pile else ())]
    if not table.is_of_a_wall:
        others += [*table.columns("distance_m"), *table.columns("sheet")]
    for column in others:
        cells = table.cells_of(column, merged=True)
        if table.grid.faults or not _could_name_piles(column, cells):
            continue
        labelled = frame[_SPOT].assign(label=cells.codes[line])[cells.codes[line] != 0].drop_duplicates()
        if (again := labelled.duplicated(_SPOT)).any():
            raise table.header_error(
                Message(
                    "the column {label!r} is not understood, and is all that tells apart readings of pile {pile}",
                    label=column.label,
                    pile=labelled["pile"][again].iloc[0],
                ),
                Message(
                    'If they are different piles, set columns = {{ block = "{label}" }}. If not, put position or '
                    "unused in place of block.",
                    label=column.label,
                ),
                column.index,
            )


def _could_name_piles(column: Column, cells: Cells) -> bool:
    """Measurements, times, sides and serial numbers do not."""
    texts = [values.shown(cell) for cell in cells.distinct if cell != ""]
    if len(texts) < 2 or is_harmless(column.label) or all(map(is_side, texts)):
        return False
    if any(re.fullmatch(r"-?\d*[.,]\d+|\d\d?:\d\d(:\d\d)?", text) for text in texts):
        return False
    counted = len(texts) > 2 and all(text.isdigit() for text in texts)
    return not (len(texts) == len(cells.codes) and (counted or len(texts) >= _FEWEST_SERIALS))


def refuse_if_tables_share_piles(tables: list[Table], frames: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Other readings of the same spots, on another sheet or under another title, may be of another block."""
    if len(frames) < 2:
        return frames
    spots = [np.unique(pd.util.hash_pandas_object(frame[_SPOT], index=False)).tolist() for frame in frames]
    first_in: dict[int, int] = {}
    kept = []
    for number, (table, frame) in enumerate(zip(tables, frames, strict=True)):
        owners = [owner for spot in spots[number] if (owner := first_in.setdefault(spot, number)) != number]
        other = tables[owners[0]] if owners else table
        runs_on = owners == [number - 1] and _runs_on(other, frames[number - 1], table, frame)
        # Sheets may be named for the sides of the piles.
        is_shared = bool(owners) and not runs_on and not is_side(table.grid.name)
        if is_shared and _readings_of(frame) <= _readings_of(frames[owners[0]]):
            table.notes.skip(Message("tables that repeat another"), [table.grid.place(table.layout.header)])
        elif is_shared:
            raise table.header_error(
                Message(
                    "this table and another ({place}) give different readings of the same piles, levels and date",
                    place=other.grid.place(other.layout.header),
                ),
                Message("Give each its block, date or position in a column, or choose one with sheets."),
            )
        else:
            kept.append(frame)
    return kept


def _runs_on(above: Table, page: pd.DataFrame, below: Table, next_page: pd.DataFrame) -> bool:
    """Whether a page ends in the middle of one spot's readings, and the next takes them up."""
    first, last, following = (tuple(each[_SPOT].iloc[at]) for each, at in ((page, 0), (page, -1), (next_page, 0)))
    return above.grid is below.grid and first != last and last == following


def _readings_of(frame: pd.DataFrame) -> set[int]:
    return set(pd.util.hash_pandas_object(frame[[*_SPOT, "thickness_mm"]], index=False))


def match_block_names(tidy: Tidy, earlier: list[Tidy]) -> None:
    """Spell a pile as the earlier files do: 第1ブロック/A-1 is 1BL/A-1."""
    known = {_key(parts): name for other in earlier for name, parts in other.notes.block_piles.items()}
    own = tidy.notes.block_piles
    if spelled := {name: known[_key(parts)] for name, parts in own.items() if known.get(_key(parts), name) != name}:
        tidy.table["pile"] = tidy.table["pile"].replace(spelled)
        tidy.notes.block_piles = {spelled.get(name, name): parts for name, parts in own.items()}


def _key(parts: BlockPile) -> tuple[str, str]:
    return block_key(parts.block), parts.pile


def match_short_names(files: list[Tidy], berth: Berth) -> None:
    """Where another file or a repair names a pile without its block, so do all; unless two blocks have that name."""
    whole_names = defaultdict(set)
    for tidy in files:
        for name, parts in tidy.notes.block_piles.items():
            whole_names[parts.pile].add(name)
    if not whole_names:
        return
    named_in = {pile: str(berth.path or "") for repair in berth.repairs for pile in repair.piles}
    repaired = set(named_in)
    named_in |= {pile: tidy.file for tidy in files if "pile" in tidy.table for pile in tidy.table["pile"].unique()}
    short = {}
    for pile in sorted(whole_names.keys() & named_in.keys()):
        if len(whole_names[pile]) > 1 or whole_names[pile] & repaired:
            raise InputError(
                Message(
                    "pile {pile} is named without its block, and could be {names}",
                    pile=pile,
                    names=sorted(whole_names[pile]),
                ),
                file=named_in[pile] or None,
                remedy=Message("Add a block column, or write the whole name."),
            )
        short[whole_names[pile].pop()] = pile
    for tidy in files:
        if short.keys() & tidy.notes.block_piles.keys():
            tidy.table["pile"] = tidy.table["pile"].map(lambda name: short.get(name, name))
            tidy.notes.assume(Message("A pile that is named elsewhere without its block is named so here too."))
