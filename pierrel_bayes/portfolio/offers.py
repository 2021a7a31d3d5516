"""What goes to a worker that plans for a berth, and what comes back. All of it can be kept as JSON."""

from dataclasses import dataclass, field
from typing import Any

from pierrel_bayes.assessment.programme import Programme, Survey
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.portfolio.bill import RowCount
from pierrel_bayes.portfolio.prices import Prices


@dataclass(frozen=True)
class PlanJob:
    """A stored result, with all that planning for it needs. `doubt_beta` is as a `Designer` takes it.

    `programme` is the one that was chosen, if any, and `entries` are its (table, keys) in a berth file.
    """

    stored: bytes
    code: str
    year: int
    planning: Planning
    prices: Prices
    doubt_beta: float = 0.0
    programme: Programme = field(default_factory=Programme)
    entries: tuple[tuple[str, dict[str, Any]], ...] = ()


@dataclass(frozen=True)
class Offer:
    """A programme, its least margin over the limits in each year, and the discounted sum of its Pf in berthing."""

    programme: Programme
    margins: list[float]
    years_failed: float

    @property
    def short(self) -> int:
        """Its years under a limit."""
        return sum(margin < 0 for margin in self.margins)


@dataclass(frozen=True)
class Offers:
    """A berth's programmes, with doing nothing first; whole jackets, for comparison; and each inspection's value.

    `survey` is one that the berth is owed, in the year that it should have it.
    """

    counts: list[RowCount]
    ours: list[Offer]
    usual: list[Offer]
    inspections: dict[str, float]
    survey: Survey | None = None
    doubt_beta: float = 0.0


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
