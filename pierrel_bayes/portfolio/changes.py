"""What changed for each berth of a port since the run that is stored in its output folder."""

from pierrel_bayes.assessment.changes import BerthState, Change, PlanState, change_between
from pierrel_bayes.portfolio.plan_result import Plan
from pierrel_bayes.portfolio.ranked_berth import RankedBerth
from pierrel_bayes.portfolio.ranking import Ranking


def port_changes(before: Ranking | Plan, now: Ranking | Plan) -> list[Change]:
    """One entry for each berth of either run, by name."""
    earlier = _states(before)
    present = _states(now)
    found = []
    for name, state in present.items():
        change = change_between(name, earlier[name], state) if name in earlier else Change(name=name, berth="new")
        if isinstance(before, Plan) and isinstance(now, Plan):
            change = change.model_copy(update={"plan": [_plan_of(name, before), _plan_of(name, now)]})
        found.append(change)
    return found + [Change(name=name, berth="gone") for name in earlier if name not in present]


def _states(run: Ranking | Plan) -> dict[str, BerthState]:
    ranking = run.ranking if isinstance(run, Plan) else run
    return {berth.name: _state_of(berth, ranking.year) for berth in ranking.berths}


def _state_of(berth: RankedBerth, year: int) -> BerthState:
    return BerthState(
        year=year,
        beta=berth.beta,
        limit_year=berth.limit_year,
        survey_year=berth.survey_year,
        blocks={block.name: block.beta for block in berth.blocks},
        inputs=berth.inputs,
    )


def _plan_of(name: str, plan: Plan) -> PlanState:
    own = [work for work in plan.programme if work.name == name]
    first_year = min((work.year for work in own if work.year), default=None)
    return PlanState(works=len(own), first_year=first_year, cost=round(sum(work.cost for work in own)))
