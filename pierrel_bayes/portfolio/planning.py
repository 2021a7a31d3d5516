"""Making a port's plan: choosing among the berths' options, and setting that beside other policies and budgets."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, replace

import numpy as np

from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.port import Port
from pierrel_bayes.berth.works import POLICIES
from pierrel_bayes.planning import optimise
from pierrel_bayes.planning.bill import Work, discounts
from pierrel_bayes.planning.optimise import Budget, Choices, Picks
from pierrel_bayes.planning.options import Outcome
from pierrel_bayes.planning.programme import STEEL, Programme
from pierrel_bayes.portfolio.batch import Batch
from pierrel_bayes.portfolio.digest import rounded_down
from pierrel_bayes.portfolio.gathering import Options, follow
from pierrel_bayes.portfolio.plan_jobs import PLANNED
from pierrel_bayes.portfolio.plan_lines import (
    BerthOutcome,
    BerthRestriction,
    BudgetPoint,
    InspectionValue,
    OtherWorkLine,
    PlannedWork,
    Totals,
    YearSpending,
)
from pierrel_bayes.portfolio.plan_result import Comparison, Plan
from pierrel_bayes.portfolio.policies import example_prices, policy, present_risk, work_line
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.support.messages import Message

DEFERRED_YEARS = 5
_INSPECTION_COSTS = {"survey": "survey_cost", "tracing": "tracing_cost", "load_test": "load_test_cost"}
# The budgets that are tried for the chart, as shares of the one that does all that works can.
_BUDGET_SHARES = (0.0, 0.1, 0.25, 0.5, 0.75)
_NOTHING = Work("nothing", 0, 0.0, (), None, (), 0)


def make_plan(
    batch: Batch, ranking: Ranking, berths: Sequence[Options], amount: float | None, port: Port, kind: type[Plan]
) -> Plan:
    """Choose the works, and follow them and the other policies. With no `amount`, every berth gets its best works."""
    batch.progress(Message("Choosing the works"), 0, 1)
    planning, years = port.planning, range(ranking.year, ranking.year + port.planning.horizon_years)
    others = [work for work in port.other_works if work.year in years]
    taken = tuple(sum(work.cost for work in others if work.year == year) for year in years) if others else ()
    choices, budget = [berth.choices for berth in berths], Budget(amount or 0.0, planning.carry_over, taken)
    ideal = [int(each.ranked[0]) for each in choices]
    if amount is None:
        budget = replace(budget, amount=budget.enough_for(optimise.yearly_spending(choices, ideal)))
    by_budget = _plans_by_budget(choices, budget, ideal, _policy_picks(berths, [0] * len(berths)).values())
    picks, proven = _chosen(berths, budget, [ideal, *by_budget.values()], planning.level_spending)
    outcomes = _outcomes(batch, berths, picks, every_policy=kind is Comparison)
    planned = outcomes[PLANNED]
    chosen = [berth.repairs.options[pick] for berth, pick in zip(berths, picks, strict=True)]
    lines = [_outcome_line(berth, outcome) for berth, outcome in zip(berths, planned, strict=True)]
    bills = [x.estimator.bill(option.programme) or [_NOTHING] for x, option in zip(berths, chosen, strict=True)]
    works = [_work(x, work, line) for x, bill, line in zip(berths, bills, lines, strict=True) for work in bill]
    restrictions = [
        BerthRestriction(**x.named, **asdict(line))
        for x, own in zip(berths, planned, strict=True)
        for line in own.restrictions
    ]
    inspections = [line for berth in berths for line in _inspections(berth)]
    spending = optimise.yearly_spending(choices, picks)
    return kind(
        ranking,
        budget.amount,
        planning.horizon_years,
        planning.discount_rate,
        works=sorted(works, key=lambda work: (work.year or np.inf, work.name, work.file)),
        spending=[YearSpending(year=year, amount=spent) for year, spent in zip(years, spending, strict=True)],
        totals=_totals(berths, planned),
        short=sorted(line.name for line in lines if line.years_short),
        beyond_repair=sorted(berth.entry.berth.name for berth in berths if _beyond_repair(berth)),
        least_budget=max(by_budget),
        # The choice was made from a few years of each programme, and the outcome is computed for all of them.
        proven_best=proven and all(x.short == y.option.short for x, y in zip(chosen, planned, strict=True)),
        inspections=sorted(inspections, key=lambda line: (-line.net_value, line.name, line.inspection)),
        example_costs=sorted(
            {key for x, bill in zip(berths, bills, strict=True) for w in bill for key in example_prices(x, w)}
        ),
        carry_over=planning.carry_over,
        outcomes=sorted(lines, key=lambda each: (each.name, each.file)),
        restrictions=sorted(restrictions, key=lambda each: (each.from_year, each.name, each.file)),
        budget_curve=_budget_curve(choices, by_budget | {budget.amount: picks}, budget.amount, lines),
        other_works=[OtherWorkLine(**work.model_dump()) for work in others],
        policies=[policy(name, berths, own, budget) for name, own in outcomes.items()],
        budget_given=amount is not None,
    )


def _policy_picks(berths: Sequence[Options], planned: Picks) -> dict[str, Picks]:
    """The ordinary policies, and each scheme. A berth that has no scheme of that name keeps its `planned` works."""
    names = dict.fromkeys(name for berth in berths for name in berth.repairs.policies)
    return {
        x: [berth.repairs.policies.get(x, pick) for berth, pick in zip(berths, planned, strict=True)] for x in names
    }


def _plans_by_budget(
    choices: Sequence[Choices], budget: Budget, ideal: Picks, policies: Collection[Picks]
) -> dict[float, Picks]:
    """Plans on some budgets, up to the least that does all that works can. They do not depend on the budget given."""
    enough = optimise.lowest_peak(choices, budget, ideal, n_aims=2)
    most = budget.enough_for(optimise.yearly_spending(choices, enough))
    found: dict[float, Picks] = {}
    for amount in sorted({share * most for share in _BUDGET_SHARES}):
        found[amount] = optimise.rough_plan(
            choices, replace(budget, amount=amount), [*policies, *[*found.values()][-1:]]
        )
    return found | {most: enough}


def _chosen(berths: Sequence[Options], budget: Budget, known: Sequence[Picks], level: bool) -> tuple[Picks, bool]:
    choices = [berth.choices for berth in berths]
    picks, proven = optimise.best_plan(choices, budget, [*known, *_policy_picks(berths, known[0]).values()])
    # A search that stopped early might still be beaten by a scheme beside its own works.
    while not proven and (better := _better_scheme(berths, budget, picks)):
        picks = better
    if level:
        flattest = optimise.lowest_peak(choices, budget, picks, n_aims=3)
        peak = min(budget.enough_for(optimise.yearly_spending(choices, flattest)), budget.amount)
        picks, proven_level = optimise.best_plan(choices, replace(budget, amount=peak), [flattest, picks])
        proven &= proven_level
    return picks, proven


def _better_scheme(berths: Sequence[Options], budget: Budget, picks: Picks) -> Picks | None:
    choices = [berth.choices for berth in berths]
    fitting = (
        x
        for x in _policy_picks(berths, picks).values()
        if not budget.overspent(optimise.yearly_spending(choices, x)).any()
    )
    return next((x for x in fitting if optimise.merit(choices, x) < optimise.merit(choices, picks)), None)


def _outcomes(batch: Batch, berths: Sequence[Options], picks: Picks, *, every_policy: bool) -> dict[str, list[Outcome]]:
    """Each berth's outcome under each policy. β is computed in every year for the plan, or for `every_policy`."""
    known = {
        name: [berth.repairs.options[pick] for berth, pick in zip(berths, own, strict=True)]
        for name, own in ({PLANNED: picks} | _policy_picks(berths, picks)).items()
    }
    programmes = {name: [x.programme for x in own] for name, own in known.items() if every_policy or name == PLANNED}
    programmes["deferred"] = [programme.later_by(DEFERRED_YEARS) for programme in programmes[PLANNED]]
    yearly = tuple(programmes) if every_policy else (PLANNED,)
    by_berth = [dict(zip(programmes, own, strict=True)) for own in zip(*programmes.values(), strict=True)]
    followed = follow(batch, berths, by_berth, yearly)
    found = {name: [each[name] for each in followed] for name in programmes}
    for name, options in known.items():
        outcomes = found.get(name) or map(Outcome, options)
        found[name] = [
            replace(x, option=replace(y, short=x.option.short)) for x, y in zip(outcomes, options, strict=True)
        ]
    return {name: found[name] for name in dict.fromkeys([*POLICIES, *found])}


def _beyond_repair(berth: Options) -> bool:
    """That cannot be said of a berth before the survey that it is owed."""
    surveys = berth.repairs.options[berth.repairs.policies["none"]].programme.surveys
    return bool(berth.choices.short.min()) and not any(survey.of_unread for survey in surveys)


def _outcome_line(berth: Options, outcome: Outcome) -> BerthOutcome:
    option, piles_differ = outcome.option, berth.entry.berth.corrosion.fixed_rate_mm_per_year is None
    preventive = berth.repairs.options[berth.repairs.policies["preventive"]].programme
    on_whole_rows = any(step.work in STEEL and not step.place.piles for step in option.programme.steps)
    to_measure = piles_differ and on_whole_rows and not any(x.every_pile for x in option.programme.surveys)
    return BerthOutcome(
        **berth.named,
        beta={name: rounded_down(beta) for name, beta in outcome.beta.items()},
        years_short=sum(option.short),
        pile_years_short=option.pile_years,
        survey_put_off=option.misses_survey,
        years_unmended=option.years_unmended,
        leaves_protection_spent=bool(_renewed(preventive, berth) - _renewed(option.programme, berth)),
        present_risk=berth.job.prices.consequence * outcome.years_failed,
        piles_to_measure=sum(count.unmeasured for count in berth.repairs.counts) if to_measure else 0,
    )


def _renewed(programme: Programme, berth: Options) -> set[str]:
    """The kinds of the berth's present protection that a programme renews within the horizon."""
    return {step.work for step in programme.steps if step.renewal and step.year < berth.estimator.n_years}


def _work(berth: Options, work: Work, outcome: BerthOutcome) -> PlannedWork:
    digest, beta = berth.berth.digest.figures, outcome.beta[BERTHING]
    return PlannedWork(
        **work_line(berth, work),
        present_risk=outcome.present_risk,
        least_beta=min(beta),
        limit_beta=digest.limit_beta,
        threshold_beta=digest.threshold_beta,
        years_short=outcome.years_short,
        beta=beta,
    )


def _totals(berths: Sequence[Options], outcomes: Sequence[Outcome]) -> Totals:
    planning, options = berths[0].job.planning, [outcome.option for outcome in outcomes]
    cost = float(np.sum([x.spending for x in options], axis=0) @ discounts(planning, planning.horizon_years))
    risk = present_risk(berths, outcomes)
    return Totals(
        present_cost=cost,
        present_risk=risk,
        years_short=sum(sum(x.short) for x in options),
        pile_years_short=sum(x.pile_years for x in options),
        present_total=cost + risk,
        residual_value=sum(x.residual_value for x in options),
    )


def _budget_curve(
    choices: Sequence[Choices], plans: dict[float, Picks], amount: float, lines: Sequence[BerthOutcome]
) -> list[BudgetPoint]:
    short = {each: int(optimise.merit(choices, picks)[0]) for each, picks in plans.items()}
    short[amount] = sum(line.years_short for line in lines)
    # A plan that a smaller budget pays for is open to a larger one.
    fewest = np.minimum.accumulate([short[each] for each in sorted(short)])
    return [BudgetPoint(budget=each, years_short=years) for each, years in zip(sorted(short), fewest, strict=True)]


def _inspections(berth: Options) -> list[InspectionValue]:
    lines = []
    for inspection, cost_key in _INSPECTION_COSTS.items():
        value, cost = berth.repairs.inspections.get(inspection, 0.0), getattr(berth.job.prices, cost_key)
        name = berth.entry.berth.name
        lines.append(InspectionValue(name=name, inspection=inspection, value=value, cost=cost, net_value=value - cost))
    return lines
