"""Records against the berth's blocks: every pile lies in one, and no row of a block has more piles than its frames."""

import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.blocks import block_key, block_of
from pierrel_bayes.berth.consistency import in_no_block
from pierrel_bayes.records.kinds.tidy import Tidy
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message


def place_in_blocks(tidy: Tidy, berth: Berth) -> None:
    """Spell each block as the berth file does, and refuse a pile that lies in none."""
    spelled = {block_key(block.name): block.name for block in berth.all_blocks}
    names = list(spelled.values())
    if "block" in tidy.table:
        own = tidy.table["block"].map(lambda name: name and spelled.get(block_key(name)))
        tidy.table["block"] = own.fillna(tidy.table["block"])
        tidy.refuse(
            own.isna() & (tidy.table["pile"] == ""),
            lambda line: Message("there is no block named {name!r}", name=line["block"]),
            Message("Give one of {items}.", items=names),
        )
    found = {}
    for pile in filter(None, tidy.table["pile"].unique()):
        if (block := spelled.get(block_key(block_of(pile)))) and block_of(pile):
            found[pile] = f"{block}/{pile.partition('/')[2]}"
    # A potential is of the whole berth's anodes, whichever pile it was read on.
    lost = ~tidy.table["pile"].isin([*found, ""]) & (tidy.kind != "potential")
    tidy.refuse(lost, lambda line: in_no_block(line["pile"], names)[0], in_no_block("", names)[1])
    tidy.table["pile"] = tidy.table["pile"].map(lambda pile: found.get(pile, pile))


def require_room(berth: Berth, tables: list[pd.DataFrame]) -> None:
    """Raise InputError if the records name more piles in a row of a block than it has."""
    piles = {
        (row, pile) for table in tables for row, pile in table[["row", "pile"]].dropna().drop_duplicates().to_numpy()
    }
    for block in berth.all_blocks:
        for row in range(1, len(berth.rows) + 1):
            own = sorted(pile for its, pile in piles if its == row and block_of(pile) == block.name)
            if len(own) > (block.frames or 0):
                found = {"block": block.name, "frames": block.frames, "row": row, "piles": own}
                cause = Message("{block} has {frames} piles in row {row}, and the records name these: {piles}", **found)
                remedy = Message("Check frames, and that each pile is spelt alike in every file.")
                raise InputError(cause, file=berth.path, place="blocks", remedy=remedy)
