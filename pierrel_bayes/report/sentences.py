"""A berth's answer in plain sentences, for the top of a page and for the terminal."""

from math import erfc, inf, sqrt
from typing import TYPE_CHECKING

from pierrel_bayes.report.words import Words
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.phrases import beta_text, chance_text

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

EARLIER_MEASURE = Message(
    "An earlier version made this result. Its β averages the chance of failure over the walls, for the worst row or "
    "named pile, and its fenders were not judged. Assess again for the median of the weakest pile."
)


def berth_answer(result: "Assessment", _: Words) -> list[str]:
    """The whole answer: the governing case's β, the reason, and what each component adds."""
    case = result.cases[result.governing_case]
    standing = _(
        "In {year}, β in {case} is {beta} against a limit of {limit}.",
        year=result.year,
        case=case.case.title,
        beta=beta_text(case.now["beta"].item(), case.now["beta_bound"].item()),
        limit=beta_text(case.limit_beta),
    )
    reason = _.message(result.verdict.reason)
    return [standing, reason, *summary(result, _), *berthing_answer(result, _), *outside_band(result, _)]


def summary(result: "Assessment", _: Words) -> list[str]:
    """What the components say beside the verdict."""
    lines: list[str] = [] if result.by_weakest_pile else [EARLIER_MEASURE]
    lines += [line for component in result.components for line in component.summary(result)]
    return [_.message(line) for line in lines]


def berthing_answer(result: "Assessment", _: Words) -> list[str]:
    """What the berthing β means as a chance, and how it stands to the threshold."""
    if result.now["beta_bound"] == 1:
        lines = [_("The chance that a pile yields when the design ship berths is too small to resolve.")]
    else:
        chance = chance_text(erfc(result.now["beta"].item() / sqrt(2)) / 2)
        lines = [_("The chance that the weakest pile yields when the design ship berths is {chance}.", chance=chance)]
    if result.threshold_beta != result.limit_beta:
        lines.append(_threshold_text(result, _))
    return lines


def _threshold_text(result: "Assessment", _: Words) -> str:
    year, due, first = result.year, result.due_year, result.threshold_year
    lead = _(
        "Its designers allowed for a berthing β down to {beta}, the threshold", beta=beta_text(result.threshold_beta)
    )
    if due == year:
        return _("{lead}; β first fell under that in {year}.", lead=lead, year=first)
    if first is not None and first < year:
        return _("{lead}; β was under that from {year}, until works mended it.", lead=lead, year=first)
    if due is None:
        return _("{lead}; β stays over that to {year}.", lead=lead, year=result.last_year)
    return _("{lead}; β falls under that in {year}.", lead=lead, year=due)


def outside_band(result: "Assessment", _: Words) -> list[str]:
    """Why a figure of an earlier format lies outside its own 5–95 % range, for each that does. A median never does."""
    if result.by_weakest_pile:
        return []
    lines = [
        _(
            "In {case}, β ({beta}) lies below its own 5–95 % range. β counts every possibility, and a rare bad one, "
            "such as a fast-rusting pile or weak steel, makes up most of the chance of failure.",
            case=case.case.title,
            beta=beta_text(case.now["beta"].item()),
        )
        for case in result.cases.values()
        if case.now["beta"].round(2) < case.now["beta_low"].round(2) and not case.now["beta_bound"]
    ]
    if (result.threshold_year or inf) < (result.threshold_year_range["q05"] or inf):
        lines.append(_("The threshold year is earlier than its 5–95 % range, as β also counts the rare worst cases."))
    return lines
