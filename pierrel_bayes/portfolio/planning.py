"""A port's repair plan, and what to inspect next."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.port import Planning, Port
from pierrel_bayes.planning import optimise
from pierrel_bayes.planning.bill import Work, discounts
from pierrel_bayes.planning.optimise import Budget, Choices
from pierrel_bayes.planning.patches import years_unmended
from pierrel_bayes.portfolio.batch import Batch
from pierrel_bayes.portfolio.gathering import Chosen, Options, follow, untouched_beta
from pierrel_bayes.portfolio.jobs import rounded_down
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    import pandas as pd

_INSPECTION_COSTS = {"survey": "survey_cost", "tracing": "tracing_cost", "load_test": "load_test_cost"}
# The budgets that are tried for the chart, as shares of the one that does all that works can.
_BUDGET_SHARES = (0.0, 0.05, 0.1, 0.2, 0.35, 0.6)
_NOTHING = Work("nothing", 0, 0.0, (), None, (), 0)


@dataclass(frozen=True, repr=False)
class Plan:
    """What to do to which piles, and when. Amounts are in the port's currency; `present_` ones are discounted.

    Attributes:
        ranking: The port's ranking.
        budget: The money for each year.
        horizon_years: How many years are planned.
        discount_rate: The yearly rate.
        works: The bill of quantities, by year. Each line repeats its berth's `beta` in berthing, `least_beta`,
            `years_short` and `present_risk`. A berth with no work has one line, `nothing`.
        spending: The `amount` in each `year`.
        totals: The present cost and risk, and the berth-years in which β is under a limit.
        worst_first: The same for jacketing whole berths, the lowest β first, on the same budget.
        short: The berths that are left under a limit, with too small a fender or with a pile graded a, in some year.
        beyond_repair: Those of them that no work would keep over it.
        least_budget: The least yearly budget found that does all that works can.
        proven_best: Whether no other choice among the berths' programmes is better.
        inspections: The expected saving from each inspection of each berth, and its cost.
        example_costs: The keys of `[economics]` for which examples stood in.
        carry_over: Whether unspent money joins the next year's.
        outcomes: For each berth, its `beta` by load case and year under the plan, and its
            `piles_to_measure` before its works go to tender. A plan of format 1 has none.
        restrictions: The surcharge or the ship that a berth may take while it is under a limit. None rests on the
            assumed loss of a zone that was never read.
        budget_curve: The `years_short` on other values of `budget`.
        other_works: The `name`, `year` and `cost` of those in `port.toml` that came out of the budget first. They are
            in neither `spending` nor `totals`.
    """

    ranking: Ranking
    budget: float
    horizon_years: int
    discount_rate: float
    works: Sequence[dict[str, Any]]
    spending: Sequence[dict[str, Any]]
    totals: dict[str, float]
    worst_first: dict[str, float]
    short: Sequence[str]
    beyond_repair: Sequence[str]
    least_budget: float
    proven_best: bool
    inspections: Sequence[dict[str, Any]]
    example_costs: Sequence[str]
    carry_over: bool = False
    outcomes: Sequence[dict[str, Any]] = ()
    restrictions: Sequence[dict[str, Any]] = ()
    budget_curve: Sequence[dict[str, Any]] = ()
    other_works: Sequence[dict[str, Any]] = ()

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each work."""
        import pandas as pd

        return pd.DataFrame(self.works).drop(columns="beta").astype({"year": "Int64"})

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel plan --json` prints: the plan, beside the keys of its ranking."""
        return self.ranking.to_dict() | {key: value for key, value in vars(self).items() if key != "ranking"}

    def __repr__(self) -> str:
        n_works = sum(work["year"] is not None for work in self.works)
        return f"<Plan of {n_works} works on {self.budget:,.0f} a year, {len(self.short)} berths short>"

    def _repr_html_(self) -> str:
        note = "<p>Some costs are examples, not yours.</p>" if self.example_costs else ""
        table = self.table.drop(columns="berth_file_lines", errors="ignore")
        return note + str(table.to_html(index=False, float_format="{:,.2f}".format, na_rep=""))


def make_plan(batch: Batch, ranking: Ranking, berths: Sequence[Options], amount: float, port: Port) -> Plan:
    """Choose the works, follow them, and set the plan beside other budgets and the usual rule."""
    batch.progress(Message("Choosing the works"), 0, 1)
    planning, years = port.planning, range(ranking.year, ranking.year + port.planning.horizon_years)
    others = [work for work in port.other_works if work.year in years]
    taken = tuple(sum(work.cost for work in others if work.year == year) for year in years) if others else ()
    budget = Budget(amount, planning.carry_over, taken)
    choices = [options.choices for options in berths]
    picks, proven = optimise.best_plan(choices, budget)
    chosen = follow(batch, berths, picks)
    outcomes = [_outcome(each) for each in chosen]
    least_budget = optimise.least_budget(choices, planning.carry_over, taken)
    works = [line for each, outcome in zip(chosen, outcomes, strict=True) for line in _works(each, outcome)]
    restrictions = [_named(each.options) | asdict(line) for each in chosen for line in each.outcome.restrictions]
    inspections = [line for options in berths for line in _inspections(options)]
    spending = optimise.yearly_spending(choices, picks)
    totals = _totals(choices, picks, planning) | {"years_short": sum(each["years_short"] for each in outcomes)}
    return Plan(
        ranking,
        amount,
        planning.horizon_years,
        planning.discount_rate,
        works=sorted(works, key=lambda work: (work["year"] or np.inf, work["name"], work["file"])),
        spending=[{"year": ranking.year + offset, "amount": float(spent)} for offset, spent in enumerate(spending)],
        totals=totals,
        worst_first=_worst_first(berths, budget, ranking.year, planning),
        short=sorted(
            o["name"]
            for o, each in zip(outcomes, chosen, strict=True)
            if o["years_short"] or each.outcome.restrictions or o["years_unmended"]
        ),
        beyond_repair=sorted(
            outcome["name"]
            for each, outcome in zip(berths, outcomes, strict=True)
            if outcome["years_short"] and _beyond_repair(each)
        ),
        least_budget=least_budget,
        proven_best=proven,
        inspections=sorted(inspections, key=lambda line: (-line["net_value"], line["name"], line["inspection"])),
        example_costs=sorted({key for options in berths for key in options.estimator.prices.examples}),
        carry_over=planning.carry_over,
        outcomes=sorted(outcomes, key=lambda each: (each["name"], each["file"])),
        restrictions=sorted(restrictions, key=lambda each: (each["from_year"], each["name"], each["file"])),
        budget_curve=_budget_curve(choices, budget, int(totals["years_short"]), least_budget),
        other_works=[work.model_dump() for work in others],
    )


def _named(options: Options) -> dict[str, Any]:
    return {"name": options.entry.berth.name, "file": options.entry.file}


def _beyond_repair(options: Options) -> bool:
    """That cannot be said of a berth before the survey that it is owed."""
    return bool(options.choices.short.min()) and not (options.repairs.survey and options.repairs.survey.of_unread)


def _outcome(chosen: Chosen) -> dict[str, Any]:
    estimator = chosen.options.estimator
    piles_differ = estimator.berth.corrosion.fixed_rate_mm_per_year is None
    programme, condemned = chosen.option.programme, chosen.options.repairs.condemned
    all_measured_first = programme.survey and programme.survey.every_pile
    sized_for_unmeasured = piles_differ and programme.work_years and not all_measured_first
    return _named(chosen.options) | {
        "beta": {name: rounded_down(beta) for name, beta in chosen.outcome.beta.items()},
        "years_short": chosen.years_short,
        "years_unmended": years_unmended(programme, condemned, estimator),
        "survey_put_off": chosen.options.repairs.misses_survey(chosen.option),
        "present_risk": estimator.prices.consequence * chosen.option.years_failed,
        "piles_to_measure": sum(count.unmeasured for count in estimator.counts) if sized_for_unmeasured else 0,
    }


def _works(chosen: Chosen, outcome: dict[str, Any]) -> list[dict[str, Any]]:
    estimator, digest = chosen.options.estimator, chosen.options.entry.digest
    discount, beta = discounts(estimator.planning, estimator.n_years), outcome["beta"][BERTHING]
    lines = []
    for work in estimator.bill(chosen.option.programme) or [_NOTHING]:
        measured = json.loads(json.dumps({key: value for key, value in vars(work).items() if key != "entries"}))
        lines.append(
            {
                "name": outcome["name"],
                **measured,
                "year": work.year or None,
                "present_cost": work.cost and work.cost * float(discount[work.year - estimator.first_year]),
                "present_risk": outcome["present_risk"],
                "least_beta": min(beta),
                "limit_beta": digest["limit_beta"],
                "threshold_beta": digest["threshold_beta"],
                "years_short": outcome["years_short"],
                "example_costs": bool(estimator.prices.examples),
                "file": outcome["file"],
                "berth_file_lines": work.berth_file_lines,
                "beta": beta,
            }
        )
    return lines


def _totals(choices: Sequence[Choices], picks: Sequence[int], planning: Planning) -> dict[str, float]:
    cost = float(optimise.yearly_spending(choices, picks) @ discounts(planning, planning.horizon_years))
    short, _, total = optimise.merit(choices, picks)
    return {"present_cost": cost, "present_risk": total - cost, "years_short": short, "present_total": total}


def _worst_first(berths: Sequence[Options], budget: Budget, year: int, planning: Planning) -> dict[str, float]:
    choices, beta = (
        [options.usual_choices for options in berths],
        np.full((len(berths), planning.horizon_years), np.inf),
    )
    for index, options in enumerate(berths):
        beta[index] = untouched_beta(options.entry, year, planning)[BERTHING]
    due = [(options.entry.digest["limit_year"] or math.inf) - year for options in berths]
    return _totals(choices, optimise.worst_first(choices, budget, beta, due), planning)


def _budget_curve(choices: Sequence[Choices], budget: Budget, short: int, enough: float) -> list[dict[str, Any]]:
    others = [replace(budget, amount=share * enough) for share in _BUDGET_SHARES if enough]
    found = dict(zip((each.amount for each in others), optimise.years_short_by_budget(choices, others), strict=True))
    found |= {enough: sum(int(each.short.min()) for each in choices), budget.amount: short}
    amounts = sorted(found)
    # A plan that a smaller budget pays for is open to a larger one.
    fewest = np.minimum.accumulate([found[amount] for amount in amounts])
    fewest[amounts.index(budget.amount)] = short
    return [{"budget": amount, "years_short": int(years)} for amount, years in zip(amounts, fewest, strict=True)]


def _inspections(options: Options) -> list[dict[str, Any]]:
    lines = []
    for inspection, cost_key in _INSPECTION_COSTS.items():
        value, cost = options.repairs.inspections.get(inspection, 0.0), getattr(options.estimator.prices, cost_key)
        name = options.entry.berth.name
        lines.append({"name": name, "inspection": inspection, "value": value, "cost": cost, "net_value": value - cost})
    return lines
