"""The survey that a berth is owed, and how it goes with the berth's works."""

from collections.abc import Iterator
from dataclasses import replace

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.standing import standing
from pierrel_bayes.planning.bill import EXPOSED, RowCount
from pierrel_bayes.planning.options import RepairOption
from pierrel_bayes.planning.programme import Survey

_NOTICE_YEARS = 3  # assumed: time enough to read the buried steel, and to act on what it shows
_ROUTINE_YEARS = 5  # assumed: the time between routine surveys


def owed_survey(result: Assessment, counts: list[RowCount], n_years: int) -> Survey | None:
    """The survey for the berth's `survey_year`, if that comes within so many years.

    It reads the zones that were never read, if one of them governs. Otherwise it reads every unmeasured pile, if the
    berth is soon due or is likely to have a bad pile; and otherwise it is a routine one. A berth whose surveys all
    stop above low water, where most bad rings lie, is owed one at once.
    """
    needed, never_read = result.survey_year, tuple(standing(result)["unread_zones"])
    if "low_water" in never_read:
        return Survey(0, never_read, of_unread=True)
    if result.berth.corrosion.fixed_rate_mm_per_year or needed is None or needed >= result.year + n_years:
        return None
    piles_due = min(filter(None, (case.limit_year for case in result.cases.values())), default=result.last_year + 1)
    year = max(min(needed, piles_due - 1) - result.year, 0)
    governing = min(result.cases.values(), key=lambda case: (case.limit_year or result.last_year, case.margin_when_due))
    then = governing.curves.sel(year=governing.limit_year or needed)
    zone, unread = then["governing_zone"].item(), result.unread_zones[then["governing_row"].item()]
    if zone in unread:
        in_ground = bool(result.read_zones) and zone not in EXPOSED
        return Survey(year, tuple(each for each in unread if (each in EXPOSED) != in_ground), of_unread=True)
    worth_every_pile = piles_due - needed <= _ROUTINE_YEARS or round(sum(count.bad for count in counts)) > 0
    if worth_every_pile and any(count.unmeasured for count in counts):
        return Survey(year, EXPOSED, every_pile=True)
    year = max(year, max(result.fact("survey_years")) + _ROUTINE_YEARS - result.year)
    return Survey(year, EXPOSED) if year < min(n_years, piles_due - result.year) else None


def survey_of_the_ground(result: Assessment, options: list[RepairOption]) -> Survey | None:
    """Works can make good all that is above the ground. If none is enough, the assumed loss below is the cause.

    The heaviest works would then be bought against that assumption, so the survey comes before them.
    """
    best = min(options, key=lambda option: option.short)
    is_unread = all("buried" in zones for zones in result.unread_zones.values())
    if not best.short or not is_unread or standing(result)["cause"] == "as_built":
        return None
    first_short = next(year for year, margin in enumerate(best.margins) if margin < 0)
    year = min([first_short - _NOTICE_YEARS, *(year - 1 for year in best.programme.work_years)])
    return Survey(max(year, 0), ("buried",), of_unread=True)


def with_survey(options: list[RepairOption], survey: Survey) -> Iterator[RepairOption]:
    """Doing nothing; and then the survey, alone or with works. It comes before any work that it could resize.

    For want of money it may be put off to the year before the works, or left out if they rest on measurements. No
    steel is bought on a guess for risk alone.
    """
    nothing = options[0]
    yield nothing
    for option in options:
        if survey.of_unread and option is not nothing and option.short >= nothing.short:
            continue
        before_works = max(min(option.programme.work_years, default=survey.year + 1) - 1, 0)
        first = survey.year if survey.of_unread else min(survey.year, before_works)
        for year in sorted({first, max(first, before_works)}):
            yield replace(option, programme=replace(option.programme, survey=replace(survey, year=year)))
        if not survey.of_unread and option is not nothing:
            yield option
