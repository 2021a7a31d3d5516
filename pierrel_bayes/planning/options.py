"""A berth's repair options, and what follows from those that are chosen. All of it can be kept as JSON."""

from dataclasses import dataclass, field

from pierrel_bayes.planning.bill import RowCount
from pierrel_bayes.planning.programme import Programme


@dataclass(frozen=True)
class RepairOption:
    """A programme with its shortfall and its costs. A berth is *short* while under a limit or left with a defect.

    Attributes:
        programme: The works and the surveys.
        short: Whether the berth is short in each year. Fenders that are too small count as a defect.
        pile_years: The expected pile-years under a limit.
        spending: The cost in each year.
        residual_value: The present value of the life that is left in its works at the end.
        misses_survey: Whether it leaves out a survey that the berth is owed, or has it late.
        years_late: For one that is there only to fit a budget, about how late its works are; at least 1.
        years_unmended: The years until the last pile that is holed, or graded a, is mended.
    """

    programme: Programme
    short: list[bool]
    pile_years: int
    spending: list[float]
    residual_value: float
    misses_survey: bool = False
    years_unmended: int = 0
    years_late: int = 0


@dataclass(frozen=True)
class RepairOptions:
    """All that a berth may choose from, with doing nothing first.

    Attributes:
        options: The programmes.
        policies: The place among them of each ordinary policy, and of each of the owner's schemes, by name.
        counts: The piles of each row.
        new_fender: The energy in kN·m and the reaction in kN of new fenders, if the berth needs them.
        inspection_years: The years of the periodic inspections.
        inspections: The expected saving from each kind of further inspection.
    """

    options: list[RepairOption]
    policies: dict[str, int]
    counts: list[RowCount]
    new_fender: tuple[float, float] | None
    inspection_years: list[int]
    inspections: dict[str, float]


@dataclass(frozen=True)
class Restriction:
    """The loads to which a berth is held from one year to another. An `open_ended` one outlasts the horizon.

    The other attributes are as in `AllowedLoads`.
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
    notice: dict[str, float] = field(default_factory=dict)
    unmet_cases: list[str] = field(default_factory=list)
    open_ended: bool = False


@dataclass(frozen=True)
class Outcome:
    """What follows from one programme.

    Attributes:
        option: Its shortfall and its costs.
        beta: β by load case and year; empty if it was not asked for.
        years_failed: The discounted sum of the yearly Pf in berthing.
        restrictions: The loads that are allowed while the berth is short; empty if they were not asked for.
    """

    option: RepairOption
    beta: dict[str, list[float]] = field(default_factory=dict)
    years_failed: float = 0.0
    restrictions: list[Restriction] = field(default_factory=list)
