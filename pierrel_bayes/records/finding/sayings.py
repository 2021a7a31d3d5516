"""The words on a sheet that speak of a unit, a datum or an electrode, wherever they stand."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pierrel_bayes.records.finding import electrodes
from pierrel_bayes.records.finding.datum_words import datum_named, datums_said, says_downward
from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.titles import Text, texts_of
from pierrel_bayes.records.finding.unit_words import units_said
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.grid import Grid
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.opening.units import unit_name
from pierrel_bayes.support.messages import Message

# Remarks that differ only in such a number, as those of photographs do, are judged once.
_SERIAL = re.compile(r"(?<![\d./x×])\d{3,}")
_LABEL = re.compile(r"(?:単位|\bunits?|\bdatum|基準面|[:=])$", re.IGNORECASE)


@dataclass(frozen=True)
class Saying:
    """A text, and where it stands."""

    text: str
    place: str
    # A title or a note holds for the whole table. A remark on one line, or a text on another sheet, may not.
    is_note: bool = True


def sayings_round(grid: Grid, texts: list[Text]) -> list[Saying]:
    """Those of a sheet's titles, notes, text boxes and name."""
    sheet = Message("sheet '{sheet}'", sheet=grid.name)
    notes = [Saying(text, grid.place(first.line, first.column)) for first, text in _phrases(texts) if _speaks(text)]
    asides = [Saying(text, sheet) for text in grid.asides if _speaks(text)]
    name = [Saying(text, sheet, is_note=False) for text in [plain(grid.name)] if _speaks(text)]
    return list({saying.text: saying for saying in (*name, *asides, *notes)}.values())


def sayings_of_covers(grids: Iterable[Grid]) -> list[Saying]:
    """Those of the sheets that hold only words, such as a cover. What a sheet of figures says is of its own."""
    covers = (grid for grid in grids if grid.where(values.looks_like_value).sum(axis=1).max() < 2)
    found = (saying for grid in covers for saying in sayings_round(grid, texts_of(grid, grid.codes != 0)))
    return [Saying(saying.text, saying.place, is_note=False) for saying in found]


def sayings_in(grid: Grid, header: int, lines: np.ndarray, columns: Iterable[Column]) -> Iterator[Saying]:
    """Those within a table: the labels that were not understood, and the cells of the columns that are not read."""
    for column in columns:
        codes, first = np.unique(grid.codes[lines, column.index], return_index=True)
        place = grid.place(header, column.index)
        if column.meaning.field not in (None, "unused"):
            yield from (Saying(text, place) for text in column.unread if _speaks(text))
        elif not codes.any():
            # Over no cells, a label may be a note that was typed on the header's line.
            yield from (Saying(text, place, is_note=False) for text in [column.label] if _speaks(text))
        else:
            for code, line in zip(codes.tolist(), lines[first].tolist(), strict=True):
                if isinstance(text := grid.cells[code], str) and _speaks(_SERIAL.sub("100", text)):
                    yield Saying(text, grid.place(line, column.index), is_note=False)


@lru_cache(maxsize=1000)
def _speaks(text: str) -> bool:
    if not re.search(r"[^\W\d]", text):
        return False
    return bool(units_said(text) or datums_said(text) or says_downward(text) or electrodes.speaks_of_one(text))


def _phrases(texts: list[Text]) -> list[tuple[Text, str]]:
    """Each text with the cells that finish it, as a figure and its unit finish their label."""
    phrases: list[tuple[Text, str]] = []
    for text in texts:
        words = values.shown(text.cell)
        finishes = values.looks_like_value(text.cell) or unit_name(words) or datum_named(words)
        if phrases and phrases[-1][0].line == text.line and (finishes or _LABEL.search(phrases[-1][1])):
            first, begun = phrases.pop()
            is_bare_label = _LABEL.search(begun) and begun[-1] not in ":="
            phrases.append((first, f"{begun}: {words}" if is_bare_label else f"{begun} {words}"))
        else:
            phrases.append((text, words))
    return phrases
