"""What a worker does to plan for one berth. Everything comes and goes by value."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.planning.options import Outcome, RepairOptions
from pierrel_bayes.planning.prices import Prices
from pierrel_bayes.planning.programme import Programme
from pierrel_bayes.portfolio.jobs import require_same_code, result_from_bytes

if TYPE_CHECKING:
    from pierrel_bayes.planning.outlook import Outlook

PLANNED = "planned"


@dataclass(frozen=True)
class PlanJob:
    """A stored result, with all that planning for it needs. `berth` has the keys of its file.

    `programmes` are those to follow, by name; β is given in every year for those that are named in `yearly`.
    """

    stored: bytes
    code: str
    year: int
    berth: dict[str, Any]
    planning: Planning
    prices: Prices
    rule: Rule
    programmes: dict[str, Programme] = field(default_factory=dict)
    yearly: tuple[str, ...] = ()


@contextmanager
def _opened(job: PlanJob) -> Iterator[tuple[Any, "Outlook"]]:
    from pierrel_bayes.planning.one_berth import outlook_of

    require_same_code(job.code)
    result: Any = result_from_bytes(job.stored).in_year(job.year)
    with threadpool_limits(1):
        yield result, outlook_of(result, Berth.from_dict(job.berth), job.planning, job.prices, job.rule)


def options_job(job: PlanJob) -> RepairOptions:
    """The berth's repair options."""
    from pierrel_bayes.planning.one_berth import repair_options

    with _opened(job) as opened:
        return repair_options(*opened)


def outcomes_job(job: PlanJob) -> dict[str, Outcome]:
    """The outcome of each programme. That of the plan has its restrictions."""
    from pierrel_bayes.planning.one_berth import outcome

    with _opened(job) as opened:
        return {
            name: outcome(*opened, programme, yearly=name in job.yearly, posted=name == PLANNED)
            for name, programme in job.programmes.items()
        }
