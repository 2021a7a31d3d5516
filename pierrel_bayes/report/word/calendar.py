"""A berth's calendar of inspections."""

from collections.abc import Sequence
from typing import NamedTuple

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.planning.works import SURVEYS
from pierrel_bayes.portfolio.plan_lines import PolicyWork
from pierrel_bayes.report.work_words import campaigns
from pierrel_bayes.support.messages import Message

# Japan's notice on the maintenance of port facilities (MLIT Notice 364 of 2007, as amended in 2014) asks for a periodic
# inspection at least this often.
_MOST_YEARS_APART = 5


class Inspection(NamedTuple):
    """One line of the calendar."""

    year: int
    title: str
    scope: str


def inspection_calendar(result: Assessment, works: Sequence[PolicyWork] | None) -> list[Inspection]:
    """The periodic inspections, with the surveys among a plan's `works`; with no plan, the one that is called for."""
    planning = result.port.planning if result.port else Planning()
    until = result.year + planning.life_cycle_years
    until = min(until, result.berth.economics.retire_year or until)
    periodic = Message("Periodic inspection"), Message("Grade every member, and check that the protection still works")
    years = result.inspection_years(min(planning.inspect_every_years, _MOST_YEARS_APART), until)
    lines = [Inspection(year, *periodic) for year in years]
    if works is None and result.survey_year is not None:
        lines.append(Inspection(result.survey_year, Message("Survey"), Message("thickness survey")))
    surveys = [work for work in works or () if work.work in SURVEYS]
    if works is not None and not surveys and result.survey_year == result.year:
        lines.append(
            Inspection(result.year, Message("Survey"), Message("thickness survey, which the plan does not price"))
        )
    for campaign in campaigns(surveys):
        lines += [Inspection(campaign.year, Message("Survey"), text) for text in campaign.texts]
    return sorted(lines, key=lambda line: line.year)
