"""The commands for a port: `rank`, `plan`, `demo` and `report`."""

import re
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import Json, Lang, Language, Out, Report, Seed, Year
from pierrel_bayes.report import sentences
from pierrel_bayes.report.words import Words, amount_text, beta_text
from pierrel_bayes.support.defaults import BASIS, DEFAULT_OUT, DEFAULT_SEED

if TYPE_CHECKING:
    from pierrel_bayes.portfolio.planning import Plan
    from pierrel_bayes.portfolio.ranking import Ranking


class Order(StrEnum):
    """What berths can be ranked by."""

    beta = "beta"
    threshold_year = "threshold_year"
    risk = "risk"


Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder of berth files.", show_default=False)]
Jobs = Annotated[int | None, typer.Option(min=1, help="Local processes.", show_default="one for each core")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
By = Annotated[Order | None, typer.Option(help="The order of the berths.", show_default="beta")]
Pooling = Annotated[bool | None, typer.Option(help="Let the berths learn corrosion rates from each other.")]
_MOST_LINES = 40


def _amount(text: str) -> float:
    return float(text.replace(",", "") if re.fullmatch(r"\d{1,3}(,\d{3})+", text) else text)


def rank(
    folder: Folder,
    year: Year = None,
    by: By = None,
    pooling: Pooling = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    report: Report = True,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Assess every berth in a folder, and rank them for repair."""
    from pierrel_bayes import assess_port

    order: Any = by and by.value
    with console.progress_bar() as progress:
        ranking = assess_port(
            folder,
            year=year,
            seed=seed,
            out=out,
            by=order,
            pooling=pooling,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    _finish(ranking, None, report, lang, jobs, as_json)


def plan(
    folder: Folder,
    budget: Annotated[
        float, typer.Option(metavar="AMOUNT", parser=_amount, help="The money for each year.", show_default=False)
    ],
    year: Year = None,
    by: By = None,
    pooling: Pooling = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    report: Report = True,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Choose what to repair when, on a yearly budget, and what to inspect next."""
    import pierrel_bayes as pb

    order: Any = by and by.value
    with console.progress_bar() as progress:
        result = pb.plan(
            folder,
            budget=budget,
            year=year,
            seed=seed,
            out=out,
            by=order,
            pooling=pooling,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    _finish(result.ranking, result, report, lang, jobs, as_json)


def demo(
    year: Year = None,
    jobs: Jobs = None,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Rank and plan a bundled port of twelve berths, whose records are synthetic."""
    from pierrel_bayes import run_demo

    with console.progress_bar() as progress:
        result = run_demo(out, year=year, seed=seed, jobs=jobs, progress=progress)
    _finish(result.ranking, result, True, lang, jobs, as_json)


def report(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A .nc result, or the --out folder of a run.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write to.", show_default="beside RESULTS")
    ] = None,
    jobs: Jobs = None,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Draw the report again from stored results."""
    from pierrel_bayes.report.write import stored_results, write_report

    folder = out or (results if results.is_dir() else results.parent)
    with console.progress_bar() as progress:
        files = [
            write_report(each, folder, lang=lang.value, jobs=jobs, progress=progress)
            for each in stored_results(results)
        ]
    if as_json:
        console.print_json({"reports": [str(file) for file in files]})
    else:
        console.say("\n".join(f"Report: {file}" for file in files))


def _finish(
    ranking: "Ranking", planned: "Plan | None", report: bool, lang: Language, jobs: int | None, as_json: bool
) -> None:
    """Write the report, print the result, and exit with status 2 if any berth failed."""
    page = None
    if report:
        from pierrel_bayes.report.write import write_report

        with console.progress_bar() as progress:
            page = write_report(planned or ranking, ranking.folder, lang=lang.value, jobs=jobs, progress=progress)
    if as_json:
        console.print_json((planned or ranking).to_dict() | {"report": page and str(page)})
    else:
        _print_ranking(ranking)
        if planned is not None:
            _print_plan(planned)
        console.say(f"Report: {page}" if page else f"Results: {ranking.folder}")
    console.warn(
        f"{berth['name']}: the fit is poor; do not rely on it." for berth in ranking.berths if berth["flagged"]
    )
    if warned := sum(bool(berth["warnings"]) for berth in ranking.berths):
        console.warn([f"{warned} of the berths have warnings, which are in the report and in --json."])
    console.fail_if_any(ranking.failed)


def _print_ranking(ranking: "Ranking") -> None:
    words = Words("en")
    console.say(ranking.name + " (synthetic records)" * any(berth["synthetic"] for berth in ranking.berths))
    console.say("\n".join(sentences.port_answer(ranking, words)))
    console.say(f"β is for {BASIS}.\n")
    seismic = any(berth["seismic"] for berth in ranking.berths)
    lines = [
        [
            str(berth["rank"]),
            berth["name"] + " [priors alone]" * berth["prior_only"] + " [POOR FIT]" * berth["flagged"],
            berth["priority"],
            beta_text(berth["beta"], berth["beta_bound"]),
            beta_text(berth["threshold_beta"]),
            f"{berth['threshold_year'] or '-'}{', mended' * sentences.mended(berth, ranking.year)}",
            "-" if berth["years_left"] is None else str(berth["years_left"]),
            f"{berth['chance_worst']:.0%}",
            *[beta_text(berth["seismic"]["beta"], berth["seismic"]["beta_bound"]) if berth["seismic"] else "-"]
            * seismic,
        ]
        for berth in ranking.berths
    ]
    headers = ["", "berth", "class", "β", "threshold", "crossed", "years left", f"in worst {ranking.worst}"]
    _print_some(headers + ["seismic β"] * seismic, lines, 2)


def _print_plan(planned: "Plan") -> None:
    words = Words("en")
    console.say("\n".join(sentences.plan_answer(planned, words)) + "\n")
    lines = [
        [str(work["year"]), work["name"], words.term(work["work"]), amount_text(work["cost"])]
        for work in planned.works
        if work["year"] is not None
    ]
    _print_some(["year", "berth", "work", "cost"], lines, 3)
    for label, totals in (("This plan", planned.totals), ("Worst first", planned.worst_first)):
        total, short = amount_text(totals["present_total"]), totals["years_short"]
        console.say(f"{label}: discounted cost plus risk {total}; {short} berth-years under the threshold.")
    for line in planned.inspections[:3]:
        if line["net_value"] > 0:
            saving, cost = amount_text(line["value"]), amount_text(line["cost"])
            console.say(
                f"Inspect next: {line['name']}, {words.term(line['inspection'])} (saves about {saving}, costs {cost})."
            )
    console.say()


def _print_some(headers: list[str], lines: list[list[str]], text_columns: int) -> None:
    if lines:
        console.print_table(headers, lines[:_MOST_LINES], text_columns=text_columns)
        console.say(f"… and {len(lines) - _MOST_LINES} more\n" if len(lines) > _MOST_LINES else "")


COMMANDS = (rank, plan, demo, report)
