"""The survey that a berth is owed, where it comes due on rust that no one has read."""

from dataclasses import replace

from pierrel_bayes.assessment.programme import Survey
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.standing import standing, unread_zones
from pierrel_bayes.portfolio.bill import EXPOSED
from pierrel_bayes.portfolio.offers import Offer

_NOTICE_YEARS = 3  # assumed: time enough to read the buried steel, and to act on what it shows


def survey_before_steel(result: Assessment) -> Survey | None:
    """Now, of the zones above the ground that were never read: if that is all of them, or one of them governs."""
    unread = tuple(zone for zone in unread_zones(result) if zone in EXPOSED)
    never_surveyed = not len(result.records("thickness"))
    return Survey(0, unread) if unread and (never_surveyed or standing(result)["zone"] in unread) else None


def survey_of_the_ground(result: Assessment, offers: list[Offer]) -> Survey | None:
    """Works can make good all that is above the ground. If no offer is enough, the assumed rust below is the cause."""
    best = min(offers, key=lambda offer: offer.short)
    if not best.short or "buried" not in unread_zones(result) or standing(result)["cause"] == "as_built":
        return None
    first_short = next(year for year, margin in enumerate(best.margins) if margin < 0)
    return Survey(max(first_short - _NOTICE_YEARS, 0), ("buried",))


def with_survey(offers: list[Offer], survey: Survey) -> list[Offer]:
    """Doing nothing; and then the survey, alone or with works. No steel is bought on a guess for risk alone.

    A survey that steel waits for may be put off to the year before it.
    """
    nothing = offers[0]
    found = [nothing]
    for offer in (nothing, *(each for each in offers if each.short < nothing.short)):
        last_chance = max(min(offer.programme.work_years, default=0) - 1, survey.year)
        for year in sorted({survey.year, last_chance}):
            found.append(replace(offer, programme=replace(offer.programme, survey=replace(survey, year=year))))
    return found
