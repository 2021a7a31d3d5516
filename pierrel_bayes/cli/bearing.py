"""`pierrel bearing`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pierrel_bayes.cli.console import basis_line, complain, language, print_json, print_table, say, warn
from pierrel_bayes.cli.options import DEFAULT_OUT, Json, Out, Seed
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.files import bundled, claim_stem
from pierrel_bayes.support.messages import Message, listed, term
from pierrel_bayes.support.outputs import one_output

if TYPE_CHECKING:
    from pierrel_bayes.studies.bearing import BearingResult

StudyFile = Annotated[
    Path | None, typer.Argument(metavar="[FILE]", help="A file of piles.", show_default="the bundled example")
]
_VARIABLES = ("tip", "shaft", "total", "dead", "live", "earthquake")


def bearing(file: StudyFile = None, as_json: Json = False, seed: Seed = DEFAULT_SEED, out: Out = DEFAULT_OUT) -> None:
    """Reliability of piles in push and pull, partial factors, and updating by load tests."""
    from pierrel_bayes.report.studies.bearing import plot_bearing
    from pierrel_bayes.report.style import save_figure
    from pierrel_bayes.studies.bearing import assess_bearing
    from pierrel_bayes.studies.bearing.model import EXAMPLE

    if file is None:
        file = bundled(EXAMPLE)
        complain(Message("No file was given, so this is the bundled example: {file}", file=file))
    chart = out / f"{claim_stem(out, file.stem)}-bearing.png"
    with one_output(chart) as draft:
        result = assess_bearing(file, seed=seed)
        save_figure(plot_bearing(result, lang=language()), draft)
    if as_json:
        print_json(result.to_dict())
    else:
        _show(result)
    warn(result.warnings)
    complain(Message("Chart: {file}", file=chart))


def _show(result: "BearingResult") -> None:
    rows = [
        (case.name, listed(term(name), *stage), check)
        for case in result.cases
        for stage, checks in (
            ([], case.checks),
            ([Message("after tests")], case.updated.checks if case.updated else {}),
        )
        for name, check in checks.items()
    ]
    names = [name for name in _VARIABLES if any(name in check.alpha for *_, check in rows)]

    def cells(values: dict[str, float], columns: list[str], digits: int) -> list[str]:
        return [f"{values[name]:.{digits}f}" if name in values else "" for name in columns]

    say(result.name, basis_line(result.basis), "")
    print_table(
        [
            Message("Case"),
            Message("Check"),
            Message("β FORM"),
            Message("β sampled"),
            *(Message("α {name}", name=term(name)) for name in names),
        ],
        (
            [case, name, f"{c.beta:.2f}", f"{c.beta_sampled:.2f} ± {c.beta_sampled_se:.3f}", *cells(c.alpha, names, 3)]
            for case, name, c in rows
        ),
        text_columns=2,
    )
    for case in result.cases:
        if case.updated:
            laws = [
                Message("{name} {mean:.0f} ± {sd:.0f}", name=term(key), mean=law["mean"], sd=law["sd"])
                for key, law in case.updated.resistance.items()
            ]
            say(
                "",
                Message(
                    "{name}, an untested pile after the tests ({unit}): {laws}",
                    name=case.name,
                    unit=result.force_unit,
                    laws=laws,
                ),
            )
    say(
        "",
        Message(
            "Partial factors on characteristic values, from {count} case(s) before any load test",
            count=len(result.cases),
        ),
        "",
    )
    factored = [name for name in names if name != "total"]
    table = []
    for name, factors in result.factors.items():
        reached = [check.beta for check in factors.redesigned.values() if check]
        span = (
            Message("{low} to {high}", low=f"{min(reached):.2f}", high=f"{max(reached):.2f}")
            if reached
            else Message("no ground needed")
        )
        table.append([term(name), f"{factors.target_beta:.2f}", *cells(factors.gamma, factored, 2), span])
    print_table(
        [
            Message("Check"),
            Message("Target β"),
            *(Message("γ {name}", name=term(name)) for name in factored),
            Message("β designed by them"),
        ],
        table,
    )


COMMANDS = (bearing,)
