"""Whether the loss of a ring rests on a measurement, or on an assumption."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, cast

import pandas as pd

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.structure import ZONE_TITLES, Zone
from pierrel_bayes.core.checks import Grounds, Location
from pierrel_bayes.support.messages import Message

# Assumed: after so many years, a reading is too old for a verdict to rest on.
GOOD_FOR_YEARS = 15


class RowZone(NamedTuple):
    """One zone of all the piles in one row of one block."""

    block: str
    row: int
    zone: Zone

    @classmethod
    def at(cls, place: Location) -> "RowZone":
        """The one in which a place on a pile lies."""
        assert place.row and place.zone
        return cls(place.block or "", place.row, cast(Zone, place.zone))


@dataclass(frozen=True, eq=False)
class Coverage:
    """What a berth's surveys cover, as it stands in one year."""

    berth: Berth
    readings: pd.DataFrame
    year: int
    is_fit_poor: bool = field(kw_only=True)

    @cached_property
    def last_read(self) -> dict[tuple[str, int, int], int]:
        """The year of the last reading that the fit used, by block, row and the zone's index."""
        if self.readings.empty:
            return {}
        used = self.readings[~self.readings["status"].isin(["left out", "not used"])]
        blocks = used["pile"].map({pile: self.berth.block_of(pile) for pile in used["pile"].unique()})
        last = used.groupby([blocks, "row", "zone"])["date"].max()
        return {(block, int(row), int(zone)): day.year for (block, row, zone), day in last.items()}

    def year_read(self, place: RowZone) -> int | None:
        """When that row and zone were last read, in any block that has the same piles."""
        rows = {block.name: block.rows for block in self.berth.all_blocks}
        alike = [name for name in rows if rows[name] == rows[place.block]]
        years = [self.last_read.get((name, place.row, ZONES.index(place.zone))) for name in alike]
        return max(filter(None, years), default=None)

    def doubt(self, place: RowZone) -> str | None:
        """Which of GUESSES the loss there is; None if it is measured, or if the berth file fixes the rate."""
        if self.berth.corrosion.fixed_rate_mm_per_year is not None:
            return None
        if not self.last_read:
            return "unsurveyed"
        if (year := self.year_read(place)) is None:
            return "unread_zone"
        if self.year - year > GOOD_FOR_YEARS:
            return "old_survey"
        return "poor_fit" if self.is_fit_poor else None

    @cached_property
    def guessed(self) -> frozenset[RowZone]:
        """Every row and zone whose loss is a guess."""
        rows = range(1, len(self.berth.rows) + 1)
        places = (RowZone(block.name, row, zone) for block in self.berth.all_blocks for row in rows for zone in ZONES)
        return frozenset(place for place in places if self.doubt(place))

    def grounds(self, place: RowZone) -> Grounds:
        """What a check that is governed there rests on."""
        if self.berth.corrosion.fixed_rate_mm_per_year is not None:
            return Grounds("assumed", Message("assumed: fixed rates of corrosion"))
        zone = ZONE_TITLES[place.zone]
        match self.doubt(place):
            case "unsurveyed":
                text = Message("assumed: not surveyed")
            case "unread_zone":
                text = Message("assumed: {zone} zone of row {row} not read", zone=zone, row=place.row)
            case "old_survey":
                year = self.year_read(place)
                text = Message(
                    "assumed: {zone} zone of row {row} last read in {year}", zone=zone, row=place.row, year=year
                )
            case "poor_fit":
                text = Message("assumed: the fit is poor")
            case _:
                return Grounds("measured", Message("measured"))
        return Grounds("assumed", text)
