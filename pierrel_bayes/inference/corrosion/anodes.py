"""What routine inspections say about the anodes: whether they still protect, and how much is left of them."""

from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.history import protections
from pierrel_bayes.inference.corrosion.readings import age_at

# Assumed: an anode with less than this share left is spent, and so dates the lapse and no more.
_SPENT_SHARE = 0.95


def _empty(column: str) -> pd.DataFrame:
    return pd.DataFrame(columns=["work", "in_service_years", column])


@dataclass(frozen=True)
class AnodeRecords:
    """A line for each inspection, with the set of anodes that was in service. `unplaced` counts those with none."""

    potentials: pd.DataFrame = field(default_factory=partial(_empty, "lapsed"))
    weighings: pd.DataFrame = field(default_factory=partial(_empty, "consumed"))
    unplaced: int = 0

    @property
    def works(self) -> set[str]:
        """The sets of anodes that were inspected."""
        return {*self.potentials["work"], *self.weighings["work"]}


def reduce_anode_records(berth: Berth, potentials: pd.DataFrame, anodes: pd.DataFrame) -> AnodeRecords:
    """One observation for each month of inspection, as readings of one visit all see the same anodes."""
    limit_mv = berth.prior("corrosion")["protected_below_mv"]
    read = _inspections(berth, potentials, (potentials["potential_mv"] > limit_mv).astype(float))
    weighed = _inspections(berth, anodes, 1 - anodes["mass_kg"] / anodes["initial_mass_kg"])
    unplaced = int(read["work"].isna().sum() + weighed["work"].isna().sum())
    read, weighed = read.dropna(), weighed.dropna()
    spent = weighed["value"] > _SPENT_SHARE
    read = pd.concat([table for table in (read, weighed[spent].rename("{}, spent".format)) if len(table)] or [read])
    return AnodeRecords(
        read.assign(lapsed=read["value"] >= 0.5).drop(columns="value"),
        weighed[~spent].rename(columns={"value": "consumed"}),
        unplaced,
    )


def _inspections(berth: Berth, table: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    lines = {}
    sets = sorted((work for work in protections(berth) if work.cathodic), key=lambda work: work.age)
    for month, readings in table.groupby(table["date"].dt.strftime("%Y-%m")) if len(table) else ():
        age = age_at(berth, readings["date"]).mean()
        # Only the year of a renewal is known, so an inspection in that year may be of the old set or of the new.
        before = [work for work in sets if work.age <= age + 0.5]
        work = before[-1] if before and before[-1].age < age - 0.5 else None
        lines[month] = work and work.name, age - (work.age if work else 0), values[readings.index].mean()
    return pd.DataFrame(list(lines.values()), list(lines), ["work", "in_service_years", "value"])
