"""`pierrel design`, `calibrate`, `fit-surface` and `validate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pierrel_bayes.cli.console import complain, print_json, print_table, progress_bar, say, warn
from pierrel_bayes.cli.options import BerthFile, Json, Seed
from pierrel_bayes.support.defaults import BASIS, DEFAULT_SEED
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import bundled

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
        goal = "the code check" if target_beta is None else f"β ≥ {target_beta:g}"
        when = f"at age {age}" if age else f"after a loss of {allowance_mm:g} mm" if allowance_mm else "when new"
        say(f"{result.name}: the least walls for {goal}, {when}\n")
        print_table(
            ["Row", "Least wall (mm)", "In the file (mm)", "Check ratio", "β"],
            (
                [
                    str(row.row),
                    " / ".join(f"{wall:.1f}" for wall in (row.thickness_mm, *row.sections_mm)),
                    f"{row.given_thickness_mm:.1f}",
                    _figure(row.ratio, ".3f") or "rusted through",
                    f"{row.beta:.2f} ± {row.beta_se:.3f}",
                ]
                for row in result.rows
            ),
        )
        say(f"\nThe check uses γS {result.gamma_s:g} and γR {result.gamma_r:g}. β is for {BASIS}.")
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
        complain(f"No folder was given, so these are the bundled study sections: {folder}")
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
    say(f"Target Pf {result.target_pf:.3g} (β {result.target_beta:.3f}), for {BASIS}.")
    say("\nThe walls that meet it, their failure points, and the redesign in format C\n")
    headers = ["Section", "Row", "Wall (mm)", "β", "H (kN)", "S = R (MPa)", "γS", "γR", "Redesign (mm)", "Its β"]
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
            rows.append([f"{depth.design_depth_m:g}", position, *map(_figure, figures)])
    say("\nPartial factors. γR, on the yield stress, belongs to all three formats\n")
    in_a = ["A: γH", *(f"A: γkh {layer}" for layer in layers)]
    print_table(["Depth (m)", "Pile", *in_a, "B: γN", "B: γM", "C: γS", "γR", "γS/γR"], rows, text_columns=2)
    say("\nThe scatter of the factors between piles of one depth, and β after redesign by the mean factors\n")
    print_table(
        ["Format", "Greatest CoV", "Mean β", "sd", "Least", "Greatest"],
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
        say(f"{result.name}: M = X1 + X2·H and N = X3 + X4·M, in kN and m")
        say("Xi = a(2i−1)·k2^b(2i−1) · k1^(a(2i)·k2^b(2i))")
        say(f"k1: {result.k1_layer or 'none'}; k2: {result.k2_layer}")
        say("H from {:.0f} to {:.0f} kN\n".format(*result.force_range_kn))
        lines = [
            [name, *(f"{row.coefficients[name]:.8g}" for row in result.rows)] for name in result.rows[0].coefficients
        ]
        for label in ("moment", "axial", "stress"):
            errors = [getattr(row, f"{label}_error") for row in result.rows]
            lines.append([f"{label} error, rms / largest", *(f"{e.rms:.1%} / {e.largest:.1%}" for e in errors)])
        lines.append(["β, frame / surface", *(f"{r.beta_frame:.2f} / {r.beta_surface:.2f}" for r in result.rows)])
        print_table(["", *(f"Row {row.row}" for row in result.rows)], lines)
        say(f"\nβ is for {BASIS}.")
    warn(result.warnings)


def validate(
    only: Annotated[list[str] | None, _optional("Run this part alone; may be repeated.", "every part")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the validation page of the docs.")] = False,
    as_json: Json = False,
    seed: Seed = DEFAULT_SEED,
) -> None:
    """Recompute every published figure. The exit status is 1 if any is outside its tolerance."""
    from pierrel_bayes.studies import validation

    if markdown and as_json:
        raise InputError("both --markdown and --json are given", remedy="Choose one.")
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
        complain(f"{len(result.misses)} figure(s) lie outside their tolerance.")
        raise typer.Exit(1)


def _show_validation(result: "Validation") -> None:
    from pierrel_bayes.studies.validation.page import blocks, summary

    for block in (*blocks(result), summary(result)):
        say(f"\n{block.title}\n")
        print_table(block.headers, block.rows)
        for line in block.notes:
            say(line)


COMMANDS = (design, calibrate, fit_surface, validate)
