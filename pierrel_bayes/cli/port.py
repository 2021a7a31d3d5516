"""The commands for a port: `rank`, `plan`, `compare`, `demo` and `report`."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.allowable import allowable
from pierrel_bayes.cli.options import Json, Lang, Language, Out, Report, Seed, Year
from pierrel_bayes.support.defaults import DEFAULT_OUT, DEFAULT_SEED
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, labelled
from pierrel_bayes.support.outputs import PORT_RESULT, port_outputs, port_report_names
from pierrel_bayes.support.phrases import beta_text

if TYPE_CHECKING:
    from pierrel_bayes.portfolio.plan_result import Plan
    from pierrel_bayes.portfolio.ranked_berth import RankedBerth
    from pierrel_bayes.portfolio.ranking import Ranking


class Order(StrEnum):
    """What berths can be ranked by."""

    beta = "beta"
    priority = "priority"
    threshold_year = "threshold_year"
    risk = "risk"


Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder of berth files.", show_default=False)]
Jobs = Annotated[int | None, typer.Option(min=1, help="Local processes.", show_default="one for each core")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
By = Annotated[Order | None, typer.Option(help="The order of the berths.", show_default="priority")]
Pooling = Annotated[bool | None, typer.Option(help="Let the berths learn corrosion rates from each other.")]
_MOST_LINES, _MOST_WARNINGS = 40, 12


def _amount(text: str) -> float:
    from pierrel_bayes.berth.money import how_to_write_money, read_amount

    if (amount := read_amount(text)) is None:
        cause = Message("{text!r} is not an amount of money", text=text)
        raise InputError(cause, place="budget", remedy=how_to_write_money())
    return amount


def _holding_out(*, is_planned: bool) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Check a command's outputs before it computes, and let no other run in between its result and its report."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(**options: Any) -> None:
            report_names = port_report_names(is_planned=is_planned) if options.get("report", True) else []
            outputs = port_outputs(options["out"])
            with outputs.reserved([PORT_RESULT, *report_names], lambda step, *_: console.complain(step)):
                command(**options)

        return run

    return decorate


@_holding_out(is_planned=False)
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


@_holding_out(is_planned=True)
def plan(
    folder: Folder,
    budget: Annotated[
        str | None,
        typer.Option(
            metavar="AMOUNT", help="The money for each year: 400000000, or 4億円.", show_default="the port's budget"
        ),
    ] = None,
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
            budget=None if budget is None else _amount(budget),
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


@_holding_out(is_planned=True)
def compare(
    folder: Folder,
    budget: Annotated[
        str | None,
        typer.Option(
            metavar="AMOUNT", help="The plan's money for each year.", show_default="the port's budget, or no limit"
        ),
    ] = None,
    year: Year = None,
    pooling: Pooling = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    report: Report = True,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Compare prevention, repair, the plan, delay and your own schemes over 50 years."""
    import pierrel_bayes as pb

    with console.progress_bar() as progress:
        result = pb.compare(
            folder,
            budget=None if budget is None else _amount(budget),
            year=year,
            seed=seed,
            out=out,
            pooling=pooling,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    _finish(result.ranking, result, report, lang, jobs, as_json)


@_holding_out(is_planned=True)
def demo(
    year: Year = None,
    jobs: Jobs = None,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Rank and plan a bundled port, whose records are synthetic."""
    from pierrel_bayes import run_demo

    with console.progress_bar() as progress:
        result = run_demo(out, year=year, seed=seed, jobs=jobs, progress=progress)
    _finish(result.ranking, result, True, lang, jobs, as_json)


def report(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A .nc result, or the --out folder of a run.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write to.", show_default="beside RESULTS")
    ] = None,
    word: Annotated[bool, typer.Option("--word", help="Also write each berth's maintenance plan, in Word.")] = False,
    template: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own Word file to start each plan from.", show_default=False),
    ] = None,
    jobs: Jobs = None,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Draw the report again from stored results."""
    import pierrel_bayes as pb
    from pierrel_bayes.report.write import stored_results, write_report

    folder = out or (results if results.is_dir() else results.parent)
    reports: list[Path] = []
    plans: list[Path] = []
    with console.progress_bar() as progress:
        options: dict[str, Any] = {"lang": lang.value, "jobs": jobs, "progress": progress}
        for each in stored_results(results):
            if word or template:
                plans += pb.write_word_plans(each, folder, template=template, **options)
            reports.append(write_report(each, folder, **options))
    if as_json:
        console.print_json({"reports": list(map(str, reports)), "word_plans": list(map(str, plans))})
    else:
        console.say(*(Message("Report: {file}", file=file) for file in reports))
        console.say(*(Message("Maintenance plan: {file}", file=file) for file in plans))


def _finish(
    ranking: "Ranking", planned: "Plan | None", report: bool, lang: Language, jobs: int | None, as_json: bool
) -> None:
    """Write the report, print the result, and exit with status 2 if any berth failed."""
    from pierrel_bayes.report.warnings import could_change_verdict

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
        console.say_changes(ranking.changes, ranking.currency)
        console.say(
            Message("Report: {file}", file=page) if page else Message("Results: {folder}", folder=ranking.folder)
        )
    poor = [berth.name for berth in ranking.berths if berth.flagged]
    console.warn(Message("{name}: the fit is poor; do not rely on it.", name=name) for name in poor)
    warnings = [labelled(berth.name, text) for berth in ranking.berths for text in could_change_verdict(berth)]
    console.warn(warnings[:_MOST_WARNINGS])
    if more := len(warnings[_MOST_WARNINGS:]):
        console.warn(
            [Message("{count} more could change a verdict. They are in the report and in --json.", count=more)]
        )
    console.fail_if_any(ranking.failed)


def _print_ranking(ranking: "Ranking") -> None:
    from pierrel_bayes.report import class_words, port_sentences

    synthetic = any(berth.synthetic for berth in ranking.berths)
    console.say(Message("{name} (synthetic records)", name=ranking.name) if synthetic else ranking.name)
    console.say(*port_sentences.port_answer(ranking), *port_sentences.port_cautions(ranking))
    console.say(port_sentences.beta_basis(ranking), "")
    graded, has_worst = any(berth.grades for berth in ranking.berths), len(ranking.berths) > ranking.worst
    lines = [
        [
            str(berth.rank),
            _marked_name(berth),
            class_words.due_text(berth, ranking.priority_years),
            berth.standing.title,
            "-" if berth.years_left is None else str(ranking.year + berth.years_left),
            "-" if berth.years_left is None else str(berth.years_left),
            f"{berth.margin:+.2f}",
            beta_text(berth.beta, berth.beta_bound),
            *[f"{berth.chance_worst:.0%}"] * has_worst,
            *[class_words.grade_mark(berth.grades)] * graded,
        ]
        for berth in ranking.berths
    ]
    headers = [
        "",
        Message("Berth"),
        Message("Due"),
        Message("Governing check"),
        Message("Due in"),
        Message("Years left"),
    ]
    headers += [Message("1 less the stress ratio") if ranking.rule == "code_check" else Message("Margin of β")]
    headers += [port_sentences.beta_title(ranking), *[Message("In worst {count}", count=ranking.worst)] * has_worst]
    _print_some([*headers, *[Message("Visual grade")] * graded], lines, 4)
    if findings := port_sentences.standing_findings(ranking):
        console.say(Message("Findings that stand:"))
        console.say(*findings, "", indent=2)


def _marked_name(berth: "RankedBerth") -> str:
    marks = [berth.standing.grounds] * (berth.rests_on == "assumed")
    marks += [Message("POOR FIT: do not rely on it")] * berth.flagged
    return Message("{name} [{marks}]", name=berth.name, marks=marks) if marks else str(berth.name)


def _print_plan(planned: "Plan") -> None:
    from pierrel_bayes.portfolio.scenarios import scenario_line
    from pierrel_bayes.report import policy_words, port_sentences, work_words

    money = partial(work_words.money_text, currency=planned.ranking.currency)
    console.say(*port_sentences.plan_answer(planned), *port_sentences.life_cycle_answer(planned))
    console.say(*port_sentences.plan_cautions(planned), "")
    lines = [
        ["", "", text, ""] if place else [str(campaign.year), campaign.name, text, money(campaign.cost)]
        for campaign in work_words.campaigns(planned.programme)
        for place, text in enumerate(campaign.texts)
    ]
    _print_some([Message("Plan year"), Message("Berth"), Message("Work"), Message("Cost")], lines, 3)
    lines = [
        [work_words.years_text(line), line.name, work_words.restriction_text(line)] for line in planned.restrictions
    ]
    _print_some([Message("Plan year"), Message("Berth"), Message("Restriction")], lines, 3)
    console.print_table(policy_words.HEADERS, policy_words.table_lines(planned), text_columns=1)
    console.say(*policy_words.findings(planned))
    if planned.scenarios:
        console.say()
        lines = policy_words.scenario_lines([scenario_line(planned), *planned.scenarios], planned.ranking.currency)
        console.print_table(policy_words.SCENARIO_HEADERS, lines, text_columns=1)
        console.warn(line.error for line in planned.scenarios if line.error)
    console.say()


def _print_some(headers: Sequence[str], lines: Sequence[Sequence[str]], text_columns: int) -> None:
    if lines:
        console.print_table(headers, lines[:_MOST_LINES], text_columns=text_columns)
        if len(lines) > _MOST_LINES:
            console.say(Message("… and {count} more lines", count=len(lines) - _MOST_LINES))
        console.say()


COMMANDS = (rank, plan, compare, allowable, demo, report)
