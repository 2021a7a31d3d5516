"""What the tables of a berth and of a port hold. `workbook` writes them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth.cases import DEFAULT_LIMITS
from pierrel_bayes.components.piles.mechanics.section import COLUMN_CURVES, ELASTIC_BUCKLING_FROM, YOUNG_KPA
from pierrel_bayes.portfolio.plan_result import POLICY_COLUMNS
from pierrel_bayes.report.policy_words import policy_title
from pierrel_bayes.report.reasons import due_text, ranked_reason
from pierrel_bayes.report.sentences import EARLIER_MEASURE
from pierrel_bayes.report.words import Words
from pierrel_bayes.report.work_words import levels_text, restriction_text
from pierrel_bayes.report.workbook import THOUSAND_YEN, Formula, Lines, Tables
from pierrel_bayes.support.defaults import BASIS
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.portfolio.plan_result import Plan
    from pierrel_bayes.portfolio.ranking import Ranking

# The columns that hold money.
_MONEY = re.compile(r"(\w+_)?(cost|value|risk|inspections|discounted)|present_\w+|cost_\d+|total")
_FIXED_FORCES = Message(
    "In the stress check, N and M are those of the frame's analysis, and do not follow a changed wall."
)


def berth_tables(result: "Assessment", _: Words) -> Tables:
    """A berth's curve by year, its blocks and measured piles, the checker's tables, and its notes."""
    facts, curves = result.to_dict(), result.curves
    columns = {name: values for name, values in facts["curve"].items() if not name.startswith("rows")}
    columns |= {f"row_{row}": values for row, values in enumerate(facts["curve"]["rows"], 1)}
    columns |= {f"governing_{key}": curves[f"governing_{key}"].to_numpy().tolist() for key in ("row", "pile", "zone")}
    columns |= {name: curves[name].to_numpy().tolist() for name in ("chance_under", "piles_under") if name in curves}
    for zone in curves["zone"].to_numpy():
        columns[f"loss_{zone}_mm"] = curves["loss_mm"].sel(statistic="mean", zone=zone).to_numpy().tolist()
    marks = {key: facts[key] for key in ("threshold_beta", "flagged", "synthetic")}
    curve = [
        {"name": result.name, **dict(zip(columns, line, strict=True)), **marks}
        for line in zip(*columns.values(), strict=True)
    ]
    earlier = [EARLIER_MEASURE] * (not result.by_weakest_pile)
    said = f"β: {BASIS}", _FIXED_FORCES, *earlier, *facts["warnings"]
    notes = [{"name": result.name, "note": _.message(text)} for text in said]
    graded = [line | {"graded_a": (line["row"], line["pile"]) in result.condemned_piles} for line in facts["piles"]]
    piles = graded if facts["grades"] else facts["piles"]
    tables: Tables = {"curve": curve, "blocks": facts["blocks"], "piles": piles}
    return tables | _joined([checkers_tables(result)]) | {"notes": notes}


def port_tables(ranking: "Ranking", plan: "Plan | None", checks: Sequence[Tables], _: Words) -> Tables:
    """The ranking, the plan's tables, each berth's `checkers_tables`, and the notes."""
    notes = [(ranking.name, f"β: {BASIS}"), (ranking.name, _FIXED_FORCES)]
    notes += [(failure["file"], failure["error"]) for failure in ranking.failed]
    notes += [(ranking.name, EARLIER_MEASURE)] * (not ranking.by_weakest_pile)
    notes += [
        (berth["name"], Message("It is not yet built: it dates from {year}.", year=berth["built"]))
        for berth in ranking.not_yet_built
    ]
    notes += [(berth["name"], warning) for berth in ranking.berths for warning in berth["warnings"]]
    tables: Tables = {"ranking": _ranking_lines(ranking, _)}
    if plan is not None:
        money = {"currency": ranking.currency, "example_costs": bool(plan.example_costs)}
        tables["plan"] = [_bill_line(work, _) | {"currency": ranking.currency} for work in plan.works]
        tables["costs"] = _costs_by_year(plan)
        tables |= _policy_tables(plan, _)
        tables["restrictions"] = [_restriction_line(line, _) for line in plan.restrictions]
        tables["inspections"] = [line | money for line in plan.inspections]
    if _.lang == "ja" and ranking.currency == "JPY":
        tables = {name: list(map(_in_thousands, lines)) for name, lines in tables.items()}
    return tables | _joined(checks) | {"notes": [{"name": name, "note": _.message(note)} for name, note in notes]}


def _policy_tables(plan: "Plan", _: Words) -> Tables:
    """The policies side by side, their costs by year, and each berth's β by year where that was computed."""
    money, by_year, beta = {"currency": plan.ranking.currency, "example_costs": bool(plan.example_costs)}, [], []
    names = [{"policy": _.message(policy_title(x)) if _.lang == "ja" else x["name"]} for x in plan.policies]
    for name, policy in zip(names, plan.policies, strict=True):
        columns = policy["by_year"]
        by_year += [name | dict(zip(columns, line, strict=True)) for line in zip(*columns.values(), strict=True)]
        for berth in policy["berths"]:
            years = zip(columns["year"], *berth["beta"].values(), strict=False) if berth["beta"] else ()
            for year, *values in years:
                own = dict(zip(berth["beta"], values, strict=True))
                beta.append(
                    name | {"name": berth["name"], "year": year} | {f"beta_{x}": own.get(x) for x in DEFAULT_LIMITS}
                )
    totals = [
        name | {key: x[key] for key in POLICY_COLUMNS[1:]} | money for name, x in zip(names, plan.policies, strict=True)
    ]
    return {"policies": totals, "policy_costs": by_year, "policy_beta": beta}


def _restriction_line(line: Mapping[str, Any], _: Words) -> dict[str, Any]:
    posted = {
        f"posted_{key}": line.get("notice", {}).get(key) for key in ("surcharge_kpa", "dwt", "bollard_kn", "rail_kn")
    }
    flat = {key: value for key, value in line.items() if key not in ("notice", "unmet_cases")}
    return flat | posted | {"note": _.message(restriction_text(line))}


def _ranking_lines(ranking: "Ranking", _: Words) -> Lines:
    lines = ranking.lines()
    for line, berth in zip(lines, ranking.berths, strict=True):
        line["due"] = _.message(due_text(berth, ranking.priority_years))
        if "standing" in berth:
            line["reason"] = _.message(ranked_reason(berth, ranking.year))
        if _.lang == "ja":  # A to D would be taken for grades of damage
            line["priority"] = line.pop("due")
    return lines


def _bill_line(work: Mapping[str, Any], _: Words) -> dict[str, Any]:
    """A work with each of its lists in one cell."""
    line = {key: value for key, value in work.items() if key != "beta"}
    if "rows" in line:
        line |= {
            "rows": _(", ").join(map(str, work["rows"])),
            "piles": _(", ").join(work["piles"] or ()),
            "blocks": _(", ").join(work.get("blocks", ())),
            "zones": _(", ").join(_.term(zone) if _.lang == "ja" else zone for zone in work["zones"]),
            "levels_m": _(", ").join(f"D.L. {_.message(levels_text(*pair))}" for pair in work["levels_m"]),
        }
    return line


def checkers_tables(result: "Assessment") -> Tables:
    """A berth's measured walls, and the terms of its stress check in each load case and row, as plain data."""
    from pierrel_bayes.components.piles.calculation import measured_walls

    checks = [(name, result.forces(name, weakest=True)) for name in result.cases]
    stress_check = [
        {"name": result.name, "block": check.block, "case": name, "gamma_s": check.gamma_s, "gamma_r": check.gamma_r}
        | asdict(row)
        for name, check in checks
        for row in check.rows
    ]
    return {"stress_check": stress_check, "walls": [{"name": result.name} | x for x in measured_walls(result)]}


def _joined(checks: Sequence[Tables]) -> Tables:
    """The checker's tables of some berths, with the stress check as formulas."""
    return {
        "stress_check": [_stress_line(line) for tables in checks for line in tables["stress_check"]],
        "walls": [line for tables in checks for line in tables["walls"]],
    }


def _stress_line(row: Mapping[str, Any]) -> dict[str, Any]:
    """A row's inputs, and then its check as formulas on them. Each holds our own figure until Excel computes it."""
    line = {key: row[key] for key in ("name", "block", "case", "row")}
    if not (at := row["at"]):
        return line | {"our_ratio": Message("rusted through")}
    line |= {key: at[key] for key in ("zone", "level_m", "steel", "diameter_mm", "nominal_wall_mm", "wall_mm")}
    line |= {"buckling_length_m": at["buckling_length_m"], "axial_kn": row["axial_kn"], "moment_knm": at["moment_knm"]}
    line |= {key: row[key] for key in ("yield_mpa", "gamma_s", "gamma_r")}
    curve, outer_mm = COLUMN_CURVES[at["steel"]], at["diameter_mm"] - 2 * (at["nominal_wall_mm"] - at["wall_mm"])
    inner, thinness = "([outer_mm]-2*[wall_mm])", f"[yield_mpa]*[outer_mm]/(0.6*{YOUNG_KPA / 1000:g}*[wall_mm])"
    column = f"{curve.scale}/({curve.offset}+[slenderness]^2),1-{curve.slope}*MAX([slenderness]-{curve.full},0)"
    radius_mm = math.sqrt(at["modulus_mm3"] * outer_mm / 2 / at["area_mm2"])
    formulas = {
        "outer_mm": "[diameter_mm]-2*([nominal_wall_mm]-[wall_mm])",
        "area_mm2": f"PI()*([outer_mm]^2-{inner}^2)/4",
        "modulus_mm3": f"PI()*([outer_mm]^4-{inner}^4)/(32*[outer_mm])",
        "slenderness": "1000*[buckling_length_m]/SQRT([modulus_mm3]*[outer_mm]/2/[area_mm2])",
        "red": f"IF([axial_kn]<=0,1,IF([slenderness]>{curve.knee},{column}))",
        "chi": f"IF({thinness}>{ELASTIC_BUCKLING_FROM},1/({thinness}),MIN(1,1.047-0.274*{thinness}))",
        "stress_mpa": "1000*ABS([axial_kn])/([area_mm2]*[red])+1000000*[moment_knm]/[modulus_mm3]",
        "ratio": "[gamma_s]*[stress_mpa]/([gamma_r]*[chi]*[yield_mpa])",
    }
    ours = at | {"outer_mm": outer_mm, "slenderness": 1000 * at["buckling_length_m"] / radius_mm, "ratio": row["ratio"]}
    return line | {key: Formula(text, ours[key]) for key, text in formulas.items()} | {"our_ratio": row["ratio"]}


def _costs_by_year(plan: "Plan") -> Lines:
    """A line for each berth and each other work, with a column for each year; and then their sums."""
    columns = {line["year"]: f"cost_{line['year']}" for line in plan.spending}
    names = [*(berth["name"] for berth in plan.ranking.berths), *(work["name"] for work in plan.other_works)]
    costs = {name: dict.fromkeys(columns.values(), 0.0) for name in names}
    for work in (work for work in (*plan.works, *plan.other_works) if work["year"]):
        costs[work["name"]][columns[work["year"]]] += work["cost"]
    across = f"SUM([{columns[min(columns)]}]:[{columns[max(columns)]}])"
    lines = [{"name": name, "total": Formula(across, sum(own.values())), **own} for name, own in costs.items()]
    sums = {key: Formula("SUM([above])", sum(own[key] for own in costs.values())) for key in columns.values()}
    total = Formula(across, sum(each.value for each in sums.values()))
    return [*lines, {"name": Message("Total"), "total": total, **sums}]


def _in_thousands(line: Mapping[str, Any]) -> dict[str, Any]:
    """A line whose amounts of yen are in thousands, as its keys then say."""

    def thousands(value: Any) -> Any:
        return value._replace(value=value.value / 1000) if isinstance(value, Formula) else value and value / 1000

    return {
        f"{key}{THOUSAND_YEN}" if _MONEY.fullmatch(key) else key: thousands(value) if _MONEY.fullmatch(key) else value
        for key, value in line.items()
        if key != "currency"
    }
