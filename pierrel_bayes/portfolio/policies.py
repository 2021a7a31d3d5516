"""One policy of a port over its life cycle: its works, its cost in each year, and its shortfall."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pierrel_bayes.berth.works import POLICIES
from pierrel_bayes.planning import bill
from pierrel_bayes.planning.budget import Budget
from pierrel_bayes.planning.offer import Outcome
from pierrel_bayes.planning.schedule import Schedule
from pierrel_bayes.planning.terms import Calendar
from pierrel_bayes.planning.works import SURVEYS, Work
from pierrel_bayes.portfolio.digest import rounded_down
from pierrel_bayes.portfolio.gathering import Offered
from pierrel_bayes.portfolio.plan_lines import Policy, PolicyBerth, PolicyWork, PolicyYears

# The price that each kind of work is charged at, unless its method or its component has one.
_PRICE_KEYS = {
    "cathodic_protection": "cathodic_per_m2",
    "lining": "lining_per_m2",
    "jacketing": "jacket_per_m2",
    "ties": "jacket_per_m2",
    "new_pile": "pile_cost",
    "fenders": "fender_cost",
    "deck": "deck_patch_per_m2",
    "deck_patch": "deck_patch_per_m2",
    "deck_coating": "deck_coating_per_m2",
    "deck_cathodic": "deck_cathodic_per_m2",
    **dict.fromkeys(SURVEYS, "survey_cost"),
}


@dataclass(frozen=True)
class Course:
    """One berth under one policy. `outcome` is the assessment's own account of its programme, if that was asked for."""

    berth: Offered
    schedule: Schedule
    works: list[Work]
    outcome: Outcome | None = None
    is_the_plan: bool = False

    @cached_property
    def short(self) -> np.ndarray:
        """By year. The plan's own programme goes by the assessment, and all else by the required walls."""
        short = self.schedule.short.copy()
        if self.is_the_plan and self.outcome:
            short[: len(self.outcome.short)] = self.outcome.short
        return short

    @property
    def pile_years_short(self) -> int:
        """The expected piles under a limit, in whole piles and at least one, summed over the short years."""
        return int(np.maximum(self.schedule.piles_under.round(), 1)[self.short].sum())

    @cached_property
    def inspections(self) -> np.ndarray:
        """The cost of the periodic inspections, by year."""
        terms = self.schedule.terms
        return terms.prices.inspection_cost * np.isin(range(terms.n_years), self.berth.offers.inspection_years)

    @property
    def life_cycle_cost(self) -> float:
        """That of its works and its periodic inspections."""
        return self.schedule.present_cost + float(self.inspections @ self.schedule.terms.discounts)

    @property
    def beta(self) -> dict[str, list[float]]:
        """By load case and year of the programme; empty if it was not computed."""
        return {name: rounded_down(beta) for name, beta in self.outcome.beta.items()} if self.outcome else {}

    @cached_property
    def lines(self) -> list[PolicyWork]:
        """Its programme, and then its forecast."""
        sums = [
            PolicyWork(
                **self.berth.named, **vars(each), forecast=True, example_costs=bool(self.example_prices(each.work))
            )
            for each in bill.forecast(self.schedule)
        ]
        return [*map(self.line, self.works), *sums]

    def line(self, work: Work) -> PolicyWork:
        """A dated work as a line of the plan."""
        terms = self.schedule.terms
        shown = {key: value for key, value in vars(work).items() if key in PolicyWork.model_fields}
        shown |= {"year": work.year or None, "frames": work.run, "pile_count": math.ceil(work.pile_count - 1e-9)}
        return PolicyWork(
            **self.berth.named,
            **shown,
            present_cost=work.cost and work.cost * terms.discounts[work.year - terms.first_year],
            example_costs=bool(self.example_prices(work.work, work.method)),
            berth_file_lines=work.berth_file_lines,
        )

    def example_prices(self, kind: str, method: str | None = None) -> list[str]:
        """The price that a kind of work is charged at, if the owner did not give it."""
        prices = self.schedule.terms.prices
        if kind not in _PRICE_KEYS or any(kind in offer.priced_works for offer in self.schedule.facility.offers):
            return []
        if method in prices.methods:
            return prices.examples_behind(f"methods.{method}")
        key = _PRICE_KEYS[kind]
        return [key] if key in prices.scaled else prices.examples_behind(key)

    @property
    def example_keys(self) -> set[str]:
        """Every example that this berth's figures rest on."""
        keys = {key for line in self.lines for key in self.example_prices(line.work, line.method)}
        always = ["frames", "consequence", "inspection_cost"]
        if any(line.setup_cost for line in self.lines):
            always.append("setup_cost")
        prices = self.schedule.terms.prices
        return keys | {key for key in always if prices.examples_behind(key)}


def evened(calendar: Calendar, by_year: np.ndarray) -> np.ndarray:
    """Amounts by year, with each period of the forecast spread evenly over its years."""
    lengths = [len(step) for step in calendar.steps]
    return np.repeat(calendar.by_step(by_year) / lengths, lengths)


def policy_line(name: str, courses: Sequence[Course], budget: Budget) -> Policy:
    """An entry of `Plan.policies`."""
    calendar = budget.calendar
    works = np.sum([course.schedule.spending for course in courses], axis=0)
    inspections = np.sum([course.inspections for course in courses], axis=0)
    cost = works + inspections
    short = np.sum([course.short for course in courses], axis=0)
    lines = [line for course in courses for line in course.lines]
    return Policy(
        name=name,
        scheme=name not in POLICIES,
        present_cost=sum(course.life_cycle_cost for course in courses),
        years_short=int(short.sum()),
        pile_years_short=sum(course.pile_years_short for course in courses),
        present_works=float(works @ calendar.discounts),
        present_inspections=float(inspections @ calendar.discounts),
        residual_value=sum(course.schedule.residual_value for course in courses),
        present_provisional=sum(line.present_cost for line in lines if line.provisional),
        loss_of_use=sum(course.schedule.loss_of_use for course in courses),
        total_cost=float(cost.sum()),
        greatest_year_cost=float(evened(calendar, works).max()),
        fits_budget=not budget.is_overspent(works).any(),
        by_year=PolicyYears(
            year=list(range(calendar.first_year, calendar.first_year + calendar.n_years)),
            cost=cost.tolist(),
            inspections=inspections.tolist(),
            cumulative_cost=cost.cumsum().tolist(),
            discounted=(cost * calendar.discounts).tolist(),
            cumulative_discounted=(cost * calendar.discounts).cumsum().tolist(),
            berths_short=short.tolist(),
        ),
        berths=[_berth_line(course) for course in courses],
        works=sorted(lines, key=lambda line: (line.year, line.name, line.file)),
    )


def _berth_line(course: Course) -> PolicyBerth:
    return PolicyBerth(
        **course.berth.named,
        years_short=int(course.short.sum()),
        pile_years_short=course.pile_years_short,
        short_in=(course.schedule.terms.first_year + np.flatnonzero(course.short)).tolist(),
        beta=course.beta,
    )
