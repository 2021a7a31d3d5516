"""The comparison of policies, as a table and in sentences. Each text is a Message."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pierrel_bayes.portfolio.plan_lines import Policy, ScenarioLine
from pierrel_bayes.report.work_words import money_text
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.portfolio.plan_result import Plan

_TITLES = {
    "none": Message("Inspect only"),
    "corrective": Message("Repair at the limit"),
    "preventive": Message("Prevent"),
    "planned": Message("This plan"),
    "deferred": Message("No works for 5 years"),
}
HEADERS = (
    *(Message("Policy"), Message("Life-cycle cost"), Message("Undiscounted"), Message("Dearest year's works")),
    *(Message("Loss of use"), Message("Berth-years short"), Message("Member-years short")),
)
SCENARIO_HEADERS = (
    Message("Scenario"),
    Message("Yearly budget"),
    Message("Cost of the programme"),
    Message("Life-cycle cost"),
    Message("Loss of use"),
    Message("Berth-years short"),
)


def scenario_title(scenario: ScenarioLine) -> str:
    """Its name. The port as it stands has none."""
    return scenario.name or Message("As it stands")


def scenario_lines(scenarios: Sequence[ScenarioLine], currency: str) -> list[list[str]]:
    """One line for each scenario, under SCENARIO_HEADERS."""
    lines = []
    for scenario in scenarios:
        amounts = scenario.budget, scenario.programme_cost, scenario.present_cost, scenario.loss_of_use
        money = ["–" if amount is None else money_text(amount, currency) for amount in amounts]
        years_short = "–" if scenario.years_short is None else str(scenario.years_short)
        lines.append([scenario_title(scenario), *money, years_short])
    return lines


def policy_title(policy: Policy) -> str:
    """A policy's name for a reader. A scheme keeps the owner's."""
    return Message("Scheme: {name}", name=policy.name) if policy.scheme else _TITLES[policy.name]


def table_lines(plan: "Plan") -> list[list[str]]:
    """One line for each policy, under HEADERS."""
    lines = []
    for policy in plan.policies:
        cost, total, peak = (
            money_text(amount, plan.ranking.currency)
            for amount in (policy.present_cost, policy.total_cost, policy.greatest_year_cost)
        )
        if plan.budget_given and not policy.fits_budget:
            peak = Message("{cost} (over budget)", cost=peak)
        loss = "–" if policy.loss_of_use is None else money_text(policy.loss_of_use, plan.ranking.currency)
        short = str(policy.years_short), f"{policy.pile_years_short:,}"
        lines.append([policy_title(policy), cost, total, peak, loss, *short])
    return lines


def findings(plan: "Plan") -> list[str]:
    """What prevention and the plan save against repair, and what delay costs."""
    by_name = {policy.name: policy for policy in plan.policies}

    def against(first: str, second: str) -> str:
        own, other = by_name[first], by_name[second]
        more, years = own.present_cost - other.present_cost, own.years_short - other.years_short
        amount = money_text(abs(more), plan.ranking.currency)
        cost = Message("costs {amount} more", amount=amount) if more > 0 else Message("saves {amount}", amount=amount)
        cost = cost if abs(more) >= 1 else Message("costs the same")
        if not years:
            return cost
        if years > 0:
            return Message("{cost}, and is short for {count} more berth-years", cost=cost, count=years)
        return Message("{cost}, and is short for {count} fewer berth-years", cost=cost, count=-years)

    return [
        Message("Against repair at the limit, prevention {result}.", result=against("preventive", "corrective")),
        Message("Against repair at the limit, this plan {result}.", result=against("planned", "corrective")),
        Message("Doing no works for five years {result}.", result=against("deferred", "planned")),
    ]
