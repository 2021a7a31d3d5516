"""The surveys that a berth needs, and their timing beside the berth's works."""

from collections.abc import Sequence
from dataclasses import replace

from pierrel_bayes.berth import ZONES
from pierrel_bayes.components.piles.checks import UNFOUND_PILES
from pierrel_bayes.components.piles.coverage import RowZone
from pierrel_bayes.components.piles.remarks import never_read_zones
from pierrel_bayes.components.piles.required_walls import HOLING
from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.planning.bill import EXPOSED, RowCount
from pierrel_bayes.planning.outlook import Outlook
from pierrel_bayes.planning.programme import STEEL, Programme, Survey

_NOTICE_YEARS = 3  # assumed: time enough to read the buried steel, and to act on what it shows
_ROUTINE_YEARS = 5  # assumed: the time between routine surveys
_RATE_SHOWN_YEARS = 5  # assumed: before this age the loss is within the gauge's error, and shows no rate


def years_until_rate_shows(result: WharfAssessment) -> int | None:
    """The years until a survey could first show the rate of corrosion; None if one has, or if the rate is fixed."""
    shown_in = result.berth.built + _RATE_SHOWN_YEARS
    if result.berth.corrosion.fixed_rate_mm_per_year or max(result.fact("survey_years"), default=0) >= shown_in:
        return None
    return max(shown_in - result.year, 0)


def owed_survey(result: WharfAssessment, counts: Sequence[RowCount], n_years: int, due: int | None) -> Survey | None:
    """The survey that a berth needs, if any: in its `survey_year`, or the year before it is `due` if that is sooner.

    It reads the zones that were never read, if one of them governs. Otherwise it reads every unmeasured pile, if the
    berth is soon due or is likely to have a bad pile; and otherwise it is a routine one. A berth whose surveys all
    stop above low water, where most bad rings lie, needs one at once.
    """
    never_read, waiting = tuple(never_read_zones(result)), years_until_rate_shows(result)
    if "low_water" in never_read:
        return Survey(waiting or 0, never_read, of_unread=True)
    needed = min(
        n_years, (_year_of_doubt(result) or result.last_year + 1) - result.year, n_years if due is None else due
    )
    if result.berth.corrosion.fixed_rate_mm_per_year or needed >= n_years:
        return None
    year = max(needed if due is None else min(needed, due - 1), 0)
    if waiting is not None:
        first = Survey(max(year, waiting), tuple(result.berth.exposed_zones), of_unread=True)
        return first if first.year < n_years else None
    governing = min(result.cases.values(), key=lambda case: (case.limit_year or result.last_year, case.margin_when_due))
    then = governing.in_year(result.year + (needed if due is None else due))
    place = RowZone.at(result.verdict.governing.location if result.governing_check == HOLING else then.governing)
    zone = place.zone
    unread = [each for each in ZONES if place._replace(zone=each) in result.coverage.guessed]
    if zone in unread:
        in_ground = zone not in EXPOSED
        return Survey(year, tuple(each for each in unread if (each in EXPOSED) != in_ground), of_unread=True)
    soon_due = due is not None and due - needed <= _ROUTINE_YEARS
    if (soon_due or round(sum(count.bad for count in counts)) > 0) and any(count.unmeasured for count in counts):
        return Survey(year, tuple(result.berth.exposed_zones), every_pile=True)
    year = max(year, max(result.fact("survey_years")) + _ROUTINE_YEARS - result.year)
    return Survey(year, tuple(result.berth.exposed_zones)) if year < (n_years if due is None else due) else None


def _year_of_doubt(result: WharfAssessment) -> int | None:
    return next((check.failing_year for check in result.checks if check.name == UNFOUND_PILES), None)


def with_findings(result: WharfAssessment, survey: Survey | None) -> list[Survey | None]:
    """A survey now of the piles whose findings ask to be measured again, and then the survey that is owed.

    One of a sample of piles that is owed now takes those piles first, and so serves for both.
    """
    places = [x.location for x in result.findings if x.standing and x.kind.calls_for == "survey"]
    piles = sorted({(place.row, place.pile) for place in places if place.row and place.pile})
    if not piles or (survey and survey.year == 0 and not survey.every_pile and "buried" not in survey.zones):
        return [survey]
    return [Survey(0, tuple(result.berth.exposed_zones), piles=tuple(piles)), survey]


def survey_of_the_ground(result: WharfAssessment, outlook: Outlook, best: Programme) -> Survey | None:
    """A survey of the buried steel, if its assumed loss takes the berth under a limit even with the `best` works."""
    is_unread = all("buried" in zones for zones in result.unread_zones.values())
    run = next((run for run in outlook.years_under(best) if run.stop == outlook.n_years), None)
    if run is None or not is_unread or result.verdict.governing.cause == "as_built":
        return None
    margins, zones, _ = outlook.piles(best, run[-1])
    in_ground = ((margins < 0) & (zones == ZONES.index("buried"))).any(axis=0).mean()
    in_water = ((margins < 0) & (zones != ZONES.index("buried"))).any(axis=0).mean()
    return Survey(max(run.start - _NOTICE_YEARS, 0), ("buried",), of_unread=True) if in_ground > in_water else None


def with_surveys(programme: Programme, surveys: Sequence[Survey], earliest: int) -> Programme:
    """A programme with these surveys, each brought forward if need be to the year before a work it could resize."""

    def in_time(survey: Survey) -> Survey:
        first_look = survey.of_unread and "buried" not in survey.zones
        years = (x.year - 1 for x in programme.steps if x.work in STEEL or (first_look and not x.renewal))
        return replace(survey, year=min(survey.year, max(min(years, default=survey.year), earliest)))

    return replace(programme, surveys=tuple(map(in_time, surveys)))


def routine_years(result: WharfAssessment, surveys: Sequence[Survey], every_years: int, n_years: int) -> list[int]:
    """The years of the periodic inspections. They follow the last one, and a survey takes the place of the nearest."""
    graded = [int(result.grades["date"][:4])] if result.grades else []
    last = max([result.berth.built, *result.fact("survey_years"), *graded])
    years = range(max(last + every_years - result.year, 0), n_years, every_years)
    return [year for year in years if not any(0 <= year - x.year + every_years // 2 < every_years for x in surveys)]
