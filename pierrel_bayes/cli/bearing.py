"""`pierrel bearing`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pierrel_bayes.cli.console import complain, print_json, print_table, say, warn
from pierrel_bayes.cli.options import DEFAULT_OUT, Json, Out, Seed
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.files import bundled, safe_stem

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
        complain(f"No file was given, so this is the bundled example: {file}")
    result = assess_bearing(file, seed=seed)
    chart = save_figure(plot_bearing(result), out / f"{safe_stem(file.stem)}-bearing.png")
    if as_json:
        print_json(result.to_dict())
    else:
        _show(result)
    warn(result.warnings)
    complain(f"Chart: {chart}")


def _show(result: "BearingResult") -> None:
    rows = [
        (case.name, f"{name}{stage}", check)
        for case in result.cases
        for stage, checks in (("", case.checks), (", after tests", case.updated.checks if case.updated else {}))
        for name, check in checks.items()
    ]
    names = [name for name in _VARIABLES if any(name in check.alpha for *_, check in rows)]

    def cells(values: dict[str, float], columns: list[str], digits: int) -> list[str]:
        return [f"{values[name]:.{digits}f}" if name in values else "" for name in columns]

    say(f"{result.name}\nβ is for {result.basis}.\n")
    print_table(
        ["Case", "Check", "β FORM", "β sampled", *(f"α {name}" for name in names)],
        (
            [case, name, f"{c.beta:.2f}", f"{c.beta_sampled:.2f} ± {c.beta_sampled_se:.3f}", *cells(c.alpha, names, 3)]
            for case, name, c in rows
        ),
        text_columns=2,
    )
    for case in result.cases:
        if case.updated:
            laws = (f"{key} {law['mean']:.0f} ± {law['sd']:.0f}" for key, law in case.updated.resistance.items())
            say(f"\n{case.name}, an untested pile after the tests ({result.force_unit}): {', '.join(laws)}")
    say(f"\nPartial factors on characteristic values, from {len(result.cases)} case(s) before any load test\n")
    factored = [name for name in names if name != "total"]
    table = []
    for name, factors in result.factors.items():
        reached = [check.beta for check in factors.redesigned.values() if check]
        span = f"{min(reached):.2f} to {max(reached):.2f}" if reached else "no ground needed"
        table.append([name, f"{factors.target_beta:.2f}", *cells(factors.gamma, factored, 2), span])
    print_table(["Check", "Target β", *(f"γ {name}" for name in factored), "β designed by them"], table)


COMMANDS = (bearing,)
