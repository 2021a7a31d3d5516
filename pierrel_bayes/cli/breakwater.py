"""`pierrel breakwater`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.console import print_table, say
from pierrel_bayes.cli.options import DEFAULT_OUT, Json, Out, Seed
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.files import bundled, safe_stem

if TYPE_CHECKING:
    from pierrel_bayes.reliability.form import CheckedBeta
    from pierrel_bayes.studies.breakwater.study import BreakwaterResult, CaseResult


def breakwater(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A file of caissons.", show_default="the bundled example")
    ] = None,
    as_json: Json = False,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
) -> None:
    """Wave forces, reliability and width of caisson breakwaters; partial factors over several."""
    from pierrel_bayes.report import style
    from pierrel_bayes.report.studies.breakwater import plot_breakwater
    from pierrel_bayes.studies.breakwater import assess_breakwater, model

    source = file or bundled(model.EXAMPLE)
    if file is None:
        console.complain(f"No file was given, so this is the bundled example, which is synthetic: {source}")
    with console.progress_bar() as progress:
        result = assess_breakwater(source, seed=seed, progress=progress)
    chart = style.save_figure(plot_breakwater(result), out / f"{safe_stem(source.stem)}-breakwater.png")
    if as_json:
        console.print_json(result.to_dict())
    else:
        _show_statistics(result)
        for case in result.cases:
            _show_case(case)
        _show_factors(result)
    console.warn(result.warnings)
    console.complain(f"Chart: {chart}")


def _betas(check: "CheckedBeta") -> tuple[str, str]:
    return f"{check.beta:.2f}", f"{check.beta_sampled:.2f} ± {check.beta_sampled_se:.3f}"


def _show_statistics(result: "BreakwaterResult") -> None:
    say(f"{result.name} ({result.type})\nβ is for {result.basis}. The target is {result.target_beta:.2f}.\n")
    rows = []
    for name, law in result.statistics.items():
        rows.append([name, law["source"], law["law"], f"{law['bias']:.2f}", f"{law['cov']:.2f}"])
        if new := law["updated"]:
            rows.append(["", f"after {new['tests']} flume test(s)", "", f"{new['bias']:.2f}", f"{new['cov']:.2f}"])
    print_table(["Variable", "Source", "Law", "Bias", "CoV"], rows, text_columns=3)


def _show_case(case: "CaseResult") -> None:
    forces, p = case.forces, case.forces.pressures
    say(f"\n{case.name}, {case.width_m:.2f} m wide")
    if case.assumed:
        say(f"Assumed: {', '.join(f'{key} {value:g}' for key, value in case.assumed.items())}")
    say(f"Pressures: p1 {p.p1_kpa:.1f}, p3 {p.p3_kpa:.1f}, uplift {p.pu_kpa:.1f} kPa")
    slope = f"; slope {forces.slope_horizontal_kn_m:.0f} level and {forces.slope_downward_kn_m:.0f} down"
    say(f"Forces in kN/m: wall {forces.wall_kn_m:.0f}{slope if forces.slope_horizontal_kn_m else ''}\n")
    modes = [[mode, f"{case.safety_factors[mode]:.2f}", *_betas(check)] for mode, check in case.modes.items()]
    print_table(["Mode", "Safety factor", "β FORM", "β sampled"], [*modes, ["system", "", *_betas(case.system)]])
    say()
    print_table(
        ["Width by", "m", "System β FORM", "Sampled"],
        ([rule.replace("_", " "), f"{d.width_m:.2f}", *_betas(d.system)] for rule, d in case.designs.items()),
    )


def _show_factors(result: "BreakwaterResult") -> None:
    if result.factors is None:
        return
    gamma = result.factors.gamma
    say(f"\nPartial factors on characteristic values, for β {result.factors.mode_beta:.2f} in each mode\n")
    print_table(
        ["Variable", *(f"γ {mode}" for mode in gamma)],
        ([name, *(f"{g[name]:.2f}" if name in g else "" for g in gamma.values())] for name in result.statistics),
    )
    say()
    print_table(
        ["Design by", "Mean system β", "sd", "RMS from target"],
        (
            [rule.replace("_", " "), f"{s.mean:.2f}", f"{s.sd:.3f}", f"{s.rms_from_target:.3f}"]
            for rule, s in result.scatter.items()
        ),
    )


COMMANDS = (breakwater,)
