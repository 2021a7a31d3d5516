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
# A lot that is expected to hold less of a member than this is no work.
_LEAST_MEMBERS = 0.1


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
        blocks, frame = self.members["block"], self.members["frame"]
        if (blocks != "").all():
            return [({"blocks": (name,)}, (blocks == name).to_numpy()) for name in blocks.unique()]
        step, last = self.berth.frames_per_block, self.prices.frames
        runs = [(first, min(first + step - 1, last)) for first in range(1, last + 1, step)]
        return [({"frames": run, "berth_frames": last}, frame.between(*run).to_numpy()) for run in runs]

    def _work(self, kind: str, chances: np.ndarray, **keys: Any) -> Work:
        """A work that takes in each member with some chance."""
        return Work(
            work=_WORKS[kind],
            cost=float(self.costs(kind) @ chances),
            members=DECK,
            pile_count=float(chances.sum()),
            area_m2=float(self._areas_m2(_WORKS[kind]) @ chances),
            life_years=DECK_LIVES_YEARS.get(kind, STEEL_LIFE_YEARS),
            entries=(("deck_repairs", {"kind": kind, **keys}),),
        )

    def in_lots(self, kind: str, chances: np.ndarray) -> list[Work]:
        """A work for each lot that needs it."""
        works = [replace(self._work(kind, chances * is_in_lot), **place) for place, is_in_lot in self._lots]
        return [work for work in works if work.pile_count >= _LEAST_MEMBERS]

    def of_members(self, chosen: np.ndarray) -> list[Work]:
        """The patching of some members: by name if they have one, and else by their lots."""
        is_named = (self.members["name"] != "").to_numpy()
        works = self.in_lots("patch", (chosen & ~is_named).astype(float))
        for _, is_in_lot in self._lots:
            for item, own in self.members[chosen & is_named & is_in_lot].groupby("item"):
                work = self._work("patch", self.members.index.isin(own.index).astype(float), items=[item])
                works.append(replace(work, piles=tuple(own["name"])))
        return works

    def committed(self, repair: DeckRepair, chances: np.ndarray) -> Work:
        """A work that the berth file dates."""
        work = self._work(repair.kind, chances)
        return replace(
            work,
            year=repair.year,
            blocks=repair.blocks,
            frames=(repair.frames[0], repair.frames[1]) if repair.frames else None,
            piles=repair.members or None,
            life_years=repair.life_years or work.life_years,
            committed=True,
            entries=(),
        )
