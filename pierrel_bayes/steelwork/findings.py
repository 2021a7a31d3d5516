"""What inspections saw on the piles, and whether each of those findings still stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pierrel_bayes.assessment.grades import GRADED, last_of_each
from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import counted_anodes, counted_repairs
from pierrel_bayes.berth.structure import UPPER_BAND, Zone
from pierrel_bayes.berth.works import CathodicProtection, Repair
from pierrel_bayes.core.checks import Location
from pierrel_bayes.core.findings import Clearance, DoneWork, Finding, FindingKind, clearance
from pierrel_bayes.core.walls import RequiredWall
from pierrel_bayes.inference.corrosion.anodes import potential_rounds
from pierrel_bayes.steelwork.coverage import RowZone
from pierrel_bayes.steelwork.required_walls import required_at_level_mm
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.support.messages import Message

HOLE = FindingKind(name="hole", title=Message("a hole"), calls_for="repair", cause="hole")
GRADED_A = FindingKind(name="graded_a", title=Message("steel graded a"), calls_for="repair", cause=GRADED)
THIN_READING = FindingKind(
    name="thin_reading", title=Message("a reading under the required wall"), calls_for="survey", cause="thin_reading"
)
HOLE_REMARK = FindingKind(
    name="hole_remark", title=Message("a remark of a hole"), calls_for="survey", cause="hole_remark"
)
LAPSED_ANODES = FindingKind(
    name="lapsed_anodes", title=Message("lapsed cathodic protection"), calls_for="protection", cause="lapsed_anodes"
)

# Assumed: a later survey has read the same place if it is this near in level, and has read the same spot or so many.
_SAME_LEVEL_M = 0.25
_SPOTS_ROUND_A_PILE = 4


def pile_findings(result: SteelAssessment, required: Sequence[RequiredWall]) -> list[Finding]:
    """Every finding up to the year that is judged."""
    berth = result.berth
    year = result.year
    readings = _up_to(result.records("thickness"), year)
    surveys = _Surveys(berth, readings, year)
    return [
        *surveys.holes(),
        *_graded_a(berth, _up_to(result.records("grades"), year), year),
        *surveys.thin_readings(required),
        *surveys.remarks(_up_to(result.records("hole_remarks"), year)),
        *_lapses(berth, _up_to(result.records("potentials"), year), year),
    ]


def _up_to(table: pd.DataFrame, year: int) -> pd.DataFrame:
    return table[table["date"].dt.year <= year] if len(table) else table


def _last_at_each_level(lines: pd.DataFrame) -> list[pd.Series]:
    last = lines.sort_values("date", kind="stable").drop_duplicates(["row", "pile", "level_m"], keep="last")
    return [line for _, line in last.sort_values(["pile", "level_m"]).iterrows()]


@dataclass(frozen=True)
class _Surveys:
    """The findings of a berth's thickness surveys."""

    berth: Berth
    readings: pd.DataFrame
    year: int

    def holes(self) -> Iterator[Finding]:
        if self.readings.empty:
            return
        for line in _last_at_each_level(self.readings[self.readings["hole"]]):
            text = Message(
                "Pile {pile} was found holed at {level:+.2f} m on {day}. It is due now, whatever β says.",
                pile=line["pile"],
                level=line["level_m"],
                day=line["date"].date(),
            )
            yield self._finding(HOLE, line, text)

    def thin_readings(self, required: Sequence[RequiredWall]) -> Iterator[Finding]:
        """Readings under the required wall that the fit did not take as they stand."""
        if self.readings.empty:
            return
        walls = {(wall.block, wall.row, wall.zone): wall for wall in required}
        doubted = self.readings[self.readings["status"].isin(["left out", "pulled in", "not used"])]
        doubted = doubted[~doubted["hole"]].sort_values("thickness_mm", ascending=False)
        is_thin = np.array([self._is_thin(line, walls) for _, line in doubted.iterrows()], bool)
        for line in _last_at_each_level(doubted[is_thin]):
            text = Message(
                "Pile {pile} read {wall:g} mm at {level:+.2f} m on {day}. That is under the required wall, and β does "
                "not take it as it stands: measure the pile again now.",
                pile=line["pile"],
                wall=line["thickness_mm"],
                level=line["level_m"],
                day=line["date"].date(),
            )
            yield self._finding(THIN_READING, line, text)

    def remarks(self, remarks: pd.DataFrame) -> Iterator[Finding]:
        """Remarks of a hole on lines whose readings have none."""
        for line in _last_at_each_level(remarks) if len(remarks) else ():
            text = Message(
                "A remark of {day} speaks of a hole in pile {pile} at {level:+.2f} m, and no reading shows one: "
                "measure the pile again now.",
                pile=line["pile"],
                level=line["level_m"],
                day=line["date"].date(),
            )
            yield self._finding(HOLE_REMARK, line, text)

    def _is_thin(self, line: pd.Series, walls: dict[tuple[str | None, int, str], RequiredWall]) -> bool:
        place = self._location(line)
        wall = walls.get((place.block, line["row"], place.zone or ""))
        if wall is None:
            return False
        required_mm = required_at_level_mm(self.berth, wall, line["level_m"])
        return required_mm is None or bool(line["thickness_mm"] < required_mm)

    def _location(self, line: pd.Series) -> Location:
        block = self.berth.block_of(line["pile"])
        zone = self.berth.of_block(block).zone_at(line["row"], line["level_m"])
        return Location(row=line["row"], pile=line["pile"], zone=zone, level_m=line["level_m"], block=block or None)

    def _finding(self, kind: FindingKind, line: pd.Series, text: str) -> Finding:
        place = self._location(line)
        seen = line["date"].date()
        repairs = [x for x in counted_repairs(self.berth) if x.mends(line["row"], line["pile"], RowZone.at(place).zone)]
        by_works = clearance(seen, _dated(repairs), self.year)
        return Finding(
            kind=kind,
            date=seen,
            location=place,
            text=text,
            standing=not (by_works.is_cleared or self._was_read_again(line)),
            query=_query(by_works, kind, line["pile"]),
        )

    def _was_read_again(self, line: pd.Series) -> bool:
        """Whether a later survey has read that place. What it found there is a finding of its own."""
        if self.readings.empty:
            return False
        readings = self.readings[(self.readings["row"] == line["row"]) & (self.readings["pile"] == line["pile"])]
        is_near = (readings["level_m"] - line["level_m"]).abs() <= _SAME_LEVEL_M
        later = readings[is_near & (readings["date"] > line["date"])]
        later = later[later["status"] != "left out"]
        is_same_spot = line["position"] != "" and (later["position"] == line["position"]).any()
        return bool(is_same_spot or later["copies"].sum() >= _SPOTS_ROUND_A_PILE)


def _dated(works: Sequence[Repair | CathodicProtection]) -> list[DoneWork]:
    return [DoneWork(work.year, work.completed) for work in works if not work.is_pending]


def _query(by_works: Clearance, kind: FindingKind, pile: str) -> str | None:
    if by_works.undated_year is None:
        return None
    return Message(
        "Pile {pile} has a finding ({finding}) and a repair, both of {year}, and which came first is not known. "
        "The finding stands until the repair has its day, such as completed = {year}-12-20.",
        pile=pile,
        finding=kind.title,
        year=by_works.undated_year,
    )


def band_to_mend(berth: Berth, row: int, pile: str) -> tuple[Zone, ...]:
    """The zones in which a pile that is graded a is taken to have its hole: the upper band, unless that is encased."""
    bare = berth.of_block(berth.block_of(pile)).bare_steel_m(row)
    return tuple(zone for zone in UPPER_BAND if zone in bare) or tuple(bare)[:1]


def _last_graded(grades: pd.DataFrame, item: str, worst: Sequence[str]) -> list[tuple[int, str, date]]:
    """The row, name and date of each pile whose last grade for an item is among the `worst`."""
    if grades.empty:
        return []
    last = last_of_each(grades[grades["item"] == item])
    found = last[last["grade"].isin(worst) & (last["pile"] != "")]
    lines = found[["row", "pile", "date"]].itertuples(index=False)
    return sorted({(int(row), pile, seen.date()) for row, pile, seen in lines})


def _graded_a(berth: Berth, grades: pd.DataFrame, year: int) -> Iterator[Finding]:
    for row, pile, seen in _last_graded(grades, "pile_steel", ["a"]):
        by_works = _clearance_of_grade(berth, row=row, pile=pile, seen=seen, year=year)
        yield Finding(
            kind=GRADED_A,
            date=seen,
            location=Location(row=row, pile=pile, block=berth.block_of(pile) or None),
            text=Message(
                "The steel of pile {pile} was graded a on {day}, for a hole or a deformation. It is due now, "
                "whatever β says.",
                pile=pile,
                day=seen,
            ),
            standing=not by_works.is_cleared,
            query=_query(by_works, GRADED_A, pile),
        )


def _clearance_of_grade(berth: Berth, *, row: int, pile: str, seen: date, year: int) -> Clearance:
    """Whoever names the pile knows where its hole is. Works on its whole row must cover the upper band."""
    on_the_pile = [x for x in berth.repairs if x.piles and any(x.mends(row, pile, zone) for zone in ZONES)]
    by_name = clearance(seen, _dated(on_the_pile), year)
    by_zone = [
        clearance(seen, _dated([x for x in counted_repairs(berth) if x.mends(row, pile, zone)]), year)
        for zone in band_to_mend(berth, row, pile)
    ]
    if by_name.is_cleared or all(each.is_cleared for each in by_zone):
        return Clearance(is_cleared=True)
    might_be = by_name.undated_year or all(each.is_cleared or each.undated_year for each in by_zone)
    return Clearance(is_cleared=False, undated_year=seen.year if might_be else None)


def piles_with_failed_coating(berth: Berth, grades: pd.DataFrame, year: int) -> list[tuple[int, str]]:
    """The piles whose coating was last graded a or b, and that have not been lined or replaced since."""
    found = []
    for row, pile, seen in _last_graded(_up_to(grades, year), "coating", ["a", "b"]):
        renewals = [x for x in counted_repairs(berth) if x.kind in ("lining", "replacement") and x.covers(row, pile)]
        if not clearance(seen, _dated(renewals), year).is_cleared:
            found.append((row, pile))
    return found


def _lapses(berth: Berth, potentials: pd.DataFrame, year: int) -> Iterator[Finding]:
    """Each round of potentials that shows a lapse.

    A later round takes its place if that has lapsed too, or has enough readings to have been at every lapsed point.
    """
    if potentials.empty:
        return
    rounds = potential_rounds(berth, potentials)
    renewals = _dated([anodes for anodes in counted_anodes(berth) if not (anodes.blocks or anodes.frames)])
    for _, line in rounds[rounds["has_lapsed"]].iterrows():
        seen = line["date"].date()
        by_works = clearance(seen, renewals, year)
        later = rounds[rounds["date"] > line["date"]]
        was_read_again = (later["has_lapsed"] | (later["count"] >= line["lapsed_count"])).any()
        query = Message(
            "The potentials lapsed and the anodes were renewed, both in {year}, and which came first is not known. "
            "The finding stands until the anodes have their day, such as completed = {year}-12-20.",
            year=seen.year,
        )
        yield Finding(
            kind=LAPSED_ANODES,
            date=seen,
            location=Location(),
            text=Message(
                "In the round that ended on {day}, {lapsed} of {count} potentials had lapsed: renew the anodes now.",
                day=seen,
                lapsed=line["lapsed_count"],
                count=line["count"],
            ),
            standing=not (by_works.is_cleared or was_read_again),
            query=query if by_works.undated_year else None,
        )
