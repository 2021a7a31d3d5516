"""From the visual grades of members to those of each item and of the facility; and the piles that they condemn."""

from collections import Counter
from datetime import timedelta
from typing import Any

import pandas as pd

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.grading import FACILITY, ITEMS
from pierrel_bayes.berth.structure import UPPER_BAND, Zone

_MEMBER = ["item", "block", "pile", "row", "member"]
# Owners must inspect every three to five years. A grade that is older than that, beside its item's newest, is dropped,
# unless it is of steel at a that was never mended.
_CYCLE = timedelta(days=round(4.5 * 365))


def _last_of_each(grades: pd.DataFrame) -> pd.DataFrame:
    """Each member's lines of its last inspection. Of a member that is named, only the worst line is kept."""
    keys = [grades[key].astype(str) for key in _MEMBER] + [grades["grade"].str.isupper()]
    last = grades[grades["date"] == grades.groupby(keys)["date"].transform("max")].sort_values("grade", kind="stable")
    is_named = (last[["pile", "member"]] != "").any(axis=1)
    return last[~(is_named & last.duplicated(_MEMBER))]


def facility_grades(berth: Berth, grades: pd.DataFrame) -> dict[str, Any] | None:
    """The overall grade, A to D, of the facility and of each item; None if nothing was graded.

    `by_engineer` lists those that the sheets give, which replace ours. The rest are `provisional`.
    """
    if grades.empty:
        return None
    last = _last_of_each(grades)
    unmended = [pile for _, pile in defective_piles(berth, grades, "pile_steel", last["date"].max().year)]
    stands = (last["item"] == "pile_steel") & last["pile"].isin(unmended)
    last = last[stands | (last["date"] > last.groupby("item")["date"].transform("max") - _CYCLE)]
    found, counts, by_engineer = {}, {}, []
    for item in (*ITEMS, FACILITY):
        own = last[last["item"] == item]
        members, whole = own[own["grade"].str.islower()], own[own["grade"].str.isupper()]
        if len(members):
            counts[item] = dict.fromkeys("abcd", 0) | Counter(members["grade"])
            found[item] = berth.grading.grade_of(item, counts[item])  # type: ignore[arg-type]
        # An engineer's grade stands until members are graded again in a later year.
        if len(whole) and whole["date"].max().year >= (last if item == FACILITY else own)["date"].max().year:
            found[item] = whole["grade"].min()
            by_engineer.append(item)
    return {
        "facility": found.pop(FACILITY, None) or min(found.values()),
        "items": found,
        "counts": counts,
        "date": last["date"].max().date().isoformat(),
        "provisional": FACILITY not in by_engineer,
        "by_engineer": by_engineer,
    }


def band_to_mend(berth: Berth, row: int, pile: str) -> tuple[Zone, ...]:
    """The zones in which a pile that is graded a is taken to have its hole: the upper band, unless that is encased."""
    bare = berth.of_block(berth.block_of(pile)).bare_steel_m(row)
    return tuple(zone for zone in UPPER_BAND if zone in bare) or tuple(bare)[:1]


def defective_piles(berth: Berth, grades: pd.DataFrame, item: str, year: int) -> list[tuple[int, str]]:
    """The piles whose steel was last graded a, or whose coating a or b, by a year; less those mended since."""
    if grades.empty:
        return []
    last = _last_of_each(grades[(grades["item"] == item) & (grades["date"].dt.year <= year)])
    found = last[last["grade"].isin(["a"] if item == "pile_steel" else ["a", "b"]) & (last["pile"] != "")]

    def is_mended(row: int, pile: str, date: pd.Timestamp) -> bool:
        since = [
            x for x in berth.repairs if date.year <= x.year <= year and (x.completed or date.date()) >= date.date()
        ]
        if item == "pile_steel":
            # Whoever names the pile knows where its hole is. A work on its whole row must cover the band.
            named = any(x.piles and x.mends(row, pile, zone) for x in since for zone in ZONES)
            return named or all(any(x.mends(row, pile, z) for x in since) for z in band_to_mend(berth, row, pile))
        return any(repair.kind in ("lining", "replacement") and repair.covers(row, pile) for repair in since)

    lines = found[["row", "pile", "date"]].itertuples(index=False)
    return sorted({(int(row), pile) for row, pile, date in lines if not is_mended(int(row), pile, date)})
