"""What a worker does to plan for one berth. Everything comes and goes by value."""

from dataclasses import dataclass, field

from threadpoolctl import threadpool_limits

from pierrel_bayes.berth.port import Planning
from pierrel_bayes.planning.options import Outcome, RepairOptions
from pierrel_bayes.planning.prices import Prices
from pierrel_bayes.planning.programme import Programme
from pierrel_bayes.portfolio.jobs import require_same_code, result_from_bytes


@dataclass(frozen=True)
class PlanJob:
    """A stored result, with all that planning for it needs. `programme` is the one that was chosen, if any."""

    stored: bytes
    code: str
    year: int
    planning: Planning
    prices: Prices
    programme: Programme = field(default_factory=Programme)


def options_job(job: PlanJob) -> RepairOptions:
    """The berth's repair options."""
    from pierrel_bayes.planning.one_berth import outlook_of, repair_options

    require_same_code(job.code)
    result = result_from_bytes(job.stored).in_year(job.year)
    with threadpool_limits(1):
        return repair_options(result, outlook_of(result, job.planning, job.prices))


def outcome_job(job: PlanJob) -> Outcome:
    """The berth's outcome under the chosen programme."""
    from pierrel_bayes.planning.one_berth import outcome, outlook_of

    require_same_code(job.code)
    result = result_from_bytes(job.stored).in_year(job.year)
    with threadpool_limits(1):
        return outcome(result, outlook_of(result, job.planning, job.prices), job.programme)
