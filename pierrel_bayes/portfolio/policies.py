"""One policy of a port over its life cycle: its works, its cost in each year, and its shortfall."""

from collections.abc import Sequence

import numpy as np

from pierrel_bayes.berth.works import POLICIES
from pierrel_bayes.planning.bill import Work, discounts
from pierrel_bayes.planning.optimise import Budget
from pierrel_bayes.planning.options import Outcome
from pierrel_bayes.portfolio.digest import rounded_down
from pierrel_bayes.portfolio.gathering import Options
from pierrel_bayes.portfolio.plan_lines import Policy, PolicyBerth, PolicyWork, PolicyYears

# The price that each of these works is charged at.
_PRICE_KEYS = {"new_pile": "pile_cost", "fenders": "fender_cost"}


def policy(name: str, berths: Sequence[Options], outcomes: Sequence[Outcome], budget: Budget) -> Policy:
    """An entry of `Plan.policies`, from each berth's outcome under it."""
    job, options = berths[0].job, [outcome.option for outcome in outcomes]
    n_years, discount = job.planning.horizon_years, discounts(job.planning, job.planning.horizon_years)
    works = np.sum([option.spending for option in options], axis=0)
    inspections = sum(
        np.isin(range(n_years), x.repairs.inspection_years) * x.job.prices.inspection_cost for x in berths
    )
    cost, residual_value = works + inspections, sum(option.residual_value for option in options)
    short = np.sum([option.short for option in options], axis=0)
    lines = [
        work_line(berth, work)
        for berth, option in zip(berths, options, strict=True)
        for work in berth.estimator.bill(option.programme)
    ]
    return Policy(
        name=name,
        scheme=name not in POLICIES,
        present_cost=float(cost @ discount - residual_value),
        years_short=int(short.sum()),
        pile_years_short=sum(option.pile_years for option in options),
        present_works=float(works @ discount),
        present_inspections=float(inspections @ discount),
        residual_value=residual_value,
        present_provisional=sum(line.present_cost for line in lines if line.provisional),
        present_risk=present_risk(berths, outcomes) if outcomes[0].beta else None,
        total_cost=float(cost.sum()),
        greatest_year_cost=float(works.max()),
        fits_budget=not budget.overspent(works * (1 - 1e-12)).any(),  # the sum's rounding is no overspending
        by_year=PolicyYears(
            year=list(range(job.year, job.year + n_years)),
            cost=cost.tolist(),
            inspections=np.asarray(inspections, float).tolist(),
            cumulative_cost=cost.cumsum().tolist(),
            discounted=(cost * discount).tolist(),
            cumulative_discounted=(cost * discount).cumsum().tolist(),
            berths_short=short.tolist(),
        ),
        berths=[_berth_line(*pair) for pair in zip(berths, outcomes, strict=True)],
        works=sorted(lines, key=lambda line: (line.year, line.name, line.file)),
    )


def present_risk(berths: Sequence[Options], outcomes: Sequence[Outcome]) -> float:
    """Each berth's `consequence` times its Pf in each year, discounted. It is reported, and decides nothing."""
    return sum(x.job.prices.consequence * y.years_failed for x, y in zip(berths, outcomes, strict=True))


def _berth_line(berth: Options, outcome: Outcome) -> PolicyBerth:
    option = outcome.option
    return PolicyBerth(
        **berth.named,
        years_short=sum(option.short),
        pile_years_short=option.pile_years,
        short_in=[berth.job.year + year for year, is_short in enumerate(option.short) if is_short],
        beta={name: rounded_down(beta) for name, beta in outcome.beta.items()},
    )


def example_prices(berth: Options, work: Work) -> list[str]:
    """The examples among a berth's prices, with the one that a new pile or fender is charged at if that is assumed."""
    prices = berth.job.prices
    return [*prices.examples, *[key for key in prices.scaled if key == _PRICE_KEYS.get(work.work)]]


def work_line(berth: Options, work: Work) -> PolicyWork:
    """A work as a line of the plan."""
    job = berth.job
    measured = {key: value for key, value in vars(work).items() if key not in ("entries", "year")}
    return PolicyWork(
        **berth.named,
        **measured,
        year=work.year or None,
        present_cost=work.cost and work.cost / (1 + job.planning.discount_rate) ** (work.year - job.year),
        example_costs=bool(example_prices(berth, work)),
        berth_file_lines=work.berth_file_lines,
    )
