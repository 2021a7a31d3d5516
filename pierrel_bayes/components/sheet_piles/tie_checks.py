"""The checks of a quay's ties, from a stored result."""

from collections.abc import Iterator

import numpy as np

from pierrel_bayes.assessment.case_result import CaseResult
from pierrel_bayes.assessment.component import Judgement
from pierrel_bayes.components.sheet_piles.result import QuayAssessment
from pierrel_bayes.components.sheet_piles.tie_model import is_learnt, last_readings
from pierrel_bayes.components.sheet_piles.ties import TIES, tie_limit
from pierrel_bayes.core.checks import Check, Grounds, Location, first_failing_year
from pierrel_bayes.steelwork.coverage import GOOD_FOR_YEARS
from pierrel_bayes.steelwork.reasons import ratio_text
from pierrel_bayes.support.defaults import BETA_LIMIT
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.phrases import beta_text

UNREAD_TIES = "unread_ties"
_AT_THE_TIES = Location(part="ties")


def judge_ties(result: QuayAssessment) -> Judgement:
    """A check of β in each load case, the standard's check, and that of whether a rod should be dug out."""
    checks = [*(_load_case(result, case) for case in result.cases.values()), _code_check(result)]
    if is_learnt(result.berth):
        checks.append(_unread_rods(result))
    return Judgement(checks=checks, remarks=list(_remarks(result)))


def doubt_of(result: QuayAssessment) -> str | None:
    """Which of GUESSES the rods' loss is; None if it is measured, or if there is none to measure."""
    if not is_learnt(result.berth):
        return None
    years = [reading.date.year for reading in last_readings(result.berth)]
    if not years:
        return "unread_zone"
    if result.year - max(years) > GOOD_FOR_YEARS:
        return "old_survey"
    return None if result.is_fit_sound(TIES) else "poor_fit"


def grounds_of(result: QuayAssessment) -> Grounds:
    """What the ties' checks rest on."""
    if result.berth.ties.yield_kn:
        return Grounds("assumed", Message("assumed: sheathed cables do not rust"))
    if not is_learnt(result.berth):
        return Grounds("assumed", Message("assumed: fixed rates of corrosion"))
    texts = {
        "unread_zone": Message("assumed: no tie has been dug out"),
        "old_survey": Message("assumed: no tie has been dug out lately"),
        "poor_fit": Message("assumed: the fit is poor"),
    }
    doubt = doubt_of(result)
    return Grounds("assumed", texts[doubt]) if doubt else Grounds("measured", Message("measured"))


def _cause(result: QuayAssessment, margin: np.ndarray) -> str:
    if first_failing_year(margin, result.berth.built, result.year) is None:
        return "none"
    return "as_built" if margin[0] < 0 else doubt_of(result) or "rust"


def tie_beta_text(case: CaseResult) -> str:
    """The weakest tie's β in the year, as it is shown."""
    beta = float(case.now["tie_beta"])
    return beta_text(beta, int(np.sign(beta)) if abs(beta) >= BETA_LIMIT else 0)


def _load_case(result: QuayAssessment, case: CaseResult) -> Check:
    limit = tie_limit(result.berth, case.case)
    margin = case.curves["tie_beta"].to_numpy() - limit
    cause = _cause(result, margin)
    values = {"case": case.case.title, "beta": tie_beta_text(case), "limit": beta_text(limit)}
    return Check(
        name=f"{case.name}_tie",
        title=Message("the ties in {case}", case=case.case.title),
        basis=Message("first yield of the weakest tie, in one occurrence of that load"),
        built=result.berth.built,
        year=result.year,
        margin=margin,
        grounds=grounds_of(result),
        reason=_reason(cause, first_failing_year(margin, result.berth.built, result.year), values),
        cause=cause,
        figure=Message("β {beta} against {limit}", beta=values["beta"], limit=values["limit"]),
        location=_AT_THE_TIES,
        rules=("limit", "design_life"),
        case=case.name,
        margin_draws=case.curves["tie_beta_given"].to_numpy() - limit,
    )


def _reason(cause: str, due_year: int | None, values: dict[str, str]) -> str:
    if due_year is None:
        return Message("The ties stay over their limit in {case}.", case=values["case"])
    if cause == "as_built":
        return Message(
            "The ties were under their limit as built: in {case}, β is now {beta} against {limit}.", **values
        )
    if cause == "rust":
        return Message(
            "The weakest tie is under its limit from {year}: in {case}, its β is now {beta} against {limit}.",
            year=due_year,
            **values,
        )
    return Message(
        "Assumed corrosion would take the weakest tie under its limit from {year}: in {case}, its β is now {beta} "
        "against {limit}. Dig some out to settle it.",
        year=due_year,
        **values,
    )


def _code_check(result: QuayAssessment) -> Check:
    cases = list(result.cases.values())
    ratios = np.array([case.curves["tie_code_ratio"].to_numpy() for case in cases])
    margin = 1 - ratios.max(axis=0)
    due_year = first_failing_year(margin, result.berth.built, result.year)
    case = cases[ratios[:, (due_year or result.year) - result.berth.built].argmax()]
    cause = _cause(result, margin)
    if due_year is None:
        reason = Message("The ties pass the code check to {year}.", year=result.last_year)
    elif cause in ("rust", "as_built"):
        reason = Message(
            "The weakest tie fails the code check from {year}, in {case}.", year=due_year, case=case.case.title
        )
    else:
        reason = Message("On assumed corrosion the weakest tie would fail the code check from {year}.", year=due_year)
    return Check(
        name="tie_stress_check",
        title=Message("the ties in {case}", case=case.case.title),
        basis=Message("the standard's check, on the weakest tie's median loss"),
        built=result.berth.built,
        year=result.year,
        margin=margin,
        grounds=grounds_of(result),
        reason=reason,
        cause=cause,
        location=_AT_THE_TIES,
        rules=("code_check",),
        case=case.name,
    )


def _unread_rods(result: QuayAssessment) -> Check:
    most_chance = result.berth.threshold.survey_chance
    chance = result.curves["tie_chance_under"].to_numpy()
    # A tie that is short as built needs no survey to show it.
    margin = np.nextafter(most_chance, 0) - (chance if chance[0] < most_chance else np.zeros(len(chance)))
    return Check(
        name=UNREAD_TIES,
        title=Message("ties that were not dug out"),
        basis=Message("the chance that some tie is under a limit"),
        built=result.berth.built,
        year=result.year,
        margin=margin,
        grounds=Grounds("assumed", Message("assumed: ties that were not dug out")),
        reason="",
        cause=UNREAD_TIES,
        figure=Message(
            "{chance:.1%} against {limit:.0%}", chance=result.now["tie_chance_under"].item(), limit=most_chance
        ),
        location=_AT_THE_TIES,
        calls_for="survey",
    )


def _remarks(result: QuayAssessment) -> Iterator[str]:
    worst = max(result.cases.values(), key=lambda case: float(case.now["tie_code_ratio"]))
    ratio = float(worst.now["tie_code_ratio"])
    if doubt_of(result) == "unread_zone":
        yield Message("No tie has been dug out, so their loss is assumed.")
    elif ratio > 1 and doubt_of(result) is None:
        yield Message(
            "The weakest tie fails the code check (ratio {ratio}, in {case}).",
            ratio=ratio_text(ratio),
            case=worst.case.title,
        )
