"""Tables for Excel, as a workbook and as CSV."""

import csv
import io
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth.cases import DEFAULT_LIMITS
from pierrel_bayes.portfolio.plan_result import POLICY_COLUMNS
from pierrel_bayes.report.policy_words import policy_title
from pierrel_bayes.report.reasons import due_text, ranked_reason
from pierrel_bayes.report.sentences import EARLIER_MEASURE
from pierrel_bayes.report.words import Words, japanese
from pierrel_bayes.report.work_words import WORK_TITLES, levels_text, restriction_text
from pierrel_bayes.support.defaults import BASIS
from pierrel_bayes.support.files import as_text, write_bytes
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.portfolio.plan_result import Plan
    from pierrel_bayes.portfolio.ranking import Ranking

_WIDEST_COLUMN, _FILTER_BUTTON_WIDTH = 70, 3  # in the widths of a digit
Lines = Sequence[Mapping[str, Any]]


def berth_tables(result: "Assessment", _: Words) -> dict[str, Lines]:
    """A berth's curve by year, its measured piles, and its notes."""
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
    notes = [{"name": result.name, "note": _.message(text)} for text in (f"β: {BASIS}", *earlier, *facts["warnings"])]
    graded = [line | {"graded_a": (line["row"], line["pile"]) in result.condemned_piles} for line in facts["piles"]]
    piles = graded if facts["grades"] else facts["piles"]
    return {"curve": curve, "blocks": facts["blocks"], "piles": piles, "notes": notes}


def port_tables(ranking: "Ranking", plan: "Plan | None", _: Words) -> dict[str, Lines]:
    """The ranking, the bill of quantities, the restrictions, the inspections, and every berth's notes."""
    notes = [(ranking.name, f"β: {BASIS}"), *((failure["file"], failure["error"]) for failure in ranking.failed)]
    notes += [(ranking.name, EARLIER_MEASURE)] * (not ranking.by_weakest_pile)
    notes += [
        (berth["name"], Message("It is not yet built: it dates from {year}.", year=berth["built"]))
        for berth in ranking.not_yet_built
    ]
    notes += [(berth["name"], warning) for berth in ranking.berths for warning in berth["warnings"]]
    tables: dict[str, Lines] = {"ranking": _ranking_lines(ranking, _)}
    if plan is not None:
        money = {"currency": ranking.currency, "example_costs": bool(plan.example_costs)}
        tables["plan"] = [_bill_line(work, _) | {"currency": ranking.currency} for work in plan.works]
        tables |= _policy_tables(plan, _)
        tables["restrictions"] = [_restriction_line(line, _) for line in plan.restrictions]
        tables["inspections"] = [line | money for line in plan.inspections]
    return tables | {"notes": [{"name": name, "note": _.message(note)} for name, note in notes]}


def _policy_tables(plan: "Plan", _: Words) -> dict[str, Lines]:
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
            line["governing_case"] = line["governing_case"] and _.message(berth["standing"]["case_title"])
            line["code_case"] = line["code_case"] and _.message(berth["standing"]["code_case_title"])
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


def write_tables(
    tables: Mapping[str, Lines], out: Path, stem: str, _: Words, pictures: Mapping[str, Path] | None = None
) -> None:
    """Write `stem.xlsx`, and `stem-table.csv` for each table that has a line. A picture goes under its table."""
    import xlsxwriter

    grids = {name: _grid(lines, _) for name, lines in tables.items() if lines}
    workbook = io.BytesIO()
    plain_text = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
    with xlsxwriter.Workbook(workbook, {"in_memory": True, **plain_text}) as book:
        bold, decimals, whole = (
            book.add_format(look) for look in ({"bold": True}, {"num_format": "0.000"}, {"num_format": "#,##0"})
        )
        for name, grid in grids.items():
            sheet = book.add_worksheet(_(name))
            for row, line in enumerate(grid):
                for column, value in enumerate(line):
                    if isinstance(value, str):  # `write` would still take "{=…}" for a formula
                        sheet.write_string(row, column, value, bold if row == 0 else None)
                    else:
                        sheet.write(
                            row,
                            column,
                            value,
                            (whole if abs(value) >= 1000 else decimals) if isinstance(value, float) else None,
                        )
            if picture := (pictures or {}).get(name):
                sheet.insert_image(
                    len(grid) + 1,
                    0,
                    picture.name,
                    {"image_data": io.BytesIO(picture.read_bytes()), "object_position": 3},
                )
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(grid) - 1, len(grid[0]) - 1)
            for column, cells in enumerate(zip(*grid, strict=True)):
                sheet.set_column(column, column, min(max(map(_width, cells)) + _FILTER_BUTTON_WIDTH, _WIDEST_COLUMN))
    write_bytes(out / f"{stem}.xlsx", workbook.getvalue())
    for name, grid in grids.items():
        text = io.StringIO()
        csv.writer(text).writerows([_csv_cell(value) for value in line] for line in grid)
        # Without the byte-order mark, Japanese Excel would read the file as CP932.
        write_bytes(out / f"{stem}-{name}.csv", text.getvalue().encode("utf-8-sig"))


def _width(value: Any) -> int:
    """A cell's width in digits. XlsxWriter's own `autofit` gives Japanese text half of what it needs."""
    text = "" if value is None else f"{value:,.3f}" if isinstance(value, float) else str(value)
    return max(sum(1 + (unicodedata.east_asian_width(x) in "WFA") for x in line) for line in text.split("\n"))


def _grid(lines: Lines, _: Words) -> list[list[Any]]:
    headers = japanese()["columns"] if _.lang == "ja" else {}
    body = [[_in_words(key, value, _) if headers else value for key, value in line.items()] for line in lines]
    return [[headers.get(key, key) for key in lines[0]], *body]


def _in_words(column: str, value: Any, _: Words) -> Any:
    if column in ("work", "inspection"):
        return _.message(WORK_TITLES[value])
    return _.term(value) if value and column in ("zone", "governing_zone", "rests_on") else value


def _csv_cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}" if abs(value) >= 1e5 else f"{value:.5g}"
    return as_text(value) if isinstance(value, str) else value
