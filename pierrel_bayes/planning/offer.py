"""What a component offers the planner: jobs that can be dated, and what each choice of protection leads to."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from pierrel_bayes.core.checks import Remedy
from pierrel_bayes.planning.works import Work

# What it costs to leave a job undone once it is due: the berth's `use`; a `duty` that a check or a finding sets;
# `keeping` the protection that is there; or, only under the preventive policy, `adding` protection to bare steel.
Purpose = Literal["use", "duty", "keeping", "adding"]
# A verdict goes by the median, so a check fails once more than this share of the draws does.
MEDIAN = 0.5
RANGE = (0.05, 0.95)


@dataclass(frozen=True, kw_only=True)
class Job:
    """The same works on each of some like units. A unit's works are done in one year.

    Attributes:
        family: The name by which a choice takes it up.
        remedy: What it is.
        units: Each unit's works.
        purpose: What it is for.
        due: The year from which it is missed.
        weight: How much of the berth is missed for each unit that is left undone.
        setup_share: One unit's share of a set-up, in the forecast.
        earliest: The first year in which it can be done.
        awaits: The family of a survey that must come at least a year before it.
        renewal_cost: What one unit costs again at the end of each life; None if it is done once.
        spares: For a survey, the expected cost of the steel that its readings show not to be needed.
        mends_a_finding: Whether it is for a member that an inspection found holed, or graded a.
    """

    family: str
    remedy: Remedy
    units: tuple[tuple[Work, ...], ...]
    purpose: Purpose
    due: int
    weight: float
    setup_share: float = 0.0
    earliest: int = 0
    awaits: str | None = None
    renewal_cost: float | None = None
    spares: float = 0.0
    mends_a_finding: bool = False

    @property
    def count(self) -> int:
        """The number of units."""
        return len(self.units)

    @property
    def cost(self) -> float:
        """What one unit costs, without setting up."""
        return sum(work.cost for work in self.units[0])

    @property
    def life_years(self) -> float | None:
        """The years over which its value is written off."""
        return self.units[0][0].life_years

    def by_work(self) -> Iterator["Job"]:
        """A job for each of a unit's works. Each has its share of the piles that are under a limit, or of the cost."""
        first = self.units[0]
        urgencies = [work.piles_under or work.cost / self.cost for work in first]
        for index, work in enumerate(first):
            cost_share = work.cost / self.cost
            yield replace(
                self,
                units=tuple((unit[index],) for unit in self.units),
                weight=self.weight * urgencies[index] / sum(urgencies),
                setup_share=self.setup_share * cost_share,
                renewal_cost=None if self.renewal_cost is None else self.renewal_cost * cost_share,
            )


def gathered(jobs: Iterable[Job]) -> list[Job]:
    """The jobs, with those that differ only in where they are as one. The optimiser then need not tell them apart."""
    alike: dict[tuple, Job] = {}
    for job in jobs:
        prices = tuple((work.work, work.life_years, work.cost) for work in job.units[0])
        kind = (replace(job, units=()), prices)
        alike[kind] = replace(job, units=alike[kind].units + job.units) if kind in alike else job
    return list(alike.values())


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Some families of jobs, and what follows in the draws if each is done by its deadline. Lists are by year.

    Attributes:
        deadlines: The families that may be done. The outlook counts on those that have a year.
        beyond_help: Whether a check fails that none of the jobs can mend.
        unmended: Whether a check fails in the programme for want of steel that is not among the jobs.
        repairs: The expected cost of the steel that comes due in the forecast, with its set-up.
        surveys: That of the surveys before it.
        chance: The chance that some of that steel has come due.
        piles_under: The expected number of piles for which it has.
        spread: Equally likely departures of the life-cycle cost from its mean.
        period_ranges: The 5 and 95 % points of the forecast's steel and surveys, by period.
    """

    deadlines: dict[str, int | None]
    beyond_help: list[bool]
    unmended: list[bool]
    repairs: list[float]
    surveys: list[float]
    chance: list[float]
    piles_under: list[float]
    spread: list[float] = field(default_factory=lambda: [0.0])
    period_ranges: list[tuple[float, float]] = field(default_factory=list)

    @classmethod
    def certain(cls, families: Iterable[str], beyond_help: list[bool]) -> "Choice":
        """The only choice of a component that needs nothing but its jobs."""
        nothing = [0.0] * len(beyond_help)
        return cls(
            deadlines=dict.fromkeys(families),
            beyond_help=beyond_help,
            unmended=[False] * len(beyond_help),
            repairs=nothing,
            surveys=nothing,
            chance=nothing,
            piles_under=nothing,
        )


@dataclass(frozen=True, kw_only=True)
class Restriction:
    """The notice for a berth from one year to another, both counted in.

    Attributes:
        from_year: The first year.
        to_year: The last.
        case: The check that it is for.
        notice: The loads to post, which hold together.
        unmet_cases: The load cases that no load at all brings to their limits.
        for_fender: Whether the ships are too large for the fenders.
        piles: The piles over which the deck is to be kept clear.
        open_ended: Whether it is still in force at the end of the programme.
        until_works: Whether it ends once that year's works are finished.
    """

    from_year: int
    to_year: int
    case: str
    notice: dict[str, float] = field(default_factory=dict)
    unmet_cases: list[str] = field(default_factory=list)
    for_fender: bool = False
    piles: list[str] = field(default_factory=list)
    open_ended: bool = False
    until_works: bool = False

    def is_as_strict_as(self, other: "Restriction") -> bool:
        """Whether posting this notice makes the other needless."""
        if not other.notice and not other.unmet_cases:
            return self.case == other.case and set(other.piles) <= set(self.piles)
        is_as_light = all(self.notice.get(load, math.inf) <= most for load, most in other.notice.items())
        return is_as_light and set(other.unmet_cases) <= set(self.unmet_cases)


@dataclass(frozen=True, kw_only=True)
class Offer:
    """All that one component of a berth can have done.

    Attributes:
        jobs: What can be dated.
        choices: One of these is taken. The first counts on no new work.
        committed: The works that the berth file or a scheme dates, each with its year.
        lapse_years: The years of lapse before committed protection comes, by the share of the berth.
        notices: Those that the berth needs as it stands, until its first works are finished.
        unread_count: How many members have not been read lately.
        forecast_work: What the steel of the forecast is called.
        forecast_purpose: What it costs to put that off: the berth's `use`, or a `duty`.
        priced_works: The kinds of work for which the component's own keys give the price.
    """

    jobs: list[Job]
    choices: list[Choice]
    committed: list[Work] = field(default_factory=list)
    lapse_years: float = 0.0
    notices: list[Restriction] = field(default_factory=list)
    unread_count: int = 0
    forecast_work: str = "jacketing"
    forecast_purpose: Purpose = "use"
    priced_works: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What the assessment's own calculation says of a programme, by year.

    Attributes:
        short: Whether any of the component's checks fails.
        beta: β by load case.
        restrictions: The notices for the short years.
    """

    short: list[bool]
    beta: dict[str, list[float]] = field(default_factory=dict)
    restrictions: list[Restriction] = field(default_factory=list)
