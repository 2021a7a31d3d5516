"""What routine inspections say about the anodes: whether they still protect, and how much is left of them."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import CATHODIC_ZONES, Protection, protections
from pierrel_bayes.inference.corrosion.law import RatePrior, bare_rates_mm_per_year, mean_rates_mm_per_year
from pierrel_bayes.inference.corrosion.readings import age_at

# Assumed: an anode that has lost more than this share is spent, and so dates the lapse and no more.
_SPENT_SHARE = 0.95
# The name of the protection of a berth that is only called protected, and its assumed life before the potentials.
UNLISTED, _UNLISTED_LIFE_YEARS = "corrosion.protection", 30.0


def _empty(column: str) -> pd.DataFrame:
    return pd.DataFrame(columns=["work", "years", column])


@dataclass(frozen=True)
class AnodeRecords:
    """The inspections of the anodes, one to a line, each with the set in service (`work`) and its age (`years`).

    `unplaced` counts those that match no set. `contradict` says that the berth is called protected, but that its latest
    potentials show a lapse. Its steel under water is then fitted as bare steel with anodes, and `unlisted` has those
    anodes if the berth file lists none that early.
    """

    potentials: pd.DataFrame = field(default_factory=partial(_empty, "lapsed"))
    weighings: pd.DataFrame = field(default_factory=partial(_empty, "consumed"))
    unplaced: int = 0
    contradict: bool = False
    unlisted: tuple[Protection, ...] = ()
    also_inspected: frozenset[str] = frozenset()  # for a stored fit, whose inspections are not needed again

    @property
    def works(self) -> set[str]:
        """The names of the sets of anodes that were inspected."""
        return {*self.potentials["work"], *self.weighings["work"], *self.also_inspected}

    def rate_prior(self, berth: Berth, rates: RatePrior) -> RatePrior:
        """`rates`, moved to bare steel's mean under water if the potentials contradict the protection."""
        shift = np.log(bare_rates_mm_per_year(berth) / mean_rates_mm_per_year(berth)) * np.isin(ZONES, CATHODIC_ZONES)
        return replace(rates, mean=rates.mean + shift) if self.contradict else rates


def reduce_anode_records(berth: Berth, potentials: pd.DataFrame, anodes: pd.DataFrame) -> AnodeRecords:
    """Reduce potentials and anode masses to one observation a month, as one visit sees the same anodes."""
    limit_mv = berth.prior("corrosion")["protected_below_mv"]
    lapsed, sets = (potentials["potential_mv"] > limit_mv).astype(float), [w for w in protections(berth) if w.cathodic]
    by_month = lapsed.groupby(_months(potentials)).mean() >= 0.5
    contradict = berth.corrosion.protection == "protected" and bool(by_month.tail(1).any())
    unlisted: tuple[Protection, ...] = ()
    if contradict and all(berth.built + work.age >= potentials["date"].max().year for work in sets):
        unlisted = (Protection(UNLISTED, 0, _UNLISTED_LIFE_YEARS, CATHODIC_ZONES, True),)
        # Protection that came back after an earlier lapse was renewed. Only the last lapse is followed.
        potentials = potentials[_months(potentials) >= max(by_month.index[~by_month], default="")]
        anodes = anodes.head(0)  # they may be of any set, of unknown age
    read = _inspections(berth, [*unlisted, *sets], potentials, lapsed)
    weighed = _inspections(berth, [*unlisted, *sets], anodes, 1 - anodes["mass_kg"] / anodes["initial_mass_kg"])
    unplaced = int(read["work"].isna().sum() + weighed["work"].isna().sum())
    read, weighed = read.dropna(), weighed.dropna()
    spent = weighed["value"] > _SPENT_SHARE
    read = pd.concat([table for table in (read, weighed[spent].rename("{}, spent".format)) if len(table)] or [read])
    return AnodeRecords(
        read.assign(lapsed=read["value"] >= 0.5).drop(columns="value"),
        weighed[~spent].rename(columns={"value": "consumed"}),
        unplaced,
        contradict,
        unlisted,
    )


def _months(table: pd.DataFrame) -> pd.Series:
    return pd.to_datetime(table["date"]).dt.strftime("%Y-%m")


def _inspections(berth: Berth, sets: list[Protection], table: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    lines, sets = {}, sorted(sets, key=lambda work: work.age)
    for month, readings in table.groupby(_months(table)):
        age = age_at(berth, readings["date"]).mean()
        # Only the year of a renewal is known, so an inspection in that year may be of the old set or of the new.
        before = [work for work in sets if work.age <= age + 0.5]
        work = before[-1] if before and before[-1].age < age - 0.5 else None
        lines[month] = work and work.name, age - (work.age if work else 0), values[readings.index].mean()
    return pd.DataFrame(list(lines.values()), list(lines), ["work", "years", "value"])
