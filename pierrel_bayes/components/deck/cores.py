"""The cores, and which of their slices are fitted."""

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.concrete import DECK_ITEMS
from pierrel_bayes.components.deck.members import level_m, plain_years
from pierrel_bayes.inference.corrosion.readings import age_at
from pierrel_bayes.records.finding.vocabulary import items_named

# Assumed: rain washes the salt out of this much of the face.
WASHED_MM = 5.0
# A core that is taken in a member's first months would show no profile.
_LEAST_YEARS = 0.25


def slices_of(berth: Wharf, chloride: pd.DataFrame) -> pd.DataFrame:
    """The records, with each one's `item`, its `years` of exposure, its `level_m`, and whether it `is_fitted`.

    `label` tells apart the cores that share a name.
    """
    if chloride.empty:
        columns = {"label": object, "item": object, "block": object, "is_fitted": bool}
        numbers = dict.fromkeys(("years", "level_m", "depth_mm", "chloride_kg_m3"), float)
        return pd.DataFrame(columns=[*columns, *numbers]).astype(columns | numbers)
    items = chloride["member"].map(_item_of)
    names = chloride["member"].where(chloride["block"] == "", chloride["block"] + "/" + chloride["member"])
    as_members = chloride.assign(item=items, name=names, frame=np.nan)
    years = plain_years(berth, as_members, age_at(berth, chloride["date"]).to_numpy(float))
    is_cracked = chloride.groupby(_labels(chloride))["cracked"].transform("any")
    return chloride.assign(
        label=_labels(chloride),
        item=items,
        years=years,
        level_m=chloride["level_m"].fillna(items.map(lambda item: level_m(berth, item))),
        cracked=is_cracked,
        is_fitted=(chloride["depth_mm"] > WASHED_MM) & ~is_cracked & (years >= _LEAST_YEARS),
    )


def _item_of(member: str) -> str:
    return next((item for item in items_named(member) if item in DECK_ITEMS), "")


def _labels(chloride: pd.DataFrame) -> pd.Series:
    labels = chloride["core"]
    for detail in (chloride["block"], chloride["member"], chloride["date"].dt.strftime("%Y-%m-%d")):
        is_shared = detail.groupby(labels).transform("nunique") > 1
        labels = labels.where(~is_shared, labels + " " + detail)
    return labels
