"""What a survey's table is of: walls, losses of wall, or something else that is measured on a pile."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from pierrel_bayes.records.finding.header import Column
from pierrel_bayes.records.finding.table import Table
from pierrel_bayes.records.finding.unit_words import units_said
from pierrel_bayes.records.finding.vocabulary import names_a_wall
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.records.opening.values import BadValue, Cell
from pierrel_bayes.support.messages import Message

_LOSS_WORDS = (
    r"(?:[肉板]厚の?)?(?:腐食量|腐食深さ|減肉量?|減少量|減厚量?|腐食減量)"
    r"|(?:(?:wall|thickness|metal) )*\bloss(?:es)?\b(?: of (?:wall|thickness))*"
)
_LOSS = re.compile(_LOSS_WORDS, re.IGNORECASE)
_FIGURES_ARE_LOSS = re.compile(
    rf"(値|数字|values|figures|readings) ?(は|are|show).{{0,12}}({_LOSS_WORDS})", re.IGNORECASE
)
_WALL = re.compile(r"[肉板]厚|thickness|\bwalls?\b", re.IGNORECASE)
_OTHER = re.compile(
    r"腐食速度|電位|陽極(?!.*工事)|塗?膜厚|被覆厚|かぶり|付着物厚"
    r"|corrosion rate|potential|anode|(coating|film|growth) thickness",
    re.IGNORECASE,
)
# A nominal wall, or a formula for the loss, does not say what the figures are.
_ASIDE = re.compile(
    r"(元|初期|設計|公称|当初)[肉板]厚|(nominal|original|design) (wall )?(wall|thickness)|.*=.*[-−].*", re.IGNORECASE
)
# Assumed: an average printed beside its readings is rounded by no more than this.
_ROUNDING_MM = 0.15
_SAY_WHICH = Message('Set readings = "wall" or "loss", or head the columns 肉厚 or 腐食量.')


def choose_tables(tables: list[Table]) -> list[Table]:
    """The tables to read, with `readings` settled for each. Losses beside walls would be the same readings again."""
    subjects = [_subject(table) for table in tables]
    wanted = "wall" if "wall" in subjects else "loss"
    if tables and wanted not in subjects:
        raise tables[0].header_error(Message("its title or unit says that the table is not of walls"), _SAY_WHICH)
    for table, subject in zip(tables, subjects, strict=True):
        place = table.grid.place(table.layout.header)
        if subject != wanted:
            at = np.ix_(table.lines, np.array([column.index for column in table.layout.columns]))
            table.grid.mark(Message("tables of something else"), *at)
        if subject == "other":
            table.notes.skip(Message("tables of something else"), [place])
        elif subject != wanted:
            table.notes.warn(
                Message(
                    "The table of losses ({place}) is not used, as the file also gives walls. If it is of other "
                    "readings, list it on its own, with sheets.",
                    place=place,
                )
            )
    chosen = (table for table, subject in zip(tables, subjects, strict=True) if subject == wanted)
    return [replace(table, source=table.source.model_copy(update={"readings": wanted})) for table in chosen]


def reading_columns(table: Table) -> list[Column]:
    """The columns of readings; failing those, of their averages."""
    walls, losses = table.columns("thickness_mm"), table.columns("loss_mm")
    averages = table.columns("average_mm")
    losses = [column for column in losses if column.meaning.unit != "%"] or losses
    if table.source.readings == "loss" and losses and not _repeats_the_loss(table, walls):
        return losses
    # An average that does not say of what, beside several losses, is theirs.
    if averages and not walls and len(losses) > 1 and not names_a_wall(averages[0].label):
        return losses
    return walls or averages or losses or table.columns("average_loss_mm")


def _subject(table: Table) -> str:
    """One of "wall", "loss" and "other": by the settings, else by the header, else by the titles."""
    if table.source.readings:
        return table.source.readings
    columns = reading_columns(table)
    if columns[0].meaning.field in ("loss_mm", "average_loss_mm"):
        return "loss"
    if "thickness_mm" in table.source.columns:
        return "wall"
    labels = " ".join(column.label for column in columns)
    near = _said_near(table)
    if not re.search("[肉板]厚|wall|thickness_mm", labels, re.IGNORECASE) and _is_of_something_else(table, near):
        return "other"
    return "wall" if names_a_wall(labels) else _wall_or_loss(table, columns, near - {"other"})


def _said_near(table: Table) -> frozenset[str]:
    """A report on walls may repeat its title on every sheet, so a sheet's name that says otherwise counts too."""
    heading, name = _said_in(table.layout.heading), _said_in(plain(table.grid.name))
    if name == {"other"}:
        return name
    return heading | name if name == {"loss"} else heading or name


def _is_of_something_else(table: Table, said: frozenset[str]) -> bool:
    noted = {
        each.unit for x in table.layout.sayings for each in units_said(x.text) if each.is_plain and not each.fields
    }
    return said == {"other"} or (bool(noted) and noted <= {"mv", "v", "kg"})


def _wall_or_loss(table: Table, columns: list[Column], said: frozenset[str]) -> str:
    """For columns headed only with a side, a number or "reading"."""
    if table.columns("loss_mm") or table.columns("average_loss_mm"):
        return "loss" if _repeats_the_loss(table, columns) else "wall"
    said = said or _said_in(table.layout.sheet_text) - {"other"}
    if _FIGURES_ARE_LOSS.search(table.layout.sheet_text):
        said |= {"loss"}
    if len(said) > 1:
        raise table.header_error(
            Message("the titles speak of both walls and losses, and the header of neither"), _SAY_WHICH
        )
    return "loss" if "loss" in said else "wall"


@lru_cache(maxsize=4)
def _said_in(text: str) -> frozenset[str]:
    text = "\n".join(_ASIDE.sub(" ", line[:300]) for line in text.splitlines())
    found = {"loss": _LOSS.search(text), "other": _OTHER.search(text)}
    found["wall"] = _WALL.search(_OTHER.sub(" ", _LOSS.sub(" ", text)))
    return frozenset(subject for subject, said in found.items() if said)


def _repeats_the_loss(table: Table, columns: list[Column]) -> bool:
    """Whether a column headed as a loss is the average of these columns, which are then losses too."""
    losses = table.columns("average_loss_mm") or table.columns("loss_mm")
    if not columns or len(losses) != 1:
        return False
    figures = pd.DataFrame({c.index: _figures(table, c) for c in columns})
    return bool((figures.mean(axis=1) - _figures(table, losses[0])).abs().le(_ROUNDING_MM).mean() > 0.5)


def _figures(table: Table, column: Column) -> np.ndarray:
    def figure(cell: Cell) -> float:
        with suppress(BadValue):
            return values.number(cell)[0]
        return np.nan

    inverse, codes = pd.factorize(table.cells_of(column).codes)
    return np.array([figure(table.grid.cells[code]) for code in codes])[inverse]
