"""The lines of a plan. An attribute that an earlier format did not have keeps its default."""

from pierrel_bayes.core.lines import Line, Text


class PolicyWork(Line):
    """One line of a bill, with the attributes of `planning.works.Work`. A berth with no work has one with no `year`.

    A `forecast` line is an expected sum for the years up to `to_year`, with its 5 to 95 % range from `low` to `high`.
    A committed work that is `done` still takes its year's money.
    """

    name: str
    work: str
    year: int | None
    cost: float
    members: str = "piles"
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
    provisional: bool = False
    blocks: list[str] = []
    method: str | None = None
    life_years: float | None = None
    assumed: bool = False
    assumed_date: bool = False
    committed: bool = False
    done: bool = False
    frames: list[int] | None = None
    anode_count: int = 0
    fender_count: int = 0
    energy_knm: float | None = None
    reaction_kn: float | None = None
    forecast: bool = False
    to_year: int | None = None
    low: float | None = None
    high: float | None = None
    present_cost: float
    example_costs: bool
    file: str
    berth_file_lines: str = ""

    @property
    def by_year(self) -> dict[int, float]:
        """Its cost in each year. An expected sum is spread evenly over its period."""
        years = range(self.year, (self.to_year or self.year) + 1) if self.year else range(0)
        return {year: self.cost / len(years) for year in years}


class PlannedWork(PolicyWork):
    """A work of the plan itself, which repeats how its berth fares under the plan.

    `delay_cost` is what the berth's cost and loss of use would rise by, if its works of this kind came a year later.
    """

    delay_cost: float | None = None
    least_beta: float
    limit_beta: float | None = None
    threshold_beta: float
    years_short: int
    beta: list[float]


class Order(PolicyWork):
    """A work of the first year, whose `cost` is made up of `net_cost` and the three that are added to it."""

    net_cost: float
    design_cost: float
    overhead_cost: float
    tax_cost: float
    subsidy: float
    own_cost: float


class YearSpending(Line):
    """The `amount` that the works cost in one `year`, and that year's `budget`. A forecast is even over its period."""

    year: int
    amount: float
    budget: float | None = None
    forecast: bool = False


class Totals(Line):
    """The discounted cost of a plan's works, its loss of use, and the berth-years and pile-years short.

    `life_cycle_cost` adds the periodic inspections and takes off the `residual_value`; it has a 5 to 95 % range.
    `keeping_cost` is what it would fall by without the aim of keeping the present protection.
    """

    present_cost: float
    loss_of_use: float | None = None
    years_short: int
    pile_years_short: int | None = None
    present_total: float
    residual_value: float | None = None
    life_cycle_cost: float | None = None
    life_cycle_low: float | None = None
    life_cycle_high: float | None = None
    keeping_cost: float | None = None


class InspectionValue(Line):
    """A survey of the programme, with its cost and the expected cost of the steel that it spares."""

    name: str
    inspection: str
    year: int | None = None
    value: float
    cost: float
    net_value: float


class BerthOutcome(Line):
    """How one berth fares under the plan. `beta` is by load case and year of the programme."""

    name: str
    file: str
    beta: dict[str, list[float]]
    years_short: int
    pile_years_short: int | None = None
    survey_put_off: bool = False
    years_unmended: int = 0
    leaves_protection_spent: bool = False
    loss_of_use: float | None = None
    life_cycle_cost: float | None = None
    life_cycle_low: float | None = None
    life_cycle_high: float | None = None
    piles_to_measure: int = 0


class BerthRestriction(Line):
    """The loads to which one berth is held, with the attributes of `planning.offer.Restriction`."""

    name: str
    file: str
    from_year: int
    to_year: int
    case: str
    members: str = "piles"
    for_fender: bool = False
    notice: dict[str, float]
    unmet_cases: list[str]
    piles: list[str] = []
    open_ended: bool = False
    until_works: bool = False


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
    loss_of_use: float | None = None
    total_cost: float
    greatest_year_cost: float
    fits_budget: bool
    by_year: PolicyYears
    berths: list[PolicyBerth]
    works: list[PolicyWork]


class ScenarioBerth(Line):
    """One berth in a scenario: when it is due with no works, and its short years and cost under the plan."""

    name: str
    due_year: int | None
    years_short: int
    programme_cost: float


class ScenarioLine(Line):
    """The plan in one kept scenario. One that cannot be planned has an `error`, and no figures."""

    name: str
    file: str
    error: Text = ""
    budget: float | None = None
    programme_cost: float | None = None
    present_cost: float | None = None
    loss_of_use: float | None = None
    years_short: int | None = None
    berths: list[ScenarioBerth] = []
