"""The lines of a plan. An attribute that an earlier format did not have keeps its default."""

from pierrel_bayes.core.lines import Line


class PolicyWork(Line):
    """One line of a bill, with the attributes of `planning.bill.Work`. A berth with no work has one with no `year`."""

    name: str
    work: str
    year: int | None
    cost: float
    rows: list[int] = []
    piles: list[str] | None = None
    zones: list[str] = []
    pile_count: int | float = 0
    levels_m: list[list[float]] = []
    area_m2: float = 0.0
    plate_mm: float | None = None
    steel_t: float = 0.0
    setup_cost: float = 0.0
    renewal: bool = False
    thicker: bool = False
    provisional: bool = False
    blocks: list[str] = []
    method: str | None = None
    life_years: float | None = None
    assumed: bool = False
    assumed_date: bool = False
    fender_count: int = 0
    energy_knm: float | None = None
    reaction_kn: float | None = None
    present_cost: float
    example_costs: bool
    file: str
    berth_file_lines: str = ""


class PlannedWork(PolicyWork):
    """A work of the plan itself, which repeats how its berth fares under the plan."""

    present_risk: float
    least_beta: float
    limit_beta: float | None = None
    threshold_beta: float
    years_short: int
    beta: list[float]


class YearSpending(Line):
    """The `amount` that the works cost in one `year`."""

    year: int
    amount: float


class Totals(Line):
    """A plan's discounted cost, risk and residual value, and its berth-years and pile-years short."""

    present_cost: float
    present_risk: float
    years_short: int
    pile_years_short: int | None = None
    present_total: float
    residual_value: float | None = None


class InspectionValue(Line):
    """The saving that is expected from one inspection of one berth, and its cost."""

    name: str
    inspection: str
    value: float
    cost: float
    net_value: float


class BerthOutcome(Line):
    """How one berth fares under the plan. `beta` is by load case and year."""

    name: str
    file: str
    beta: dict[str, list[float]]
    years_short: int
    pile_years_short: int | None = None
    survey_put_off: bool = False
    years_unmended: int = 0
    leaves_protection_spent: bool = False
    present_risk: float
    piles_to_measure: int = 0


class BerthRestriction(Line):
    """The loads to which one berth is held, with the attributes of `planning.options.Restriction`."""

    name: str
    file: str
    from_year: int
    to_year: int
    case: str
    surcharge_kpa: float | None
    dwt: float | None
    dwt_without_surcharge: float | None
    for_fender: bool = False
    berthing_short: bool = False
    berthing_dwt: float | None = None
    notice: dict[str, float]
    unmet_cases: list[str]
    open_ended: bool = False


class BudgetPoint(Line):
    """The berth-years short that one yearly budget would leave."""

    budget: float
    years_short: int


class OtherWorkLine(Line):
    """A work that is not assessed here, and whose cost comes out of the budget."""

    name: str
    year: int
    cost: float


class PolicyYears(Line):
    """A policy's figures, each as a list by `year`."""

    year: list[int]
    cost: list[float]
    inspections: list[float]
    cumulative_cost: list[float]
    discounted: list[float]
    cumulative_discounted: list[float]
    berths_short: list[int]


class PolicyBerth(Line):
    """One berth under a policy, with the years that it is `short_in`. `beta` is empty if it was not computed."""

    name: str
    file: str
    years_short: int
    pile_years_short: int
    short_in: list[int]
    beta: dict[str, list[float]]


class Policy(Line):
    """One policy, or one of the owner's schemes, over the life cycle. `present_` amounts are discounted."""

    name: str
    scheme: bool
    present_cost: float
    years_short: int
    pile_years_short: int
    present_works: float
    present_inspections: float
    residual_value: float
    present_provisional: float
    present_risk: float | None
    total_cost: float
    greatest_year_cost: float
    fits_budget: bool
    by_year: PolicyYears
    berths: list[PolicyBerth]
    works: list[PolicyWork]
