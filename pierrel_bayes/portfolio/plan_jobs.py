"""What a worker does to plan for one berth: make its offers, and follow the programme that was chosen."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from scipy.special import ndtr
from threadpoolctl import threadpool_limits

from pierrel_bayes.assessment.allowable import allowed_loads
from pierrel_bayes.assessment.programme import Programme
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.scenarios import Outlook
from pierrel_bayes.assessment.with_works import beta_with_works
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.portfolio.bill import Estimator, RowCount, discounts
from pierrel_bayes.portfolio.design import Designer
from pierrel_bayes.portfolio.information import inspection_values
from pierrel_bayes.portfolio.jobs import require_same_code, result_from_bytes
from pierrel_bayes.portfolio.offers import Course, Offer, Offers, PlanJob, Restriction
from pierrel_bayes.portfolio.programmes import Scheduler
from pierrel_bayes.portfolio.surveys import survey_before_steel, survey_of_the_ground, with_survey

_SIZING_DRAWS, _RESTRICTING_DRAWS = 1024, 2048
_RESTRICTION_YEARS = 5  # a restriction is set for at most this long, at what its worst year allows


@dataclass(frozen=True)
class _Span:
    """Some years under a limit, and the worst of them."""

    years: list[int]
    worst: int


def _result(job: PlanJob) -> Assessment:
    require_same_code(job.code)
    return result_from_bytes(job.stored).in_year(job.year)


def _outlook(result: Assessment, planning: Planning, n_draws: int, works_follow: bool = True) -> Outlook:
    """Where the rate of rust is certain, half the draws will do, and works do not move the failures among them."""
    certain = result.berth.corrosion.fixed_rate_mm_per_year is not None
    return Outlook.of(result, planning, n_draws // (1 + certain), works_follow=works_follow and not certain)


def offers_job(job: PlanJob) -> Offers:
    """Size the works of a berth that comes due, and try each programme."""
    with threadpool_limits(1):
        result = _result(job)
        outlook, first_survey = _outlook(result, job.planning, _SIZING_DRAWS), survey_before_steel(result)
        n_years, counts = len(outlook.ages), _row_counts(outlook, job.prices.frames)
        estimator = Estimator(result.berth, job.prices, job.planning, counts, job.year, n_years)
        designer = Designer(outlook, estimator, job.doubt_beta)
        scheduler = Scheduler(designer, earliest=int(first_survey is not None))

        def offer(programme: Programme, beta: np.ndarray) -> Offer:
            years_failed = float(ndtr(-beta[:, 0]) @ discounts(job.planning, n_years))
            return Offer(programme, (beta - outlook.limits).min(axis=1).tolist(), years_failed)

        can_work = bool(designer.due_years) and scheduler.earliest < n_years
        offers = [offer(each, designer.fare(each)) for each in (scheduler.offers() if can_work else [Programme()])]
        usual = [offer(*each) for each in scheduler.whole_jackets()] if can_work else []
        survey = first_survey or survey_of_the_ground(result, [*offers, *usual])
        values = inspection_values(scheduler) if can_work else {}
        return Offers(counts, with_survey(offers, survey) if survey else offers, usual, values, survey, job.doubt_beta)


def _row_counts(outlook: Outlook, frames: int) -> list[RowCount]:
    named = Counter(row for row, _ in outlook.sample.variables.piles)
    measured = Counter(row for row, _ in outlook.sample.variables.walls.measured)
    counts = []
    for row, has_unmeasured in enumerate(outlook.sample.variables.unmeasured_rows, 1):
        piles = max(frames, named[row])
        count = RowCount(piles, max(piles - measured[row], int(has_unmeasured)))
        if measured.total() and has_unmeasured:
            bad = outlook.walls.bad_piles[row - 1]
            count = replace(count, bad=bad.chance * count.unmeasured, bad_zone=ZONES[bad.zone], bad_loss_mm=bad.loss_mm)
        counts.append(count)
    return counts


def course_job(job: PlanJob) -> Course:
    """β in every year under the chosen programme, and the loads that are allowed while it is under a limit."""
    with threadpool_limits(1):
        result, programme, loads = _result(job), job.programme, []
        beta = beta_with_works(result, programme, job.entries, job.planning.horizon_years)
        margins = beta - [case.limit_beta for case in result.cases.values()]
        if spans := _short_spans(margins.min(axis=1), programme.work_years):
            outlook = _outlook(result, job.planning, _RESTRICTING_DRAWS, bool(programme.work_years))
            loads = allowed_loads(outlook, programme, [span.worst for span in spans], beta)
    restrictions = [
        Restriction(
            job.year + span.years[0],
            job.year + span.years[-1],
            each.case,
            each.surcharge_kpa,
            each.dwt,
            each.dwt_without_surcharge,
        )
        for span, each in zip(spans, loads, strict=True)
    ]
    return Course(dict(zip(result.cases, beta.T.tolist(), strict=True)), _joined(restrictions))


def _joined(restrictions: list[Restriction]) -> list[Restriction]:
    """One that only goes on as it was is not given again."""
    joined: list[Restriction] = []
    for each in restrictions:
        if joined and replace(joined[-1], from_year=joined[-1].to_year + 1, to_year=each.to_year) == each:
            joined[-1] = replace(joined[-1], to_year=each.to_year)
        else:
            joined.append(each)
    return joined


def _short_spans(margin: np.ndarray, work_years: list[int]) -> list[_Span]:
    spans = []
    runs = groupby(range(len(margin)), lambda year: (margin[year] < 0, np.searchsorted(work_years, year, "right")))
    for (short, _), run in runs:
        years = list(run)
        for start in range(0, len(years) if short else 0, _RESTRICTION_YEARS):
            part = years[start : start + _RESTRICTION_YEARS]
            spans.append(_Span(part, part[margin[part].argmin()]))
    return spans
