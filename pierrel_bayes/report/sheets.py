"""What the tables of a berth and of a port hold. `workbook` writes them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, get_args

from pierrel_bayes.assessment.component import Tables
from pierrel_bayes.assessment.summary import FURTHER_CURVES
from pierrel_bayes.berth.loads import CaseName
from pierrel_bayes.core.location_words import place_text
from pierrel_bayes.portfolio.plan_lines import BerthRestriction, Order, PolicyWork
from pierrel_bayes.portfolio.plan_result import POLICY_COLUMNS
from pierrel_bayes.report.class_words import due_text
from pierrel_bayes.report.policy_words import policy_title
from pierrel_bayes.report.port_sentences import beta_basis, bills_example_prices
from pierrel_bayes.report.sentences import EARLIER_MEASURE
from pierrel_bayes.report.words import Words
from pierrel_bayes.report.work_words import levels_text, restriction_text
from pierrel_bayes.report.workbook import THOUSAND_YEN, Formula, Lines
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.portfolio.plan_result import Plan
    from pierrel_bayes.portfolio.ranking import Ranking

# The columns that hold money.
_MONEY = re.compile(
    r"(\w+_)?(cost|value|risk|inspections|discounted)|present_\w+|cost_\d+|total|subsidy|loss_of_use|low|high"
)
_OF_A_SUM = ("name", "work", "year", "to_year", "cost", "low", "high", "present_cost", "committed")
_OF_AN_ORDER = (
    *("name", "work", "method", "rows", "blocks", "frames", "piles", "pile_count", "levels_m", "area_m2", "plate_mm"),
    *("steel_t", "anode_count", "fender_count", "net_cost", "design_cost", "overhead_cost", "tax_cost", "cost"),
    *("subsidy", "own_cost"),
)
_FIXED_FORCES = Message(
    "In the stress check, N and M are those of the frame's analysis, and do not follow a changed wall."
)


def berth_tables(result: "Assessment", _: Words) -> Tables:
    """A berth's curve by year, its checks, findings and blocks, its components' tables, and its notes."""
    earlier = [] if result.by_weakest_pile else [EARLIER_MEASURE]
    said = [
        result.berth.worded(Message("β: {basis}", basis=result.main_case.case.basis)),
        result.berth.worded(_FIXED_FORCES),
        *earlier,
        *result.warnings,
    ]
    tables: Tables = {"curve": _curve_lines(result), "blocks": [dict(block) for block in result.blocks]}
    for component in result.components:
        tables |= component.own_tables(result)
    tables |= _joined([checkers_tables(result)])
    return tables | {"notes": [{"name": result.name, "note": _.message(text)} for text in said]}


def _curve_lines(result: "Assessment") -> Lines:
    curves = result.curves
    names = ["age", "year", "beta", "beta_se", "beta_low", "beta_high", "beta_bound"]
    names += [f"{name}{end}" for name in FURTHER_CURVES if result.holds(name) for end in ("", "_se", "_bound")]
    columns = {name: curves[name] for name in names}
    columns |= {f"row_{row}": curves["rows"].sel(row=row) for row in curves["row"].to_numpy()}
    names = ["governing_row", "governing_pile", "governing_zone", "chance_under", "piles_under"]
    columns |= {name: curves[name] for name in names if name in curves}
    mean_mm = curves["loss_mm"].sel(statistic="mean")
    columns |= {f"loss_{zone}_mm": mean_mm.sel(zone=zone) for zone in curves["zone"].to_numpy()}
    marks = {"threshold_beta": result.threshold_beta, "flagged": result.flagged, "synthetic": result.berth.synthetic}
    by_age = zip(*(values.to_numpy().tolist() for values in columns.values()), strict=True)
    return [{"name": result.name, **dict(zip(columns, line, strict=True)), **marks} for line in by_age]


def checkers_tables(result: "Assessment") -> Tables:
    """The tables of one berth that a port's workbook has too, each line with the berth's name."""
    tables: Tables = {
        "checks": [
            {
                "check": check.name,
                "title": check.title,
                "limit_year": check.limit_year,
                "failing_year": check.failing_year,
                "calls_for": check.calls_for,
                "rests_on": check.rests_on,
                "place": result.berth.worded(place_text(check.location)),
            }
            for check in result.checks
        ],
        "findings": [
            {"seen_on": x.date.isoformat(), "pile": x.pile, "standing": x.standing, "note": x.text}
            for x in result.findings
        ],
        "required_walls": [dict(wall) for wall in result.required_walls],
    }
    for component in result.components:
        tables |= component.tables(result)
    return {name: [{"name": result.name, **line} for line in lines] for name, lines in tables.items()}


def _joined(by_berth: Sequence[Tables]) -> Tables:
    names = dict.fromkeys(name for tables in by_berth for name in tables)
    return {name: [line for tables in by_berth for line in tables.get(name, ())] for name in names}


def port_tables(ranking: "Ranking", plan: "Plan | None", checks: Sequence[Tables], _: Words) -> Tables:
    """The ranking, the plan's tables, each berth's `checkers_tables`, and the notes."""
    notes = [(ranking.name, beta_basis(ranking)), (ranking.name, _FIXED_FORCES)]
    notes += [(failure.file, failure.error) for failure in ranking.failed]
    notes += [(ranking.name, EARLIER_MEASURE)] * (not ranking.by_weakest_pile)
    notes += [
        (berth.name, Message("It is not yet built: it dates from {year}.", year=berth.built))
        for berth in ranking.not_yet_built
    ]
    notes += [(berth.name, warning) for berth in ranking.berths for warning in berth.warnings]
    tables: Tables = {"ranking": _ranking_lines(ranking, _)}
    if plan is not None:
        money = {"currency": ranking.currency, "example_costs": bills_example_prices(plan)}
        tables["plan"] = [_bill_line(x, _) | {"currency": ranking.currency} for x in plan.works if not x.forecast]
        tables["orders"] = [_order_line(order, _) | {"currency": ranking.currency} for order in plan.orders]
        tables["forecast"] = [{key: line[key] for key in _OF_A_SUM} | money for line in plan.forecast]
        tables["costs"] = _costs_by_year(plan)
        tables |= _policy_tables(plan, _)
        tables["restrictions"] = [_restriction_line(line, _) for line in plan.restrictions]
        tables["inspections"] = [{**line, **money} for line in plan.inspections]
    if _.lang == "ja" and ranking.currency == "JPY":
        tables = {name: list(map(_in_thousands, lines)) for name, lines in tables.items()}
    return tables | _joined(checks) | {"notes": [{"name": name, "note": _.message(note)} for name, note in notes]}


def _policy_tables(plan: "Plan", _: Words) -> Tables:
    """The policies side by side, their costs by year, and each berth's β by year where that was computed."""
    money, by_year, beta = {"currency": plan.ranking.currency, "example_costs": bills_example_prices(plan)}, [], []
    names = [{"policy": _.message(policy_title(x)) if _.lang == "ja" else x.name} for x in plan.policies]
    for name, policy in zip(names, plan.policies, strict=True):
        columns = dict(policy.by_year)
        by_year += [name | dict(zip(columns, line, strict=True)) for line in zip(*columns.values(), strict=True)]
        for berth in policy.berths:
            years = zip(columns["year"], *berth.beta.values(), strict=False) if berth.beta else ()
            for year, *values in years:
                own = dict(zip(berth.beta, values, strict=True))
                beta.append(
                    name | {"name": berth.name, "year": year} | {f"beta_{x}": own.get(x) for x in get_args(CaseName)}
                )
    totals = [
        name | {key: x[key] for key in POLICY_COLUMNS[1:]} | money for name, x in zip(names, plan.policies, strict=True)
    ]
    return {"policies": totals, "policy_costs": by_year, "policy_beta": beta}


def _restriction_line(line: BerthRestriction, _: Words) -> dict[str, Any]:
    posted = {f"posted_{key}": line.notice.get(key) for key in ("surcharge_kpa", "dwt", "bollard_kn", "rail_kn")}
    flat = {key: line[key] for key in line if key not in ("notice", "unmet_cases", "members")}
    return flat | {"piles": _(", ").join(line.piles)} | posted | {"note": _.message(restriction_text(line))}


def _ranking_lines(ranking: "Ranking", _: Words) -> Lines:
    lines = ranking.lines()
    for line, berth in zip(lines, ranking.berths, strict=True):
        line["due"] = _.message(due_text(berth, ranking.priority_years))
        line["reason"] = _.message(berth.standing.reason)
        if _.lang == "ja":  # A to D would be taken for grades of damage
            line["priority"] = line.pop("due")
    return lines


def _order_line(order: Order, _: Words) -> dict[str, Any]:
    line = _bill_line(order, _)
    return {key: line[key] for key in _OF_AN_ORDER}


def _bill_line(work: PolicyWork, _: Words) -> dict[str, Any]:
    """A work with each of its lists in one cell."""
    return {key: work[key] for key in work if key not in ("beta", "forecast", "to_year", "low", "high", "members")} | {
        "frames": _(", ").join(map(str, work.frames or ())),
        "rows": _(", ").join(map(str, work.rows)),
        "piles": _(", ").join(work.piles or ()),
        "blocks": _(", ").join(work.blocks),
        "zones": _(", ").join(_.term(zone) if _.lang == "ja" else zone for zone in work.zones),
        "levels_m": _(", ").join(f"D.L. {_.message(levels_text(*pair))}" for pair in work.levels_m),
    }


def _costs_by_year(plan: "Plan") -> Lines:
    """A line for each berth and each other work, with a column for each year; and then their sums."""
    columns = {line.year: f"cost_{line.year}" for line in plan.spending}
    names = [*(berth.name for berth in plan.ranking.berths), *(work.name for work in plan.other_works)]
    costs = {name: dict.fromkeys(columns.values(), 0.0) for name in names}
    for other in plan.other_works:
        costs[other.name][columns[other.year]] += other.cost
    for work in (*plan.programme, *plan.forecast):
        for year, amount in work.by_year.items():
            costs[work.name][columns[year]] += amount
    across = f"SUM([{columns[min(columns)]}]:[{columns[max(columns)]}])"
    lines = [{"name": name, "total": Formula(across, sum(own.values())), **own} for name, own in costs.items()]
    sums = {key: Formula("SUM([above])", sum(own[key] for own in costs.values())) for key in columns.values()}
    total = Formula(across, sum(each.value for each in sums.values()))
    return [*lines, {"name": Message("Total"), "total": total, **sums}]


def _in_thousands(line: Mapping[str, Any]) -> dict[str, Any]:
    """A line whose amounts of yen are in thousands, as its keys then say."""

    def thousands(value: Any) -> Any:
        return replace(value, value=value.value / 1000) if isinstance(value, Formula) else value and value / 1000

    return {
        f"{key}{THOUSAND_YEN}" if _MONEY.fullmatch(key) else key: thousands(value) if _MONEY.fullmatch(key) else value
        for key, value in line.items()
        if key != "currency"
    }
