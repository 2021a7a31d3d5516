"""What routine inspections say about the anodes: whether they still protect, and how much is left of them."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import CATHODIC_ZONES, Protection, protections
from pierrel_bayes.inference.corrosion.law import RatePrior, bare_rate_prior, holding_name
from pierrel_bayes.inference.corrosion.readings import age_at

# Assumed: an anode that has lost more than this share is spent, and so dates the lapse and no more.
_SPENT_SHARE = 0.95
# The name of the anodes of a berth that is only called protected, and their assumed life if they are seen to lapse.
UNLISTED = "corrosion.protection"
_UNLISTED_LIFE_YEARS = 30.0
# Protection that is always renewed is given a life that no forecast reaches.
_FOR_EVER_YEARS = 1000.0


def _empty(column: str) -> pd.DataFrame:
    return pd.DataFrame(columns=["work", "years", column])


@dataclass(frozen=True)
class AnodeRecords:
    """The inspections of the anodes, one to a line, each with the set in service (`work`) and its age (`years`).

    `unplaced` counts those that match no set. `contradict` says that the berth is called protected, but that its latest
    round of potentials has lapsed. Its steel under water is then fitted as bare steel with anodes, and `unlisted` has
    those that it had before the first listed set.

    The last round that has lapsed did so on `lapsed_share` of the piles. If that is not all, its set has two lives: its
    own on those piles, and that of `holding` on the rest.
    """

    potentials: pd.DataFrame = field(default_factory=partial(_empty, "lapsed"))
    weighings: pd.DataFrame = field(default_factory=partial(_empty, "consumed"))
    unplaced: int = 0
    contradict: bool = False
    unlisted: tuple[Protection, ...] = ()
    lapsed_share: float = 1.0
    holding: tuple[Protection, ...] = ()
    also_inspected: frozenset[str] = frozenset()  # for a stored fit, whose inspections are not needed again

    @property
    def works(self) -> set[str]:
        """The names of the sets of anodes that were inspected."""
        return {*self.potentials["work"], *self.weighings["work"], *self.also_inspected}

    def protected_zones(self, berth: Berth) -> np.ndarray:
        """Whether each zone's rate is that of protected steel, so that listed works only date its protection."""
        # A stored fit has set its rates against its works.
        if berth.corrosion.protection != "protected" or self.also_inspected:
            return np.zeros(len(ZONES), bool)
        return ~self._bared_zones

    def rate_prior(self, berth: Berth, rates: RatePrior) -> RatePrior:
        """`rates`, with bare steel's where the potentials contradict the protection. Neither informs the other."""
        if not self.contradict:
            return rates
        bare = bare_rate_prior(berth)
        bared = self._bared_zones
        covariance = bare.covariance * np.outer(bared, bared) + rates.covariance * np.outer(~bared, ~bared)
        return RatePrior(np.where(bared, bare.mean, rates.mean), covariance)

    @property
    def _bared_zones(self) -> np.ndarray:
        # Buried steel is left out, since it rusts no faster bare than protected.
        return np.isin(ZONES, ("low_water", "submerged")) & self.contradict


def potential_rounds(berth: Berth, potentials: pd.DataFrame) -> pd.DataFrame:
    """The rounds of potentials in order, each with its last `date`, `count`, `lapsed_count` and `has_lapsed`."""
    prior = berth.prior("corrosion")
    is_lapsed = potentials["potential_mv"] > prior["protected_below_mv"]
    by_round = is_lapsed.groupby(_last_days(berth, potentials["date"]))
    rounds = by_round.agg(count="size", lapsed_count="sum").astype(int).reset_index()
    return rounds.assign(has_lapsed=rounds["lapsed_count"] / rounds["count"] > prior["tolerated_lapsed_share"])


def _last_days(berth: Berth, dates: pd.Series) -> pd.Series:
    """The last day of each reading's round. Rounds are counted back from the latest reading, whose round is whole."""
    days = pd.to_datetime(dates).rename("date")
    span = pd.Timedelta(days=berth.prior("corrosion")["round_days"])
    last_days = {}
    last_day = days.max()
    for day in days.drop_duplicates().sort_values(ascending=False):
        if last_day - day > span:
            last_day = day
        last_days[day] = last_day
    return pd.to_datetime(days.map(last_days))


def reduce_anode_records(berth: Berth, potentials: pd.DataFrame, anodes: pd.DataFrame) -> AnodeRecords:
    """Reduce potentials and anode masses to one observation a round, as one visit sees the same anodes."""
    rounds = potential_rounds(berth, potentials)
    listed = [work for work in protections(berth) if work.cathodic]
    contradict = berth.corrosion.protection == "protected" and bool(rounds["has_lapsed"].tail(1).any())
    unlisted: tuple[Protection, ...] = ()
    if contradict:
        # Protection that came back after an earlier lapse was renewed. Only the last lapse is followed.
        rounds = rounds.loc[max(rounds.index[~rounds["has_lapsed"]], default=0) :]
        unlisted = _before_the_listed(berth, listed, rounds.loc[rounds["has_lapsed"], "date"].min().year)
    sets = [*unlisted, *listed]
    shares = (rounds["lapsed_count"] / rounds["count"]).where(rounds["has_lapsed"], 0.0)
    read = _inspections(berth, sets, shares.set_axis(rounds["date"]))
    consumed = 1 - anodes["mass_kg"] / anodes["initial_mass_kg"]
    weighed = _inspections(berth, sets, consumed.groupby(_last_days(berth, anodes["date"])).mean())
    unplaced = int(read["work"].isna().sum() + weighed["work"].isna().sum())
    read = read.dropna()
    weighed = weighed[weighed["work"] != UNLISTED].dropna()  # they may be of any set, of unknown age
    spent = weighed["value"] > _SPENT_SHARE
    dated = _joined(read, weighed[spent].rename("{}, spent".format))
    records = AnodeRecords(
        potentials=dated.assign(lapsed=dated["value"] > 0).drop(columns="value"),
        weighings=weighed[~spent].rename(columns={"value": "consumed"}),
        unplaced=unplaced,
        contradict=contradict,
        unlisted=unlisted,
    )
    lapses = read[read["value"] > 0]
    if lapses.empty or lapses["value"].iloc[-1] == 1:
        return records
    [work] = (work for work in sets if work.name == lapses["work"].iloc[-1])
    return _lapsed_in_part(records, work, lapses["value"].iloc[-1])


def _before_the_listed(berth: Berth, listed: list[Protection], lapse_year: int) -> tuple[Protection, ...]:
    """The anodes that a berth called protected had from new. They were kept up, unless the lapse is their own."""
    if any(work.age <= 0 for work in listed):
        return ()
    is_their_lapse = all(berth.built + work.age >= lapse_year for work in listed)
    life_years = _UNLISTED_LIFE_YEARS if is_their_lapse else _FOR_EVER_YEARS
    return (Protection(name=UNLISTED, age=0, life_years=life_years, zones=CATHODIC_ZONES, cathodic=True),)


def _lapsed_in_part(records: AnodeRecords, work: Protection, share: float) -> AnodeRecords:
    """Give a set a second life where it still protects. The anodes that have mass left are of that part."""
    life_years = _FOR_EVER_YEARS if work.name == UNLISTED else work.life_years
    holding = replace(work, name=holding_name(work.name), life_years=life_years)
    own = records.potentials[records.potentials["work"] == work.name]
    still_good = own.assign(work=holding.name, lapsed=False).rename(holding_name)
    return replace(
        records,
        potentials=_joined(records.potentials, still_good),
        weighings=records.weighings.replace({"work": {work.name: holding.name}}),
        lapsed_share=float(np.float32(share)),  # as a result keeps it
        holding=(holding,),
    )


def _joined(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table for table in (first, second) if len(table)] or [first])


def _inspections(berth: Berth, sets: list[Protection], by_date: pd.Series) -> pd.DataFrame:
    """Each round's value, with the set that was in service and its age, under the round's last day."""
    lines = {}
    sets = sorted(sets, key=lambda work: work.age)
    dates = by_date.index.to_series()
    for date, age, value in zip(dates, age_at(berth, dates), by_date, strict=True):
        # Only the year of a renewal is known, so an inspection in that year may be of the old set or of the new.
        before = [work for work in sets if work.age <= age + 0.5]
        work = before[-1] if before and before[-1].age < age - 0.5 else None
        lines[f"{date:%Y-%m-%d}"] = work and work.name, age - (work.age if work else 0), value
    return pd.DataFrame(list(lines.values()), list(lines), ["work", "years", "value"])
