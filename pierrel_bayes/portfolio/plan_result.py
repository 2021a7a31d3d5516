"""A port's repair plan, and its comparison with other policies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pierrel_bayes.core.lines import plain
from pierrel_bayes.portfolio.plan_lines import (
    BerthOutcome,
    BerthRestriction,
    BudgetPoint,
    InspectionValue,
    Order,
    OtherWorkLine,
    PlannedWork,
    Policy,
    ScenarioLine,
    Totals,
    YearSpending,
)
from pierrel_bayes.portfolio.ranking import Ranking

if TYPE_CHECKING:
    import pandas as pd

POLICY_COLUMNS = (
    *("name", "present_cost", "years_short", "pile_years_short", "present_works", "present_inspections"),
    *("residual_value", "present_provisional", "loss_of_use", "total_cost", "greatest_year_cost", "fits_budget"),
)


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan:
    """What to do to which piles, and when. Amounts are in the port's currency; `present_` ones are discounted.

    Attributes:
        ranking: The port's ranking.
        budget: The money for each year.
        horizon_years: The years of the programme and of the forecast together.
        discount_rate: The yearly rate.
        works: The programme's bill of quantities by year, and then the sums that are only a `forecast`. Each line
            repeats its berth's `beta` in berthing, `least_beta` and `years_short`. An idle berth has one, `nothing`.
        spending: The `amount` and the `budget` in each `year`.
        totals: The life-cycle cost with its range, the loss of use, and the berth-years and pile-years short.
        short: The berths that fail a check in some year.
        beyond_repair: Those that no work would keep from failing one in the programme.
        least_budget: The least yearly budget with no more loss of use than works can help.
        proven_best: Whether the search showed that no other dating of the jobs is better by over 0.5 % in any aim.
        inspections: The programme's surveys, each with its cost and that of the steel that it is expected to spare.
        example_costs: The keys of `[economics]` for which examples stood in, among those that the plan uses.
        carry_over: Whether unspent money joins the next year's.
        outcomes: For each berth, its `beta` by load case and year of the programme, its life-cycle cost with its
            range, and its `piles_to_measure` before its works go to tender. A plan of format 1 has none.
        restrictions: The notices for the programme's short years. None rests on an assumption.
        budget_curve: The `years_short` on other values of `budget`.
        other_works: The `name`, `year` and `cost` of those in `port.toml` that came out of the budget first. They are
            in neither `spending` nor `totals`.
        policies: The five policies and the owner's schemes, each with its life-cycle `present_cost`, its `years_short`
            and `pile_years_short`, its `works`, and its figures `by_year`. A plan of format 1 or 2 has none.
        budget_given: False if none was, so that `budget` is what the plan's dearest year needs.
        programme_years: The years whose works are dated. In a plan of format 1 to 3, they all are.
        orders: The first year's works, surveys first, each with its shares of design, overheads, tax and subsidy.
        scenarios: In a comparison, what the plan would come to in each scenario that the port's folder keeps.
        retired: What a plan of an earlier format held under keys that have since been dropped.
    """

    ranking: Ranking
    budget: float
    horizon_years: int
    programme_years: int
    discount_rate: float
    works: Sequence[PlannedWork]
    spending: Sequence[YearSpending]
    totals: Totals
    short: Sequence[str]
    beyond_repair: Sequence[str]
    least_budget: float
    proven_best: bool
    inspections: Sequence[InspectionValue]
    example_costs: Sequence[str]
    carry_over: bool = False
    outcomes: Sequence[BerthOutcome] = ()
    restrictions: Sequence[BerthRestriction] = ()
    budget_curve: Sequence[BudgetPoint] = ()
    other_works: Sequence[OtherWorkLine] = ()
    policies: Sequence[Policy] = ()
    budget_given: bool = True
    orders: Sequence[Order] = ()
    scenarios: Sequence[ScenarioLine] = ()
    retired: Mapping[str, Any] = field(default_factory=dict)

    @property
    def programme(self) -> list[PlannedWork]:
        """The works that are dated."""
        return [work for work in self.works if work.year is not None and not work.forecast]

    @property
    def to_do(self) -> list[PlannedWork]:
        """Those of them that are not yet done."""
        return [work for work in self.programme if not work.done]

    @property
    def forecast(self) -> list[PlannedWork]:
        """The expected sums that follow them."""
        return [work for work in self.works if work.forecast]

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each work."""
        import pandas as pd

        return pd.DataFrame(plain(self.works)).drop(columns="beta").astype({"year": "Int64"})

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel plan --json` prints: the plan, beside the keys of its ranking."""
        own = {key: plain(value) for key, value in vars(self).items() if key not in ("ranking", "retired")}
        return self.ranking.to_dict() | own | dict(self.retired)

    def __repr__(self) -> str:
        return f"<Plan of {len(self.programme)} works on {self.budget:,.0f} a year, {len(self.short)} berths short>"

    def _repr_html_(self) -> str:
        note = "<p>Some costs are examples, not yours.</p>" if self.example_costs else ""
        table = self.table.drop(columns="berth_file_lines", errors="ignore")
        return note + str(table.to_html(index=False, float_format="{:,.2f}".format, na_rep=""))


class Comparison(Plan):
    """A plan whose `policies` each have every berth's β in every year of the programme."""

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each policy."""
        import pandas as pd

        return pd.DataFrame(plain(self.policies), columns=list(POLICY_COLUMNS))

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.policies)} policies over {self.horizon_years} years>"
