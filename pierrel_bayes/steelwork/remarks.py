"""What is said of the piles beside the reason for a verdict: the code check, and what the surveys leave out."""

from collections.abc import Iterator

from pierrel_bayes.berth.history import protections, works_on
from pierrel_bayes.berth.structure import ZONE_TITLES, Zone
from pierrel_bayes.steelwork.coverage import RowZone
from pierrel_bayes.steelwork.findings import piles_with_failed_coating
from pierrel_bayes.steelwork.losses import failed_protection
from pierrel_bayes.steelwork.reasons import code_check_text
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.phrases import some_names

_STALE_YEARS = 10  # assumed: twice the time between routine surveys


def pile_remarks(result: SteelAssessment) -> Iterator[str]:
    """Each is one sentence."""
    if is_ratio_measured(result) or result.evidence["corrosion"] == "fixed":
        title = result.most_stressed.case.title
        yield code_check_text(result.most_stressed.code_ratio, title, ever_met=has_ever_met_the_code(result))
    if piles := [pile for _, pile in unprotected_piles(result)]:
        yield Message("Readings or grades show the coating or lining failing on {piles}.", piles=some_names(piles))
    if not result.read_zones:
        return
    if rows := [row for row in result.unread_zones if row not in result.read_zones]:
        yield Message("No pile has been read in row {rows}.", rows=rows)
    if zones := never_read_zones(result):
        yield Message("These zones have never been read: {zones}.", zones=[ZONE_TITLES[zone] for zone in zones])
    last_year = max(result.fact("survey_years"))
    if result.year - last_year > _STALE_YEARS:
        yield Message("The last survey was in {year}, so today's walls are a forecast.", year=last_year)


def is_ratio_measured(result: SteelAssessment) -> bool:
    """Whether the greatest stress ratio of the year is at a place whose loss was measured."""
    place = result.most_stressed.governing
    grounds = result.coverage.grounds(RowZone.at(place))
    return grounds.rests_on == "measured"


def has_ever_met_the_code(result: SteelAssessment) -> bool:
    """Whether the case that now has the greatest stress ratio has passed the check in any year so far."""
    ratios = result.most_stressed.curves["code_ratio"].sel(year=slice(None, result.year))
    return bool((ratios.max("row") <= 1).any())


def never_read_zones(result: SteelAssessment) -> list[Zone]:
    """The zones above the ground that a surveyed berth has no reading in, on any row."""
    read = {zone for zones in result.read_zones.values() for zone in zones}
    return [zone for zone in result.berth.exposed_zones if zone not in read] if read else []


def unprotected_piles(result: SteelAssessment) -> list[tuple[int, str]]:
    """The piles whose latest coating or lining a survey or a grade found failed, and that were not lined since."""
    if result.losses is None:
        return []
    works = protections(result.berth)
    age = result.year - result.berth.built
    laid = {work.name: work.age for work in works}
    return sorted(
        {*piles_with_failed_coating(result.berth, result.records("grades"), result.year)}
        | {
            (ring["row"], ring["pile"])
            for found in failed_protection(result.losses, age)
            for ring in found["failed"]
            if not any(
                laid[found["work"]] < work.age <= age and not work.cathodic
                for work in works_on(works, ring["zone"], ring["row"], ring["pile"])
            )
        }
    )
