"""Visual grades as evidence. A *look* is the last grade of one pile's steel, or of its coating.

Steel that is graded a has a hole or a deformation, and any other grade says only that no hole was seen. A coating at a
or b has failed somewhere on the pile. A ring that has been read is left to its readings. Piles that are alike in all
that the model knows of them are counted together, as a *group*.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import Protection, added_steel, driving_ages, works_on
from pierrel_bayes.inference.corrosion.law import LEAST_AGE_YEARS
from pierrel_bayes.inference.corrosion.readings import RING, age_at

EXPOSED = range(len(ZONES) - 1)
_DEFECTIVE = {"pile_steel": ("a",), "coating": ("a", "b")}
_NO_WALL_MM = 1e6  # stands for a ring that a look says nothing of, as no loss comes near it


class Look(NamedTuple):
    """The last grade of one pile's steel or coating, with the index of its group and the zones that it bears on."""

    row: int
    pile: str
    driven: int
    age: float
    is_defective: bool
    group: int
    zones: tuple[int, ...]


class SteelGroup(NamedTuple):
    """Piles of one row that are alike when their steel is graded, at `age`. `walls_mm` and `works` are by zone."""

    row: int
    driven: int
    age: float
    walls_mm: tuple[float, ...]
    works: tuple[tuple[Protection, ...], ...]


class CoatingGroup(NamedTuple):
    """Piles graded at one `age`, each with `n_rings` unread rings whose latest coating or lining is `work`."""

    work: Protection
    age: float
    n_rings: int


@dataclass(frozen=True)
class Looks:
    """A berth's last visual grades of steel and of coatings, and the groups that they are counted in."""

    steel: list[Look]
    steel_groups: list[SteelGroup]
    coating: list[Look]
    coating_groups: list[CoatingGroup]

    @property
    def ages(self) -> list[float]:
        """The berth's age when the steel of each group was graded."""
        return [group.age for group in self.steel_groups]

    @property
    def works(self) -> set[str]:
        """The names of the coatings, linings and anodes that the grades are evidence on."""
        on_steel = (w for group in self.steel_groups for own in group.works for w in own if w.age < group.age)
        return {work.name for work in (*on_steel, *(group.work for group in self.coating_groups))}

    def counts(self) -> dict[str, Any]:
        """The model's data: each group's piles, and how many of them have the defect."""
        found = {}
        for name, looks in (("holed", self.steel), ("unprotected", self.coating)):
            group = np.array([look.group for look in looks], np.int64)
            found[f"{name}_of"] = np.bincount(group)
            found[f"graded_{name}"] = np.bincount(group, [look.is_defective for look in looks]).astype(np.int64)
        return found


def reduce_grades(
    berth: Berth, works: Sequence[Protection], grades: pd.DataFrame | None, visits: pd.DataFrame
) -> Looks:
    """Group each pile's last visual grades for the model. Rings that `visits` has read are left to their readings."""
    last_read = visits.groupby(RING)["age"].max().to_dict()
    steel = []
    coating = []
    steel_groups: dict[SteelGroup, int] = {}
    coating_groups: dict[CoatingGroup, int] = {}
    for (item, row, pile), age, grade in _last_grades(berth, grades):
        own = berth.of_block(berth.block_of(pile))
        driven = max(x for x in driving_ages(berth, row, pile) if x <= age)
        zones = [zone for zone in EXPOSED if ZONES[zone] in own.bare_steel_m(row)]
        on = tuple(tuple(works_on(works, ZONES[zone], row, pile, driven)) for zone in EXPOSED)
        look = partial(Look, row=row, pile=pile, driven=driven, age=age, is_defective=grade in _DEFECTIVE[item])
        if item == "pile_steel":
            zones = [zone for zone in zones if (row, pile, zone, driven) not in last_read]
            walls_mm = tuple(_wall_mm(own, row, pile, z, driven, age) if z in zones else _NO_WALL_MM for z in EXPOSED)
            group = steel_groups.setdefault(
                SteelGroup(row=row, driven=driven, age=age, walls_mm=walls_mm, works=on), len(steel_groups)
            )
            steel.append(look(group=group, zones=tuple(zones)))
        elif laid := [work for zone in zones for work in on[zone] if work.age + 0.5 < age and not work.cathodic]:
            work = max(laid, key=lambda work: work.age)
            zones = [z for z in zones if work in on[z] and last_read.get((row, pile, z, driven), 0) <= work.age]
            if zones:
                group = coating_groups.setdefault(CoatingGroup(work, age, len(zones)), len(coating_groups))
                coating.append(look(group=group, zones=tuple(zones)))
    return Looks(steel=steel, steel_groups=list(steel_groups), coating=coating, coating_groups=list(coating_groups))


def _last_grades(berth: Berth, grades: pd.DataFrame | None) -> list[tuple[tuple[str, int, str], float, str]]:
    """Of each pile's steel and coating, the worst grade at its last inspection. Ages are rounded up to half a year."""
    if grades is None or grades.empty:
        return []
    own = grades[grades["item"].isin(_DEFECTIVE) & (grades["pile"] != "") & grades["row"].notna()]
    own = own.assign(age=(np.ceil(2 * age_at(berth, own["date"])) / 2).clip(lower=LEAST_AGE_YEARS))
    last = own.sort_values(["age", "grade"], ascending=[True, False]).groupby(["item", "row", "pile"]).last()
    return [((item, int(row), pile), line["age"], line["grade"]) for (item, row, pile), line in last.iterrows()]


def _wall_mm(block: Berth, row: int, pile: str, zone: int, driven: int, age: float) -> float:
    """The least nominal wall of a ring, with the steel that had been added to it."""
    top_m, bottom_m = block.bare_steel_m(row)[ZONES[zone]]
    nominal_mm = min(block.rows[row - 1].make_at(level_m)[0] for level_m in (top_m, bottom_m + 1e-6))
    return nominal_mm + sum(mm for when, mm in added_steel(block, ZONES[zone], row, pile) if driven <= when < age)
