"""What the titles and notes round a table say."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pierrel_bayes.records.finding.vocabulary import Meaning, Vocabulary, key
from pierrel_bayes.records.opening.grid import Grid
from pierrel_bayes.records.opening.values import Cell

_NOTE = re.compile(r"[※#]|\*[^\d]|//|注[\d):記意 ]|備考|notes?\b", re.IGNORECASE)
_TITLE_PAIR = re.compile(r"([^\s:=][^:=]*?) ?[:=] ?(.+?)(?= [^\s:=\d]+ ?[:=]|$)")
# One block or span, and not a range or a count of them.
_BLOCK = re.compile(
    r"(?<![\w~〜・,、.-])(?:第?\d{1,3}|[A-Z]) ?(?:BL|ブロック|スパン|工区)(?![A-Za-z~〜・,、分])"
    r"|第\d{1,3}(?:ブロック|スパン|工区)(?![~〜・,、])"
    r"|(?<![A-Za-z])(?i:block|span|BL|ブロック|スパン)[ -]?(?:\d{1,3}|[A-Z])(?![\w~〜,.-]| ?m\b)"
)
_LONGEST_TITLE = 300


@dataclass(frozen=True)
class Title:
    """A value that stands above the lines that it holds for."""

    line: int
    column: int
    cell: Cell
    meaning: Meaning


@dataclass(frozen=True)
class Text:
    """A cell that belongs to no table."""

    line: int
    column: int
    cell: Cell
    # The next such cell on its line, or "".
    following: Cell


def is_note(cell: Cell) -> bool:
    """Whether a cell starts as a footnote does."""
    return isinstance(cell, str) and bool(_NOTE.match(cell))


def block_in(cell: Cell) -> str | None:
    """The block or span that a title names, such as 1BL or 第2スパン."""
    found = _BLOCK.findall(cell) if isinstance(cell, str) and not is_note(cell) else []
    return found[0] if len(found) == 1 else None


def texts_of(grid: Grid, spare: np.ndarray) -> list[Text]:
    """The `spare` cells, in reading order."""
    texts: list[Text] = []
    for line in np.flatnonzero(spare.any(axis=1)).tolist():
        columns = np.flatnonzero(spare[line]).tolist()
        cells = [grid.at(line, column) for column in columns]
        texts += map(Text, [line] * len(cells), columns, cells, [*cells[1:], ""])
    return texts


def stated_in(cell: Cell, following: Cell, words: Vocabulary) -> list[tuple[Meaning, Cell]]:
    """The values that a cell gives, as `date: 2023-04-01` or as a label for the cell that follows it."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_TITLE:
        return []
    pairs: list[tuple[str, Cell]] = _TITLE_PAIR.findall(cell) if ":" in cell or "=" in cell else []
    is_label = words.field(cell) in words.titles and key(cell) not in ("hole", "孔")
    if is_label and following != "" and not any(words.field(name) for name, _ in pairs):
        pairs = [(cell, following)]
    meanings = [(words.meaning(name.lstrip("# ")), value) for name, value in pairs]
    return [(meaning, value) for meaning, value in meanings if meaning.field in words.titles and not meaning.is_past]


def titles_in(texts: list[Text], words: Vocabulary) -> Iterator[Title]:
    """Every value that the texts state."""
    is_value = False
    for text in texts:
        stated = stated_in(text.cell, text.following, words)
        if not stated and not is_value and "block" in words.titles and (block := block_in(text.cell)):
            stated = [(Meaning("block"), block)]
        is_value = any(value is text.following for _, value in stated)
        yield from (Title(text.line, text.column, value, meaning) for meaning, value in stated)
