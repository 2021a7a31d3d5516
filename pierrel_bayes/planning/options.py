"""A berth's repair options, and its outcome under the one that is chosen. All of it can be kept as JSON."""

from dataclasses import dataclass

from pierrel_bayes.planning.bill import RowCount
from pierrel_bayes.planning.programme import Programme, Survey


@dataclass(frozen=True)
class RepairOption:
    """A programme, its least margin over the limits in each year, and the discounted sum of its yearly Pf."""

    programme: Programme
    margins: list[float]
    years_failed: float

    @property
    def short(self) -> int:
        """Its years under a limit."""
        return sum(margin < 0 for margin in self.margins)


@dataclass(frozen=True)
class RepairOptions:
    """A berth's programmes, with doing nothing first; whole jackets, for comparison; and each inspection's value.

    `survey` is one that the berth is owed, in the last year that it should have it. `condemned` are the piles whose
    steel is graded a.
    """

    counts: list[RowCount]
    ours: list[RepairOption]
    usual: list[RepairOption]
    inspections: dict[str, float]
    survey: Survey | None = None
    condemned: tuple[tuple[int, str], ...] = ()

    def misses_survey(self, option: RepairOption) -> bool:
        """Whether an option leaves that survey out, or has it late."""
        own = option.programme.survey
        return self.survey is not None and (own is None or own.year > self.survey.year)


@dataclass(frozen=True)
class Restriction:
    """From one year to another, either load keeps the berth at its limits; None where it cannot.

    `case` is the load case that is furthest under. `dwt_without_surcharge` is the ship that a bare deck allows,
    where neither is enough alone. `for_fender` says that the present ship is too large for the fenders.
    The last two are as in `AllowedLoads`.
    """

    from_year: int
    to_year: int
    case: str
    surcharge_kpa: float | None
    dwt: float | None
    dwt_without_surcharge: float | None
    for_fender: bool = False
    berthing_short: bool = False
    berthing_dwt: float | None = None


@dataclass(frozen=True)
class Outcome:
    """A berth's β under the chosen programme, by load case and year, and its restrictions."""

    beta: dict[str, list[float]]
    restrictions: list[Restriction]
