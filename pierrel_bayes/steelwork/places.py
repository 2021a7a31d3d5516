"""A name and a place for every pile of a berth, measured or not."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from string import ascii_uppercase
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.blocks import any_pile_of
from pierrel_bayes.records.reading import Records
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

_NUMBER = re.compile(r"\d{1,6}")
_MOST_FRAMES = 300  # that the numbers in names are believed to mean, where the berth file gives no count


class PilePlace(NamedTuple):
    """Where a pile stands. `frame` counts from 1 in its block, and is not `sure` if the name does not give it."""

    block: str
    row: int
    frame: int
    name: str
    sure: bool = True


class _Pattern(NamedTuple):
    """How the piles of one row are named: a number between two texts."""

    before: str
    digits: int
    after: str

    def name(self, number: int) -> str:
        return f"{self.before}{number:0{self.digits}}{self.after}"

    def number(self, name: str) -> int | None:
        found = re.fullmatch(f"{re.escape(self.before)}(\\d{{1,6}}){re.escape(self.after)}", name)
        return int(found[1]) if found else None


def piles_of(result: "Assessment") -> list[PilePlace]:
    """Every pile of an assessed berth, named as its records name them."""
    return every_pile(result.berth, _named_in(result.records(kind) for kind in ("thickness", "mill", "grades")))


def misplaced_piles(berth: Berth, records: Records) -> Iterator[str]:
    """A warning of the piles whose names fit no frame of their block, as a mistyped one does."""
    if not (berth.blocks or _is_a_wall(berth)):
        return
    places = every_pile(berth, _named_in((records.thickness, records.mill, records.grades)))
    if piles := [place.name for place in places if not place.sure]:
        yield Message("These names fit no frame of their block. Check that they are real piles: {piles}.", piles=piles)


def _is_a_wall(berth: Berth) -> bool:
    return berth.member_along(0.0) is not None


def _named_in(tables: Iterable[pd.DataFrame]) -> set[tuple[int, str]]:
    lines = (line for table in tables if len(table) for line in table[["row", "pile"]].dropna().to_numpy())
    return {(int(row), pile) for row, pile in lines if pile}


def every_pile(berth: Berth, named: Iterable[tuple[int, str]]) -> list[PilePlace]:
    """Every pile of a berth, by block, row and frame. One that no record names is named like the rest of its row.

    The number in a name is its frame: within its block, or along the whole berth if more names fit that way.
    """
    own = [(berth.block_of(pile), row, pile.partition("/")[2] if berth.blocks else pile) for row, pile in sorted(named)]
    patterns = _patterns(berth, [(row, name) for _, row, name in own])
    for_unnamed = _telling_rows_apart(patterns, own)
    numbers = {(block, row, name): patterns[row].number(name) for block, row, name in own}
    frames = {block.name: block.frames or _frames_shown(berth, numbers) for block in berth.all_blocks}
    before = dict(zip(frames, accumulate(frames.values(), initial=0), strict=False))
    within = sum(0 < (number or 0) <= frames[block] for (block, *_), number in numbers.items())
    runs_on = within < sum(
        0 < (number or 0) - before[block] <= frames[block] for (block, *_), number in numbers.items()
    )
    found = []
    first = 0
    for block, count in frames.items():
        for row, pattern in for_unnamed.items():
            in_row = {name: number for (its, at, name), number in numbers.items() if (its, at) == (block, row)}
            placed = {number - first: name for name, number in in_row.items() if 0 < (number or 0) - first <= count}  # type: ignore[operator]
            astray = [name for name in in_row if name not in placed.values()]
            for frame in range(1, max(count, len(in_row)) + 1):
                sure = frame in placed or not astray
                name = placed.get(frame, pattern.name(first + frame)) if sure else astray.pop(0)
                found.append(
                    PilePlace(block=block, row=row, frame=frame, name=f"{any_pile_of(block) or ''}{name}", sure=sure)
                )
        first += count * runs_on
    return found


def _telling_rows_apart(patterns: dict[int, _Pattern], named: Sequence[tuple[str, int, str]]) -> dict[int, _Pattern]:
    """The patterns for made-up names. Rows that share one would share names, unless the records' own do so too."""
    if len({(block, name) for block, _, name in named}) < len(named):
        return patterns
    uses = Counter((pattern.before, pattern.after) for pattern in patterns.values())
    return {row: own if uses[own.before, own.after] == 1 else _lettered(row) for row, own in patterns.items()}


def _lettered(row: int) -> _Pattern:
    return _Pattern(f"{ascii_uppercase[(row - 1) % 26]}-", 1, "")


def _frames_shown(berth: Berth, numbers: dict[tuple[str, int, str], int | None]) -> int:
    return max([berth.frames_per_block, *(x for x in numbers.values() if x and x <= _MOST_FRAMES)])


def _patterns(berth: Berth, named: Sequence[tuple[int, str]]) -> dict[int, _Pattern]:
    """The commonest pattern of each row's names. One with none takes that of `[inspections] rows`, or A-1 or P1."""
    found: dict[int, _Pattern] = {}
    for row in range(1, len(berth.rows) + 1):
        # In a name with two numbers, the last is tried first, so that it wins where the names do not tell.
        parts = [(name, x) for own, name in named if own == row for x in reversed([*_NUMBER.finditer(name)])]
        if commonest := Counter((name[: x.start()], name[x.end() :]) for name, x in parts).most_common(1):
            before, after = commonest[0][0]
            padded = [len(x[0]) for name, x in parts if name[: x.start()] == before and x[0].startswith("0")]
            found[row] = _Pattern(before, max(padded, default=1), after)
            continue
        if _is_a_wall(berth):
            found[row] = _Pattern("P", 1, "")
            continue
        mapped = [key for key, own in berth.inspections.rows.items() if own == row and key.count("*") == 1]
        before, _, after = mapped[0].partition("*") if mapped else ("", "", "")
        found[row] = _Pattern(before, 1, after) if mapped else _lettered(row)
    return found
