"""From the visual grades of members to those of each item and of the facility."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

import pandas as pd
from typing_extensions import TypedDict

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.grading import FACILITY, ITEMS

_MEMBER = ["item", "block", "pile", "row", "member"]
# Owners must inspect every three to five years. A grade that is older than that, beside its item's newest, is dropped,
# unless it is of steel at a that was never mended.
_CYCLE = timedelta(days=round(4.5 * 365))


# The cause of a finding that is a grade.
GRADED = "graded"


class Grades(TypedDict):
    """The A to D of the `facility` and of its `items`, with the `counts` of their members in each of a to d.

    `by_engineer` lists those that the sheets give, which replace ours. The rest are `provisional`.
    """

    facility: str
    items: dict[str, str]
    counts: dict[str, dict[str, int]]
    date: str
    provisional: bool
    by_engineer: list[str]


def last_of_each(grades: pd.DataFrame) -> pd.DataFrame:
    """Each member's lines of its last inspection. Of a member that is named, only the worst line is kept."""
    keys = [grades[key].astype(str) for key in _MEMBER] + [grades["grade"].str.isupper()]
    last = grades[grades["date"] == grades.groupby(keys)["date"].transform("max")].sort_values("grade", kind="stable")
    is_named = (last[["pile", "member"]] != "").any(axis=1)
    return last[~(is_named & last.duplicated(_MEMBER))]


def facility_grades(berth: Berth, grades: pd.DataFrame, unmended: Sequence[str | None]) -> Grades | None:
    """The overall grade, A to D, of the facility and of each item; None if nothing was graded.

    `unmended` names the piles whose steel is graded a, and was never mended.
    """
    if grades.empty:
        return None
    last = last_of_each(grades)
    stands = (last["item"] == "pile_steel") & last["pile"].isin(unmended)
    last = last[stands | (last["date"] > last.groupby("item")["date"].transform("max") - _CYCLE)]
    found: dict[str, str] = {}
    counts: dict[str, dict[str, int]] = {}
    by_engineer: list[str] = []
    for item in (*ITEMS, FACILITY):
        own = last[last["item"] == item]
        members = own[own["grade"].str.islower()]
        whole = own[own["grade"].str.isupper()]
        if len(members):
            counts[item] = dict.fromkeys("abcd", 0) | Counter(members["grade"])
            found[item] = berth.grading.grade_of(item, counts[item])  # type: ignore[arg-type]
        # An engineer's grade stands until members are graded again in a later year.
        if len(whole) and whole["date"].max().year >= (last if item == FACILITY else own)["date"].max().year:
            found[item] = whole["grade"].min()
            by_engineer.append(item)
    facility = found.pop(FACILITY, None) or min(found.values())
    return {
        "facility": facility,
        "items": found,
        "counts": counts,
        "date": last["date"].max().date().isoformat(),
        "provisional": FACILITY not in by_engineer,
        "by_engineer": by_engineer,
    }
