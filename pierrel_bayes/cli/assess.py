"""The commands for one berth: `forces` and `assess`."""

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pierrel_bayes.berth.grading import ITEM_TITLES
from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import BerthFile, Json, Lang, Language, Out, Report, Seed, Year
from pierrel_bayes.report import sentences
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.defaults import DEFAULT_OUT, DEFAULT_SEED
from pierrel_bayes.support.files import claim_stem, keep_copy, read_cached, safe_stem, write_bytes
from pierrel_bayes.support.messages import Message, labelled, term
from pierrel_bayes.support.outputs import berth_outputs, berth_report_names
from pierrel_bayes.support.phrases import beta_text

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

_FURTHER_CURVES = {
    "series": Message("any pile"),
    "design": Message("as designed"),
    "annual": Message("annual"),
    "cumulative": Message("cumulative"),
    "survived": Message("if survived"),
    "seismic": Message("recorded motions"),
}


class Method(StrEnum):
    """The Monte Carlo methods."""

    conditional = "conditional"
    direct = "direct"
    plain = "plain"


def forces(
    berth: BerthFile,
    age: Annotated[int, typer.Option(help="Years since it was built.")] = 0,
    case: Annotated[
        str | None, typer.Option(help="A case of the file's loads, such as earthquake.", show_default="the main one")
    ] = None,
    block: Annotated[str | None, typer.Option(help="The block to solve.", show_default="the worst")] = None,
    as_json: Json = False,
) -> None:
    """Solve the frame or the wall at characteristic values, and make the code check."""
    import pierrel_bayes as pb
    from pierrel_bayes.berth.cases import load_cases

    described = pb.load_berth(berth)
    result = pb.forces(described, age=age, case=case, block=block)
    console.warn(result.warnings)
    if as_json:
        console.print_json(result.to_dict())
        return
    console.say(
        Message(
            "{name} at age {age}", name=" ".join(filter(None, (result.name, getattr(result, "block", None)))), age=age
        )
    )
    if age:
        console.say(Message("Corroded at {rates}", rates=result.corrosion))
    console.say(labelled(load_cases(described)[result.case].title, result.console_loading()), "")
    console.print_table(*result.console_table(), text_columns=1)
    console.say("", *result.console_notes())


def assess(
    berth: BerthFile,
    year: Year = None,
    prior_only: Annotated[bool, typer.Option("--prior-only", help="Ignore every record and test.")] = False,
    method: Annotated[
        Method | None, typer.Option(help="direct solves the frame in every draw; plain is the papers' own Monte Carlo.")
    ] = None,
    timeline: Annotated[bool, typer.Option(help="Also give β as it was known at each earlier date.")] = False,
    full: Annotated[
        bool, typer.Option("--full", help="Also give that, the shares of the variance, and the series and annual β.")
    ] = False,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    report: Report = True,
    lang: Lang = Language.en,
    as_json: Json = False,
) -> None:
    """Update a berth from its records, and give its β by year."""
    import pierrel_bayes as pb
    from pierrel_bayes.assessment.changes import changes_since
    from pierrel_bayes.core.lines import plain

    described = pb.load_berth(berth)
    if method is not None:
        described = described.replace(analysis={"method": method.value})
    stem = claim_stem(out, described.name)
    outputs = berth_outputs(out, stem)
    file = out / outputs.result
    names = [file.name]
    if report:
        is_measured = bool(described.inspections.thickness) and not prior_only
        names += berth_report_names(stem, has_blocks=bool(described.blocks), is_measured=is_measured)
    with console.progress_bar() as progress, outputs.reserved(names, progress):
        result = pb.assess(
            described,
            year=year,
            seed=seed,
            prior_only=prior_only,
            timeline=timeline or full,
            out=out,
            progress=progress,
        )
        result = result.in_full() if full else result
        changed = changes_since(file, result)
        _keep_if_of_another_file(file, berth)
        with outputs.replacing() as draft:
            result.save(draft / file.name)
        files = {Message("Result file"): file}
        if report:
            files[Message("Report")] = pb.write_report(result, out, lang=lang.value, progress=progress)
    words = Words(lang.value, described.members)
    console.warn(result.warnings)
    if as_json:
        console.print_json(result.to_dict() | {"changes": plain(changed)})
        return
    console.say(title(result), *sentences.berth_answer(result, words), "")
    _show_checks(result, words)
    _show_cases(result, words)
    _show_blocks_and_grades(result, words)
    _show_berthing(result, words)
    console.say_changes([changed] if changed else [])
    console.say(*(labelled(label, str(file)) for label, file in files.items()))


def _keep_if_of_another_file(result_file: Path, berth_file: Path) -> None:
    """Two berth files may give one name, as a copy does. The result of the other is then set aside, and not lost."""
    record, own = result_file.parent / ".names" / f"{result_file.stem}.source", os.fsencode(berth_file.resolve())
    other = Path(os.fsdecode(read_cached(record) or own))
    if other != berth_file.resolve() and other.is_file() and result_file.is_file():
        kept = keep_copy(
            result_file, result_file.parent / "replaced" / f"{result_file.stem}-{safe_stem(other.name)}.nc"
        )
        console.warn(
            [
                Message(
                    "{other} gives the same name. Its result is replaced, and is kept as {kept}.",
                    other=other,
                    kept=kept,
                )
            ]
        )
    write_bytes(record, own)


def title(result: "Assessment") -> str:
    """A berth's name, with the marks that must go wherever its figures go."""
    marks = []
    if result.berth.synthetic:
        marks.append(Message("synthetic records"))
    if result.flagged:
        marks.append(Message("POOR FIT"))
    return Message("{name} ({marks})", name=result.name, marks=marks) if marks else result.name


def _show_checks(result: "Assessment", words: Words) -> None:
    lines = [
        [check.title, check.figure, check.grounds.text, words.year(check.failing_year, result.last_year)]
        for check in result.checks
    ]
    headers = [Message("Check"), Message("In {year}", year=result.year), Message("Rests on"), Message("Fails from")]
    console.print_table(headers, lines, text_columns=3)
    console.say("", Message("Due: {year}.", year=words.year(result.limit_year, result.last_year)), "")
    if standing := [finding.text for finding in result.findings if finding.standing]:
        console.say(Message("Findings that stand:"))
        console.say(*standing, "", indent=2)


def _show_cases(result: "Assessment", words: Words) -> None:
    from pierrel_bayes.core.location_words import place_text

    lines = [
        [
            each.case.title,
            Message(
                "{place}, at {level:+.1f} m",
                place=result.berth.worded(place_text(each.governing)),
                level=each.governing.level_m,
            ),
            beta_text(each.now["beta"].item(), each.now["beta_bound"].item()),
            beta_text(each.limit_beta),
            words.year(each.limit_year, result.last_year),
            words.year(each.code_check_year, result.last_year),
        ]
        for each in result.cases_of_members.values()
    ]
    headers = [
        Message("load case"),
        Message("weakest place"),
        "β",
        Message("limit"),
        Message("under the limit from"),
        Message("code check first fails"),
    ]
    console.print_table(headers, lines, text_columns=2)
    console.say("", *(labelled(each.case.title, console.basis_line(each.case.basis)) for each in result.cases.values()))
    console.say(*result.unchecked, "")


def _show_blocks_and_grades(result: "Assessment", words: Words) -> None:
    if lines := [[x.name, beta_text(x.beta), words.year(x.limit_year, result.last_year)] for x in result.blocks]:
        console.print_table([Message("Block"), Message("β in berthing"), Message("Due")], lines, text_columns=1)
        console.say()
    if grades := result.grades:
        from pierrel_bayes.report.class_words import grade_text

        items = [labelled(ITEM_TITLES[item], grade) for item, grade in grades["items"].items()]
        console.say(grade_text(grades), Message("{items}", items=items), "")


def _show_berthing(result: "Assessment", words: Words) -> None:
    curve = {name: values.to_numpy() for name, values in result.curves.variables.items() if result.holds(str(name))}
    span = result.threshold_year_range
    notes = {
        Message("Threshold year, 5 to 95 %"): Message(
            "{first} to {last}",
            first=words.year(span["q05"], result.last_year),
            last=words.year(span["q95"], result.last_year),
        ),
        Message("Evidence"): Message(
            "{items}", items=[labelled(term(name), term(source)) for name, source in result.evidence.items()]
        ),
    }
    console.say(
        *(labelled(label, note) for label, note in notes.items()),
        "",
        result.berth.worded(Message("Berthing, year by year:")),
    )
    others = {name: heading for name, heading in _FURTHER_CURVES.items() if name in curve}
    ages = sorted({*curve["age"][::10], result.year - curve["year"][0]})
    lines = [
        [
            str(curve["year"][age]),
            str(age),
            beta_text(curve["beta"][age], curve["beta_bound"][age]),
            "-" if curve["beta_bound"][age] else f"{curve['beta_se'][age]:.3f}",
            Message(
                "{first} to {last}", first=beta_text(curve["beta_low"][age]), last=beta_text(curve["beta_high"][age])
            ),
            *(beta_text(curve[name][age], curve[f"{name}_bound"][age]) for name in others),
        ]
        for age in ages
    ]
    console.print_table(
        [Message("Year"), Message("age"), "β", Message("standard error"), "5–95 %", *others.values()], lines
    )
    console.say()


COMMANDS = (forces, assess)
