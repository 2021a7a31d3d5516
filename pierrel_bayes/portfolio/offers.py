"""What goes to a worker that plans for a berth, and what comes back. All of it can be kept as JSON."""

from dataclasses import dataclass, field

from pierrel_bayes.assessment.programme import Programme
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.portfolio.bill import RowCount
from pierrel_bayes.portfolio.prices import Prices


@dataclass(frozen=True)
class PlanJob:
    """A stored result, with all that planning for it needs. `programme` is the one that was chosen, if any."""

    stored: bytes
    code: str
    year: int
    planning: Planning
    prices: Prices
    programme: Programme = field(default_factory=Programme)


@dataclass(frozen=True)
class Offer:
    """A programme, its years under a limit, and the discounted sum of its yearly Pf in berthing."""

    programme: Programme
    short: int
    years_failed: float


@dataclass(frozen=True)
class Offers:
    """A berth's programmes, with doing nothing first; whole jackets, for comparison; and each inspection's value."""

    counts: list[RowCount]
    ours: list[Offer]
    usual: list[Offer]
    inspections: dict[str, float]
    needs_survey: bool = False


@dataclass(frozen=True)
class Restriction:
    """From one year to another, either load keeps the berth at its limits; None where it cannot.

    `case` is the load case that is furthest under. `dwt_without_surcharge` is the ship that a bare deck allows,
    where neither is enough alone.
    """

    from_year: int
    to_year: int
    case: str
    surcharge_kpa: float | None
    dwt: float | None
    dwt_without_surcharge: float | None


@dataclass(frozen=True)
class Course:
    """A berth's β under the chosen programme, by load case and year, and its restrictions."""

    beta: dict[str, list[float]]
    restrictions: list[Restriction]
