"""What a worker does to plan for one berth. Everything comes and goes by value."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from threadpoolctl import threadpool_limits

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.upkeep import Upkeep
from pierrel_bayes.berth.works import Scheme
from pierrel_bayes.planning.offer import Offer, Outcome
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import Work
from pierrel_bayes.portfolio.jobs import require_same_code, result_from_bytes

PLANNED = "planned"


@dataclass(frozen=True, kw_only=True)
class PlanJob:
    """A stored result, with all that planning for it needs. `programmes` are those to follow, by policy."""

    code: str
    terms: Terms
    schemes: tuple[Scheme, ...]
    stored: bytes = b""
    programmes: dict[str, list[Work]] = field(default_factory=dict)


@dataclass(frozen=True)
class Offers:
    """Each component's offer; the same under each of the owner's schemes; and the years of periodic inspections."""

    own: list[Offer]
    by_scheme: dict[str, list[Offer]]
    inspection_years: list[int]


@contextmanager
def _opened(job: PlanJob) -> Iterator[tuple[Assessment, list[Upkeep]]]:
    require_same_code(job.code)
    result = result_from_bytes(job.stored).in_year(job.terms.first_year)
    with threadpool_limits(1):
        yield result, [component.upkeep(result, job.terms) for component in result.components]


def offers_job(job: PlanJob) -> Offers:
    """All that the berth can have done."""
    with _opened(job) as (result, upkeeps):
        return Offers(
            own=[upkeep.offer(None) for upkeep in upkeeps],
            by_scheme={scheme.name: [upkeep.offer(scheme) for upkeep in upkeeps] for scheme in job.schemes},
            inspection_years=_inspection_years(result, job.terms),
        )


def _inspection_years(result: Assessment, terms: Terms) -> list[int]:
    years = result.inspection_years(terms.planning.inspect_every_years, terms.first_year + terms.years_in_use)
    return [year - terms.first_year for year in years]


def outcomes_job(job: PlanJob) -> dict[str, Outcome]:
    """The outcome of each programme. That of the plan has its restrictions."""
    with _opened(job) as (_, upkeeps):
        return {
            name: _whole([upkeep.outcome(works, with_notices=name == PLANNED) for upkeep in upkeeps])
            for name, works in job.programmes.items()
        }


def _whole(outcomes: list[Outcome]) -> Outcome:
    return Outcome(
        short=np.any([outcome.short for outcome in outcomes], axis=0).tolist(),
        beta={name: beta for outcome in outcomes for name, beta in outcome.beta.items()},
        restrictions=[line for outcome in outcomes for line in outcome.restrictions],
    )
