"""A berth that is built in blocks, whose piles may differ from one block to the next."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

from pydantic import Field, create_model, field_validator

from pierrel_bayes.berth.base import KeyFault, Table, Whole, validate
from pierrel_bayes.berth.loading import MOST_FRAMES_PER_BLOCK, Fender
from pierrel_bayes.berth.structure import Row
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# What is left of a block's name without these says which block it is: 第1ブロック, BL-01 and 1BL are one.
_BLOCK_WORD = re.compile(r"第|block|bl|ブロック|工区|span|スパン|[ -]|(?<!\d)0+(?=\d)", re.IGNORECASE)
# The ground's capacities are checked once for a row, against its greatest forces in any block.
_SAME_IN_EVERY_BLOCK = ("push_capacity_kn", "pull_capacity_kn")

_CHANGES: dict[str, Any] = {
    name: (Annotated[(key.annotation, *key.metadata, Field())] | None, None)
    for name, key in Row.model_fields.items()
    if name not in _SAME_IN_EVERY_BLOCK
}
RowChange: Any = create_model(
    "RowChange", __base__=Table, __doc__="The keys in which a row of some blocks differs from `[[rows]]`.", **_CHANGES
)


class Blocks(Table):
    """Blocks that are alike. Each has `frames` piles in every row. `rows` is in the order of the berth's."""

    names: Annotated[tuple[Annotated[str, Field(min_length=1, max_length=40)], ...], Field(min_length=1)]
    frames: Annotated[Whole, Field(ge=1, le=1000)]
    fenders: Annotated[Whole, Field(ge=1, le=100)] | None = None
    rows: tuple[RowChange, ...] = ()

    def fender_count(self, fender: Fender) -> int:
        """The fenders on one of these blocks. If not given, they are assumed to be at the berth's spacing."""
        return self.fenders or fender.count_along(self.frames)

    def own_fender(self, fender: Fender) -> Fender:
        """The berth's fenders, with the counts that set the force on a frame of one of these blocks.

        No force crosses a joint of the deck, so a short block's frames take all that of its own whole fenders.
        """
        if self.fenders is None and self.frames >= fender.frames_per_block:
            return fender
        counts = {"fenders_per_block": self.fender_count(fender), "frames_per_block": self.frames}
        return fender.model_copy(update=counts)

    @field_validator("names", mode="before")
    @classmethod
    def _numbers_are_names(cls, names: Any) -> Any:
        return as_names(names)


class Block(NamedTuple):
    """One block. A berth that lists none is one block with no name, whose `frames` may not be known."""

    name: str
    frames: int | None
    rows: tuple[Any, ...]


def as_names(names: Any) -> Any:
    """A list in which numbers have become text, as the names of piles and blocks are."""
    return [str(name) for name in names] if isinstance(names, list | tuple) else names


def block_of(pile: str | None) -> str:
    """The start of a pile's name, as 4BL is of 4BL/A-3; empty if it has none."""
    return pile.partition("/")[0] if pile and "/" in pile else ""


def any_pile_of(block: str) -> str | None:
    """What stands for the name of a block's unmeasured piles."""
    return f"{block}/" if block else None


def block_key(name: str) -> str:
    """The same for every spelling of a block's name."""
    return _BLOCK_WORD.sub("", unicodedata.normalize("NFKC", name)).casefold()


@lru_cache(256)
def each_block(rows: tuple[Row, ...], listed: tuple[Blocks, ...]) -> tuple[Block, ...]:
    """In the order of the numbers in their names, and then of the names. The order of the list changes nothing."""
    found = [
        Block(name, entry.frames, tuple(map(_changed, rows, entry.rows)) or rows)
        for entry in listed
        for name in entry.names
    ]
    return tuple(sorted(found, key=lambda block: ([*map(int, re.findall(r"\d+", block.name))], block.name)))


def _changed(row: Row, change: Any) -> Row:
    return validate(Row, row.model_dump() | change.model_dump(exclude_none=True))


def listing_faults(rows: Sequence[Row], listed: Sequence[Blocks]) -> Iterator[KeyFault]:
    """What must be right before the blocks can be laid out."""
    seen = set()
    for number, entry in enumerate(listed, 1):
        key = f"blocks[{number}]"
        for name in entry.names:
            if block_key(name) in seen:
                yield KeyFault(f"{key}.names", Message("{name!r} is used twice", name=name))
            if "/" in name:
                yield KeyFault(f"{key}.names", Message("{name!r} has a /, which parts a block from a pile", name=name))
            seen.add(block_key(name))
        if entry.fenders and entry.frames > MOST_FRAMES_PER_BLOCK:
            cause = Message("is only for a block of up to {most} frames", most=MOST_FRAMES_PER_BLOCK)
            yield KeyFault(f"{key}.fenders", cause)
        if entry.rows and len(entry.rows) != len(rows):
            cause = Message("has {count} entries, and the berth has {rows} rows", count=len(entry.rows), rows=len(rows))
            yield KeyFault(
                f"{key}.rows", cause, Message("Give one for each row, and leave it empty if it is the same.")
            )
            continue
        for index, change in enumerate(entry.rows):
            try:
                _changed(rows[index], change)
            except InputError as error:
                place = f"{key}.rows[{index + 1}]"
                yield from (KeyFault(f"{place}.{x.place}".rstrip("."), x.cause, x.remedy) for x in error.errors)
