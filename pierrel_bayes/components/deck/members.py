"""The deck's members, each with its last grade, and which of them a work reaches."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.assessment.grades import last_of_each
from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.concrete import DECK_ITEMS, DeckRepair
from pierrel_bayes.core.findings import DoneWork, clearance
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message

# A grade's place here is the number of steps that a member has taken. One that was never graded has UNGRADED.
GRADES = "dcba"
GRADE_B = 2
GRADE_A = 3
UNGRADED = -1
# Assumed: how far the slabs' underside lies above that of the beams.
_BEAM_DEPTH_M = 0.8


def deck_grades(grades: pd.DataFrame) -> pd.DataFrame:
    """The lines that grade the deck's concrete."""
    return grades[grades["item"].isin(DECK_ITEMS)] if len(grades) else grades


def members_of(berth: Wharf, grades: pd.DataFrame) -> pd.DataFrame:
    """A line for each member: its `block`, `item`, `name`, `frame`, last `grade` and its `date`, and its `area_m2`.

    The graded members stand for the whole of their block, and are spread along it in the order of their sheet. Where
    none was graded, each frame has one.
    """
    graded = _graded(grades)
    listed = {block.name: block.frames for block in berth.all_blocks if block.name}
    blocks = _block_names(list(listed), list(graded["block"]))
    all_frames = berth.frames or berth.frames_per_block * len(blocks)
    frames = {block: listed.get(block) or all_frames / len(blocks) for block in blocks}
    parts = []
    for block in blocks:
        own = graded[graded["block"] == block]
        if own.empty:
            items = list(dict.fromkeys(graded["item"])) or ["slab", "beam"]
            own = pd.DataFrame({"item": np.repeat(items, round(frames[block]))})
            own = own.assign(block=block, name="", grade=UNGRADED, date=pd.NaT)
        by_item = own.groupby("item")["item"]
        along = (by_item.cumcount() + 0.5) / by_item.transform("size")
        area_m2 = berth.deck.width_m * berth.deck.frame_spacing_m * all_frames * frames[block] / sum(frames.values())
        parts.append(own.assign(frame=np.ceil(along * frames[block]).astype(int), area_m2=area_m2 / len(own)))
    return pd.concat([part.astype({"date": "datetime64[ns]"}) for part in parts], ignore_index=True)


def _block_names(listed: list[str], graded: list[str]) -> list[str]:
    """Grades that name no block are of the whole deck, so the listed blocks then add no members."""
    names = graded if "" in graded else [*listed, *graded]
    return list(dict.fromkeys(names)) or [""]


def _graded(grades: pd.DataFrame) -> pd.DataFrame:
    lines = deck_grades(grades)
    if lines.empty:
        return pd.DataFrame(columns=["block", "item", "name", "grade", "date"])
    last = last_of_each(lines[lines["grade"].str.islower()]).sort_index()
    own_names = last["member"].where(last["member"] != "", last["pile"].str.rpartition("/").get(2))
    in_block = (last["block"] != "") & (own_names != "")
    names = own_names.where(~in_block, last["block"] + "/" + own_names)
    return last[["block", "item", "date"]].assign(name=names, grade=last["grade"].map(GRADES.index))


def level_m(berth: Wharf, item: str) -> float:
    """The level of the underside of an item's members."""
    if item != "slab":
        return berth.deck.soffit_level_m
    if berth.concrete and berth.concrete.slab_level_m is not None:
        return berth.concrete.slab_level_m
    return berth.deck.soffit_level_m + _BEAM_DEPTH_M


def reached_by(work: DeckRepair, members: pd.DataFrame) -> np.ndarray:
    """Which members a work takes in. A member may be named with its block, as 2BL/G3, or without."""
    reached = pd.Series(True, members.index)
    if work.blocks:
        reached &= members["block"].isin(work.blocks)
    if work.items:
        reached &= members["item"].isin(work.items)
    if work.frames:
        reached &= members["frame"].between(*work.frames)
    if work.members:
        reached &= members["name"].isin(work.members) | members["name"].map(_own_name).isin(work.members)
    return reached.to_numpy()


def _own_name(name: str) -> str:
    return name.rpartition("/")[2]


def require_known_members(berth: Wharf, members: pd.DataFrame) -> None:
    """Refuse a work that names a block or a member which the deck lacks, since it would count for nothing."""
    known = {
        "blocks": set(members["block"]),
        "items": set(members["item"]),
        "members": {*members["name"], *members["name"].map(_own_name)},
    }
    for number, work in enumerate(berth.deck_repairs, 1):
        for key, names in known.items():
            for name in (name for name in getattr(work, key) if name not in names):
                cause = Message("{name!r} is not among those of the deck, as its grades name them", name=name)
                place = f"deck_repairs[{number}].{key}"
                raise InputError(cause, file=berth.path, place=place, remedy=suggest(name, names - {""}))


def is_after(work: DeckRepair, date: Any) -> bool:
    """Whether a work came after an inspection. One of its very year did so only if its day says so."""
    return clearance(date.date(), [DoneWork(work.year, work.completed)], work.year).is_cleared


def works_before(berth: Wharf, members: pd.DataFrame) -> Iterator[tuple[DeckRepair, np.ndarray]]:
    """Each work in its order, with the members that it had reached by the `date` of each."""
    dates = members["date"].dropna().unique()
    for work in sorted(berth.deck_repairs, key=lambda work: work.year):
        later_dates = [date for date in dates if not is_after(work, date)]
        yield work, reached_by(work, members) & members["date"].isin(later_dates).to_numpy()


def plain_years(berth: Wharf, members: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    """From the berth's age at each record, the years for which its concrete had stood untouched.

    It is NaN where a work had protected it, or may have replaced it. Such a record is not fitted.
    """
    since = np.zeros(len(members))
    for work, reached in works_before(berth, members):
        since[reached] = work.year - berth.built if work.restarts_all else np.nan
    return np.asarray(years - since)
