"""The deck's works, with their quantities and prices, in lots that a year's budget can take."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.concrete import DECK_LIVES_YEARS, DeckRepair
from pierrel_bayes.components.deck.model import DECK
from pierrel_bayes.planning.prices import Prices
from pierrel_bayes.planning.works import STEEL_LIFE_YEARS, Work

PATCH = "deck_patch"
_WORKS = {"patch": PATCH, "renewal": PATCH, "coating": "deck_coating", "cathodic_protection": "deck_cathodic"}
# Assumed: the area that is treated, over the member's in plan. The beams' sides add half, and a third is cut out.
_TREATED = {PATCH: 0.5, "deck_coating": 1.5, "deck_cathodic": 1.5}


@dataclass(frozen=True, eq=False)
class DeckBills:
    """Prices the works on one deck."""

    berth: Wharf
    members: pd.DataFrame
    prices: Prices

    def _areas_m2(self, work: str) -> np.ndarray:
        return np.asarray(_TREATED[work] * self.members["area_m2"].to_numpy())

    def whole_area_m2(self, work: str) -> float:
        """The area of a work, if it were done on every member."""
        return float(self._areas_m2(work).sum())

    def costs(self, kind: str) -> np.ndarray:
        """What a kind of work costs on each member."""
        return np.asarray(self._areas_m2(_WORKS[kind]) * getattr(self.prices, f"{_WORKS[kind]}_per_m2"))

    @cached_property
    def _lots(self) -> list[tuple[dict[str, Any], np.ndarray]]:
        """The place and the members of each block; or, on a deck with none, of each run of frames."""
        blocks = self.members["block"]
        frame = self.members["frame"]
        if (blocks != "").all():
            return [({"blocks": (name,)}, (blocks == name).to_numpy()) for name in blocks.unique()]
        step = self.berth.frames_per_block
        last = self.prices.frames
        runs = [(first, min(first + step - 1, last)) for first in range(1, last + 1, step)]
        return [({"frames": run, "berth_frames": last}, frame.between(*run).to_numpy()) for run in runs]

    def _work(self, kind: str, count: float, member_m2: float, **keys: Any) -> Work:
        """A work on so many members, each of an area in plan."""
        work = _WORKS[kind]
        area_m2 = round(_TREATED[work] * count * member_m2, 6)
        return Work(
            work=work,
            cost=area_m2 * getattr(self.prices, f"{work}_per_m2"),
            members=DECK,
            pile_count=count,
            area_m2=area_m2,
            life_years=DECK_LIVES_YEARS.get(kind, STEEL_LIFE_YEARS),
            entries=(("deck_repairs", {"kind": kind, **keys}),),
        )

    def _on_whole_members(self, kind: str, chances: np.ndarray) -> Work:
        """A work that takes in each member with some chance. Whole members make lots alike, which speeds the plan."""
        member_m2 = np.average(self.members["area_m2"], weights=chances) if chances.any() else 0.0
        return self._work(kind, round(chances.sum()), float(member_m2))

    def in_lots(self, kind: str, chances: np.ndarray) -> list[Work]:
        """A work for each lot that is expected to need it."""
        works = [replace(self._on_whole_members(kind, chances * is_in_lot), **place) for place, is_in_lot in self._lots]
        return [work for work in works if work.pile_count]

    def of_members(self, chosen: np.ndarray) -> list[Work]:
        """The patching of some members: one by one if they have a name, and else by their lots."""
        is_named = (self.members["name"] != "").to_numpy()
        named = self.members[chosen & is_named].itertuples()
        works = [replace(self._work("patch", 1, x.area_m2, items=[x.item]), piles=(x.name,)) for x in named]
        return [*works, *self.in_lots("patch", (chosen & ~is_named).astype(float))]

    def committed(self, repair: DeckRepair, chances: np.ndarray) -> Work:
        """A work that the berth file dates."""
        work = self._on_whole_members(repair.kind, chances)
        return replace(
            work,
            year=repair.year,
            blocks=repair.blocks,
            frames=(repair.frames[0], repair.frames[1]) if repair.frames else None,
            piles=repair.members or None,
            life_years=repair.life_years or work.life_years,
            committed=True,
            done=repair.completed is not None,
            entries=(),
        )
