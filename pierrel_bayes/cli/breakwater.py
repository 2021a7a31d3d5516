"""`pierrel breakwater`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.console import print_table, say
from pierrel_bayes.cli.options import DEFAULT_OUT, Json, Out, Seed
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.files import bundled, claim_stem
from pierrel_bayes.support.messages import Message, sentences, term
from pierrel_bayes.support.outputs import one_output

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
        console.complain(
            Message("No file was given, so this is the bundled example, which is synthetic: {file}", file=source)
        )
    chart = out / f"{claim_stem(out, source.stem)}-breakwater.png"
    with console.progress_bar() as progress, one_output(chart) as draft:
        result = assess_breakwater(source, seed=seed, progress=progress)
        style.save_figure(plot_breakwater(result, lang=console.language()), draft)
    if as_json:
        console.print_json(result.to_dict())
    else:
        _show_statistics(result)
        for case in result.cases:
            _show_case(case)
        _show_factors(result)
    console.warn(result.warnings)
    console.complain(Message("Chart: {file}", file=chart))


def _betas(check: "CheckedBeta") -> tuple[str, str]:
    return f"{check.beta:.2f}", f"{check.beta_sampled:.2f} ± {check.beta_sampled_se:.3f}"


def _show_statistics(result: "BreakwaterResult") -> None:
    target = Message("The target is {beta:.2f}.", beta=result.target_beta)
    say(f"{result.name} ({result.type})", sentences([console.basis_line(result.basis), target]), "")
    rows = []
    for name, law in result.statistics.items():
        rows.append([term(name), law["source"], law["law"], f"{law['bias']:.2f}", f"{law['cov']:.2f}"])
        if new := law["updated"]:
            rows.append(
                [
                    "",
                    Message("after {count} flume test(s)", count=new["tests"]),
                    "",
                    f"{new['bias']:.2f}",
                    f"{new['cov']:.2f}",
                ]
            )
    print_table(
        [Message("Variable"), Message("Source"), Message("Law"), Message("Bias"), Message("CoV")], rows, text_columns=3
    )


def _show_case(case: "CaseResult") -> None:
    forces, p = case.forces, case.forces.pressures
    say("", Message("{name}, {width:.2f} m wide", name=case.name, width=case.width_m))
    if case.assumed:
        say(Message("Assumed: {text}", text=[f"{key} {value:g}" for key, value in case.assumed.items()]))
    say(Message("Pressures: p1 {p1:.1f}, p3 {p3:.1f}, uplift {pu:.1f} kPa", p1=p.p1_kpa, p3=p.p3_kpa, pu=p.pu_kpa))
    slope = Message(
        "; slope {level:.0f} level and {down:.0f} down",
        level=forces.slope_horizontal_kn_m,
        down=forces.slope_downward_kn_m,
    )
    say(
        Message(
            "Forces in kN/m: wall {wall:.0f}{slope}",
            wall=forces.wall_kn_m,
            slope=slope if forces.slope_horizontal_kn_m else "",
        ),
        "",
    )
    modes = [[term(mode), f"{case.safety_factors[mode]:.2f}", *_betas(check)] for mode, check in case.modes.items()]
    print_table(
        [Message("Mode"), Message("Safety factor"), Message("β FORM"), Message("β sampled")],
        [*modes, [term("system"), "", *_betas(case.system)]],
    )
    say()
    print_table(
        [Message("Width by"), "m", Message("System β FORM"), Message("Sampled")],
        ([term(rule), f"{d.width_m:.2f}", *_betas(d.system)] for rule, d in case.designs.items()),
    )


def _show_factors(result: "BreakwaterResult") -> None:
    if result.factors is None:
        return
    gamma = result.factors.gamma
    say(
        "",
        Message(
            "Partial factors on characteristic values, for β {beta:.2f} in each mode", beta=result.factors.mode_beta
        ),
        "",
    )
    print_table(
        [Message("Variable"), *(Message("γ {name}", name=term(mode)) for mode in gamma)],
        ([term(name), *(f"{g[name]:.2f}" if name in g else "" for g in gamma.values())] for name in result.statistics),
    )
    say()
    print_table(
        [Message("Design by"), Message("Mean system β"), Message("sd"), Message("RMS from target")],
        (
            [term(rule), f"{s.mean:.2f}", f"{s.sd:.3f}", f"{s.rms_from_target:.3f}"]
            for rule, s in result.scatter.items()
        ),
    )


COMMANDS = (breakwater,)
