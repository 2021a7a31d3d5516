"""A policy is the one optimiser under one more rule. It narrows what the optimiser has to choose from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pierrel_bayes.planning.offer import Choice, Job, Offer, Purpose
from pierrel_bayes.planning.schedule import Facility, deadline_of
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import STEEL_LIFE_YEARS

DEFERRED_YEARS = 5
# A choice that asks for earlier works is kept only if it saves more than this share of the cost. It sets the effort.
_WORTH_A_CHOICE = 0.01
# Protection that is wanted for its own sake is dated by the second aim, so its choices can lie further apart.
_WORTH_IF_WANTED = 0.1


@dataclass(frozen=True)
class Policy:
    """`wanted` are the purposes of the second aim. No work but a survey comes before `first_year`."""

    wanted: tuple[Purpose, ...]
    protects: bool = True
    first_year: int = 0

    def allows(self, job: Job) -> bool:
        """Whether a job may be done at all."""
        return self.protects or job.remedy != "protection"


def policies(*, keep_protection: bool) -> dict[str, Policy]:
    """The ordinary policies that need the optimiser, by name. An owner's scheme is `corrective` on top of its works."""
    wanted: tuple[Purpose, ...] = ("duty", "keeping") if keep_protection else ("duty",)
    return {
        "corrective": Policy(wanted, protects=False),
        "preventive": Policy(("duty", "keeping", "adding")),
        "planned": Policy(wanted),
        "deferred": Policy(wanted, first_year=DEFERRED_YEARS),
    }


def worthwhile(
    choices: Sequence[Choice], jobs: Sequence[Job], terms: Terms, *, own_costs: Sequence[float] | None = None
) -> list[Choice]:
    """The choices, less any that another matches with deadlines that are no earlier. The first is always kept.

    `own_costs` are those of the protection that each would buy for its own sake.
    """
    if len(choices) == 1:
        return list(choices)
    families = sorted({family for choice in choices for family in choice.deadlines})
    deadlines = np.array([[_as_year(choice, family, terms) for family in families] for choice in choices])
    short = np.array([[sum(choice.beyond_help), sum(choice.unmended)] for choice in choices])
    costs = np.array([choice.repairs for choice in choices]) @ terms.net_values(STEEL_LIFE_YEARS)
    costs += np.array([choice.surveys for choice in choices]) @ terms.discounts + (own_costs or 0)
    of_family = {name: sum(job.count * job.cost for job in jobs if job.family == name) for name in families}
    is_dated = (deadlines >= 0) & (deadlines < terms.n_years)
    counted_on = (is_dated * terms.discounts[deadlines.clip(0, terms.n_years - 1)]) @ list(of_family.values())
    slack = _WORTH_A_CHOICE * (costs + counted_on + terms.prices.setup_cost)
    if own_costs:
        slack += _WORTH_IF_WANTED * np.maximum(counted_on - own_costs, 0)
    kept: list[int] = []
    for index in np.argsort(-deadlines.sum(axis=1), kind="stable").tolist():
        has_same_jobs = ((deadlines[kept] < 0) == (deadlines[index] < 0)).all(axis=1)
        asks_no_more = has_same_jobs & (deadlines[kept] >= deadlines[index]).all(axis=1)
        does_as_well = (short[kept] <= short[index]).all(axis=1) & (costs[kept] <= costs[index] + slack[index])
        if index == 0 or not (asks_no_more & does_as_well).any():
            kept.append(index)
    return [choices[index] for index in sorted(kept)]


def _as_year(choice: Choice, family: str, terms: Terms) -> int:
    if family not in choice.deadlines:
        return -1
    deadline = choice.deadlines[family]
    return terms.n_years if deadline is None else deadline


def open_choices(facility: Facility, offer: Offer, policy: Policy) -> list[Choice]:
    """Those that a policy allows. Protection that it does not want for its own sake must pay for itself."""
    terms = facility.terms
    present_costs: dict[tuple[int, int], float] = {}
    choices = []
    own_costs = []
    for choice in offer.choices:
        # To leave the steel of another choice undone is no worse than to have none.
        if any(choice.unmended) and choice is not offer.choices[0]:
            continue
        counted_on = [(index, job, deadline_of(job, choice)) for index, job in enumerate(offer.jobs)]
        dated = [(index, job, year) for index, job, year in counted_on if year is not None]
        if any(not policy.allows(job) or year < policy.first_year for _, job, year in dated):
            continue
        unwanted = [(index, job, year) for index, job, year in dated if job.purpose not in policy.wanted]
        for index, job, year in unwanted:
            if (index, year) not in present_costs:
                costs = facility.unit_costs(job, year)
                setup_cost = job.setup_share * terms.prices.setup_cost if year < terms.programme_years else 0.0
                present_cost = costs.spending @ terms.discounts + setup_cost * terms.discounts[year]
                present_costs[index, year] = job.count * (present_cost - costs.residual_value)
        choices.append(choice)
        own_costs.append(sum(present_costs[index, year] for index, _, year in unwanted))
    return worthwhile(choices, offer.jobs, terms, own_costs=own_costs)


def within_reach(facility: Facility, most_cost: float) -> Facility:
    """The berth, with each job whose unit no year could pay for cut into its works."""

    def parts(job: Job) -> list[Job]:
        is_too_dear = job.cost > 0 and job.cost + facility.terms.prices.setup_cost > most_cost
        return list(job.by_work()) if is_too_dear else [job]

    offers = [replace(offer, jobs=[part for job in offer.jobs for part in parts(job)]) for offer in facility.offers]
    return replace(facility, offers=offers)
