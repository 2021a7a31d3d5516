"""`pierrel seismic`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.assess import title
from pierrel_bayes.cli.options import Json, Out, Seed, Year
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.defaults import DEFAULT_OUT, DEFAULT_SEED
from pierrel_bayes.support.files import bundled, claim_stem
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.outputs import one_output
from pierrel_bayes.support.phrases import beta_text

SeismicBerth = Annotated[
    Path | None,
    typer.Argument(metavar="[BERTH]", help="A berth file with a seismic table.", show_default="the bundled example"),
]


def seismic(
    berth: SeismicBerth = None,
    year: Year = None,
    seed: Seed = DEFAULT_SEED,
    out: Out = DEFAULT_OUT,
    as_json: Json = False,
) -> None:
    """Make the three motions to analyse, and give the seismic β by year."""
    import pierrel_bayes as pb
    from pierrel_bayes.components.piles.earthquake import motion_outputs
    from pierrel_bayes.report.style import save_figure

    if berth is None:
        berth = bundled("models/seismic/wharf.toml")
        console.complain(Message("No file was given, so this is the bundled example: {file}", file=berth))
    described = pb.load_berth(berth)
    motions, names = motion_outputs(out, described.name)
    chart = out / f"{claim_stem(out, described.name)}-seismic.png"
    with console.progress_bar() as progress, motions.reserved(names.values(), progress), one_output(chart) as draft:
        result = pb.assess_seismic(described, year=year, seed=seed, progress=progress)
        files = result.write_motions(out)
        save_figure(pb.plot_seismic(result), draft)
    facts = result.to_dict()
    for motion in facts["motions"]:
        motion["file"] = str(files[motion["case"]])
    console.warn(facts["warnings"])
    if as_json:
        console.print_json(facts)
    else:
        console.say(title(result.assessment))
        _show(facts)
        console.say(Message("Chart: {file}", file=chart))


def _show(facts: dict[str, Any]) -> None:
    console.say(
        Message(
            "Seismic β in {year}: {beta}. Threshold {threshold}; threshold year: {due}.",
            year=facts["year"],
            beta=beta_text(facts["beta"], facts["beta_bound"]),
            threshold=beta_text(facts["threshold_beta"]),
            due=Words(console.language()).year(facts["threshold_year"], facts["curve"]["year"][-1]),
        )
    )
    console.say(facts["basis"], "")
    lines = [[m["case"], m["file"], f"{m['peak_m_s2']:.2f}", f"{m['position']:+.2f}"] for m in facts["motions"]]
    console.print_table([Message("motion"), Message("file"), Message("peak m/s²"), "x'"], lines, text_columns=2)
    for law in facts["moments_knm"]:
        console.say(
            Message(
                "Moment in row {row}: lognormal, mean {mean:,.0f} and sd {sd:,.0f} kN·m.",
                row=law["row"] or Message("any"),
                mean=law["mean"],
                sd=law["sd"],
            )
        )
    if error := facts["linear_check"]["error"]:
        console.say(
            "",
            Message(
                "On the linear frame, three analyses against all {count}: mean {mean:+.1%}, sd {sd:+.1%}, 95 % "
                "point {q95:+.1%}.",
                count=facts["family"]["count"],
                mean=error["mean"],
                sd=error["sd"],
                q95=error["q95"],
            ),
        )


COMMANDS = (seismic,)
