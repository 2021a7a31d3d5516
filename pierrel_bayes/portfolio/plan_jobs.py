"""What a worker does to plan for one berth: make its offers, and follow the programme that was chosen."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from scipy.special import ndtr
from threadpoolctl import threadpool_limits

from pierrel_bayes.assessment.allowable import allowed_loads
from pierrel_bayes.assessment.programme import Programme
from pierrel_bayes.assessment.scenarios import Outlook
from pierrel_bayes.berth import ZONES
from pierrel_bayes.portfolio.bill import Estimator, RowCount, discounts
from pierrel_bayes.portfolio.design import Designer
from pierrel_bayes.portfolio.information import inspection_values
from pierrel_bayes.portfolio.jobs import require_same_code, result_from_bytes
from pierrel_bayes.portfolio.offers import Course, Offer, Offers, PlanJob, Restriction
from pierrel_bayes.portfolio.programmes import Scheduler, with_survey

_SIZING_DRAWS, _CHECKING_DRAWS, _CHECKED_EVERY_YEARS = 1024, 4096, 4
# A higher limit is set by rare, fast rust that few draws miss. Works are then sized on the draws that check them.
_RARE_LIMIT = 3.0
_RESTRICTION_YEARS = 5  # a restriction is set for at most this long, at what its worst year allows


@dataclass(frozen=True)
class _Span:
    """Some years under a limit, and the worst of them."""

    years: list[int]
    worst: int


def _outlook(job: PlanJob, n_draws: int, works_follow: bool = True) -> Outlook:
    """Where the rate of rust is certain, half the draws will do, and works do not move the failures among them."""
    require_same_code(job.code)
    result = result_from_bytes(job.stored).in_year(job.year)
    certain = result.berth.corrosion.fixed_rate_mm_per_year is not None
    if works_follow and max(case.limit_beta for case in result.cases.values()) > _RARE_LIMIT:
        n_draws = _CHECKING_DRAWS
    return Outlook.of(result, job.planning, n_draws // (1 + certain), works_follow=works_follow and not certain)


def offers_job(job: PlanJob) -> Offers:
    """Size the works of a berth that comes due, and try each programme."""
    with threadpool_limits(1):
        outlook = _outlook(job, _SIZING_DRAWS)
        berth, n_years = outlook.result.berth, len(outlook.ages)
        surveyed = bool(len(outlook.result.records("thickness")))
        needs_survey = not surveyed and berth.corrosion.fixed_rate_mm_per_year is None
        counts = _row_counts(outlook, job.prices.frames, surveyed)
        designer = Designer(outlook, Estimator(berth, job.prices, job.planning, counts, job.year, n_years))
        scheduler = Scheduler(designer, earliest=int(needs_survey))

        def offer(programme: Programme, beta: np.ndarray) -> Offer:
            short = int((beta < outlook.limits).any(axis=1).sum())
            return Offer(programme, short, float(ndtr(-beta[:, 0]) @ discounts(job.planning, n_years)))

        can_work = bool(designer.due_years) and scheduler.earliest < n_years
        offers = [offer(each, designer.fare(each)) for each in (scheduler.offers() if can_work else [Programme()])]
        if needs_survey:
            # No steel is bought on a guess for the sake of risk alone.
            kept = [offers[0], *(each for each in offers if each.short < offers[0].short)]
            offers[1:] = [replace(each, programme=first) for each in kept for first in with_survey(each.programme)]
        usual = [offer(*each) for each in scheduler.whole_jackets()] if can_work else []
        return Offers(counts, offers, usual, inspection_values(scheduler) if can_work else {}, needs_survey)


def _row_counts(outlook: Outlook, frames: int, surveyed: bool) -> list[RowCount]:
    named = Counter(row for row, _ in outlook.sample.variables.piles)
    measured = Counter(row for row, _ in outlook.sample.variables.walls.measured)
    counts = []
    for row, has_unmeasured in enumerate(outlook.sample.variables.unmeasured_rows, 1):
        piles = max(frames, named[row])
        count = RowCount(piles, max(piles - measured[row], int(has_unmeasured)))
        if surveyed and has_unmeasured:
            bad = outlook.walls.bad_piles[row - 1]
            count = replace(count, bad=bad.chance * count.unmeasured, bad_zone=ZONES[bad.zone], bad_loss_mm=bad.loss_mm)
        counts.append(count)
    return counts


def course_job(job: PlanJob) -> Course:
    """β in every year under the chosen programme, and the loads that are allowed while it is under a limit."""
    with threadpool_limits(1):
        works_follow = bool(job.programme.work_years)
        outlook = _outlook(job, _CHECKING_DRAWS if works_follow else _SIZING_DRAWS, works_follow)
        beta = outlook.curves(job.programme, outlook.groups, _CHECKED_EVERY_YEARS)
        spans = _short_spans((beta - outlook.limits).min(axis=1), job.programme.work_years)
        loads = allowed_loads(outlook, job.programme, [span.worst for span in spans]) if spans else []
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
    return Course(dict(zip(outlook.result.cases, beta.T.tolist(), strict=True)), _joined(restrictions))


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
