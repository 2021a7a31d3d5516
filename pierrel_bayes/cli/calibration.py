"""`pierrel design`, `calibrate`, `fit-surface` and `validate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pierrel_bayes.cli.console import basis_line, complain, print_json, print_table, progress_bar, say, warn
from pierrel_bayes.cli.options import BerthFile, Json, Seed
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message, sentences, term

if TYPE_CHECKING:
    from pierrel_bayes.studies.calibration import Calibration
    from pierrel_bayes.studies.validation import Validation

Sections = Annotated[
    Path | None, typer.Argument(metavar="[DIR]", help="A folder of berth files.", show_default="the 16 study sections")
]


def _optional(help_text: str, default: str) -> Any:
    return typer.Option(help=help_text, show_default=default)


def _figure(value: float | None, form: str = ".2f") -> str:
    return "" if value is None else format(value, form)


def design(
    berth: BerthFile,
    target_beta: Annotated[float | None, _optional("Design each row for this β.", "the code check")] = None,
    gamma_s: Annotated[float | None, _optional("The factor on stress.", "published")] = None,
    gamma_r: Annotated[float | None, _optional("The factor on yield stress.", "published")] = None,
    allowance_mm: Annotated[float, typer.Option(help="Allow for this loss of wall in every zone.")] = 0.0,
    age: Annotated[int, typer.Option(help="Allow for this many years of the berth's own corrosion.")] = 0,
    as_json: Json = False,
    seed: Seed = DEFAULT_SEED,
) -> None:
    """The least wall of each row, in 0.1 mm steps, for the code check or for a target β."""
    from pierrel_bayes.studies import calibration

    result = calibration.design(
        berth, target_beta=target_beta, gamma_s=gamma_s, gamma_r=gamma_r, allowance_mm=allowance_mm, age=age, seed=seed
    )
    if as_json:
        print_json(result.to_dict())
    else:
        goal = Message("the code check") if target_beta is None else f"β ≥ {target_beta:g}"
        when = Message("after a loss of {loss:g} mm", loss=allowance_mm) if allowance_mm else Message("when new")
        when = Message("at age {age}", age=age) if age else when
        say(Message("{name}: the least walls for {goal}, {when}", name=result.name, goal=goal, when=when), "")
        print_table(
            [Message("Row"), Message("Least wall (mm)"), Message("In the file (mm)"), Message("Check ratio"), "β"],
            (
                [
                    str(row.row),
                    " / ".join(f"{wall:.1f}" for wall in (row.thickness_mm, *row.sections_mm)),
                    f"{row.given_thickness_mm:.1f}",
                    _figure(row.ratio, ".3f") or Message("rusted through"),
                    f"{row.beta:.2f} ± {row.beta_se:.3f}",
                ]
                for row in result.rows
            ),
        )
        factors = Message(
            "The check uses γS {load:g} and γR {resistance:g}.", load=result.gamma_s, resistance=result.gamma_r
        )
        say("", sentences([factors, basis_line()]))
    warn(result.warnings)


def calibrate(
    folder: Sections = None,
    target_pf: Annotated[float | None, _optional("The chance of yield in one berthing.", "1.52e-4")] = None,
    space: Annotated[
        str, typer.Option(help="Where the failure point is the likeliest: standard or physical.")
    ] = "standard",
    as_json: Json = False,
    seed: Seed = DEFAULT_SEED,
) -> None:
    """Partial factors for a target failure probability, and the β of sections designed with them."""
    from pierrel_bayes.studies import calibration
    from pierrel_bayes.studies.calibration.sections import STUDY_FOLDER
    from pierrel_bayes.studies.calibration.study import PUBLISHED_TARGET_PF

    if folder is None:
        folder = bundled(STUDY_FOLDER)
        complain(Message("No folder was given, so these are the bundled study sections: {folder}", folder=folder))
    with progress_bar() as progress:
        result = calibration.calibrate(
            folder,
            target_pf=PUBLISHED_TARGET_PF if target_pf is None else target_pf,
            space=space,  # type: ignore[arg-type]  # checked there
            seed=seed,
            progress=progress,
        )
    if as_json:
        print_json(result.to_dict())
    else:
        _show_piles(result)
        _show_factors(result)
    warn(result.warnings)


def _show_piles(result: "Calibration") -> None:
    say(Message("Target Pf {pf:.3g} (β {beta:.3f}).", pf=result.target_pf, beta=result.target_beta), basis_line())
    say("", Message("The walls that meet it, their failure points, and the redesign in format C"), "")
    headers = [
        Message("Section"),
        Message("Row"),
        Message("Wall (mm)"),
        "β",
        "H (kN)",
        "S = R (MPa)",
        "γS",
        "γR",
        Message("Redesign (mm)"),
        Message("Its β"),
    ]
    rows = []
    for pile in result.piles:
        point, again = pile.failure_point.values, pile.redesigned.get("C")
        rows.append(
            [
                *(pile.section, str(pile.row), f"{pile.wall.thickness_mm:.1f}", f"{pile.wall.beta:.2f}"),
                *(f"{point.force_kn:.0f}", f"{point.stress_mpa:.0f}"),
                *(f"{pile.factors.gamma_s:.2f}", f"{pile.factors.gamma_r:.2f}"),
                *((f"{again.thickness_mm:.1f}", f"{again.beta:.2f}") if again else ("", "")),
            ]
        )
    print_table(headers, rows)


def _show_factors(result: "Calibration") -> None:
    layers = list(dict.fromkeys(layer for depth in result.factors for layer in depth.mean.gamma_kh))
    rows = []
    for depth in result.factors:
        for position, each in (*depth.positions.items(), ("mean", depth.mean)):
            figures = each.gamma_h, *map(each.gamma_kh.get, layers), each.gamma_n, each.gamma_m
            figures += each.gamma_s, each.gamma_r, each.ratio
            rows.append([f"{depth.design_depth_m:g}", term(position), *map(_figure, figures)])
    say("", Message("Partial factors. γR, on the yield stress, belongs to all three formats"), "")
    in_a = ["A: γH", *(f"A: γkh {layer}" for layer in layers)]
    print_table(
        [Message("Depth (m)"), Message("Pile"), *in_a, "B: γN", "B: γM", "C: γS", "γR", "γS/γR"], rows, text_columns=2
    )
    say(
        "",
        Message("The scatter of the factors between piles of one depth, and β after redesign by the mean factors"),
        "",
    )
    print_table(
        [
            Message("Format"),
            Message("Greatest CoV"),
            Message("Mean β"),
            Message("sd"),
            Message("Least"),
            Message("Greatest"),
        ],
        (
            [
                each.format,
                _figure(max(each.scatter.values(), default=None), ".3f"),
                *map(_figure, (each.beta_mean, each.beta_sd, each.beta_min, each.beta_max)),
            ]
            for each in result.formats
        ),
    )


def fit_surface(berth: BerthFile, as_json: Json = False, seed: Seed = DEFAULT_SEED) -> None:
    """Fit the papers' form of response surface to a berth, and give its error against the frame."""
    from pierrel_bayes.studies import calibration

    result = calibration.fit_surface(berth, seed=seed)
    if as_json:
        print_json(result.to_dict())
    else:
        say(Message("{name}: M = X1 + X2·H and N = X3 + X4·M, in kN and m", name=result.name))
        say("Xi = a(2i−1)·k2^b(2i−1) · k1^(a(2i)·k2^b(2i))")
        say(f"k1: {result.k1_layer or '-'}; k2: {result.k2_layer}")
        say(
            Message("H from {low:.0f} to {high:.0f} kN", low=result.force_range_kn[0], high=result.force_range_kn[1]),
            "",
        )
        lines = [
            [name, *(f"{row.coefficients[name]:.8g}" for row in result.rows)] for name in result.rows[0].coefficients
        ]
        for label in ("moment", "axial", "stress"):
            errors = [getattr(row, f"{label}_error") for row in result.rows]
            lines.append(
                [
                    Message("{name} error, rms / largest", name=term(label)),
                    *(f"{e.rms:.1%} / {e.largest:.1%}" for e in errors),
                ]
            )
        lines.append(
            [Message("β, frame / surface"), *(f"{r.beta_frame:.2f} / {r.beta_surface:.2f}" for r in result.rows)]
        )
        print_table(["", *(Message("Row {row}", row=row.row) for row in result.rows)], lines)
        say("", basis_line())
    warn(result.warnings)


def validate(
    only: Annotated[list[str] | None, _optional("Run this part alone; may be repeated.", "every part")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print every figure as a page of the docs.")] = False,
    as_json: Json = False,
    seed: Seed = DEFAULT_SEED,
) -> None:
    """Recompute and class every published figure. The exit status is 1 if any is outside its tolerance."""
    from pierrel_bayes.studies import validation

    if markdown and as_json:
        raise InputError(Message("both --markdown and --json are given"), remedy=Message("Choose one."))
    with progress_bar() as progress:
        result = validation.validate(only=only, seed=seed, progress=progress)
    if as_json:
        print_json(result.to_dict())
    elif markdown:
        # The page is UTF-8 whatever the console's encoding, since it is meant for a file.
        sys.stdout.buffer.write(validation.to_markdown(result).encode())
    else:
        _show_validation(result)
    if result.misses:
        complain(Message("{count} figure(s) lie outside their tolerance.", count=len(result.misses)))
        raise typer.Exit(1)


def _show_validation(result: "Validation") -> None:
    from pierrel_bayes.studies.validation.page import blocks, summary

    for block in (*blocks(result), summary(result)):
        say("", block.title, "")
        print_table(block.headers, block.rows)
        for line in block.notes:
            say(line)
    counts = Message(
        "Reproduced independently: {reproduced}. Reproduced with fitted inputs: {fitted}. Disagree: {disagrees}.",
        reproduced=result.counts["reproduced"],
        fitted=result.counts["fitted"],
        disagrees=result.counts["disagrees"],
    )
    say("", counts)


COMMANDS = (design, calibrate, fit_surface, validate)
